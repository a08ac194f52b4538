#include "fe/solvers/separable_solver.h"

#include "algebra/blas.h"
#include "algebra/parallel_for.h"

#include <lapacke.h>

#include <algorithm>
#include <cmath>
#include <optional>

namespace wellposed::internal::fe
{
  namespace
  {
    /** An array as one direction sees it: the sizes of the faster ones, its own, the slower ones.
     */
    struct Strides
    {
      std::size_t inner;
      std::size_t length;
      std::size_t outer;
    };

    /** Puts sums of mirrored entries in the first half, and their differences in the second. */
    void fold(double *array, const Strides &sizes)
    {
      for (std::size_t slow = 0; slow < sizes.outer; ++slow)
        for (std::size_t i = 0; i < sizes.length / 2; ++i)
        {
          double *const front = array + (slow * sizes.length + i) * sizes.inner;
          double *const back = front + (sizes.length - 1 - 2 * i) * sizes.inner;
          for (std::size_t k = 0; k < sizes.inner; ++k)
          {
            const double difference = front[k] - back[k];
            front[k] += back[k];
            back[k] = difference;
          }
        }
    }

    std::vector<double> dense_copy(const SymmetricMatrix &matrix)
    {
      const std::size_t n = matrix.rows.size();
      std::vector<double> entries(n * n);
      matrix.for_each_entry([&](const std::size_t row, const std::size_t column, const double value)
                            { entries[row + column * n] = value; });
      return entries;
    }

    bool is_mirrored(const std::vector<double> &matrix, const std::size_t n)
    {
      // The width of one of n cells carries a rounding error of n eps.
      for (std::size_t k = 0; k < matrix.size(); ++k)
        if (std::abs(matrix[k] - matrix[matrix.size() - 1 - k]) > 1e-11 * matrix[k / n * (n + 1)])
          return false;
      return true;
    }

    /**
     * K V = M V Λ with VᵀM V = I along one direction. On a grid that is its own mirror image, even
     * and odd vectors do not mix, which halves the work.
     */
    class AxisModes
    {
    public:
      static std::optional<AxisModes> find(const AxisMatrices &axis)
      {
        const std::size_t n = axis.mass->rows.size();
        AxisModes modes;
        modes.eigenvalues.resize(n);
        modes.vectors = dense_copy(axis.derivatives);
        std::vector<double> mass = dense_copy(*axis.mass);
        modes.block_starts = {0, n};
        if (n > 1 && is_mirrored(mass, n) && is_mirrored(modes.vectors, n))
        {
          modes.block_starts = {0, (n + 1) / 2, n};
          for (double *matrix : {mass.data(), modes.vectors.data()})
          {
            fold(matrix, {1, n, n});
            fold(matrix, {n, n, 1});
          }
        }
        for (std::size_t b = 1; b < modes.block_starts.size(); ++b)
          if (const std::size_t first = modes.block_starts[b - 1];
              LAPACKE_dsygvd(LAPACK_COL_MAJOR, 1, 'V', 'L', modes.block_starts[b] - first,
                             &modes.vectors[first * (n + 1)], n, &mass[first * (n + 1)], n,
                             &modes.eigenvalues[first]) != 0)
            return {};
        return modes;
      }

      /** Multiplies this direction of @p src by Vᵀ or V, and spoils @p src. */
      void transform(const blas::Use use, double *dst, double *src, const Strides &sizes) const
      {
        using blas::Use;
        const auto [inner, n, outer] = sizes;
        const bool is_folded = block_starts.size() > 2;
        if (is_folded && use == Use::transposed)
          fold(src, sizes);
        for (std::size_t b = 1; b < block_starts.size(); ++b)
        {
          const std::size_t first = block_starts[b - 1];
          const std::size_t m = block_starts[b] - first;
          const double *const block = &vectors[first * (n + 1)];
          if (inner == 1)
            blas::gemm(use, Use::plain, m, outer, m, 1, block, n, src + first, n, 0, dst + first,
                       n);
          else
            for (std::size_t start = first * inner; start < inner * n * outer; start += inner * n)
              blas::gemm(Use::plain, use == Use::plain ? Use::transposed : Use::plain, inner, m, m,
                         1, src + start, inner, block, n, 0, dst + start, inner);
        }
        if (is_folded && use == Use::plain)
          fold(dst, sizes);
      }

      std::vector<double> eigenvalues;

    private:
      /** Only the diagonal blocks count. */
      std::vector<double> vectors;
      std::vector<std::size_t> block_starts;
    };

    /**
     * L D Lᵀ = K + shift · M for many shifts. The shift runs fastest in all arrays, so that the
     * recurrences do not wait for one another as they would in LAPACK's dpbtrs.
     */
    class ShiftedBands
    {
    public:
      ShiftedBands(const AxisMatrices &axis, const std::vector<double> &shifts)
          : n(axis.mass->rows.size()), count(shifts.size())
      {
        for (const SymmetricMatrix *matrix : {&axis.derivatives, axis.mass.get()})
          matrix->for_each_entry([&](const std::size_t row, const std::size_t column, double)
                                 { width = std::max(width, row - std::min(row, column)); });
        factors.resize(n * (width + 1) * count);
        const auto add = [&](const SymmetricMatrix &matrix, const auto &factor)
        {
          matrix.for_each_entry(
              [&](const std::size_t row, const std::size_t column, const double value)
              {
                for (std::size_t k = 0; k < count && column <= row; ++k)
                  factors[at(row, column) + k] += factor(k) * value;
              });
        };
        add(axis.derivatives, [](std::size_t) { return 1.; });
        add(*axis.mass, [&](const std::size_t k) { return shifts[k]; });
        is_definite = factor();
      }

      /** Overwrites the right-hand sides of the shifts from @p begin to before @p end. */
      void solve(double *x, const std::size_t begin, const std::size_t end) const
      {
        const auto eliminate = [&](const std::size_t i, const std::size_t j, const double *entries)
        {
          for (std::size_t k = begin; k < end; ++k)
            x[i * count + k] -= entries[k] * x[j * count + k];
        };
        for (std::size_t i = 0; i < n; ++i)
          for (std::size_t j = first_column(i); j < i; ++j)
            eliminate(i, j, &factors[at(i, j)]);
        for (std::size_t i = n; i-- > 0;)
        {
          const double *const inverse_pivots = &factors[at(i, i)];
          for (std::size_t k = begin; k < end; ++k)
            x[i * count + k] *= inverse_pivots[k];
          for (std::size_t j = i + 1; j < std::min(n, i + width + 1); ++j)
            eliminate(i, j, &factors[at(j, i)]);
        }
      }

      bool is_definite = false;

    private:
      std::size_t first_column(const std::size_t row) const { return row - std::min(row, width); }

      std::size_t at(const std::size_t row, const std::size_t column) const
      {
        return (row * (width + 1) + row - column) * count;
      }

      /** Leaves L below the diagonal and D⁻¹ on it. */
      bool factor()
      {
        for (std::size_t i = 0; i < n; ++i)
          for (std::size_t j = first_column(i); j <= i; ++j)
            for (std::size_t k = 0; k < count; ++k)
            {
              double &entry = factors[at(i, j) + k];
              for (std::size_t l = first_column(i); l < j; ++l)
                entry -= factors[at(i, l) + k] * factors[at(j, l) + k] / factors[at(l, l) + k];
              if (j == i && !(entry > 0))
                return false;
              entry = j == i ? 1 / entry : entry * factors[at(j, j) + k];
            }
        return true;
      }

      std::size_t n;
      std::size_t count;
      std::size_t width = 0;
      std::vector<double> factors;
    };

    struct SeparableSolver
    {
      void solve(Coefficients &dst, const Coefficients &src) const
      {
        std::vector<double> array(order.size());
        for_each_chunk(
            [&](const std::size_t first, std::vector<double> &chunk)
            {
              for (std::size_t k = 0; k < chunk.size(); ++k)
                chunk[k] = src[order[first + k]];
              transform(blas::Use::transposed, chunk);
              std::copy(chunk.begin(), chunk.end(), &array[first]);
            });
        parallel_ranges(layer, std::max<std::size_t>(layer * thread_grain / order.size(), 512),
                        [&](const std::size_t begin, const std::size_t end)
                        { bands.solve(array.data(), begin, end); });
        for_each_chunk(
            [&](const std::size_t first, std::vector<double> &chunk)
            {
              std::copy_n(&array[first], chunk.size(), chunk.begin());
              transform(blas::Use::plain, chunk);
              for (std::size_t k = 0; k < chunk.size(); ++k)
                dst[order[first + k]] = chunk[k];
            });
      }

      /** Calls work(first place, buffer) for whole layers. The cuts do not depend on the threads.
       */
      template <typename Work>
      void for_each_chunk(const Work &work) const
      {
        const std::size_t n_layers = order.size() / layer;
        // BLAS packs the modes anew for each chunk, which pays from about so many lines on.
        constexpr std::size_t enough_lines = 128;
        const std::size_t n = modes.front().eigenvalues.size();
        const std::size_t n_chunks = std::clamp<std::size_t>(
            order.size() / std::max(thread_grain, enough_lines * n), 1, (n_layers + 7) / 8);
        parallel_ranges(n_chunks, 1,
                        [&](const std::size_t begin, const std::size_t end)
                        {
                          std::vector<double> chunk;
                          for (std::size_t c = begin; c < end; ++c)
                          {
                            const std::size_t first = n_layers * c / n_chunks * layer;
                            chunk.resize(n_layers * (c + 1) / n_chunks * layer - first);
                            work(first, chunk);
                          }
                        });
      }

      void transform(const blas::Use use, std::vector<double> &chunk) const
      {
        std::vector<double> result(chunk.size());
        std::size_t inner = 1;
        for (const AxisModes &direction : modes)
        {
          const std::size_t n = direction.eigenvalues.size();
          direction.transform(use, result.data(), chunk.data(),
                              {inner, n, chunk.size() / inner / n});
          chunk.swap(result);
          inner *= n;
        }
      }

      static constexpr std::size_t thread_grain = 48000;

      std::vector<std::size_t> order;
      /** The number of unknowns across the last direction. */
      std::size_t layer;
      std::vector<AxisModes> modes;
      ShiftedBands bands;
    };
  } // namespace

  LinearMap separable_solver(const std::vector<AxisMatrices> &axes, const double shift,
                             std::vector<std::size_t> order)
  {
    std::vector<AxisModes> modes;
    std::vector<double> shifts = {shift};
    for (std::size_t d = 0; d + 1 < axes.size(); ++d)
    {
      std::optional<AxisModes> found = AxisModes::find(axes[d]);
      if (!found)
        return {};
      // Each eigenvalue is wrong by a rounding error of the largest.
      const auto [least, greatest] =
          std::minmax_element(found->eigenvalues.begin(), found->eigenvalues.end());
      if (!(shift + *least > 1e-8 * *greatest))
        return {};
      std::vector<double> sums;
      for (const double eigenvalue : found->eigenvalues)
        for (const double earlier : shifts)
          sums.push_back(earlier + eigenvalue);
      shifts = std::move(sums);
      modes.push_back(std::move(*found));
    }

    const auto solver = std::make_shared<SeparableSolver>(SeparableSolver{
        std::move(order), shifts.size(), std::move(modes), ShiftedBands(axes.back(), shifts)});
    if (!solver->bands.is_definite)
      return {};
    return [solver](Coefficients &dst, const Coefficients &src) { solver->solve(dst, src); };
  }
} // namespace wellposed::internal::fe
