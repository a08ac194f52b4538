#pragma once

#include "algebra/parallel_for.h"
#include "fe/cell_table.h"

#include <algorithm>
#include <type_traits>

namespace wellposed::internal
{
  /**
   * All components of a function, for one point after the other. The result lasts until the next
   * call of the same copy. A formula is much faster on many points than on one.
   */
  using PointValues =
      std::function<const std::vector<double> &(const std::vector<Position> &points)>;

  /** Enough points to make the cost of a call negligible. */
  inline constexpr std::size_t point_batch = 256;

  /** Who may call the copies of some PointValues at the same time. */
  enum class Callers
  {
    one_thread,
    all_threads
  };

  /** A second base of a dealii::Function that allows Callers::all_threads. */
  struct ThreadSafe
  {
  };

  /**
   * Calls work(begin, end) on stretches that cover @p n cells, and returns the results in their
   * order. The cuts do not depend on the threads, and so neither does a sum of the results.
   */
  template <typename Work>
  auto on_stretches(const std::size_t n, const Callers callers, const Work &work)
  {
    constexpr std::size_t length = 1024;
    std::vector<std::invoke_result_t<Work, std::size_t, std::size_t>> results((n + length - 1) /
                                                                              length);
    parallel_ranges(results.size(), callers == Callers::all_threads ? 1 : results.size(),
                    [&](const std::size_t first, const std::size_t last)
                    {
                      for (std::size_t k = first; k < last; ++k)
                        results[k] = work(k * length, std::min(n, (k + 1) * length));
                    });
    return results;
  }
} // namespace wellposed::internal
