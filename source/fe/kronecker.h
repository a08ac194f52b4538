#pragma once

#include "algebra/dense.h"
#include "fe/spectrum.h"
#include "fe/symmetric_matrix.h"

/**
 * Kronecker products of two or three factors. They act on an array whose first direction runs
 * fastest, and `order` names the coefficient at each of its places.
 */
namespace wellposed::internal::fe
{
  using ArrayOrder = std::shared_ptr<const std::vector<std::size_t>>;

  /** For each term, a serial band matrix for each direction. */
  using KroneckerSum = std::vector<std::vector<SharedMatrix>>;

  LinearMap kronecker_product(const KroneckerSum &terms, ArrayOrder order);
  Coefficients kronecker_diagonal(const KroneckerSum &terms, const ArrayOrder &order);

  /** Lines along one direction, as rows. Loops across them vectorize, and need not wait. */
  using LineBundle = Eigen::Ref<Matrix>;

  struct LineMap
  {
    std::size_t length;
    std::function<void(LineBundle)> in_place;
  };

  /** For a serial, definite band matrix. */
  LineMap line_solver(const SymmetricMatrix &matrix);
  LineMap line_power(SharedMatrix matrix, MatrixPower power);

  /** The Kronecker product of any maps. */
  LinearMap along_lines(std::vector<LineMap> factors, ArrayOrder order);
} // namespace wellposed::internal::fe
