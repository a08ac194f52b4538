#pragma once

#include "fe/cell_table.h"

#include <Eigen/Core>

#include <cmath>
#include <cstddef>
#include <limits>

/** The machinery behind IntegralOperator and ConvolutionOperator. */
namespace wellposed::internal::integral
{
  using Vector3 = Eigen::Vector3d;

  /** One point in each row, so that each coordinate is contiguous. */
  using Points = Eigen::Array<double, Eigen::Dynamic, 3>;

  inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
  inline constexpr double infinity = std::numeric_limits<double>::infinity();

  inline Vector3 to_vector(const Position &x)
  {
    return {x[0], x[1], x[2]};
  }

  inline Position to_position(const Vector3 &x)
  {
    return {x[0], x[1], x[2]};
  }

  /** The indices from `begin` to before `end`. */
  struct Range
  {
    std::size_t begin = 0;
    std::size_t end = 0;

    std::size_t size() const { return end - begin; }
    bool meets(const Range &other) const { return begin < other.end && other.begin < end; }

    /** Part @p k of @p n nearly equal ones. */
    Range part(const std::size_t k, const std::size_t n) const
    {
      return {begin + size() * k / n, begin + size() * (k + 1) / n};
    }
  };

  /** A box with sides along the axes, empty at first. */
  struct Box
  {
    Vector3 lower = Vector3::Constant(infinity);
    Vector3 upper = Vector3::Constant(-infinity);

    void extend(const Box &other)
    {
      lower = lower.cwiseMin(other.lower);
      upper = upper.cwiseMax(other.upper);
    }
    Vector3 sides() const { return upper - lower; }
    Vector3 center() const { return (lower + upper) / 2; }
    double diameter() const { return sides().norm(); }
    double distance(const Box &other) const
    {
      return (other.lower - upper).cwiseMax(lower - other.upper).cwiseMax(0.).norm();
    }
    double square_distance(const Vector3 &x) const
    {
      return (x - x.cwiseMax(lower).cwiseMin(upper)).squaredNorm();
    }
    double distance(const Vector3 &x) const { return std::sqrt(square_distance(x)); }
  };

  /** Which argument of κ(s, t) is meant. */
  enum class Variable
  {
    s,
    t
  };
} // namespace wellposed::internal::integral
