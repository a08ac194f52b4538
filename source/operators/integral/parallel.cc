#include "operators/integral/parallel.h"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>

namespace wellposed::internal::integral
{
  void parallel_for_each(const Range indices, const std::function<void(std::size_t)> &work)
  {
    if (indices.size() == 1)
      return work(indices.begin);
    // An isolated loop is not cancelled by a failure outside it, so it never returns half done.
    tbb::task_group_context context(tbb::task_group_context::isolated);
    tbb::parallel_for(indices.begin, indices.end, work, context);
  }

  void parallel_for_parts(const Range indices, const std::size_t grain,
                          const std::function<void(Range)> &work)
  {
    const std::size_t n_parts = (indices.size() + grain - 1) / grain;
    if (n_parts == 1)
      return work(indices);
    parallel_for_each({0, n_parts}, [&](const std::size_t k) { work(indices.part(k, n_parts)); });
  }

  std::size_t thread_count()
  {
    return std::min<std::size_t>(
        tbb::this_task_arena::max_concurrency(),
        tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism));
  }

  void Progress::advance(const double share)
  {
    if (!tell)
      return;
    const std::lock_guard lock(mutex);
    done += share;
    if (done >= told + 0.01 && done < 1)
    {
      told = done;
      tell(done);
    }
  }

  void Progress::finish()
  {
    if (tell)
      tell(1);
  }
} // namespace wellposed::internal::integral
