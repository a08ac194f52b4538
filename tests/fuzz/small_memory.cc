#include <wellposed/algebra/exceptions.h>
#include <wellposed/algebra/memory.h>

/** A small machine, so that a large size line is refused and not tried. */
void wellposed::require_memory(const double bytes, const std::string &what, const std::string &)
{
  if (bytes > 1e6)
    throw TooLarge(what);
}
