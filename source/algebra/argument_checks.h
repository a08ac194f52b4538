#pragma once

#include <wellposed/algebra/exceptions.h>

#include "algebra/text.h"

#include <cmath>

namespace wellposed::internal
{
  /** Returns @p value if it is finite and not negative, and throws otherwise. */
  inline double non_negative(const double value, const std::string &name)
  {
    if (!std::isfinite(value) || value < 0)
      throw InvalidInput(text(name, " is ", value, ". Give a finite value that is not negative."));
    return value;
  }

  /** Returns @p value if it is finite and positive, and throws otherwise. */
  inline double positive(const double value, const std::string &name)
  {
    if (!std::isfinite(value) || value <= 0)
      throw InvalidInput(text(name, " is ", value, ". Give a finite value above 0."));
    return value;
  }
} // namespace wellposed::internal
