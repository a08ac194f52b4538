#pragma once

#include "solver/noise_size.h"
#include "solver/workspace.h"

namespace wellposed::internal
{
  /** A solution whose error is to be bounded. */
  struct Assessed
  {
    const Coefficients &x;
    /** y^δ */
    const Coefficients &y;
    const NoiseSize &noise;
    /** False where the data have shown the given noise level to be too small. */
    bool trust_noise;
    /** The steps of the workspace's reduction that x stands on. */
    Index steps;
  };

  /**
   * Adds h_ℓ, γ_ℓ, the bound and the asymptotics to @p report, with at most @p budget operator
   * applications. It may extend the reduction, which changes no solution.
   */
  void assess(Workspace &workspace, const Assessed &solution, unsigned int budget, Report &report);
} // namespace wellposed::internal
