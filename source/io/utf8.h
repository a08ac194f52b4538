#pragma once

#include <string>
#include <string_view>

namespace wellposed::internal
{
  bool is_utf8(std::string_view bytes);

  /** @p bytes with U+FFFD for each byte that is not part of a valid character. */
  std::string repair_utf8(std::string_view bytes);

  /** Lower case, for the letters of ASCII and Latin-1. */
  std::string fold_case(std::string_view utf8);

  /** The start of @p utf8 in quotation marks, for a message. */
  std::string excerpt(std::string_view utf8);
} // namespace wellposed::internal
