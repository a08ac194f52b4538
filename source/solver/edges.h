#pragma once

#include "solver/fit.h"

namespace wellposed::internal
{
  /** Whether the linear solution of @p fitted is rough, and changes mostly in a few places. */
  bool suggests_edges(const Model &model, const ReducedProblem &reduced, const Fit &fitted);

  /**
   * Whether the jumps of @p u stand apart, on a line where the data resolve so many @p parameters.
   * Total variation also fits narrow peaks well, but makes boxes and stairs of them.
   */
  bool has_isolated_jumps(const HilbertSpace &X, const Coefficients &u, double parameters);
} // namespace wellposed::internal
