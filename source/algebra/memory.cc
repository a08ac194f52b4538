#include <wellposed/algebra/exceptions.h>
#include <wellposed/algebra/memory.h>

#include "algebra/text.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

namespace wellposed
{
  double memory_limit()
  {
    double limit =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    for (const char *path :
         {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"})
      if (double bytes = 0; std::ifstream(path) >> bytes)
        limit = std::min(limit, bytes);
    if (rlimit own = {}; getrlimit(RLIMIT_AS, &own) == 0 && own.rlim_cur != RLIM_INFINITY)
      limit = std::min(limit, static_cast<double>(own.rlim_cur));
    return limit;
  }

  void require_memory(const double bytes, const std::string &what, const std::string &cure)
  {
    constexpr double gibibyte = 0x1p30;
    if (const double limit = memory_limit(); bytes > limit)
      throw TooLarge(internal::text(what, " needs about ", bytes / gibibyte,
                                    " GiB of memory, but this machine offers ", limit / gibibyte,
                                    " GiB. ", cure));
  }
} // namespace wellposed
