#pragma once

#include "algebra/dense.h"

/** Products with a matrix of many rows and few columns, shared among TBB's threads. */
namespace wellposed::internal
{
  using TallMatrix = Eigen::Map<const Matrix>;

  /** Vᵀ x. The result does not depend on the number of threads. */
  Column transposed_product(const TallMatrix &V, const Coefficients &x);

  /** x += V z */
  void add_product(const TallMatrix &V, const Column &z, Coefficients &x);
} // namespace wellposed::internal
