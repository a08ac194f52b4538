#include "tikhonov/convex_rules.h"

#include "tikhonov/rules.h"

namespace wellposed::internal
{
  ConvexChoice best_prediction(const ConvexSolver &solve, const double first,
                               const double data_count)
  {
    // The error changes little within this factor of α.
    constexpr double factor = 3;
    constexpr int most_steps = 12;
    std::map<int, double> scores;
    std::map<int, double> parameters;
    std::map<double, double> curve;
    const auto score = [&](const int k)
    {
      if (scores.count(k) == 0)
      {
        const Minimum tried = solve(first * std::pow(factor, k), Aim::score);
        parameters[k] = tried.parameters;
        scores[k] = prediction_score(tried.residual, tried.parameters, data_count);
        if (std::isfinite(scores[k]))
          curve[tried.alpha] = std::exp(scores[k] / data_count);
      }
      return scores[k];
    };

    int k = 0;
    const double middle = score(0);
    const int direction = score(-1) < middle ? -1 : 1;
    while (std::abs(k) < most_steps && score(k + direction) < score(k))
      k += direction;
    const double below = score(k - 1) - score(k);
    const double above = score(k + 1) - score(k);
    const bool is_enclosed = below > 0 && above > 0 && std::isfinite(below + above);
    const double vertex = k + (is_enclosed ? (below - above) / (2 * (below + above)) : 0);
    return {solve(first * std::pow(factor, vertex), Aim::solution), std::move(curve), true,
            parameters[k], std::isfinite(scores[k]) ? scores[k] : HUGE_VAL};
  }

  ConvexChoice meeting_residual(const ConvexSolver &solve, const double first, const double target)
  {
    constexpr unsigned int most_decades = 4;
    constexpr unsigned int most_tries = 8;
    constexpr double close_miss = 1e-3;
    constexpr double tolerable_miss = 0.02;
    ConvexChoice choice = {};
    // The last tries below and above the target, as log α and the relative miss.
    std::array<std::optional<std::pair<double, double>>, 2> ends;
    double miss = 0;
    const auto attempt = [&](const double t)
    {
      choice.minimum = solve(std::exp(t), Aim::solution);
      miss = choice.minimum.residual / target - 1;
      ends[miss > 0 ? 1 : 0] = {t, miss};
      if (std::isfinite(miss))
        choice.curve[choice.minimum.alpha] = choice.minimum.residual;
    };
    const auto is_open = [&] { return std::isfinite(miss) && std::abs(miss) > close_miss; };

    attempt(std::log(first));
    for (unsigned int k = 0; k < most_decades && is_open() && !(ends[0] && ends[1]); ++k)
      attempt(std::log(choice.minimum.alpha * (miss > 0 ? 0.1 : 10)));
    for (unsigned int k = 0; k < most_tries && is_open() && ends[0] && ends[1]; ++k)
    {
      // Regula falsi, kept off the ends, where it would creep.
      const auto [low, low_miss] = *ends[0];
      const auto [high, high_miss] = *ends[1];
      attempt(low + (high - low) * std::clamp(low_miss / (low_miss - high_miss), 0.25, 0.75));
    }
    choice.has_root = miss <= tolerable_miss || !choice.minimum.converged;
    return choice;
  }
} // namespace wellposed::internal
