#pragma once

#include "solver/fit.h"

namespace wellposed::internal
{
  /**
   * Noise that is largest in just those samples that decide the solution, as counting noise is at
   * the start of a decay, passes for signal with the evidence, and ruins x.
   */
  struct UnevenNoise
  {
    /** The deviation in those samples, over its root mean square in all. */
    double ratio;
    /** The norm that the noise would have if it were as large everywhere. */
    double effective_delta;
  };

  /** Empty unless the data are samples, and their residual clearly shows such noise. */
  std::optional<UnevenNoise> find_uneven_noise(const Workspace &workspace, const Request &request,
                                               const Fit &fit);
} // namespace wellposed::internal
