#pragma once

#include <cstddef>
#include <functional>

namespace wellposed::internal::fe
{
  /** Calls work(begin, end) on ranges that cover [0, @p n), in threads if n exceeds @p grain. */
  void parallel_ranges(std::size_t n, std::size_t grain,
                       const std::function<void(std::size_t, std::size_t)> &work);
} // namespace wellposed::internal::fe
