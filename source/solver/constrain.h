#pragma once

#include "solver/fit.h"

namespace wellposed::internal
{
  /**
   * Replaces the solution of @p fit by the minimizer of its functional over x ≥ 0. With Morozov's
   * rule, α falls until the constrained residual meets the target.
   *
   * @p y and @p guess are y^δ and x₀ themselves.
   */
  void constrain_to_nonnegative(Workspace &workspace, Fit &fit, const Coefficients &y,
                                const Coefficients &guess);
} // namespace wellposed::internal
