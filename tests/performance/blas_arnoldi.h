#pragma once

#include <vector>

namespace wellposed::performance
{
  /** y = A x by dgemv, for a square matrix that is stored row after row. */
  void dense_product(const double *A, int n, const double *x, double *y);

  /**
   * The textbook method with nothing but BLAS and LAPACK: @p steps of Arnoldi with Gram–Schmidt
   * twice, and then Tikhonov's solution whose Euclidean residual is @p target.
   */
  std::vector<double> blas_arnoldi_tikhonov(const double *A, const std::vector<double> &y,
                                            int steps, double target);
} // namespace wellposed::performance
