#pragma once

#include <cstddef>

// BLAS on column-major arrays, by its Fortran symbols. The cblas_ ones would bind to the slow
// reference code of the GSL, which deal.II loads.

namespace wellposed::internal::blas
{
  enum class Use : char
  {
    plain = 'N',
    transposed = 'T'
  };

  /** C = α op(A) op(B) + β C, where op(A) is m × k and op(B) is k × n. */
  void gemm(Use use_a, Use use_b, std::size_t m, std::size_t n, std::size_t k, double alpha,
            const double *a, std::size_t lda, const double *b, std::size_t ldb, double beta,
            double *c, std::size_t ldc);

  /** y = α op(A) x + β y, where A is m × n. */
  void gemv(Use use_a, std::size_t m, std::size_t n, double alpha, const double *a, std::size_t lda,
            const double *x, double beta, double *y);

  /** y += α x */
  void axpy(std::size_t n, double alpha, const double *x, double *y);
} // namespace wellposed::internal::blas
