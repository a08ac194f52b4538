#include "krylov/least_squares.h"

#include <cmath>

namespace wellposed::internal
{
  void LeastSquares::Rotation::apply(Column &z) const
  {
    const double first = z[pivot];
    z[pivot] = cosine * first + sine * z[row];
    z[row] = cosine * z[row] - sine * first;
  }

  void LeastSquares::add_column(Column column)
  {
    for (const Rotation &rotation : rotations)
      rotation.apply(column);
    if (column.tail(column.size() - rank).norm() <= 4 * epsilon * column.norm())
      return;

    for (Column &b : rotated)
      b = padded(b, column.size());
    for (Index row = rank + 1; row < column.size(); ++row)
      if (column[row] != 0)
      {
        const double length = std::hypot(column[rank], column[row]);
        rotations.push_back({rank, row, column[rank] / length, column[row] / length});
        rotations.back().apply(column);
        for (Column &b : rotated)
          rotations.back().apply(b);
      }
    ++rank;
  }

  double LeastSquares::residual(const std::size_t set) const
  {
    return rotated[set].tail(rotated[set].size() - rank).norm();
  }
} // namespace wellposed::internal
