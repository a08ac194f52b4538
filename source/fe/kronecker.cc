#include "fe/kronecker.h"

#include <wellposed/algebra/exceptions.h>

#include "algebra/parallel_for.h"

#include <lapacke.h>

#include <algorithm>
#include <utility>

namespace wellposed::internal::fe
{
  namespace
  {
    constexpr std::size_t entries_per_task = 1U << 16U;

    /** Entry (j + k, j) is at (j, k). */
    Matrix lower_diagonals(const SymmetricMatrix &matrix)
    {
      std::size_t width = 0;
      matrix.for_each_entry([&](const std::size_t row, const std::size_t column, double)
                            { width = std::max(width, row - std::min(row, column)); });
      Matrix diagonals = Matrix::Zero(matrix.rows.size(), width + 1);
      matrix.for_each_entry(
          [&](const std::size_t row, const std::size_t column, const double value)
          {
            if (row >= column)
              diagonals(column, row - column) = value;
          });
      return diagonals;
    }

    /** One term of a sum. It works on layers across the last direction, which stay in cache. */
    class KroneckerTerm
    {
    public:
      explicit KroneckerTerm(const std::vector<SharedMatrix> &factors)
          : first(lower_diagonals(*factors.front())),
            middle(factors.size() > 2 ? factors[1] : nullptr), last(factors.back())
      {
      }

      /** Adds layer @p j of the product to @p sum. That of the argument is @p layer_at(j). */
      template <typename Layers>
      void add_layer(Column &sum, const std::size_t j, const Layers &layer_at, Column &mixed) const
      {
        mixed.setZero();
        for (std::size_t k = last->rows.starts[j]; k < last->rows.starts[j + 1]; ++k)
          mixed += last->values[k] * layer_at(last->rows.indices[k]);
        const Index n = first.rows();
        if (middle)
        {
          const Column unmixed = std::exchange(mixed, Column::Zero(mixed.size()));
          middle->for_each_entry(
              [&](const Index row, const Index column, const double value)
              { mixed.segment(row * n, n) += value * unmixed.segment(column * n, n); });
        }
        for (Index line = 0; line < sum.size(); line += n)
          for (Index k = 0; k < first.cols(); ++k)
          {
            const auto diagonal = first.col(k).head(n - k);
            sum.segment(line + k, n - k) += diagonal.cwiseProduct(mixed.segment(line, n - k));
            if (k > 0)
              sum.segment(line, n - k) += diagonal.cwiseProduct(mixed.segment(line + k, n - k));
          }
      }

    private:
      Matrix first;
      /** Null in 2D. */
      SharedMatrix middle;
      SharedMatrix last;
    };

    /** Applies @p map along the first direction, from the coefficients into the @p array. */
    void map_first_direction(const LineMap &map, const std::vector<std::size_t> &order,
                             const Coefficients &src, Column &array)
    {
      constexpr std::size_t width = 24;
      const std::size_t n = map.length;
      const std::size_t n_lines = order.size() / n;
      const auto on_bundles = [&](const std::size_t begin, const std::size_t end)
      {
        Matrix lines(width, n);
        for (std::size_t first = begin * width; first < end * width; first += width)
        {
          const std::size_t count = std::min(width, n_lines - first);
          for (std::size_t k = 0; k < count; ++k)
            for (std::size_t i = 0; i < n; ++i)
              lines(k, i) = src[order[(first + k) * n + i]];
          map.in_place(lines.topRows(count));
          for (std::size_t k = 0; k < count; ++k)
            array.segment((first + k) * n, n) = lines.row(k);
        }
      };
      parallel_ranges((n_lines - 1) / width + 1, entries_per_task / (n * width) + 1, on_bundles);
    }

    /** Along a direction whose entries lie a @p stride apart, with its lines side by side. */
    void map_later_direction(const LineMap &map, const std::size_t stride, Column &array)
    {
      constexpr std::size_t width = 256;
      const std::size_t n = map.length;
      const std::size_t per_slab = (stride - 1) / width + 1;
      const auto on_bundles = [&](const std::size_t begin, const std::size_t end)
      {
        for (std::size_t b = begin; b < end; ++b)
        {
          Eigen::Map<Matrix> slab(&array[b / per_slab * stride * n], stride, n);
          const std::size_t first = b % per_slab * width;
          map.in_place(slab.middleRows(first, std::min(width, stride - first)));
        }
      };
      parallel_ranges(array.size() / (stride * n) * per_slab,
                      entries_per_task / (n * std::min(width, stride)) + 1, on_bundles);
    }
  } // namespace

  LinearMap kronecker_product(const KroneckerSum &terms, ArrayOrder order)
  {
    const std::size_t n_layers = terms.front().back()->rows.size();
    const std::size_t size = order->size() / n_layers;
    std::size_t reach = 1;
    for (const std::vector<SharedMatrix> &factors : terms)
      reach = std::max<std::size_t>(reach, 2 * lower_diagonals(*factors.back()).cols() - 1);
    return [=, parts = std::vector<KroneckerTerm>(terms.begin(), terms.end()),
            order = std::move(order)](Coefficients &dst, const Coefficients &src)
    {
      const auto on_layers = [&](const std::size_t begin, const std::size_t end)
      {
        // The layers of src within reach, each gathered once.
        Matrix ring(size, reach);
        std::vector<std::size_t> held(reach, n_layers);
        const auto layer_at = [&](const std::size_t j)
        {
          auto layer = ring.col(j % reach);
          if (std::exchange(held[j % reach], j) != j)
            std::transform(order->data() + j * size, order->data() + (j + 1) * size, layer.data(),
                           [&](const std::size_t k) { return src[k]; });
          return layer;
        };
        Column sum(size);
        Column scratch(size);
        for (std::size_t j = begin; j < end; ++j)
        {
          sum.setZero();
          for (const KroneckerTerm &term : parts)
            term.add_layer(sum, j, layer_at, scratch);
          for (std::size_t i = 0; i < size; ++i)
            dst[(*order)[j * size + i]] = sum[i];
        }
      };
      parallel_ranges(n_layers, std::max(entries_per_task / size, 2 * reach), on_layers);
    };
  }

  Coefficients kronecker_diagonal(const KroneckerSum &terms, const ArrayOrder &order)
  {
    Coefficients sum(order->size());
    for (const std::vector<SharedMatrix> &factors : terms)
    {
      Column entries = Column::Ones(1);
      for (const SharedMatrix &factor : factors)
      {
        const Coefficients own = factor->diagonal();
        entries = Matrix(entries * view(own).transpose()).reshaped();
      }
      for (std::size_t k = 0; k < sum.size(); ++k)
        sum[(*order)[k]] += entries[k];
    }
    return sum;
  }

  LineMap line_power(SharedMatrix matrix, MatrixPower power)
  {
    const std::size_t n = matrix->rows.size();
    return {n, [n, matrix = std::move(matrix), power = std::move(power)](LineBundle lines)
            {
              // The series passes dozens of times over a few lines, which so stay in cache.
              constexpr Index width = 8;
              using Across = Eigen::Vector<double, width>;
              const auto product = [&](Coefficients &dst, const Coefficients &src)
              {
                const IndexLists &rows = matrix->rows;
                for (std::size_t i = 0; i < n; ++i)
                {
                  Across sum = Across::Zero();
                  for (std::size_t k = rows.starts[i]; k < rows.starts[i + 1]; ++k)
                    sum += matrix->values[k] * Across::Map(&src[rows.indices[k] * width]);
                  Across::Map(&dst[i * width]) = sum;
                }
              };
              Coefficients values(width * n);
              for (Index first = 0; first < lines.rows(); first += width)
              {
                auto some = lines.middleRows(first, std::min(width, lines.rows() - first));
                Matrix::Map(values.data(), width, n).topRows(some.rows()) = some;
                const Coefficients results = power.apply(product, values);
                some = Matrix::Map(results.data(), width, n).topRows(some.rows());
              }
            }};
  }

  LineMap line_solver(const SymmetricMatrix &matrix)
  {
    const std::size_t n = matrix.rows.size();
    // Cholesky's L(j + k, j) is at (k, j).
    Matrix L = lower_diagonals(matrix).transpose();
    const std::size_t width = L.rows() - 1;
    if (LAPACKE_dpbtrf(LAPACK_COL_MAJOR, 'L', n, width, L.data(), L.rows()) != 0)
      throw ComputationFailed(
          "The mass matrix is not positive definite. Use an element of lower degree.");
    L.row(0) = L.row(0).cwiseInverse();

    return {n, [n, width, L](LineBundle x)
            {
              for (std::size_t i = 0; i < n; ++i)
              {
                for (std::size_t k = 1; k <= std::min(width, i); ++k)
                  x.col(i) -= L(k, i - k) * x.col(i - k);
                x.col(i) *= L(0, i);
              }
              for (std::size_t i = n; i-- > 0;)
              {
                for (std::size_t k = 1; k <= width && i + k < n; ++k)
                  x.col(i) -= L(k, i) * x.col(i + k);
                x.col(i) *= L(0, i);
              }
            }};
  }

  LinearMap along_lines(std::vector<LineMap> factors, ArrayOrder order)
  {
    return [factors = std::move(factors), order = std::move(order)](Coefficients &dst,
                                                                    const Coefficients &src)
    {
      Column array(order->size());
      map_first_direction(factors.front(), *order, src, array);
      for (std::size_t d = 1, stride = factors[0].length; d < factors.size();
           stride *= factors[d++].length)
        map_later_direction(factors[d], stride, array);
      parallel_ranges(order->size(), entries_per_task,
                      [&](const std::size_t begin, const std::size_t end)
                      {
                        for (std::size_t k = begin; k < end; ++k)
                          dst[(*order)[k]] = array[k];
                      });
    };
  }
} // namespace wellposed::internal::fe
