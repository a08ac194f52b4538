#include "algebra/basis.h"

#include "algebra/blas.h"
#include "algebra/tall_products.h"

#include <algorithm>
#include <cmath>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace wellposed::internal
{
  namespace
  {
    /**
     * SuperLU_DIST, which deal.II may load, tells malloc never to map or return pages. Growing then
     * copies, and every earlier copy would stay resident.
     */
    void make_room(Matrix &storage)
    {
      storage.conservativeResize(Eigen::NoChange, 2 * storage.cols() + 8);
#ifdef __GLIBC__
      if (storage.size() > 10000000)
        malloc_trim(0);
#endif
    }
  } // namespace
  Column Basis::coordinates_from(const Index first, const Index count, const Coefficients &x) const
  {
    Coefficients weighted(x.size());
    home->apply_gram(weighted, x);
    Column z = transposed_product({storage.data() + first * storage.rows(), storage.rows(), count},
                                  weighted);
    home->communicator().sum(z.data(), count);
    return z;
  }

  void Basis::add_from(const Index first, const Column &z, Coefficients &x) const
  {
    add_product({storage.data() + first * storage.rows(), storage.rows(), z.size()}, z, x);
  }

  Column Basis::coordinates(const Coefficients &x, const Index count) const
  {
    return coordinates_from(0, count, x);
  }

  Matrix Basis::coordinates(const std::vector<Coefficients> &xs, const Index count) const
  {
    const Index n = storage.rows();
    Matrix weighted(n, xs.size());
    Coefficients buffer(n);
    for (Index j = 0; j < weighted.cols(); ++j)
    {
      home->apply_gram(buffer, xs[j]);
      weighted.col(j) = view(buffer);
    }
    Matrix z = Matrix::Zero(count, weighted.cols());
    if (n > 0 && z.size() > 0)
      blas::gemm(blas::Use::transposed, blas::Use::plain, count, z.cols(), n, 1, storage.data(), n,
                 weighted.data(), n, 0, z.data(), count);
    home->communicator().sum(z.data(), z.size());
    return z;
  }

  Coefficients Basis::combine(const Column &z) const
  {
    Coefficients x(storage.rows());
    add_from(0, z, x);
    return x;
  }

  void Basis::subtract(Coefficients &x, const Column &z) const
  {
    add_from(0, -z, x);
  }

  Column Basis::absorb(Coefficients x, const Threshold &threshold, const Index first_coupled)
  {
    Column z = Column::Zero(n_vectors);
    for (const Index first : {first_coupled, Index(0)})
    {
      const Column pass = coordinates_from(first, n_vectors - first, x);
      add_from(first, -pass, x);
      z.tail(pass.size()) += pass;
    }

    const double remainder = home->norm(x);
    const double scale = std::max(std::hypot(z.norm(), remainder), threshold.scale);
    if (remainder <= threshold.relative * scale || n_vectors == static_cast<Index>(home->size()))
      return z;

    // Spare columns stay untouched, and so take no physical memory.
    if (n_vectors == storage.cols())
      make_room(storage);
    storage.col(n_vectors) = view(x) / remainder;
    z = padded(z, ++n_vectors);
    z[n_vectors - 1] = remainder;
    return z;
  }
} // namespace wellposed::internal
