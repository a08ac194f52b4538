#pragma once

#include <filesystem>
#include <string>

namespace wellposed
{
  /**
   * Text as people save it, turned into UTF-8 with "\n" for each line end and no byte-order mark.
   *
   * UTF-8, UTF-16 and UTF-32 are known by their marks, and UTF-16 also by its zero bytes. Any other
   * line that is not valid UTF-8 is read as Windows-1252. Binary data throw InvalidInput, which
   * calls them @p name.
   */
  std::string decode_text(std::string bytes, const std::string &name);

  /** decode_text() of a file. Throws InvalidInput with the reason if it cannot be read. */
  std::string read_text(const std::filesystem::path &file);
} // namespace wellposed
