#pragma once

#include <wellposed/study/problem.h>

namespace wellposed
{
  /** The l of ‖A x‖ ~ ‖x‖_{H^-l}, which makes σ_min(A_n) fall like h^l. */
  struct SmoothingOrder
  {
    /** Empty if σ_min falls faster than any power, as for an analytic kernel, or erratically. */
    std::optional<double> order;

    /** The coarse meshes that were tried, and σ_min on each. */
    std::vector<double> mesh_widths;
    std::vector<double> least_singular_values;
  };

  /**
   * Estimates l from dense SVDs on a few small meshes of box functions. The data space is much
   * finer than these, since Natterer's theorem is about a least-squares method. Of @p problem it
   * needs the operator and the domains, and it ignores the data.
   *
   * Tries no mesh for a matrix or a mesh file, which cannot be coarsened. Not collective.
   */
  SmoothingOrder estimate_smoothing_order(const Problem &problem);

  /** One sentence: what l is, or why there is none. */
  std::string to_string(const SmoothingOrder &smoothing);
} // namespace wellposed
