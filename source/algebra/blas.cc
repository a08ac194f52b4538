#include "algebra/blas.h"

#include <wellposed/algebra/exceptions.h>

#include "algebra/text.h"

#include <algorithm>
#include <limits>

// Fortran passes the lengths of character arguments last.
extern "C"
{
  void dgemm_(const char *, const char *, const int *, const int *, const int *, const double *,
              const double *, const int *, const double *, const int *, const double *, double *,
              const int *, std::size_t, std::size_t);
  void dgemv_(const char *, const int *, const int *, const double *, const double *, const int *,
              const double *, const int *, const double *, double *, const int *, std::size_t);
  void daxpy_(const int *, const double *, const double *, const int *, double *, const int *);
}

namespace wellposed::internal::blas
{
  namespace
  {
    constexpr int contiguous = 1;

    int fortran_size(const std::size_t size)
    {
      if (size > static_cast<std::size_t>(std::numeric_limits<int>::max()))
        throw TooLarge(text("A matrix of ", size,
                            " rows or columns is beyond BLAS's limit of 2^31. Use more ranks."));
      return static_cast<int>(size);
    }

    /** BLAS refuses a leading dimension of zero even for a matrix without rows. */
    int fortran_stride(const std::size_t stride)
    {
      return std::max(1, fortran_size(stride));
    }
  } // namespace

  void gemm(const Use use_a, const Use use_b, const std::size_t m, const std::size_t n,
            const std::size_t k, const double alpha, const double *a, const std::size_t lda,
            const double *b, const std::size_t ldb, const double beta, double *c,
            const std::size_t ldc)
  {
    const char uses[] = {static_cast<char>(use_a), static_cast<char>(use_b)};
    const int sizes[] = {fortran_size(m), fortran_size(n), fortran_size(k)};
    const int strides[] = {fortran_stride(lda), fortran_stride(ldb), fortran_stride(ldc)};
    dgemm_(&uses[0], &uses[1], &sizes[0], &sizes[1], &sizes[2], &alpha, a, &strides[0], b,
           &strides[1], &beta, c, &strides[2], 1, 1);
  }

  void gemv(const Use use_a, const std::size_t m, const std::size_t n, const double alpha,
            const double *a, const std::size_t lda, const double *x, const double beta, double *y)
  {
    const char use = static_cast<char>(use_a);
    const int sizes[] = {fortran_size(m), fortran_size(n), fortran_stride(lda)};
    dgemv_(&use, &sizes[0], &sizes[1], &alpha, a, &sizes[2], x, &contiguous, &beta, y, &contiguous,
           1);
  }

  void axpy(const std::size_t n, const double alpha, const double *x, double *y)
  {
    const int size = fortran_size(n);
    daxpy_(&size, &alpha, x, &contiguous, y, &contiguous);
  }
} // namespace wellposed::internal::blas
