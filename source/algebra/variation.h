#pragma once

#include "algebra/dense.h"
#include "algebra/parallel_for.h"

#include <Eigen/SparseCore>

namespace wellposed::internal
{
  /**
   * The seminorm Σ_g ‖(D x)_g‖₂ of a sparse matrix D whose rows fall into groups. Each group lives
   * on one rank, and stands for a part of the domain. Functions of coefficients are collective.
   */
  class Variation
  {
  public:
    using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;

    /** The columns of D are the owned coefficients, and behind them copies of other ranks'. */
    struct Columns
    {
      std::function<Coefficients(Coefficients)> with_ghosts;
      std::function<Coefficients(Coefficients)> sum_to_owners;
      /** The solve with the definite matrix of which each rank gives a part. */
      std::function<LinearMap(const Sparse &)> inverse;
    };

    /** Group g has the rows from @p first_rows [g] to before [g + 1]. */
    Variation(const Sparse &differences, std::vector<Index> first_rows, Column group_volumes,
              Columns layout);

    /** Σ w_i |x_i| */
    static Variation weighted_sum(const Coefficients &w);

    /** The same of x/scale. */
    Variation over(const Coefficients &scale) const;

    Index n_groups() const { return volumes.size(); }
    Index n_rows() const { return D.rows(); }

    /** The entries of group @p g among values for all @p rows. */
    template <typename Vector>
    auto group(Vector &rows, const Index g) const
    {
      return rows.segment(starts[g], starts[g + 1] - starts[g]);
    }

    /** Calls visit(g, first row, end of rows) for each group, on several threads. */
    template <typename Visit>
    void for_each_group(const Visit &visit) const
    {
      parallel_ranges(n_groups(), rows_worth_a_task,
                      [&](const std::size_t begin, const std::size_t end)
                      {
                        for (std::size_t g = begin; g < end; ++g)
                          visit(g, starts[g], starts[g + 1]);
                      });
    }

    /** D x and Dᵀp. */
    Column apply(Coefficients x) const;
    Coefficients apply_transposed(const Column &p) const;

    /** The Euclidean norm of each group of @p rows. */
    Column norms(const Column &rows) const;

    /** A value for each group, which makes a diagonal matrix above D diag(@p d) Dᵀ. */
    Column majorant(const Coefficients &d) const;

    /** The solve with Σ_g scale_g D_gᵀ (I − b_g b_gᵀ) D_g + diag(d), where each ‖b_g‖ < 1. */
    LinearMap inverse(const Column &scale, const Column &b, const Coefficients &d) const;

    Column volumes;
    static constexpr std::size_t rows_worth_a_task = 1U << 14U;

  private:
    Sparse D;
    Sparse transposed;
    std::vector<Index> starts;
    Columns columns;
  };
} // namespace wellposed::internal
