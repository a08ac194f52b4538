#include "solver/noise_check.h"

#include "algebra/text.h"

#include <algorithm>
#include <cmath>

namespace wellposed::internal
{
  NoiseCheck::NoiseCheck(const HilbertSpace &Y, const Request &request, const Fit &fit,
                         const Coefficients &residual)
      : noise(request.noise), rule(request.rule), penalty(fit.penalty),
        delta(noise.delta().value_or(0))
  {
    const double data_norm = Y.norm(request.y);
    const bool failed = fit.status != Status::converged;
    if (!fit.evidence || failed || std::max(fit.evidence->delta, delta) < 1e-9 * data_norm)
      return;

    const Spectrum &spectrum = fit.spectrum;
    const Evidence &evidence = *fit.evidence;
    estimate = evidence.delta;
    agrees = agrees_with_data(spectrum, delta);
    overfits = *fit.alpha < evidence.alpha / (rule == Rule::gcv || rule == Rule::l_curve ? 10 : 3);
    reached = spectrum.residual(evidence.alpha) <= delta;
    few_left = spectrum.degrees_of_freedom(evidence.alpha) > spectrum.data_count / 2;
    undetermined = evidence_function(spectrum, evidence.alpha / 1e3) < evidence.score + 4 &&
                   spectrum.degrees_of_freedom(evidence.alpha / 1e3) > spectrum.data_count / 2;

    // Neubauer's rule and a fixed α leave signal in the residual by design.
    if (rule != Rule::neubauer && rule != Rule::fixed)
      if (const std::optional<double> found = Y.neighbour_correlation(residual);
          found > std::max(0.25, 4 / std::sqrt(spectrum.data_count)))
        correlation = found;
  }

  bool NoiseCheck::delta_is_too_large() const
  {
    return estimate && !agrees && delta > 1.25 * *estimate;
  }

  bool NoiseCheck::delta_is_too_small() const
  {
    if (!estimate || agrees || !noise.delta() || delta >= *estimate)
      return false;
    // A short reduction overestimates the noise. Only α shows whether a rule has gone too far.
    if (rule == Rule::morozov || rule == Rule::neubauer)
      return overfits;
    return rule != Rule::fixed && delta < 0.95 * *estimate && !reached;
  }

  std::optional<PenaltyChoice> NoiseCheck::distrusts_evidence() const
  {
    if (rule != Rule::automatic || !estimate || delta < 0.95 * *estimate)
      return {};
    // Correlated noise looks like a rough signal, and so spoils the choice of the penalty too.
    if (correlation && delta <= 10 * *estimate)
      return PenaltyChoice{Penalty::l2, {}};
    // Up to this factor, δ may well hold errors that look like signal. Beyond it, δ is a mistake.
    if (delta_is_too_large() && (delta <= 3 * *estimate || few_left || correlation))
      return penalty;
    return {};
  }

  std::vector<std::string> NoiseCheck::warnings(const Rule used) const
  {
    const bool delta_decides = used == Rule::morozov || used == Rule::neubauer;
    std::vector<std::string> list;
    // The estimate misses the part of correlated noise that looks like signal.
    const bool explained = correlation && delta <= 10 * *estimate;
    if ((delta_is_too_large() && !explained) || (delta_is_too_small() && delta > 0))
    {
      list.push_back(
          text("The given noise has the norm ", delta, ", but the data suggest ",
               noise.describe(*estimate), ". ",
               !delta_decides ? "alpha does not rest on the given value. Check it."
               : delta > *estimate
                   ? "alpha follows the given value, so the solution may be too smooth."
                   : "alpha follows the given value, so the solution may be mostly noise."));
    }
    if (correlation)
      list.push_back(
          text("The residual is not white noise: neighbouring values have a correlation of ",
               *correlation,
               ". The noise is correlated, or the operator, the mesh or the noise level "
               "does not fit the data. ",
               delta_decides ? "Morozov's rule chose alpha from the given noise level."
                             : "alpha may then be too small: give the full size of the noise."));
    if (overfits && (rule == Rule::gcv || rule == Rule::l_curve))
      list.push_back(text("The rule ", to_string(rule),
                          " chose a far smaller alpha than the evidence would, so the solution may "
                          "be mostly noise. Compare with the rule auto."));
    if (undetermined && !agrees && rule != Rule::fixed)
      list.emplace_back("The data do not show how large their noise is, since the operator can fit "
                        "nearly all of them. Give the noise level.");
    return list;
  }
} // namespace wellposed::internal
