#include "algebra/text.h"
#include "solver/diagnose.h"

namespace wellposed::internal
{
  namespace
  {
    std::string percent(const double share)
    {
      return text(share < 0.1 ? std::round(1e4 * share) / 100 : std::round(100 * share), "%");
    }

    /** A residual far above the noise, though the operator could do better. */
    std::optional<Finding> held_back(const DataSet &data, const Fit &fitted, const double residual)
    {
      // Sound rules leave about the noise. On nearly exact data, a thousandth is no misfit.
      constexpr double far_above = 3;
      constexpr double least_share = 1e-3;
      const double noise = std::max(fitted.evidence->delta, data.noise.delta().value_or(0));
      if (residual <= far_above * noise || residual <= least_share * data.shifted_norm)
        return {};
      const std::string fact =
          text("The fit does not explain the data: its residual is ", residual, ", or ",
               percent(residual / data.shifted_norm), " of them, and the noise only ", noise, ". ");
      if (fitted.is_held_to_norm)
        return {{fact + "The prior's norm holds x back. Raise it.", Status::misfit}};
      if (fitted.sharp ? fitted.sharp->rule == Rule::fixed
                       : data.rule == Rule::fixed &&
                             fitted.posterior->leader().spectrum.residual(fitted.posterior->alpha) >
                                 residual / far_above)
        return {
            {fact + "The given alpha is too large for that. Lower it, or choose the rule auto."}};
      if (fitted.is_constrained && data.rule != Rule::neubauer)
        return {{fact + "Only a solution with negative values fits them. Check the signs of the "
                        "kernel and of the data, or drop the constraint.",
                 Status::misfit}};
      return {};
    }

    /** What the residual looks like, if that is not what an instrument leaves. */
    std::optional<std::string> odd_residual(const Fit &fitted, const double share)
    {
      // Correlated noise is mostly small, and a correlated misfit mostly large.
      constexpr double large_share = 0.05;
      const WhiteningPointer noise = fitted.noise_model();
      if (fitted.symptoms.correlation)
        return text("The residual is not white noise: neighbouring values have a correlation of ",
                    *fitted.symptoms.correlation, ". ");
      if (noise &&
          (noise->looks_like_misfit() || (noise->report().correlation > 0. &&
                                          noise->report().outliers.empty() && share > large_share)))
        return text("The residual, ", percent(share), " of the data, was taken for noise that is ",
                    noise->report().description,
                    ". But it is so large or so smooth that it may be a misfit. ");
      return {};
    }

    std::string likely_cause(const Model &model, const ReducedProblem &reduced, const Fit &fitted)
    {
      // An ill-posed problem on a fine enough mesh leaves most unknowns to the penalty.
      constexpr double most_determined = 0.6;
      // What lies beyond the mesh piles up at its boundary.
      constexpr double piled_up = 4;
      const bool has_mesh = model.A.domain().geometry() != nullptr;
      if (model.options.steps && reduced.ending != Ending::complete)
        return "The steps ran out before the reduction held the signal: take more, or leave their "
               "number open.";
      if (has_mesh && fitted.symptoms.determined_share > most_determined &&
          2 * model.A.domain().size() < model.data_count())
        return "The mesh is too coarse, since the data determine nearly all of its unknowns: "
               "raise mesh/cells.";
      if (fitted.symptoms.boundary_excess > piled_up)
        return "The mesh may be too short, since x piles up at its boundary: widen mesh/domain.";
      return text("Check the operator and its domain against the data",
                  fitted.noise_model() ? ". If the noise is like that, all is well."
                                       : ". If the noise is correlated, choose the rule auto and "
                                         "the noise model auto, or give its covariance.");
    }
  } // namespace

  std::vector<Finding> misfits(const Model &model, const DataSet &data,
                               const ReducedProblem &reduced, const Fit &fitted)
  {
    if (!fitted.posterior)
      return {};
    const double residual = model.A.range().norm(fitted.residual);
    const double share = residual / data.shifted_norm;
    // More than five standard deviations.
    if (constexpr double decisive = 30; fitted.symptoms.offset_gain > decisive)
      return {{"An offset is missing: the data are far more likely with a constant beside A x, "
               "which x now has to make. Add 1 to data/baseline, or subtract the offset.",
               Status::misfit}};
    if (const std::optional<Finding> finding = held_back(data, fitted, residual))
      return {*finding};

    // Noise that is most of the data leaves little to trust, whatever it looks like.
    constexpr double most = 0.5;
    constexpr double nearly_all = 0.9;
    if (const std::optional<std::string> odd = odd_residual(fitted, share))
      return {{(share > most ? "The fit does not explain the data. " : "") + *odd +
                   likely_cause(model, reduced, fitted),
               share > most ? std::optional(Status::misfit) : std::nullopt}};
    const bool is_expected = data.noise.delta() > most * residual;
    if (share > nearly_all && !is_expected && !fitted.noise_model())
      return {{text("The fit does not explain the data: its residual is ", percent(share),
                    " of them. Unless they are nearly all noise, check the operator and its "
                    "domain against them."),
               leaves_signal(data.rule) ? std::nullopt : std::optional(Status::misfit)}};
    return {};
  }
} // namespace wellposed::internal
