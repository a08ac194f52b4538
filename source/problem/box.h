#pragma once

#include <wellposed/study/problem.h>

#include <algorithm>
#include <cmath>

namespace wellposed::internal
{
  inline double measure(const Box &box)
  {
    double product = 1;
    for (const Interval &side : box)
      product *= side.length();
    return product;
  }

  inline double longest_side(const Box &box)
  {
    double longest = 0;
    for (const Interval &side : box)
      longest = std::max(longest, side.length());
    return longest;
  }

  inline bool holds(const Box &box, const Field::Point &point)
  {
    for (std::size_t d = 0; d < box.size(); ++d)
      if (point[d] < box[d].lower || point[d] > box[d].upper)
        return false;
    return true;
  }

  /** Whether the ends of all sides agree within @p share of the shorter one's length. */
  inline bool are_alike(const Box &a, const Box &b, const double share)
  {
    return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                      [&](const Interval &p, const Interval &q)
                      {
                        return std::max(std::abs(p.lower - q.lower), std::abs(p.upper - q.upper)) <=
                               share * std::min(p.length(), q.length());
                      });
  }

  /** Of the first @p dimension coordinates of at least one point. */
  inline Box bounding_box(const std::vector<Field::Point> &points, const unsigned int dimension)
  {
    Box box;
    for (unsigned int d = 0; d < dimension; ++d)
    {
      const auto [lowest, highest] = std::minmax_element(
          points.begin(), points.end(), [d](const auto &p, const auto &q) { return p[d] < q[d]; });
      box.push_back({(*lowest)[d], (*highest)[d]});
    }
    return box;
  }
} // namespace wellposed::internal
