#include "algebra/text.h"
#include "solver/convergence.h"
#include "solver/regularize.h"

#include <algorithm>
#include <cmath>

namespace wellposed::internal
{
  namespace
  {
    Candidate on_columns(const Workspace &workspace, const Request &request)
    {
      return l2_candidate(workspace.process.columns(), workspace.process.data(request.set));
    }

    /** make_fit(), with a noise estimate that holds up where the reduction is short. */
    Fit finish_classical(Workspace &workspace, const Request &request, Candidate l2,
                         const std::optional<double> alpha)
    {
      const Spectrum found = l2.spectrum;
      l2.spectrum.missing_trace = workspace.leftover.square_norm();
      Fit fit = make_fit(workspace, request, l2, alpha);
      const double left = found.data_count - found.degrees_of_freedom(fit.evidence->alpha);
      if (left >= 1)
        fit.evidence->delta = std::min(fit.evidence->delta, found.residual(fit.evidence->alpha) *
                                                                std::sqrt(found.data_count / left));
      return fit;
    }

    /** Whether the reduction has found all that stands above the noise. */
    bool holds_all_signal(Workspace &workspace, Spectrum spectrum)
    {
      spectrum.missing_trace = workspace.leftover.square_norm();
      return spectrum.missing_trace <= 0.01 * best_evidence(spectrum).alpha;
    }

    /**
     * Iterate::relative_distance() of the latest solution that can be judged, which is a block of
     * steps behind where the process knows its rows. 1 if the rule has no root there.
     */
    double distance_to_tikhonov(Workspace &workspace, const Request &request)
    {
      const KrylovProcess &process = workspace.process;
      const Index steps = process.steps() - (process.knows_rows() ? process.block_size() : 0);
      const Candidate l2 =
          l2_candidate(process.columns(std::max<Index>(steps, 0)), process.data(request.set));
      const std::optional<double> alpha =
          l2.spectrum.empty() ? std::nullopt
                              : choose_alpha(l2.spectrum, request, workspace.options);
      return alpha ? Iterate(workspace, request.set, l2, *alpha).relative_distance(workspace) : 1;
    }

    /** Steps until x is the Tikhonov solution of the whole operator. */
    Fit converge_to_tikhonov(Workspace &workspace, const Request &request)
    {
      // With a given α, users compare digits. With a rule, α itself is uncertain.
      const double tolerance = request.rule == Rule::fixed ? 1e-8 : 1e-3;
      const KrylovProcess &process = workspace.process;
      const Index block = process.block_size();

      StallWatch watch;

      for (Index target = workspace.fixed_steps().value_or(block + 3);;
           target = process.steps() + std::max(block, process.steps() / 16))
      {
        workspace.extend_to(target);
        const Candidate l2 = on_columns(workspace, request);
        if (l2.spectrum.empty())
          return null_space_fit(workspace, request);
        const std::optional<double> alpha = choose_alpha(l2.spectrum, request, workspace.options);

        const double distance = distance_to_tikhonov(workspace, request);
        const bool settled = alpha && distance <= tolerance;
        const bool stalled = !settled && watch.has_stalled(workspace, request.set, l2);
        const bool out_of_reach = !alpha && holds_all_signal(workspace, l2.spectrum);
        if (!settled && !stalled && !out_of_reach && workspace.can_grow())
          continue;

        Fit fit = finish_classical(workspace, request, l2, alpha);
        if (settled || out_of_reach)
          return fit;
        const bool cut_short =
            workspace.was_stopped() || !(workspace.fixed_steps() || process.is_exhausted());
        const double tolerable = workspace.is_on_trial() ? tolerance : ChangeWatch::tolerable;
        if (!workspace.was_stopped() &&
            (stalled || misses_solution(workspace, request.set, l2, *fit.alpha)))
          fail_stalled(fit, workspace);
        else if (cut_short && distance > tolerable)
          fail_unsettled(fit, workspace);
        return fit;
      }
    }

    /** E = 3 ‖x̂ − x₀‖, from the prior or else from a solution that is cheap to find. */
    double neubauer_constant(const Workspace &workspace, const Request &request,
                             const Spectrum &spectrum)
    {
      if (const std::optional<double> norm = workspace.options.prior.l2_norm)
        return 3 * *norm;
      const std::optional<double> alpha =
          morozov_alpha(spectrum, 1.1 * request.noise.morozov_target());
      return 3 * spectrum.solution(alpha.value_or(best_evidence(spectrum).alpha)).norm();
    }

    /** Steps until E h_ℓ ≤ δ, from where on the noise decides the error. */
    Fit neubauer_fit(Workspace &workspace, const Request &request)
    {
      const KrylovProcess &process = workspace.process;
      const double delta = *request.noise.delta();
      for (Index target = workspace.fixed_steps().value_or(process.block_size() + 5);;
           target = process.steps() + std::max<Index>(2, process.steps() / 5))
      {
        workspace.extend_to(target);
        const Candidate l2 = on_columns(workspace, request);
        if (l2.spectrum.empty())
          return null_space_fit(workspace, request);
        const double E = neubauer_constant(workspace, request, l2.spectrum);

        // h_ℓ is dear, so look at it only once the last column of H is small as well.
        if (workspace.can_grow() && E * process.columns().matrix.rightCols(1).norm() > 4 * delta)
          continue;
        const double reduction_term = E * *workspace.distance(Distance::domain, process.steps());
        if (workspace.can_grow() && reduction_term > delta)
          continue;

        const double level = reduction_term + delta;
        const std::optional<double> alpha = neubauer_alpha(l2.spectrum, level);
        Fit fit = finish_classical(
            workspace, request, l2,
            alpha ? alpha : morozov_alpha(l2.spectrum, request.noise.morozov_target()));
        fit.target = level;
        if (!alpha)
          fit.fail(Status::no_root,
                   text("Neubauer's rule has no root: E h_l + delta = ", reduction_term, " + ",
                        delta, " is not below the ", l2.spectrum.beta.norm(),
                        " of the data that the reduction reaches. Another rule chose alpha. ",
                        reduction_term > delta
                            ? "Take more steps, or choose the reduction golub-kahan."
                            : "Check the noise level."));
        else if (reduction_term > delta &&
                 (workspace.was_stopped() || !(workspace.fixed_steps() || process.is_exhausted())))
          fail_unsettled(fit, workspace);

        if (!workspace.was_stopped() && misses_solution(workspace, request.set, l2, *fit.alpha) &&
            alpha)
          fail_stalled(fit, workspace);
        if (!workspace.options.prior.l2_norm)
          fit.warnings.push_back(text("Neubauer's E is estimated as ", E,
                                      ". Give the prior's l2 norm, of which it is three times."));
        return fit;
      }
    }
  } // namespace

  bool is_classical(const Rule rule, const std::vector<PenaltyChoice> &penalties)
  {
    return penalties.size() == 1 && penalties.front().type == Penalty::l2 &&
           (rule == Rule::morozov || rule == Rule::neubauer || rule == Rule::fixed);
  }

  Fit classical_fit(Workspace &workspace, const Request &request)
  {
    return request.rule == Rule::neubauer ? neubauer_fit(workspace, request)
                                          : converge_to_tikhonov(workspace, request);
  }
} // namespace wellposed::internal
