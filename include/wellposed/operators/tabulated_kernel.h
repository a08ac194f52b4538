#pragma once

#include <wellposed/operators/kernel.h>

#include <array>
#include <vector>

namespace wellposed
{
  /**
   * The convolution kernel k(s − t) of a measured response: linear between the offsets along each
   * of the @p dimension axes, and zero outside them.
   *
   * The offsets may come in any order and at any spacing, but in 2D and 3D they must fill a grid.
   * Values at the same offset are averaged.
   */
  Kernel tabulated_kernel(const std::vector<std::array<double, 3>> &offsets,
                          const std::vector<double> &values, unsigned int dimension = 1);

  /**
   * The kernel of a discrete convolution: constant on the pixel around each offset, with the weight
   * as its integral there. So weights that add up to 1 keep the brightness.
   *
   * A pixel has the @p sides, one for each coordinate. The offsets must be whole pixels apart, and
   * need not fill a grid. Weights at the same offset are averaged.
   */
  Kernel pixel_kernel(const std::vector<std::array<double, 3>> &offsets,
                      const std::vector<double> &weights, const std::vector<double> &sides);
} // namespace wellposed
