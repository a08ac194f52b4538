#pragma once

#include "job.h"

namespace wellposed::driver
{
  /**
   * Reads the operator/file of a convolution into @p job. @p dimension is that of the data, if data
   * or keys have told it.
   */
  void read_response(const Input &input, std::optional<std::size_t> dimension, Job &job);
} // namespace wellposed::driver
