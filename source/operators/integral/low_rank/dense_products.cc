#include "operators/integral/low_rank/dense_products.h"

#include "operators/integral/lanes.h"

#include <algorithm>
#include <array>
#include <cstring>

namespace wellposed::internal::integral
{
  namespace
  {
    /** For @p width columns of @p n entries: y += A x if forward, and v += Aᵀ u if backward. */
    template <bool forward, bool backward, int width>
    [[gnu::always_inline]] inline void sweep_columns(const double *A, const Eigen::Index n,
                                                     const double *x, double *y, const double *u,
                                                     double *v)
    {
      Lanes dots[width] = {};
      std::array<double, width> factors = {};
      if constexpr (forward)
        std::copy_n(x, width, factors.begin());
      Eigen::Index i = 0;
      for (; i + n_lanes <= n; i += n_lanes)
      {
        Lanes sum = {};
        Lanes weights = {};
        if constexpr (forward)
          std::memcpy(&sum, y + i, sizeof(Lanes));
        if constexpr (backward)
          std::memcpy(&weights, u + i, sizeof(Lanes));
#pragma GCC unroll 4
        for (int j = 0; j < width; ++j)
        {
          Lanes entries;
          std::memcpy(&entries, A + j * n + i, sizeof(Lanes));
          if constexpr (forward)
            sum += factors[j] * entries;
          if constexpr (backward)
            dots[j] += weights * entries;
        }
        if constexpr (forward)
          std::memcpy(y + i, &sum, sizeof(Lanes));
      }
#pragma GCC unroll 4
      for (int j = 0; j < width; ++j)
      {
        double dot = dots[j][0] + dots[j][1] + dots[j][2] + dots[j][3];
        for (Eigen::Index rest = i; rest < n; ++rest)
        {
          if constexpr (forward)
            y[rest] += factors[j] * A[j * n + rest];
          if constexpr (backward)
            dot += u[rest] * A[j * n + rest];
        }
        if constexpr (backward)
          v[j] += dot;
      }
    }

    template <bool forward, bool backward>
    [[gnu::always_inline]] inline void sweep(const Eigen::MatrixXd &A, const double *x, double *y,
                                             const double *u, double *v)
    {
      const Eigen::Index n = A.rows();
      Eigen::Index j = 0;
      for (; j + 4 <= A.cols(); j += 4)
        sweep_columns<forward, backward, 4>(A.data() + j * n, n, forward ? x + j : x, y, u,
                                            backward ? v + j : v);
      for (; j < A.cols(); ++j)
        sweep_columns<forward, backward, 1>(A.data() + j * n, n, forward ? x + j : x, y, u,
                                            backward ? v + j : v);
    }

    WELLPOSED_FOUR_WIDE void sweep_forward(const Eigen::MatrixXd &A, const double *x, double *y)
    {
      sweep<true, false>(A, x, y, nullptr, nullptr);
    }

    WELLPOSED_FOUR_WIDE void sweep_backward(const Eigen::MatrixXd &A, const double *u, double *v)
    {
      sweep<false, true>(A, nullptr, nullptr, u, v);
    }

    WELLPOSED_FOUR_WIDE void sweep_both(const Eigen::MatrixXd &A, const double *x, double *y,
                                        const double *u, double *v)
    {
      sweep<true, true>(A, x, y, u, v);
    }

    /** A tile of C = A B whose sums fill the registers, and a stretch of A that stays in the cache.
     */
    constexpr Eigen::Index tile_lanes = 3;
    constexpr Eigen::Index tile_rows = tile_lanes * n_lanes;
    constexpr Eigen::Index tile_columns = 4;
    constexpr Eigen::Index tile_depth = 256;

    /** Adds to the tile at (i, j) the terms from @p first on, with A's entries in @p packed. */
    [[gnu::always_inline]] inline void add_tile(const double *packed, const Eigen::MatrixXd &B,
                                                const Eigen::Index first, const Eigen::Index depth,
                                                const Eigen::Index i, const Eigen::Index j,
                                                Eigen::MatrixXd &C)
    {
      const Eigen::Index height = std::min(tile_rows, C.rows() - i);
      const Eigen::Index width = std::min(tile_columns, C.cols() - j);
      std::array<const double *, tile_columns> columns = {};
      for (Eigen::Index c = 0; c < tile_columns; ++c)
        columns[c] = &B(first, j + std::min(c, width - 1));
      Lanes sums[tile_columns][tile_lanes] = {};
      for (Eigen::Index k = 0; k < depth; ++k)
      {
#pragma GCC unroll 4
        for (Eigen::Index c = 0; c < tile_columns; ++c)
#pragma GCC unroll 3
          for (Eigen::Index l = 0; l < tile_lanes; ++l)
          {
            Lanes entries;
            std::memcpy(&entries, packed + k * tile_rows + l * n_lanes, sizeof(Lanes));
            sums[c][l] += columns[c][k] * entries;
          }
      }
#pragma GCC unroll 4
      for (Eigen::Index c = 0; c < tile_columns; ++c)
#pragma GCC unroll 3
        for (Eigen::Index l = 0; l < tile_lanes; ++l)
        {
          const Eigen::Index count = c < width ? height - l * n_lanes : 0;
          Lanes sum = sums[c][l];
          if (count >= n_lanes)
          {
            Lanes before;
            std::memcpy(&before, &C(i + l * n_lanes, j + c), sizeof(Lanes));
            before += sum;
            std::memcpy(&C(i + l * n_lanes, j + c), &before, sizeof(Lanes));
          }
          else
            for (Eigen::Index r = 0; r < count; ++r)
              C(i + l * n_lanes + r, j + c) += sum[r];
        }
    }

    WELLPOSED_FOUR_WIDE void add_tiles(const Eigen::MatrixXd &A, const Eigen::MatrixXd &B,
                                       Eigen::MatrixXd &C)
    {
      alignas(sizeof(Lanes)) std::array<double, tile_rows * tile_depth> packed;
      for (Eigen::Index first = 0; first < A.cols(); first += tile_depth)
        for (Eigen::Index i = 0; i < A.rows(); i += tile_rows)
        {
          const Eigen::Index depth = std::min(tile_depth, A.cols() - first);
          const Eigen::Index height = std::min(tile_rows, A.rows() - i);
          for (Eigen::Index k = 0; k < depth; ++k)
            if (height == tile_rows)
              std::memcpy(&packed[k * tile_rows], &A(i, first + k), sizeof(double) * tile_rows);
            else
              for (Eigen::Index r = 0; r < tile_rows; ++r)
                packed[k * tile_rows + r] = r < height ? A(i + r, first + k) : 0;
          for (Eigen::Index j = 0; j < B.cols(); j += tile_columns)
            add_tile(packed.data(), B, first, depth, i, j, C);
        }
    }

    WELLPOSED_FOUR_WIDE double subtract_multiple(double *y, const double factor, const double *x,
                                                 const Eigen::Index n)
    {
      Lanes high = {};
      Lanes low = {};
      Eigen::Index i = 0;
      for (; i + n_lanes <= n; i += n_lanes)
      {
        Lanes a;
        Lanes b;
        std::memcpy(&a, y + i, sizeof(Lanes));
        std::memcpy(&b, x + i, sizeof(Lanes));
        a -= factor * b;
        high = a > high ? a : high;
        low = a < low ? a : low;
        std::memcpy(y + i, &a, sizeof(Lanes));
      }
      double largest = 0;
      for (; i < n; ++i)
        largest = std::max(largest, std::abs(y[i] -= factor * x[i]));
      for (int lane = 0; lane < n_lanes; ++lane)
        largest = std::max({largest, high[lane], -low[lane]});
      return largest;
    }
  } // namespace

  void add_product(const Eigen::MatrixXd &A, const double *x, double *y)
  {
    sweep_forward(A, x, y);
  }

  void add_transposed_product(const Eigen::MatrixXd &A, const double *u, double *v)
  {
    sweep_backward(A, u, v);
  }

  void add_both_products(const Eigen::MatrixXd &A, const double *x, double *y, const double *u,
                         double *v)
  {
    sweep_both(A, x, y, u, v);
  }

  Eigen::MatrixXd product(const Eigen::MatrixXd &A, const Eigen::MatrixXd &B)
  {
    Eigen::MatrixXd C = Eigen::MatrixXd::Zero(A.rows(), B.cols());
    add_tiles(A, B, C);
    return C;
  }

  double eliminate(double *y, const double factor, const double *x, const Eigen::Index n)
  {
    return subtract_multiple(y, factor, x, n);
  }
} // namespace wellposed::internal::integral
