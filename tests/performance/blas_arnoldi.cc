#include "blas_arnoldi.h"

#include "algebra/blas.h"

#include <lapacke.h>

#include <cmath>
#include <numeric>
#include <stdexcept>

namespace wellposed::performance
{
  namespace
  {
    namespace blas = internal::blas;

    /** Divides the @p n entries of @p x by their norm, and returns that. */
    double normalize(double *x, const std::size_t n)
    {
      const double norm = std::sqrt(std::inner_product(x, x + n, x, 0.));
      for (std::size_t i = 0; i < n; ++i)
        x[i] /= norm;
      return norm;
    }

    /** The z that minimizes ‖H z − β e₁‖² + α ‖z‖², with α such that the first norm is @p target.
     */
    std::vector<double> small_tikhonov(std::vector<double> H, const int steps, const double beta,
                                       const double target)
    {
      const std::size_t m = steps + 1;
      std::vector<double> U(m * m), Vt(m * m), sigma(m);
      if (LAPACKE_dgesdd(LAPACK_COL_MAJOR, 'A', m, steps, H.data(), m, sigma.data(), U.data(), m,
                         Vt.data(), m) != 0)
        throw std::runtime_error("LAPACK's SVD failed.");

      double lower = 1e-30 * sigma[0] * sigma[0];
      double upper = 1e6 * sigma[0] * sigma[0];
      for (int halving = 0; halving < 60; ++halving)
      {
        const double alpha = std::sqrt(lower * upper);
        double residual = 0;
        for (std::size_t i = 0; i < m; ++i)
          residual = std::hypot(residual, beta * U[i * m] * alpha / (sigma[i] * sigma[i] + alpha));
        (residual < target ? lower : upper) = alpha;
      }

      std::vector<double> filtered(steps), z(steps);
      for (int i = 0; i < steps; ++i)
        filtered[i] = beta * U[i * m] * sigma[i] / (sigma[i] * sigma[i] + lower);
      blas::gemv(blas::Use::transposed, steps, steps, 1, Vt.data(), m, filtered.data(), 0,
                 z.data());
      return z;
    }
  } // namespace

  void dense_product(const double *A, const int n, const double *x, double *y)
  {
    blas::gemv(blas::Use::transposed, n, n, 1, A, n, x, 0, y);
  }

  std::vector<double> blas_arnoldi_tikhonov(const double *A, const std::vector<double> &y,
                                            const int steps, const double target)
  {
    const std::size_t n = y.size();
    const std::size_t m = steps + 1;
    std::vector<double> V(n * m), H(m * steps), h(m);
    std::copy(y.begin(), y.end(), V.begin());
    const double beta = normalize(V.data(), n);
    for (std::size_t k = 0; k + 1 < m; ++k)
    {
      double *w = &V[(k + 1) * n];
      dense_product(A, n, &V[k * n], w);
      for (int pass = 0; pass < 2; ++pass)
      {
        blas::gemv(blas::Use::transposed, n, k + 1, 1, V.data(), n, w, 0, h.data());
        blas::gemv(blas::Use::plain, n, k + 1, -1, V.data(), n, h.data(), 1, w);
        blas::axpy(k + 1, 1, h.data(), &H[k * m]);
      }
      H[k * m + k + 1] = normalize(w, n);
    }

    const std::vector<double> z = small_tikhonov(std::move(H), steps, beta, target);
    std::vector<double> x(n);
    blas::gemv(blas::Use::plain, n, steps, 1, V.data(), n, z.data(), 0, x.data());
    return x;
  }
} // namespace wellposed::performance
