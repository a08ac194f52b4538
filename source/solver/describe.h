#pragma once

#include "solver/fit.h"

namespace wellposed::internal
{
  /** The report of @p fit for data set @p set, without its norms, assessment, counts and times. */
  Report describe(const Workspace &workspace, std::size_t set, const Fit &fit);
} // namespace wellposed::internal
