#include <wellposed/algebra/exceptions.h>

#include "fe/sparse_solvers.h"

#include <Eigen/SparseCholesky>

namespace wellposed::internal::fe
{
  namespace
  {
    using EigenMatrix = Eigen::SparseMatrix<double>;

    /** The upper triangle of the sum of all ranks' parts. */
    EigenMatrix gather_upper_triangle(const SymmetricMatrix &matrix)
    {
      const Partition &partition = *matrix.partition;
      const std::vector<std::size_t> global = partition.global_indices();
      std::vector<std::size_t> places;
      std::vector<double> values;
      matrix.for_each_entry(
          [&](const std::size_t row, const std::size_t column, const double value)
          {
            if (global[row] <= global[column])
            {
              places.push_back(global[row] * partition.n_global() + global[column]);
              values.push_back(value);
            }
          });
      places = partition.ranks().all_gather(places);
      values = partition.ranks().all_gather(values);

      std::vector<Eigen::Triplet<double>> entries;
      entries.reserve(values.size());
      for (std::size_t k = 0; k < values.size(); ++k)
        entries.emplace_back(places[k] / partition.n_global(), places[k] % partition.n_global(),
                             values[k]);
      const auto n = static_cast<Eigen::Index>(partition.n_global());
      EigenMatrix upper(n, n);
      upper.setFromTriplets(entries.begin(), entries.end());
      return upper;
    }

    template <typename EigenOrdering>
    LinearMap factor_in_order(const SymmetricMatrix &matrix)
    {
      using Factors = Eigen::SimplicialLDLT<EigenMatrix, Eigen::Upper, EigenOrdering>;
      const auto factors = std::make_shared<Factors>(gather_upper_triangle(matrix));
      if (factors->info() != Eigen::Success || !(factors->vectorD().array() > 0).all())
        throw ComputationFailed("A finite element matrix is not positive definite within "
                                "rounding. Use a mesh whose cells differ less in size.");

      return [factors, partition = matrix.partition](Coefficients &dst, const Coefficients &src)
      {
        using View = Eigen::Map<Eigen::VectorXd>;
        using ConstView = Eigen::Map<const Eigen::VectorXd>;
        const Communicator &ranks = partition->ranks();
        if (ranks.size() == 1)
        {
          View(dst.data(), factors->rows()) =
              factors->solve(ConstView(src.data(), factors->rows()));
          return;
        }
        const Coefficients whole = ranks.all_gather(src);
        const Eigen::VectorXd solution = factors->solve(ConstView(whole.data(), factors->rows()));
        std::copy_n(solution.data() + partition->first_of_rank()[ranks.rank()], dst.size(),
                    dst.begin());
      };
    }

    bool is_narrow_band(const SymmetricMatrix &matrix)
    {
      if (matrix.partition->ranks().size() > 1)
        return false;
      std::size_t envelope = 0;
      for (std::size_t row = 0; row < matrix.rows.size(); ++row)
        if (matrix.rows.starts[row] < matrix.rows.starts[row + 1])
          envelope +=
              row - std::min<std::size_t>(row, matrix.rows.indices[matrix.rows.starts[row]]);
      return envelope <= 2 * matrix.values.size();
    }
  } // namespace

  LinearMap direct_solver(const SymmetricMatrix &matrix)
  {
    return is_narrow_band(matrix) ? factor_in_order<Eigen::NaturalOrdering<int>>(matrix)
                                  : factor_in_order<Eigen::AMDOrdering<int>>(matrix);
  }

  bool is_cheap_to_factor(const SymmetricMatrix &matrix, const unsigned int dim)
  {
    const Communicator &ranks = matrix.partition->ranks();
    const double entries = ranks.sum(static_cast<double>(matrix.values.size()));
    // With linear elements: 10⁶ unknowns in 2D and 30³ in 3D; or, since all ranks do the same
    // work, 25,000 and 17³.
    if (ranks.size() == 1)
      return dim == 1 || entries < (dim == 2 ? 1e7 : 8e5);
    return entries < (dim < 3 ? 2.3e5 : 1.3e5);
  }
} // namespace wellposed::internal::fe
