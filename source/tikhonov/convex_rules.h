#pragma once

#include "tikhonov/convex_problem.h"

#include <map>

/** The rules for α where each α costs a solve. */
namespace wellposed::internal
{
  struct ConvexChoice
  {
    Minimum minimum;
    /** The function that the rule looked at, for each α that was tried. */
    std::map<double, double> curve = {};
    bool has_root = true;
    /** Those of the best α that was tried, and its prediction_score(), if the rule has them. */
    std::optional<double> parameters = {};
    double score = HUGE_VAL;
  };

  /** The local minimum of prediction_score(), downhill from the @p first α. The curve is
   * exp(score/m). */
  ConvexChoice best_prediction(const ConvexSolver &solve, double first, double data_count);

  /** The α whose residual is the @p target, within some decades of the @p first. */
  ConvexChoice meeting_residual(const ConvexSolver &solve, double first, double target);
} // namespace wellposed::internal
