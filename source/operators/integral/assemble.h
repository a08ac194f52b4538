#pragma once

#include "fe/point_values.h"
#include "operators/integral/problem.h"

namespace wellposed::internal::integral
{
  /** The matrix of @p problem, in the storage that it has chosen. Collective. */
  std::unique_ptr<SlotMatrix> assemble(const Problem &problem);

  /** See IntegralOperatorBase::apply_to_function(). Collective. */
  Coefficients apply_to_function(const Problem &problem, const PointValues &x, Callers callers);
} // namespace wellposed::internal::integral
