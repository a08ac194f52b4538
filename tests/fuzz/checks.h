#pragma once

#include <wellposed/algebra/exceptions.h>
#include <wellposed/algebra/memory.h>
#include <wellposed/io/text_file.h>

#include "io/utf8.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <vector>

namespace fuzz
{
  inline void require(const bool condition)
  {
    if (!condition)
      std::abort();
  }

  inline void require_finite(const std::vector<double> &values)
  {
    require(std::all_of(values.begin(), values.end(), [](double v) { return std::isfinite(v); }));
  }

  /** Decodes @p bytes and hands the text to @p read, which may refuse it as the library does. */
  inline void read_or_refuse(const std::string &bytes, void (*read)(const std::string &text))
  {
    try
    {
      const std::string text = wellposed::decode_text(bytes, "file");
      require(wellposed::internal::is_utf8(text) && text.find('\r') == std::string::npos);
      read(text);
    }
    catch (const wellposed::Error &error)
    {
      require(wellposed::internal::is_utf8(error.what()));
    }
  }
} // namespace fuzz
