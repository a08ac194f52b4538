#pragma once

#include "job.h"

namespace wellposed::driver
{
  /** operator/kernel, before the dimensions are known. */
  inline Formula any_kernel_formula(const std::string &expression)
  {
    return {expression, {"s", "t", "s1", "s2", "s3", "t1", "t2", "t3"}};
  }

  /** Reads operator/file, data/file and the covariance into @p job, which has its operator's type.
   */
  void read_files(const Input &input, Job &job);
} // namespace wellposed::driver
