#include "operators/integral/dof_map.h"

#include "operators/integral/parallel.h"

namespace wellposed::internal::integral
{
  SlotVector DofMap::to_slots(const std::vector<double> &free) const
  {
    SlotVector result{std::vector<double>(side.n_slots()), side.root().slots};
    const auto fill = [&](const Range slots)
    {
      for (std::size_t slot = slots.begin; slot < slots.end; ++slot)
      {
        const std::size_t dof = side.dof_of_slot[slot];
        double value = 0;
        if (dof < n_free)
          value = free[dof];
        else if (constraints != nullptr)
          for (const CellTable::Term &term : (*constraints)[dof - n_free])
            value += term.weight * free[term.dof];
        result.values[slot] = factors.empty() ? value : factors[dof] * value;
      }
    };
    parallel_for_parts(result.support, 1U << 16U, fill);
    return result;
  }

  std::vector<double> DofMap::from_slots(const std::vector<double> &values) const
  {
    std::vector<double> free(n_free);
    for (std::size_t slot = 0; slot < side.n_slots(); ++slot)
    {
      const std::size_t dof = side.dof_of_slot[slot];
      const double value = factors.empty() ? values[slot] : factors[dof] * values[slot];
      if (dof < n_free)
        free[dof] += value;
      else if (constraints != nullptr)
        for (const CellTable::Term &term : (*constraints)[dof - n_free])
          free[term.dof] += term.weight * value;
    }
    return free;
  }

  std::vector<double> dof_integrals(const Side &cells)
  {
    const Patches &patches = cells.patches;
    const Rule &rule = patches.rule(RuleFamily::gauss, patches.element().degree / 2 + 3);
    const Eigen::MatrixXd shapes = patches.shape_values(rule.points);
    std::vector<double> integrals(cells.n_dofs);
    for (std::size_t p = 0; p < patches.size(); ++p)
    {
      const Eigen::VectorXd weights = rule.weights * patches.densities_at(p, rule.points);
      for (Eigen::Index i = 0; i < shapes.cols(); ++i)
        integrals[cells.dof(p, i)] += weights.dot(shapes.col(i));
    }
    return integrals;
  }
} // namespace wellposed::internal::integral
