#pragma once

#include <wellposed/operators/kernel.h>

#include <string>

namespace wellposed
{
  /**
   * The kernel given by a Formula in the coordinates s1, s2, s3 and t1, t2, t3, as far as the
   * points have them. A point with one coordinate is also called s or t.
   */
  Kernel formula_kernel(const std::string &expression, unsigned int s_dimension = 1,
                        unsigned int t_dimension = 1);
} // namespace wellposed
