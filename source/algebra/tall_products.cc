#include "algebra/tall_products.h"

#include "algebra/blas.h"
#include "algebra/cpu_clones.h"
#include "algebra/parallel_for.h"

#include <algorithm>
#include <array>

namespace wellposed::internal
{
  namespace
  {
    /** OpenBLAS keeps a product of fewer than 9216 entries from its own threads. */
    constexpr Index tile_rows = 2048;
    constexpr Index tile_columns = 4;

    Index count_stripes(const Index rows)
    {
      return (rows + tile_rows - 1) / tile_rows;
    }

    using Tile = Eigen::Map<const Matrix, Eigen::Unaligned, Eigen::OuterStride<>>;
    using TileRoom = std::array<double, tile_rows * tile_columns>;

    Tile tile_of(const double *first, const Index rows, const Index columns, const Index stride,
                 TileRoom &)
    {
      return {first, rows, columns, Eigen::OuterStride<>(stride)};
    }

    WELLPOSED_ANY_WIDTH Tile tile_of(const float *first, const Index rows, const Index columns,
                                     const Index stride, TileRoom &room)
    {
      // GCC vectorizes a loop of fixed length at -O2.
      constexpr Index run = 16;
      for (Index j = 0; j < columns; ++j)
      {
        const float *from = first + j * stride;
        double *to = &room[j * rows];
        Index i = 0;
        for (; i + run <= rows; i += run)
          for (Index k = 0; k < run; ++k)
            to[i + k] = from[i + k];
        std::copy(from + i, from + rows, to + i);
      }
      return {room.data(), rows, columns, Eigen::OuterStride<>(rows)};
    }

    /** Calls work(stripe, first row, first column, tile), each stripe in one thread. */
    template <typename Tall, typename Work>
    void for_each_tile(const Tall &V, const Work &work)
    {
      const auto on_stripe = [&](const Index stripe)
      {
        const Index row = stripe * tile_rows;
        const Index rows = std::min(tile_rows, V.rows() - row);
        TileRoom room;
        for (Index column = 0; column < V.cols(); column += tile_columns)
          work(stripe, row, column,
               tile_of(V.col(column).data() + row, rows, std::min(tile_columns, V.cols() - column),
                       V.rows(), room));
      };
      if (V.size() < 100000)
        for (Index stripe = 0; stripe < count_stripes(V.rows()); ++stripe)
          on_stripe(stripe);
      else
        parallel_for(0, count_stripes(V.rows()), on_stripe);
    }

    template <typename Tall>
    Column transposed_by_tiles(const Tall &V, const Coefficients &x)
    {
      Matrix parts = Matrix::Zero(V.cols(), count_stripes(V.rows()));
      for_each_tile(V,
                    [&](const Index stripe, const Index row, const Index column, const Tile &tile)
                    {
                      blas::gemv(blas::Use::transposed, tile.rows(), tile.cols(), 1, tile.data(),
                                 tile.outerStride(), &x[row], 0, &parts(column, stripe));
                    });
      return parts.rowwise().sum();
    }

    template <typename Tall>
    void add_by_tiles(const Tall &V, const Column &z, Coefficients &x)
    {
      for_each_tile(V,
                    [&](Index, const Index row, const Index column, const Tile &tile)
                    {
                      blas::gemv(blas::Use::plain, tile.rows(), tile.cols(), 1, tile.data(),
                                 tile.outerStride(), z.data() + column, 1, &x[row]);
                    });
    }
  } // namespace

  Column transposed_product(const TallMatrix &V, const Coefficients &x)
  {
    return transposed_by_tiles(V, x);
  }

  Column transposed_product(const SingleTallMatrix &V, const Coefficients &x)
  {
    return transposed_by_tiles(V, x);
  }

  void add_product(const TallMatrix &V, const Column &z, Coefficients &x)
  {
    add_by_tiles(V, z, x);
  }

  void add_product(const SingleTallMatrix &V, const Column &z, Coefficients &x)
  {
    add_by_tiles(V, z, x);
  }

  Matrix transposed_product(const TallMatrix &V, const Matrix &x)
  {
    Matrix z = Matrix::Zero(V.cols(), x.cols());
    blas::gemm(blas::Use::transposed, blas::Use::plain, V.cols(), x.cols(), V.rows(), 1, V.data(),
               V.rows(), x.data(), x.rows(), 1, z.data(), z.rows());
    return z;
  }

  void add_product(const TallMatrix &V, const Matrix &z, Matrix &x)
  {
    blas::gemm(blas::Use::plain, blas::Use::plain, V.rows(), z.cols(), V.cols(), 1, V.data(),
               V.rows(), z.data(), z.rows(), 1, x.data(), x.rows());
  }

  Matrix by_columns(const LinearMap &map, const Matrix &x, const Index size)
  {
    Matrix values(size, x.cols());
    Coefficients src(x.rows());
    Coefficients dst(size);
    for (Index j = 0; j < x.cols(); ++j)
    {
      view(src) = x.col(j);
      map(dst, src);
      values.col(j) = view(dst);
    }
    return values;
  }

  void BlockMap::operator()(Coefficients &dst, const Coefficients &src) const
  {
    if (on_vector)
      on_vector(dst, src);
    else
      view(dst) = on_block(view(src));
  }

  Matrix BlockMap::operator()(const Matrix &x) const
  {
    return on_block ? on_block(x) : by_columns(on_vector, x, x.rows());
  }
} // namespace wellposed::internal
