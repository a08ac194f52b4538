#pragma once

#include <string>

namespace wellposed
{
  /** The bytes that this process may use: the least of RAM, its cgroup's limit and its ulimit. */
  double memory_limit();

  /** Throws TooLarge if @p bytes are beyond memory_limit(), naming @p what and @p cure. */
  void require_memory(double bytes, const std::string &what, const std::string &cure);
} // namespace wellposed
