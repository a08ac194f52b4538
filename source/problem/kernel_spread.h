#pragma once

#include <wellposed/operators/kernel.h>

#include <vector>

namespace wellposed::internal
{
  /** A convolution kernel as a function of one coordinate of s − t, integrated over the others. */
  struct AxisSpread
  {
    /** Rising. */
    std::vector<double> offsets;
    /** ∫ k and ∫ |k| up to each offset, relative to the whole of the latter. */
    std::vector<double> integrals;
    std::vector<double> shares;
    /** The whole of ∫ |k|. */
    double weight = 0;

    double integral_up_to(double offset) const;
    double share_up_to(double offset) const;

    /** The offset below which the kernel has this @p share of its weight. */
    double quantile(double share) const;

    /** That of k(t − s). */
    AxisSpread mirrored() const;
  };

  /**
   * One for each coordinate, from samples of the kernel that resolve the @p spacings of the data
   * near s = t. None if the kernel does not fade far beyond the @p extents of the data, or is not
   * finite within twice those: x then cannot go on.
   */
  std::vector<AxisSpread> kernel_spread(const Kernel &kernel, const std::vector<double> &spacings,
                                        const std::vector<double> &extents);
} // namespace wellposed::internal
