#include "tikhonov/rules.h"

#include <boost/math/tools/roots.hpp>

#include <algorithm>
#include <cmath>
#include <functional>

namespace wellposed::internal
{
  namespace
  {
    using FunctionOfAlpha = std::function<double(double)>;

    /** α = σ₁² 10^t for t from `low` to `high`. So no rule depends on the operator's unit. */
    struct AlphaRange
    {
      AlphaRange(const Spectrum &spectrum, const double highest)
          : unit(spectrum.sigma[0] * spectrum.sigma[0]),
            low(std::log10(spectrum.least_relative_alpha)), high(highest)
      {
      }

      double alpha(const double t) const { return unit * std::pow(10., t); }

      double unit;
      double low;
      double high;
    };

    std::optional<double> root_of_rising(const Spectrum &spectrum, const FunctionOfAlpha &f,
                                         const double target)
    {
      const AlphaRange range(spectrum, 16);
      const auto side = [&](const double t) { return f(range.alpha(t)) > target ? 1. : -1.; };
      if (side(range.low) > 0 || side(range.high) < 0)
        return {};
      const auto is_rounding = [](const double low, const double high)
      { return high - low <= 1e-13; };
      return range.alpha(
          boost::math::tools::bisect(side, range.low, range.high, is_rounding).first);
    }

    /**
     * The global minimum, on a coarse grid, a fine one, and then a parabola. Unlike a search that
     * compares nearly equal values, this depends smoothly on f, so that rounding cannot move it.
     */
    double minimizer(const AlphaRange &range, const FunctionOfAlpha &f)
    {
      const auto at = [&](const double t) { return f(range.alpha(t)); };
      const auto best_on_grid = [&](const double from, const double to, const double step)
      {
        double best = to;
        double least = at(to);
        for (int i = 1; to - i * step >= from - step / 2; ++i)
          if (const double value = at(to - i * step); value < least)
          {
            best = to - i * step;
            least = value;
          }
        return best;
      };

      constexpr double coarse = 0.25;
      constexpr double fine = 0.025;
      double t = best_on_grid(range.low, range.high, coarse);
      t = best_on_grid(std::max(t - coarse, range.low), std::min(t + coarse, range.high), fine);
      const double below = at(t - fine) - at(t);
      const double above = at(t + fine) - at(t);
      if (below > 0 && above > 0)
        t += fine * (below - above) / (2 * (below + above));
      return range.alpha(t);
    }

    /** The share of the data that so many parameters leave to the residual. It is never zero. */
    double share_left(const double parameters, const double data_count)
    {
      return std::max(data_count - parameters, 0.5) / data_count;
    }

    /** What prediction_score() adds to m log of the square norm of the noise. */
    double price_of_parameters(const double parameters, const double data_count)
    {
      return parameters - data_count * std::log(share_left(parameters, data_count));
    }

    /** The square norm of the noise as the fit shows it, but no less than rounding errors. */
    double unexplained(const Spectrum &spectrum, const double alpha)
    {
      const double square =
          spectrum.judge == Judge::evidence
              ? spectrum.minimum(alpha)
              : std::pow(spectrum.residual(alpha), 2) /
                    share_left(spectrum.degrees_of_freedom(alpha), spectrum.data_count);
      return square + 16 * epsilon * epsilon * spectrum.beta.squaredNorm() +
             std::numeric_limits<double>::min();
    }

    /**
     * An operator like the identity leaves signal and noise alike, and the evidence flat. But
     * neither can it amplify the noise, so that the data may be taken at their word.
     */
    std::optional<double> well_posed_alpha(const Spectrum &spectrum, const Evidence &best)
    {
      const Column &squares = spectrum.trace_nodes;
      if (squares.maxCoeff() > std::pow(harmless_condition, 2) * squares.minCoeff() ||
          !explains_without_noise(spectrum, best))
        return {};
      return spectrum.least_relative_alpha * spectrum.sigma[0] * spectrum.sigma[0];
    }
  } // namespace

  double prediction_score(const double residual, const double parameters, const double data_count)
  {
    const double square = residual * residual / share_left(parameters, data_count);
    return data_count * std::log(square + std::numeric_limits<double>::min()) +
           price_of_parameters(parameters, data_count);
  }

  std::optional<double> morozov_alpha(const Spectrum &spectrum, const double target)
  {
    return root_of_rising(
        spectrum, [&](const double alpha) { return spectrum.residual(alpha); }, target);
  }

  double neubauer_function(const Spectrum &spectrum, const double alpha)
  {
    return std::sqrt((spectrum.damping(alpha).cube() * spectrum.beta.array().square()).sum());
  }

  std::optional<double> neubauer_alpha(const Spectrum &spectrum, const double target)
  {
    return root_of_rising(
        spectrum, [&](const double alpha) { return neubauer_function(spectrum, alpha); }, target);
  }

  double evidence_function(const Spectrum &spectrum, const double alpha,
                           const std::optional<double> delta)
  {
    const double misfit = unexplained(spectrum, alpha);
    const double noise = delta ? *delta * *delta : misfit;
    const double m = spectrum.data_count;
    const double complexity = spectrum.judge == Judge::evidence
                                  ? spectrum.log_determinant(alpha)
                                  : price_of_parameters(spectrum.degrees_of_freedom(alpha), m);
    return m * (std::log(noise) + (misfit / noise - 1)) + complexity + spectrum.noise_score;
  }

  Evidence best_evidence(const Spectrum &spectrum, const std::optional<double> delta)
  {
    const auto score = [&](const double alpha)
    { return evidence_function(spectrum, alpha, delta); };
    const double alpha = minimizer(AlphaRange(spectrum, 4), score);
    return {alpha, score(alpha), std::sqrt(unexplained(spectrum, alpha))};
  }

  bool explains_without_noise(const Spectrum &spectrum, const Evidence &best)
  {
    constexpr double two_deviations = 4;
    const double tiny_alpha =
        std::max(spectrum.least_relative_alpha * spectrum.sigma[0] * spectrum.sigma[0],
                 1e-12 * spectrum.trace_nodes.minCoeff());
    return evidence_function(spectrum, tiny_alpha) <= best.score + two_deviations;
  }

  double cautious_evidence_alpha(const Spectrum &spectrum, const std::optional<double> delta,
                                 const double allowed_rise)
  {
    const Evidence best = best_evidence(spectrum, delta);
    if (const std::optional<double> alpha = delta ? std::nullopt : well_posed_alpha(spectrum, best))
      return *alpha;
    const auto rise = [&](const double alpha)
    { return alpha > best.alpha ? evidence_function(spectrum, alpha, delta) - best.score : 0; };
    return root_of_rising(spectrum, rise, allowed_rise).value_or(best.alpha);
  }

  double gcv_function(const Spectrum &spectrum, const double alpha)
  {
    // Where hardly a degree of freedom is left, the quotient is 0/0 and says nothing.
    const double left = spectrum.data_count - spectrum.degrees_of_freedom(alpha);
    if (left < std::min(1., spectrum.data_count / 2))
      return std::numeric_limits<double>::max();
    return std::pow(spectrum.residual(alpha) / left, 2);
  }

  double gcv_alpha(const Spectrum &spectrum)
  {
    // The function is flat toward small α, where chance minima lie.
    // They are kept out by staying within three decades of the evidence's α.
    AlphaRange range(spectrum, 4);
    range.low = std::max(range.low, std::log10(best_evidence(spectrum).alpha / range.unit) - 3);
    return minimizer(range, [&](const double alpha) { return gcv_function(spectrum, alpha); });
  }

  double l_curve_curvature(const Spectrum &spectrum, const double alpha)
  {
    // With ρ = ‖A x − y‖², η = α ‖x‖² and φ = −α² d‖x‖²/dα, the curvature depends only on the
    // slope s = ρ/η and on ρ/φ.
    const Eigen::ArrayXd f = spectrum.damping(alpha);
    const Eigen::ArrayXd terms = alpha * spectrum.solution(alpha).array().square();
    const double rho = std::pow(spectrum.residual(alpha), 2);
    const double phi = 2 * (f * terms).sum();
    if (phi == 0)
      return 0;
    const double slope = rho / terms.sum();
    return 2 * slope * (rho / phi - 1 - slope) / std::pow(1 + slope * slope, 1.5);
  }

  std::optional<double> l_curve_alpha(const Spectrum &spectrum)
  {
    // Below the least singular value the curve ends in a point, with a bend that means nothing.
    AlphaRange range(spectrum, 0);
    const double least =
        std::max(spectrum.sigma.cwiseAbs2().minCoeff(), spectrum.missing_trace / 100);
    range.low = std::clamp(std::log10(least / range.unit), range.low, 0.);
    const double alpha =
        minimizer(range, [&](const double a) { return -l_curve_curvature(spectrum, a); });
    if (l_curve_curvature(spectrum, alpha) <= 0)
      return {};
    return alpha;
  }
} // namespace wellposed::internal
