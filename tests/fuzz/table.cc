// Any bytes, read as a table, give finite numbers or one of the library's exceptions.

#include "checks.h"

#include <wellposed/io/table.h>

namespace
{
  using fuzz::require;
  using fuzz::require_finite;

  void read_as_table(const std::string &text)
  {
    const wellposed::Table table(text, "file");
    require(table.n_rows() > 0 && wellposed::internal::is_utf8(table.describe()));
    for (const std::size_t column : table.find_columns(text.substr(0, text.find('\n'))))
      require_finite(table.column(column));
    require_finite(table.grid());
  }
} // namespace

extern "C" int LLVMFuzzerTestOneInput(const char *data, const std::size_t size)
{
  fuzz::read_or_refuse({data, size}, read_as_table);
  return 0;
}
