#include "algebra/variation.h"

#include <numeric>

namespace wellposed::internal
{
  namespace
  {
    void multiply_rows(const Variation::Sparse &matrix, const double *src, double *dst)
    {
      parallel_ranges(matrix.rows(), Variation::rows_worth_a_task,
                      [&](const std::size_t begin, const std::size_t end)
                      {
                        for (std::size_t row = begin; row < end; ++row)
                        {
                          double sum = 0;
                          for (Variation::Sparse::InnerIterator entry(matrix, row); entry; ++entry)
                            sum += entry.value() * src[entry.col()];
                          dst[row] = sum;
                        }
                      });
    }
  } // namespace

  Variation::Variation(const Sparse &differences, std::vector<Index> first_rows,
                       Column group_volumes, Columns layout)
      : volumes(std::move(group_volumes)), D(differences), transposed(D.transpose()),
        starts(std::move(first_rows)), columns(std::move(layout))
  {
  }

  Variation Variation::weighted_sum(const Coefficients &w)
  {
    std::vector<Index> singles(w.size() + 1);
    std::iota(singles.begin(), singles.end(), 0);
    const auto unchanged = [](Coefficients x) { return x; };
    const auto divide = [](const Sparse &matrix) -> LinearMap
    {
      return [diagonal = Column(matrix.diagonal())](Coefficients &dst, const Coefficients &src)
      { view(dst) = view(src).cwiseQuotient(diagonal); };
    };
    Sparse identity(view(w).size(), view(w).size());
    identity.setIdentity();
    return {identity * view(w).asDiagonal(),
            std::move(singles),
            view(w),
            {unchanged, unchanged, divide}};
  }

  Variation Variation::over(const Coefficients &scale) const
  {
    const Coefficients local = columns.with_ghosts(scale);
    const Column factors = view(local).cwiseInverse();
    return {D * factors.asDiagonal(), starts, volumes, columns};
  }

  Column Variation::apply(Coefficients x) const
  {
    Column rows(D.rows());
    multiply_rows(D, columns.with_ghosts(std::move(x)).data(), rows.data());
    return rows;
  }

  Coefficients Variation::apply_transposed(const Column &p) const
  {
    Coefficients local(D.cols());
    multiply_rows(transposed, p.data(), local.data());
    return columns.sum_to_owners(std::move(local));
  }

  Column Variation::norms(const Column &rows) const
  {
    return Column::NullaryExpr(n_groups(), [&](const Index g) { return group(rows, g).norm(); });
  }

  Column Variation::majorant(const Coefficients &d) const
  {
    // Gershgorin's circles, with the norm of a group's column in place of each entry, so that the
    // result does not depend on the basis within a group.
    Sparse sums(n_groups(), D.rows());
    sums.reserve(Eigen::VectorXi::NullaryExpr(
        n_groups(), [&](const Index g) { return static_cast<int>(starts[g + 1] - starts[g]); }));
    for (Index g = 0; g < n_groups(); ++g)
      for (Index row = starts[g]; row < starts[g + 1]; ++row)
        sums.insert(g, row) = 1;
    const Sparse sizes = Sparse(sums * D.cwiseAbs2()).cwiseSqrt();
    Coefficients reach =
        columns.sum_to_owners(to_vector(sizes.transpose() * Column::Ones(n_groups())));
    view(reach).array() *= view(d).array();
    reach = columns.with_ghosts(std::move(reach));
    return sizes * view(reach);
  }

  LinearMap Variation::inverse(const Column &scale, const Column &b, const Coefficients &d) const
  {
    std::vector<Eigen::Triplet<double>> entries;
    for (Index g = 0; g < n_groups(); ++g)
      for (Index i = starts[g]; i < starts[g + 1]; ++i)
        for (Index j = starts[g]; j < starts[g + 1]; ++j)
          entries.emplace_back(i, j, scale[g] * ((i == j ? 1 : 0) - b[i] * b[j]));
    Sparse blocks(D.rows(), D.rows());
    blocks.setFromTriplets(entries.begin(), entries.end());
    const Sparse matrix = transposed * Sparse(blocks * D);

    // D may have a null space, in which rounding must not outweigh d.
    constexpr double above_rounding = 16 * epsilon;
    Sparse diagonal(D.cols(), D.cols());
    diagonal.setIdentity();
    diagonal.coeffs() = (padded(view(d), D.cols()) + above_rounding * matrix.diagonal()).array();
    return columns.inverse(matrix + diagonal);
  }
} // namespace wellposed::internal
