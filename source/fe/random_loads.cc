#include "fe/random_loads.h"

#include "algebra/dense.h"
#include "fe/discretization.h"

namespace wellposed::internal::fe
{
  CellwiseLoads::CellwiseLoads(const Discretization &discretization) : space(discretization)
  {
    const Assembly &cells = space.assembly;
    cells.visit_mass(cells.exact_rule(), {}, [&](auto &local) { mass.append_factor_of(local); });
    cells.visit_stiffness([&](auto &local) { stiffness.append_factor_of(local); });
    cells.visit_boundary([&](auto &local) { boundary.append_factor_of(local); });
  }

  Coefficients CellwiseLoads::draw(const SobolevForm &form, const std::uint64_t seed) const
  {
    std::vector<double> load(space.unknowns.n_cell_dofs());
    mass.add_draw(load, form.mass, hash(seed, 0));
    stiffness.add_draw(load, form.stiffness, hash(seed, 1));
    boundary.add_draw(load, form.boundary, hash(seed, 2));
    return space.unknowns.condense(std::move(load));
  }

  void CellwiseLoads::Root::append_factor_of(const LocalMatrix &local)
  {
    local.for_each_factor_column(
        [&](const Index j, const double *column)
        {
          for (std::size_t i = 0; i < local.dofs.size(); ++i)
            if (column[i] != 0)
            {
              columns.indices.push_back(local.dofs[i]);
              values.push_back(column[i]);
            }
          columns.end_list();
          labels.push_back(local.label + j);
        });
  }

  void CellwiseLoads::Root::add_draw(std::vector<double> &load, const double factor,
                                     const std::uint64_t seed) const
  {
    // Uniform deviates cost a tenth of normal ones, and a field sums so many that it is Gaussian.
    const double width = std::sqrt(12 * factor);
    for (std::size_t j = 0; j < labels.size() && factor > 0; ++j)
    {
      const double deviate = width * (uniform_deviate(seed, labels[j]) - 0.5);
      for (std::size_t k = columns.starts[j]; k < columns.starts[j + 1]; ++k)
        load[columns.indices[k]] += deviate * values[k];
    }
  }
} // namespace wellposed::internal::fe
