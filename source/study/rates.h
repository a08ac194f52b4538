#pragma once

#include <wellposed/study/convergence_study.h>

#include <algorithm>
#include <limits>

namespace wellposed::internal
{
  /** What the predictions of a study rest on. */
  struct StudyTheory
  {
    /** The k of x̂ ∈ H^k. Endless for a solution that shows neither jumps nor kinks. */
    double smoothness = std::numeric_limits<double>::infinity();
    /** l */
    std::optional<double> smoothing_order;
    /** ν */
    std::optional<double> source_exponent;
    unsigned int dimension = 1;
    StudyPath path = StudyPath::grid;

    /** The order of approximation of elements of @p degree. */
    double order(const unsigned int degree) const { return std::min(degree + 1., smoothness); }
  };

  /** The k that the @p norms of a function suggest: ½ at a jump, 3/2 at a kink. */
  double smoothness_of(const Prior &norms);

  /** For each variable, along each series of runs that differ in nothing else. */
  std::vector<StudyRate> fit_rates(const std::vector<StudyRun> &runs, const StudyTheory &theory);
} // namespace wellposed::internal
