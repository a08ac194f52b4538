#pragma once

#include "input.h"

#include <wellposed/io/text_file.h>

#include <functional>

namespace wellposed::driver
{
  using TextReader = std::function<std::string(const std::filesystem::path &)>;
  /**
   * Sets the keys of a file in the format of deal.II's ParameterHandler, whatever its encoding and
   * line ends. Returns the files that were read: this one, and those that it includes.
   */
  std::vector<std::filesystem::path> read_input_file(const std::filesystem::path &file,
                                                     Input &input,
                                                     const TextReader &read = read_text);
} // namespace wellposed::driver
