#include "solver/diagnose.h"

#include "algebra/text.h"

namespace wellposed::internal
{
  namespace
  {
    using Findings = std::vector<Finding>;
    using Ground = AlphaRule::Ground;

    Finding stalled(const Model &model, const Index steps)
    {
      return {text("After ", steps, " steps, Arnoldi's space does not hold the solution. ",
                   model.options.steps ? "Take more steps. If it has stalled, as"
                                       : "It has stalled, as",
                   " happens where the operator delays or shifts: ",
                   model.A.adjoint() == Adjoint::unavailable
                       ? "give the operator its adjoint, and choose"
                       : "choose",
                   " the reduction golub-kahan or auto."),
              Status::stalled};
    }

    Finding unsettled(const Model &model, const ReducedProblem &reduced)
    {
      const Index steps = reduced.steps;
      const Ending ending = reduced.ending;
      if (ending == Ending::stopped)
        return {text("An observer stopped the iteration after ", steps,
                     " steps, before the solution had settled."),
                Status::stopped};
      std::string cure = "Raise the largest number of steps.";
      if (ending == Ending::memory_limit)
        cure = "The memory allows no more: use a coarser mesh, or fix the steps.";
      else if (ending == Ending::application_limit)
        cure = text("It is the best within ", model.budget.limit, " applications",
                    model.options.max_applications
                        ? ". Raise solver/max applications."
                        : ", which is what storing the operator takes. Set solver/max applications "
                          "to that or more, to have it stored or reduced to the end.");
      if (reduced.is_image())
        cure += " If the noise is correlated, more steps only fit more of it: give its level, and "
                "choose the rule morozov.";
      return {text("The solution had not settled after ", steps, " steps. ", cure),
              Status::step_limit};
    }

    std::string without_root(const DataSet &data, const Fit &fitted)
    {
      const RuleInput &figures = fitted.posterior->input;
      if (figures.neubauer_level)
      {
        const double reduction_term = *figures.neubauer_level - *figures.delta;
        return text("Neubauer's rule has no root: E h_l + delta = ", reduction_term, " + ",
                    *figures.delta, " is not below the ",
                    fitted.posterior->leader().spectrum.beta.norm(),
                    " of the data that the reduction reaches. Another rule chose alpha. ",
                    reduction_term > *figures.delta
                        ? "Take more steps, or choose the reduction golub-kahan."
                        : "Check the noise level.");
      }
      if (data.rule == Rule::l_curve)
        return "The L-curve has no corner, so the evidence chose alpha. Choose another rule.";
      return text("No alpha brings the residual to ", *figures.discrepancy,
                  ", so the evidence chose one. The data suggest noise of ",
                  data.noise.describe(fitted.evidence->delta),
                  ". Give that, take more steps or a finer mesh, or choose the rule auto.");
    }

    /** Why the fit is not the one that was asked for. */
    Findings failures(const Model &model, const DataSet &data, const ReducedProblem &reduced,
                      const Fit &fitted)
    {
      const Ending ending = reduced.ending;
      if (data.is_all_noise)
        return {{text("The given noise, of norm ", *data.noise.delta(),
                      ", is as large as the data, so they say nothing about the solution. Check "
                      "its size",
                      fitted.evidence
                          ? ": the data suggest " + data.noise.describe(fitted.evidence->delta)
                          : "",
                      "."),
                 Status::noise_exceeds_data}};
      // A stall explains whatever else has failed.
      if (ending == Ending::stalled ||
          (ending == Ending::empty && model.A.adjoint() == Adjoint::unavailable))
        return {stalled(model, reduced.steps)};
      if (ending == Ending::empty)
        return {{"The data are orthogonal to the range of the operator, so no solution explains "
                 "any of them. Check the operator and the domains.",
                 Status::no_root}};
      Findings list;
      if (fitted.posterior && !fitted.posterior->has_root)
        list.push_back({without_root(data, fitted), Status::no_root});
      if (is_failure(ending))
        list.push_back(unsettled(model, reduced));
      return list;
    }

    /** Whether no sensible solution comes as close to the data as the stated δ. */
    bool stated_is_too_small(const NoiseEvidence &found, const Ground ground)
    {
      if (found.agrees || found.stated >= found.estimate)
        return false;
      // A short reduction overestimates the noise. Only α shows whether a rule has gone too far.
      if (ground == Ground::noise_level)
        return found.overfits;
      return ground != Ground::user && found.stated_is_less() && !found.reaches_stated;
    }

    void add_noise_findings(const DataSet &data, const Fit &fitted, Findings &list)
    {
      const NoiseEvidence &found = *fitted.noise;
      const Ground asked = alpha_rule(data.rule).ground;
      const bool delta_decides = alpha_rule(fitted.posterior->rule).ground == Ground::noise_level;
      if (found.stated_is_more() || (found.stated > 0 && stated_is_too_small(found, asked)))
        list.push_back(
            {text("The given noise has the norm ", found.stated, ", but the data suggest ",
                  data.noise.describe(found.estimate), ". ",
                  !delta_decides ? "alpha does not rest on the given value. Check it."
                  : found.stated > found.estimate
                      ? "alpha follows the given value, so the solution may be too smooth."
                      : "alpha follows the given value, so the solution may be mostly noise.")});
      if (found.overfits && asked == Ground::heuristic)
        list.push_back(
            {text("The rule ", to_string(data.rule),
                  " chose a far smaller alpha than the evidence would, so the solution may "
                  "be mostly noise. Compare with the rule auto.")});
      if (found.undetermined && !found.agrees && asked != Ground::user)
        list.push_back({"The data do not show how large their noise is, since the operator can fit "
                        "nearly all of them. Give the noise level."});
    }
  } // namespace

  Diagnosis diagnose(const Model &model, const DataSet &data, const ReducedProblem &reduced,
                     const Fit &fitted)
  {
    const Ground asked = alpha_rule(data.rule).ground;
    Findings list = failures(model, data, reduced, fitted);
    if (list.empty())
      list = misfits(model, data, reduced, fitted);
    if (reduced.smooth_noise)
      list.push_back({"The residual is not white noise, and too smooth to be told "
                      "from signal. Morozov's rule chose alpha from the given noise level. If the "
                      "noise is not like that, check the operator and the mesh."});
    if (reduced.neubauer_constant && !model.prior().l2_norm)
      list.push_back({text("Neubauer's E is estimated as ", *reduced.neubauer_constant,
                           ". Give the prior's l2 norm, of which it is three times.")});
    if (fitted.noise)
      add_noise_findings(data, fitted, list);

    const std::string solution =
        fitted.is_constrained ? "nonnegative solution" : "solution of this penalty";
    if (fitted.misses_target)
      list.push_back(
          {text("No ", solution, " brings the residual down to ",
                *fitted.posterior->input.discrepancy, ". The noise is larger than given",
                fitted.is_constrained ? ", or the true solution has negative values." : "."),
           asked == Ground::noise_level ? std::optional(Status::no_root) : std::nullopt});
    if (!fitted.iteration_converged)
      list.push_back({text("The search for a ", solution, " did not converge. ",
                           reduced.race ? "Allow more steps or applications, or choose" : "Choose",
                           " the penalty H1 or L2, a larger alpha or a coarser mesh."),
                      Status::step_limit});

    std::vector<std::string> suggestions;
    if (fitted.suggests_edges)
      suggestions.emplace_back("The solution changes mostly in a few places. If the true one has "
                               "edges, the penalty total-variation keeps them sharp.");
    return {list, suggestions,
            data.noise.delta() && !(fitted.noise && stated_is_too_small(*fitted.noise, asked))};
  }
} // namespace wellposed::internal
