// Any bytes, read as a Matrix Market file, give a sound matrix or one of the library's exceptions.

#include "checks.h"

#include <wellposed/io/matrix_file.h>

namespace
{
  using fuzz::require;
  using fuzz::require_finite;

  void read_as_matrix(const std::string &text)
  {
    const wellposed::StoredMatrix matrix = wellposed::parse_matrix(text, "file");
    require_finite(matrix.values);
    require(matrix.values.size() ==
            (matrix.is_sparse() ? matrix.row_starts.back() : matrix.n_rows * matrix.n_columns));
    for (const std::uint32_t column : matrix.columns)
      require(column < matrix.n_columns);
  }
} // namespace

extern "C" int LLVMFuzzerTestOneInput(const char *data, const std::size_t size)
{
  fuzz::read_or_refuse({data, size}, read_as_matrix);
  return 0;
}
