#pragma once

#include <wellposed/study/field.h>

#include <algorithm>
#include <cmath>
#include <vector>

/** How points are spaced along one coordinate. */
namespace wellposed::internal
{
  /** Rising, and each once. */
  inline std::vector<double> distinct_coordinates(const std::vector<Field::Point> &points,
                                                  const unsigned int d)
  {
    std::vector<double> coordinates;
    coordinates.reserve(points.size());
    for (const Field::Point &point : points)
      coordinates.push_back(point[d]);
    std::sort(coordinates.begin(), coordinates.end());
    coordinates.erase(std::unique(coordinates.begin(), coordinates.end()), coordinates.end());
    return coordinates;
  }

  /** Whether the rising @p coordinates are whole steps apart, as far as a file's few digits tell.
   */
  inline bool lie_on_steps(const std::vector<double> &coordinates, const double step)
  {
    constexpr double slack = 0.05;
    return std::all_of(
        coordinates.begin(), coordinates.end(),
        [&](const double u)
        { return std::abs(std::remainder(u - coordinates.front(), step)) <= slack * step; });
  }

  /** The step of distinct, rising @p coordinates, if they are even but for some that are missing.
   */
  inline std::optional<double> even_step(const std::vector<double> &coordinates)
  {
    if (coordinates.size() < 2)
      return {};
    const double span = coordinates.back() - coordinates.front();
    // Two copies of one coordinate may differ by rounding.
    const double rounding = 1e-12 * span;
    double least = span;
    for (std::size_t i = 1; i < coordinates.size(); ++i)
      if (const double gap = coordinates[i] - coordinates[i - 1]; gap > rounding)
        least = std::min(least, gap);
    double n_steps = 0;
    for (std::size_t i = 1; i < coordinates.size(); ++i)
      n_steps += std::round((coordinates[i] - coordinates[i - 1]) / least);
    const double step = span / n_steps;
    return lie_on_steps(coordinates, step) ? std::optional(step) : std::nullopt;
  }
} // namespace wellposed::internal
