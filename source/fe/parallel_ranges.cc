#include "fe/parallel_ranges.h"

#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

namespace wellposed::internal::fe
{
  void parallel_ranges(const std::size_t n, const std::size_t grain,
                       const std::function<void(std::size_t, std::size_t)> &work)
  {
    if (n <= grain)
      return work(0, n);
    // The caller may hold the lock of a Lazy, and must not pick up a host's task that wants it.
    tbb::this_task_arena::isolate(
        [&]
        {
          tbb::parallel_for(tbb::blocked_range<std::size_t>(0, n, grain),
                            [&](const auto &range) { work(range.begin(), range.end()); });
        });
  }
} // namespace wellposed::internal::fe
