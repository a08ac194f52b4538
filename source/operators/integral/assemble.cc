#include "operators/integral/assemble.h"

#include "operators/integral/fft/fourier_matrix.h"
#include "operators/integral/low_rank/block_assembly.h"
#include "operators/integral/quadrature/local_polynomials.h"
#include "operators/integral/quadrature/nystroem.h"

namespace wellposed::internal::integral
{
  namespace
  {
    SlotOf slots_of(const Side &side)
    {
      return [&side](const std::size_t p, const std::size_t shape) { return side.slot(p, shape); };
    }

    /** The columns are the domain's cells with the given @p element and @p slots. */
    std::unique_ptr<SlotMatrix> assemble_fourier(const Problem &problem,
                                                 const Integration &integration,
                                                 const PolynomialBasis &element,
                                                 const SlotOf &slots, const Symmetry symmetry,
                                                 Progress &progress)
    {
      // The problem has found that these exist.
      const Vector3 spacing = Lattice::spacing_of(problem.domain_table).value();
      const auto on_lattice = [&](const CellTable &patches, const PolynomialBasis &shapes) {
        return LatticeTable{patches, shapes, Lattice::of(patches, spacing).value()};
      };
      const Stencil stencil{integration,
                            on_lattice(*problem.range_table, problem.range_table->element),
                            on_lattice(problem.domain_table, element), problem.ranks};
      return std::make_unique<FourierMatrix>(
          stencil, FourierSide{*problem.rows, slots_of(*problem.rows)},
          FourierSide{*problem.columns, slots}, symmetry, progress);
    }

    std::unique_ptr<SlotMatrix> assemble_blocks(const Problem &problem, const BlockFactory &factory,
                                                Progress &progress)
    {
      return problem.storage == Storage::dense
                 ? assemble_dense(factory, problem.ranks, progress)
                 : assemble_compressed(factory, problem.ranks, progress);
    }

    /** The mesh of @p table with one dof, the constant function. */
    CellTable with_constant(const CellTable &table)
    {
      CellTable other = table;
      other.element = constant_basis();
      other.dofs.assign(table.n_cells, 0);
      other.first_of_rank = {0, 1};
      other.constraints.clear();
      return other;
    }
  } // namespace

  std::unique_ptr<SlotMatrix> assemble(const Problem &problem)
  {
    Progress progress(problem.options.progress);
    std::unique_ptr<SlotMatrix> matrix;
    if (problem.storage == Storage::fourier)
      matrix = assemble_fourier(problem, *problem.integration, problem.domain_table.element,
                                slots_of(*problem.columns), problem.symmetry, progress);
    else
    {
      BlockFactory factory{*problem.integration,
                           *problem.rows,
                           *problem.columns,
                           problem.symmetry,
                           problem.options.compression,
                           {}};
      std::vector<double> limits;
      if (problem.columns != problem.cells && problem.cells == problem.range_side)
      {
        problem.ranks.fail_together(
            [&]
            { limits = diagonal_limits(*problem.kernel, problem.domain_table, *problem.cells); });
        factory.limit_on_diagonal = [&](const std::size_t p)
        { return limits[problem.columns->dof(p, 0)]; };
      }
      matrix = assemble_blocks(problem, factory, progress);
    }
    problem.ranks.fail_together([&] { progress.finish(); });
    return matrix;
  }

  Coefficients apply_to_function(const Problem &problem, const PointValues &x,
                                 const Callers callers)
  {
    // A sees no difference between x and its projection onto polynomials of a higher degree, but
    // for the product of what these miss of x and of the kernel.
    const CellTable &table = problem.domain_table;
    const unsigned int degree = std::min(table.element.degree + (table.dim == 1 ? 4 : 2), 8U);
    LocalPolynomials projection =
        project_on_cells(x, callers, problem.cells->patches, degree, problem.ranks);

    Integration integration = *problem.integration;
    integration.tolerance = std::max(integration.tolerance / 4, 1e-13);
    Progress silent({});
    if (problem.storage == Storage::fourier)
    {
      const std::size_t n = projection.basis.size;
      const Patches &cells = problem.cells->patches;
      SlotVector values{std::vector<double>(n * cells.size()), {0, n * cells.size()}};
      for (std::size_t slot = 0; slot < values.values.size(); ++slot)
        values.values[slot] = projection.coefficients(slot) / cells.measure(slot / n);
      projection.coefficients = {};
      const SlotOf slots = [n](const std::size_t p, const std::size_t shape)
      { return p * n + shape; };
      return problem.to_range(
          assemble_fourier(problem, integration, projection.basis, slots, Symmetry::none, silent)
              ->multiply(values));
    }

    // With x in the weights, a leaf needs one column.
    Side columns(with_constant(table), leaf_size(problem, table));
    const double size = projection.mean_size > 0 ? projection.mean_size : 1;
    columns.patches.set_densities(projection.basis, projection.coefficients / size);
    const BlockFactory factory{
        integration, *problem.rows, columns, Symmetry::none, problem.options.compression, {}};
    return problem.to_range(
        assemble_blocks(problem, factory, silent)
            ->multiply({std::vector<double>(columns.n_slots(), size), columns.root().slots}));
  }
} // namespace wellposed::internal::integral
