// Any bytes, read as text and then as a table or a Matrix Market file, give finite numbers or one
// of the library's exceptions.

#include <wellposed/algebra/exceptions.h>
#include <wellposed/algebra/memory.h>
#include <wellposed/io/matrix_file.h>
#include <wellposed/io/table.h>
#include <wellposed/io/text_file.h>

#include "io/utf8.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

/** A small machine, so that a large size line is refused and not tried. */
void wellposed::require_memory(const double bytes, const std::string &what, const std::string &)
{
  if (bytes > 1e6)
    throw TooLarge(what);
}

namespace
{
  void require(const bool condition)
  {
    if (!condition)
      std::abort();
  }

  void require_finite(const std::vector<double> &values)
  {
    require(std::all_of(values.begin(), values.end(), [](double v) { return std::isfinite(v); }));
  }

  void read_as_matrix(const std::string &text)
  {
    const wellposed::StoredMatrix matrix = wellposed::parse_matrix(text, "file");
    require_finite(matrix.values);
    require(matrix.values.size() ==
            (matrix.is_sparse() ? matrix.row_starts.back() : matrix.n_rows * matrix.n_columns));
    for (const std::uint32_t column : matrix.columns)
      require(column < matrix.n_columns);
  }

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
  for (const auto read : {read_as_matrix, read_as_table})
    try
    {
      const std::string text = wellposed::decode_text({data, size}, "file");
      require(wellposed::internal::is_utf8(text) && text.find('\r') == std::string::npos);
      read(text);
    }
    catch (const wellposed::Error &error)
    {
      require(wellposed::internal::is_utf8(error.what()));
    }
  return 0;
}
