#pragma once

#include <locale>
#include <sstream>
#include <string>

namespace wellposed::internal
{
  /** The parts as one string, with numbers at four digits whatever the host's locale. */
  template <typename... Parts>
  std::string text(const Parts &...parts)
  {
    std::ostringstream stream;
    stream.imbue(std::locale::classic());
    stream.precision(4);
    (stream << ... << parts);
    return stream.str();
  }
} // namespace wellposed::internal
