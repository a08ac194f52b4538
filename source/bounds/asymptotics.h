#pragma once

#include <wellposed/bounds/error_bound.h>

namespace wellposed::internal
{
  /** What Asymptotics needs besides the prior. */
  struct AsymptoticsInput
  {
    std::optional<double> mesh_width;
    std::optional<double> smoothing_order;
    std::optional<double> delta;
    std::optional<double> gamma_l;
  };

  Asymptotics asymptotics(const AsymptoticsInput &input, const Prior &prior);
} // namespace wellposed::internal
