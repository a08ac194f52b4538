#pragma once

#include "problem/kernel_spread.h"

#include <wellposed/study/problem.h>

namespace wellposed::internal
{
  /** The measured data of a convolution, as seen from the sides of a box. */
  struct BorderView
  {
    const Problem::Data &data;
    const Box &window;
    /** The box around the samples. */
    Box sampled;
    /** The mean distance of the samples along each coordinate. */
    std::vector<double> spacings;
    bool is_grid = false;
    std::vector<AxisSpread> spread;
  };

  /** A side of a box: the lower one of coordinate d has the number 2d, and the upper one 2d + 1. */
  struct BoxSide
  {
    unsigned int number;

    unsigned int axis() const { return number / 2; }
    bool is_upper() const { return number % 2 == 1; }

    /** How far @p coordinate lies inside this side of @p box. */
    double depth(const Box &box, const double coordinate) const
    {
      return is_upper() ? box[axis()].upper - coordinate : coordinate - box[axis()].lower;
    }

    double of(const Box &box) const { return is_upper() ? box[axis()].upper : box[axis()].lower; }

    /** With offsets that point inward. */
    AxisSpread inward(const std::vector<AxisSpread> &spread) const
    {
      return is_upper() ? spread[axis()].mirrored() : spread[axis()];
    }
  };

  enum class BorderVerdict
  {
    ends,
    open,
    goes_on
  };

  /**
   * What the data say of x beyond a @p side of the window.
   *
   * Averaged along the side, they are a convolution in one dimension. This compares their evidence
   * under Matérn's processes that go on, that drop to zero, and that jump to another level.
   */
  BorderVerdict judge_border(const BorderView &view, BoxSide side);
} // namespace wellposed::internal
