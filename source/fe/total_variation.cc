#include "algebra/variation.h"
#include "fe/discretization.h"

namespace wellposed::internal::fe
{
  Variation MeshGeometry::total_variation() const
  {
    // Each local stiffness matrix L Lᵀ gives a group, with the rows √volume Lᵀ.
    std::vector<Eigen::Triplet<double>> entries;
    std::vector<Index> first_rows = {0};
    std::vector<double> volumes;
    Index n_rows = 0;
    space.assembly.visit_stiffness(
        [&](const LocalMatrix &local)
        {
          local.for_each_factor_column(
              [&](Index, const double *column)
              {
                for (std::size_t i = 0; i < local.dofs.size(); ++i)
                  if (const double entry = std::sqrt(local.volume) * column[i]; entry != 0)
                    for_each_free(space.mesh().cells, local.dofs[i],
                                  [&](const std::size_t dof, const double weight)
                                  { entries.emplace_back(n_rows, dof, weight * entry); });
                ++n_rows;
              });
          if (n_rows == first_rows.back())
            return;
          first_rows.push_back(n_rows);
          volumes.push_back(local.volume);
        });
    const std::shared_ptr<const Partition> &partition = space.unknowns.partition();
    Variation::Sparse differences(n_rows, static_cast<Index>(partition->n_local()));
    differences.setFromTriplets(entries.begin(), entries.end());

    const auto inverse = [this, partition](const Variation::Sparse &part)
    {
      const int *starts = part.outerIndexPtr();
      const int *indices = part.innerIndexPtr();
      return solver_of(std::make_shared<SymmetricMatrix>(SymmetricMatrix{
          partition,
          {{starts, starts + part.rows() + 1}, {indices, indices + part.nonZeros()}},
          {part.valuePtr(), part.valuePtr() + part.nonZeros()}}));
    };
    return {differences,
            std::move(first_rows),
            view(volumes),
            {[partition](Coefficients x) { return partition->with_ghosts(std::move(x)); },
             [partition](Coefficients x) { return partition->to_owners(std::move(x)); }, inverse}};
  }
} // namespace wellposed::internal::fe
