#include "solver/fit.h"

#include "solver/edges.h"
#include "tikhonov/norm_limit.h"

namespace wellposed::internal
{
  namespace
  {
    NoiseEvidence examine(const DataSet &data, const ReducedProblem &reduced,
                          const Posterior &posterior, const Evidence &best)
    {
      const Spectrum &spectrum = posterior.leader().spectrum;
      const auto fits_most = [&](const double alpha)
      { return spectrum.degrees_of_freedom(alpha) > spectrum.data_count / 2; };
      NoiseEvidence found = {data.noise.delta().value_or(0), best.delta};
      found.agrees = agrees_with_data(spectrum, found.stated);
      found.few_left = fits_most(best.alpha);
      found.reaches_stated =
          std::min(spectrum.residual(best.alpha), reduced.noise_left) <= found.stated;

      // Sound rules stay within these factors of the evidence's α; heuristic ones scatter more.
      const double scatter = alpha_rule(data.rule).ground == AlphaRule::Ground::heuristic ? 10 : 3;
      found.overfits = posterior.alpha < best.alpha / scatter;

      // A thirtieth of the noise, within two standard deviations of the best.
      const double tiny_alpha = best.alpha / 1e3;
      found.undetermined =
          evidence_function(spectrum, tiny_alpha) < best.score + 4 && fits_most(tiny_alpha);
      return found;
    }

    /**
     * The evidence takes the penalty for a true model of x. Where the user insists on L², that is
     * white noise, and its α is too small for nearly every real solution.
     */
    Posterior with_morozov_if_smoother(const Posterior &first, const DataSet &data,
                                       const Evidence &best)
    {
      RuleInput figures = first.input;
      if (!agrees_with_data(first.leader().spectrum, figures.delta.value_or(0)))
        figures = {best.delta, data.noise.with_norm(best.delta).morozov_target()};
      const Posterior second(first.leader(), Rule::morozov, figures);
      return second.has_root && second.alpha > first.alpha ? second : first;
    }

    /** A stated norm that is more than the data show holds errors that look like signal. */
    Posterior with_hidden_noise(const Posterior &first, const NoiseEvidence &found)
    {
      // Beyond this multiple of a sound estimate, the stated norm is a mistake.
      constexpr double credible_excess = 3;
      if (!found.stated_is_more() ||
          (!found.few_left && found.stated > credible_excess * found.estimate))
        return first;
      const Posterior second(first.leader(), Rule::morozov, first.input);
      return second.has_root ? second : first;
    }

    /**
     * A rule that learns no noise takes it for white. But a stated level may well be that of noise
     * at the nodes of a finite element vector, and so is held against that too.
     */
    void examine_as_nodal(const Model &model, const DataSet &data, CandidateBuilder &builder,
                          Fit &result)
    {
      const auto nodal =
          std::make_shared<Whitening>(model.noise, NoiseFactors{{NoiseModel::nodal, {}}});
      const std::vector<Candidate> candidates = builder.candidates(data.index, nodal);
      if (candidates.empty())
        return;
      const Posterior posterior(candidates, Rule::evidence, {});
      if (!agrees_with_data(posterior.leader().spectrum, result.noise->stated))
        return;
      result.noise->agrees = true;
      result.noise->estimate = result.evidence->delta = posterior.ranking.front().evidence.delta;
    }

    void weigh(const Model &model, const DataSet &data, const ReducedProblem &reduced, Fit &result)
    {
      Posterior posterior(reduced.candidates, reduced.smooth_noise ? Rule::morozov : data.rule,
                          reduced.figures);
      Evidence &best = result.evidence.emplace(best_evidence(posterior.leader().spectrum));
      best.delta = std::min(best.delta, reduced.most_noise);
      if (data.is_all_noise)
        return;
      const bool is_sound = !is_failure(reduced.ending) && posterior.has_root;
      const bool is_automatic = posterior.rule == Rule::automatic;
      if (is_sound && is_automatic && model.options.penalty == Penalty::l2)
        posterior = with_morozov_if_smoother(posterior, data, best);

      if (is_sound && !reduced.smooth_noise &&
          !data.is_rounding(std::max(best.delta, data.noise.delta().value_or(0))))
        result.noise = examine(data, reduced, posterior, best);
      if (result.noise && is_automatic)
        posterior = with_hidden_noise(posterior, *result.noise);

      result.mixture = Mixture(posterior);
      const Coefficients change = result.mixture.mean();
      view(result.x) += view(change);
      result.posterior = std::move(posterior);
    }

    void hold_to_stated_norms(const Model &model, const ReducedProblem &reduced, Fit &result)
    {
      const Candidate &leader = result.posterior->leader();
      // At high rank each function costs an application.
      const Index affordable = reduced.race ? model.budget.left() : Budget::unlimited;
      const Index count = model.options.constraint == Constraint::none && !result.sharp
                              ? std::min(leader.spectrum.sigma.size(), affordable)
                              : 0;
      // The H² norm bounds the H¹ norm too.
      const Prior &prior = model.options.prior;
      const NormLimits limits = {prior.l2_norm, prior.h1_norm && prior.h2_norm
                                                    ? std::min(prior.h1_norm, prior.h2_norm)
                                                    : std::max(prior.h1_norm, prior.h2_norm)};
      result.is_held_to_norm =
          hold_to_norms(model.A.domain(), limits, leader, result.posterior->alpha, count, result.x);
    }

    /** Spends the application that was kept for it. */
    void find_residual(const Model &model, const DataSet &data, Fit &result)
    {
      model.budget.kept -= std::min(model.budget.kept, 1U);
      Coefficients plain = model.counted.without_offset(model.measured[data.index]);
      if (model.A.domain().norm(result.x) > 0)
      {
        const Coefficients fitted = image(*model.forward, result.x);
        view(plain) -= view(fitted);
      }
      result.residual = model.covariance ? image(*model.covariance, plain) : plain;
      if (const auto &projector = model.noise.projector)
      {
        const WhiteningPointer noise = result.noise_model();
        result.baseline = noise ? noise->baseline_multiples(result.residual)
                                : projector->multiples(result.residual);
        for (Index k = 0; k < result.baseline.size(); ++k)
          view(plain) -= result.baseline[k] * view(model.known.baselines[k]);
        result.residual = image(*projector, result.residual);
      }
      result.residual_norm = model.counted.range().norm(plain);
    }
  } // namespace

  Fit fit(const Model &model, const DataSet &data, const ReducedProblem &reduced, Reducer &reducer)
  {
    Fit result = {model.guess};
    if (!reduced.candidates.empty())
      weigh(model, data, reduced, result);
    if (result.noise && result.noise->stated > 0 && !result.noise->agrees && !reduced.race &&
        !model.learns_noise(data.rule) && model.A.range().sample_weights() == nullptr)
      examine_as_nodal(model, data, reducer.candidates(), result);
    result.suggests_edges = result.posterior && suggests_edges(model, reduced, result);
    fit_convex(model, data, reduced, reducer, result);
    if (result.posterior && data.rule == Rule::automatic)
      hold_to_stated_norms(model, reduced, result);
    find_residual(model, data, result);
    if (result.posterior)
      result.symptoms = find_symptoms(model, data, reduced, reducer.candidates(), result);
    return result;
  }
} // namespace wellposed::internal
