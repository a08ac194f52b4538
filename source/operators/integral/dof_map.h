#pragma once

#include "operators/integral/side.h"
#include "operators/integral/slot_matrix.h"

namespace wellposed::internal::integral
{
  /** The map S from all free unknowns of a space to the slots of a Side, and its transpose. */
  struct DofMap
  {
    SlotVector to_slots(const std::vector<double> &free) const;
    std::vector<double> from_slots(const std::vector<double> &values) const;

    const Side &side;
    std::size_t n_free;
    /** Those of CellTable. If there are none, the slots of constrained dofs are left out. */
    const std::vector<std::vector<CellTable::Term>> *constraints = nullptr;
    /** A factor for each dof, or empty. */
    std::vector<double> factors;
  };

  /** ∫ e_j for each dof, free or constrained. */
  std::vector<double> dof_integrals(const Side &cells);
} // namespace wellposed::internal::integral
