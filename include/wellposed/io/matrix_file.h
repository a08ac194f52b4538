#pragma once

#include <wellposed/operators/stored_matrix.h>

#include <filesystem>
#include <string>

namespace wellposed
{
  /**
   * A real matrix from the result of decode_text(): Matrix Market (coordinate or array; real,
   * integer or pattern; general, symmetric or skew-symmetric) if it starts with that banner, and
   * otherwise a dense Table. Messages call it @p name.
   */
  StoredMatrix parse_matrix(const std::string &text, const std::string &name);

  /** parse_matrix() of a file. */
  StoredMatrix read_matrix(const std::filesystem::path &file);
} // namespace wellposed
