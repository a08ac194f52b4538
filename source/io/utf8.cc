#include "io/utf8.h"

#include <algorithm>

namespace wellposed::internal
{
  namespace
  {
    /** The bytes of the character at the start of @p bytes, or 0 if it is not valid. */
    std::size_t character_length(const std::string_view bytes)
    {
      const auto lead = static_cast<unsigned char>(bytes[0]);
      if (lead < 0x80)
        return 1;
      const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
      if (lead < 0xC2 || lead > 0xF4 || bytes.size() < length)
        return 0;
      char32_t code = lead & (0x7FU >> length);
      for (std::size_t i = 1; i < length; ++i)
      {
        const auto byte = static_cast<unsigned char>(bytes[i]);
        if ((byte & 0xC0U) != 0x80)
          return 0;
        code = (code << 6U) | (byte & 0x3FU);
      }
      const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
      const bool surrogate = code >= 0xD800 && code < 0xE000;
      return overlong || surrogate || code > 0x10FFFF ? 0 : length;
    }
  } // namespace

  bool is_utf8(std::string_view bytes)
  {
    while (!bytes.empty())
    {
      const std::size_t length = character_length(bytes);
      if (length == 0)
        return false;
      bytes.remove_prefix(length);
    }
    return true;
  }

  std::string repair_utf8(std::string_view bytes)
  {
    std::string result;
    while (!bytes.empty())
    {
      const std::size_t length = character_length(bytes);
      result += length == 0 ? std::string_view("\uFFFD") : bytes.substr(0, length);
      bytes.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return result;
  }

  std::string fold_case(const std::string_view utf8)
  {
    std::string result(utf8);
    for (std::size_t i = 0; i < result.size(); ++i)
    {
      const auto byte = static_cast<unsigned char>(result[i]);
      const bool accented =
          i > 0 && result[i - 1] == '\xC3' && byte >= 0x80 && byte <= 0x9E && byte != 0x97;
      if (accented || (byte >= 'A' && byte <= 'Z'))
        result[i] = static_cast<char>(byte + 0x20);
    }
    return result;
  }

  std::string excerpt(const std::string_view utf8)
  {
    std::size_t length = std::min<std::size_t>(utf8.size(), 48);
    while (length > 0 && length < utf8.size() &&
           (static_cast<unsigned char>(utf8[length]) & 0xC0U) == 0x80)
      --length;
    std::string start = repair_utf8(utf8.substr(0, length));
    std::replace_if(
        start.begin(), start.end(), [](const unsigned char c) { return c < ' '; }, ' ');
    return '"' + start + (length < utf8.size() ? "…\"" : "\"");
  }
} // namespace wellposed::internal
