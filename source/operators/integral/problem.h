#pragma once

#include <wellposed/fe/sample_space.h>
#include <wellposed/operators/integral_operator.h>

#include "operators/integral/dof_map.h"
#include "operators/integral/low_rank/block_matrix.h"
#include "operators/integral/quadrature/integration.h"

namespace wellposed::internal::integral
{
  /** How a matrix is kept. */
  enum class Storage
  {
    dense,
    hierarchical,
    fourier
  };

  /**
   * An integral operator as it stands before its matrix M is computed. With the maps S of the two
   * sides, the operator is R S_Yᵀ M S_X, where R is G_Y⁻¹ for a weak form and otherwise diagonal.
   */
  struct Problem
  {
    /** Collective, and throws on all ranks if the arguments cannot serve. */
    Problem(const FiniteElementSpace &domain_space, const HilbertSpace &range_space,
            const Kernel &user_kernel, IntegralOperatorOptions user_options, bool is_convolution);

    /** The local coefficients R S_Yᵀ Σ_ranks @p row_values. Collective. */
    Coefficients to_range(const std::vector<double> &row_values) const;

    /** The transpose of to_range() times G_Y, as the adjoint needs it. Collective. */
    SlotVector from_range(const Coefficients &y) const;

    /** The weight of each dof of the range in its norm, if the rows are points. Collective. */
    std::vector<double> point_weights() const;

    const FiniteElementSpace &domain;
    const HilbertSpace &range;
    const Communicator &ranks;
    IntegralOperatorOptions options;
    const CellTable &domain_table;
    /** One of these two is null. */
    const FiniteElementSpace *range_elements;
    const SampleSpace *range_samples;
    /** That of range_elements, or of the samples as points. */
    std::shared_ptr<const CellTable> range_table;

    Storage storage = Storage::dense;
    Symmetry symmetry = Symmetry::none;
    std::optional<GuardedKernel> kernel;
    std::optional<Integration> integration;

    /** The domain's mesh, and the range's mesh or samples. */
    std::shared_ptr<const Side> cells;
    std::shared_ptr<const Side> range_side;
    /** The same as these, except for the points of Nyström's method. */
    std::shared_ptr<const Side> columns;
    std::shared_ptr<const Side> rows;
    std::optional<DofMap> column_map;
    std::optional<DofMap> row_map;

    bool is_weak_form = false;
    /** Otherwise R on the local coefficients, or empty for the identity. */
    Coefficients row_factors;
  };

  /** The part of @p all, a vector of all ranks' coefficients, that this rank owns in @p space. */
  Coefficients own_part(const HilbertSpace &space, const CellTable &table, std::vector<double> all);

  /** The most patches of @p side in a leaf. */
  std::size_t leaf_size(const Problem &problem, const CellTable &side);
} // namespace wellposed::internal::integral
