#include "solver/assess.h"

namespace wellposed::internal
{
  namespace
  {
    /** Four decades to either side of α. */
    RuleCurve rule_curve(const Posterior &posterior)
    {
      if (posterior.alpha == 0)
        return {};
      const Spectrum &spectrum = posterior.leader().spectrum;
      const AlphaRule rule = alpha_rule(posterior.rule);
      const double best = best_evidence(spectrum).score;
      RuleCurve curve = {rule.quantity, {}, {}, posterior.input.neubauer_level};
      if (posterior.rule == Rule::morozov)
        curve.target = posterior.input.discrepancy;
      if (rule.ground == AlphaRule::Ground::evidence && spectrum.judge == Judge::prediction)
        curve.quantity = "1 + rise of the cross-validation score";
      for (int i = -40; i <= 40; ++i)
      {
        const double alpha = posterior.alpha * std::pow(10., i / 10.);
        if (const double value = rule.function(spectrum, alpha);
            value < std::numeric_limits<double>::max())
        {
          curve.alphas.push_back(alpha);
          curve.values.push_back(
              rule.ground == AlphaRule::Ground::evidence ? 1 + std::abs(value - best) : value);
        }
      }
      return curve;
    }
  } // namespace

  Answer describe(const Model &model, const DataSet &data, const ReducedProblem &reduced,
                  const KrylovProcess &shared, Fit fitted, const Diagnosis &diagnosis)
  {
    Report report;
    for (const Finding &finding : diagnosis.findings)
    {
      report.warnings.push_back(finding.text);
      if (report.status == Status::converged)
        report.status = finding.failure.value_or(Status::converged);
    }
    const std::optional<RaceOutcome> race = fitted.posterior ? reduced.race : std::nullopt;
    report.reduction = race ? race->process : shared.type();
    report.steps = race ? reduced.steps : reduced.shared_steps;

    const std::optional<Posterior> &posterior = fitted.posterior;
    const Rule rule = posterior ? posterior->rule : model.options.rule;
    const PenaltyModel &penalty = posterior ? posterior->leader().penalty : model.penalties.front();
    report.rule = rule != Rule::automatic ? rule : reduced.is_image() ? Rule::gcv : Rule::evidence;
    report.penalty = penalty.type;
    report.penalty_length = penalty.length;
    if (posterior)
    {
      report.alpha = posterior->alpha;
      report.rule_curve = rule_curve(*posterior);
    }
    if (!is_quadratic(model.options.penalty) || fitted.sharp)
    {
      report.penalty = fitted.sharp ? fitted.sharp->penalty : model.options.penalty;
      report.penalty_length.reset();
    }
    if (fitted.sharp)
    {
      report.rule = fitted.sharp->rule;
      report.alpha = fitted.sharp->alpha;
      report.rule_curve = fitted.sharp->curve;
    }
    report.suggestions = diagnosis.suggestions;
    const WhiteningPointer noise = fitted.noise_model();
    if (noise || reduced.smooth_noise)
      report.noise = (noise ? noise : reduced.smooth_noise)->report();
    if (model.covariance)
    {
      report.noise.models.clear();
      report.noise.description = "as the given covariance says";
    }
    if (fitted.evidence)
      report.estimated_delta = fitted.evidence->delta;

    const HilbertSpace &X = model.A.domain();
    const HilbertSpace &Y = model.counted.range();
    report.unknowns = X.size();
    report.data_values = Y.size();
    report.delta = data.noise.delta();
    report.data_norm = data.noise.norm_of_data();
    report.residual = fitted.residual_norm;
    report.baseline = to_vector(fitted.baseline);
    report.solution_norm = X.norm(fitted.x);
    report.c_min = X.norm_equivalence().c_min;
    report.c_max = X.norm_equivalence().c_max;
    report.d_max = Y.norm_equivalence().c_max;

    const Svd H = svd(shared.columns(reduced.shared_steps).matrix, SvdShape::full);
    const Column beta = H.left.transpose() * padded(shared.data(data.index), H.left.rows());
    report.singular_values = to_vector(H.values);
    report.picard_coefficients = to_vector(beta.head(H.values.size()).cwiseAbs());
    return {{std::move(fitted.x), std::move(report)},
            reduced.shared_steps,
            diagnosis.trusts_stated_noise,
            noise ? noise : reduced.smooth_noise,
            reduced.ending,
            race,
            fitted.sharp ? fitted.sharp->error_share : 1};
  }
} // namespace wellposed::internal
