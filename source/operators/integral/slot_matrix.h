#pragma once

#include "operators/integral/basics.h"

#include <vector>

namespace wellposed::internal::integral
{
  /** A vector over all slots of a Side. */
  struct SlotVector
  {
    std::vector<double> values;
    /** All values outside it are zero. */
    Range support;
  };

  /**
   * The moments of a kernel between the slots of two Sides. Products are collective. They take a
   * whole vector on every rank, and the sum of their results over the ranks is the whole product.
   */
  class SlotMatrix
  {
  public:
    virtual ~SlotMatrix() = default;

    virtual std::vector<double> multiply(const SlotVector &x) const = 0;
    virtual std::vector<double> multiply_transposed(const SlotVector &y) const = 0;

    /** Those on this rank. */
    virtual std::size_t bytes() const = 0;
  };
} // namespace wellposed::internal::integral
