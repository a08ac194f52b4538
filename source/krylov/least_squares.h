#pragma once

#include "algebra/dense.h"

namespace wellposed::internal
{
  /** The residuals of min ‖H z − b‖ while H grows by columns, by Givens rotations. */
  class LeastSquares
  {
  public:
    explicit LeastSquares(std::vector<Column> right_hand_sides = {})
        : rotated(std::move(right_hand_sides))
    {
    }

    /** @p column is at least as long as all before it, and as the right-hand sides. */
    void add_column(Column column);

    double residual(std::size_t set) const;

  private:
    /** Turns entry `row` into entry `pivot`. */
    struct Rotation
    {
      Index pivot;
      Index row;
      double cosine;
      double sine;

      void apply(Column &z) const;
    };

    std::vector<Rotation> rotations;
    std::vector<Column> rotated;
    Index rank = 0;
  };
} // namespace wellposed::internal
