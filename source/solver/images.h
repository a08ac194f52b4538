#pragma once

#include "solver/runner.h"

/** What a race does differently for an image. */
namespace wellposed::internal
{
  /**
   * Whether the data determine thousands of parameters, and the user has left it open how to save
   * time on them.
   */
  bool is_image(const MethodInput &input, const Posterior &shared, Rule rule);

  /**
   * Under a prior of long reach, the variances of an image's modes span so many decades that
   * Lanczos needs hundreds of steps. A length near that of the finest details smooths those just
   * as well, and the data alone fix the coarser ones. H¹ and H² then differ little, so that only
   * the better one runs.
   */
  std::vector<PenaltyModel> finalists_for_image(const Model &model, const Posterior &posterior);

  /**
   * Whether the x of a @p settled runner predicts better without its finest details. These are then
   * noise, the true x is smooth, and a prior of longer reach pays.
   */
  bool gains_from_smoothing(const MethodInput &input, const Runner &settled,
                            const Coefficients &solution_of_noise);
} // namespace wellposed::internal
