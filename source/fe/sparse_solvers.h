#pragma once

#include "fe/symmetric_matrix.h"

namespace wellposed::internal::fe
{
  // Each function returns the solve with a positive definite matrix, and is collective.

  /** By sparse Cholesky. Each rank factors the whole matrix. */
  LinearMap direct_solver(const SymmetricMatrix &matrix);

  /**
   * By conjugate gradients to 1e-12. The preconditioner is ML's algebraic multigrid, or the
   * diagonal where the host has not initialized MPI, which ML needs.
   */
  LinearMap iterative_solver(SharedMatrix matrix);

  /** Whether direct_solver() beats iterative_solver() on a mesh of dimension @p dim. */
  bool is_cheap_to_factor(const SymmetricMatrix &matrix, unsigned int dim);
} // namespace wellposed::internal::fe
