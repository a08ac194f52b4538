// Any bytes, read as an input file, give one of the library's exceptions, or keys that come out the
// same when they are printed and read again.

#include "driver/input_file.h"
#include "checks.h"

#include <sstream>

namespace
{
  /** No other file is opened: whatever @p text includes holds one key. */
  std::string printed(const std::string &text)
  {
    wellposed::driver::Input input;
    wellposed::driver::read_input_file("main.prm", input,
                                       [&](const std::filesystem::path &file) {
                                         return file == "main.prm" ? text : "set problem = shaw";
                                       });
    std::ostringstream out;
    input.print(out);
    return out.str();
  }

  void read_as_input(const std::string &text)
  {
    const std::string first = printed(text);
    try
    {
      fuzz::require(printed(first) == first);
    }
    catch (const wellposed::Error &)
    {
      std::abort();
    }
  }
} // namespace

extern "C" int LLVMFuzzerTestOneInput(const char *data, const std::size_t size)
{
  fuzz::read_or_refuse({data, size}, read_as_input);
  return 0;
}
