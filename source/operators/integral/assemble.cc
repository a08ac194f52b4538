#include "operators/integral/assemble.h"

#include "operators/integral/fft/fourier_matrix.h"
#include "operators/integral/low_rank/block_assembly.h"
#include "operators/integral/quadrature/local_polynomials.h"
#include "operators/integral/quadrature/nystroem.h"

namespace wellposed::internal::integral
{
  namespace
  {
    std::unique_ptr<SlotMatrix> assemble_fourier(const Problem &problem,
                                                 const Integration &integration,
                                                 const CellTable &table, const Side &columns,
                                                 const Symmetry symmetry, Progress &progress)
    {
      // The problem has found that these exist.
      const Vector3 spacing = Lattice::spacing_of(table).value();
      const auto on_lattice = [&](const CellTable &patches) {
        return LatticeTable{patches, Lattice::of(patches, spacing).value()};
      };
      const Stencil stencil{integration, on_lattice(*problem.range_table), on_lattice(table),
                            problem.ranks};
      return std::make_unique<FourierMatrix>(stencil, *problem.rows, columns, symmetry, progress);
    }

    std::unique_ptr<SlotMatrix> assemble_blocks(const Problem &problem, const BlockFactory &factory,
                                                Progress &progress)
    {
      return problem.storage == Storage::dense
                 ? assemble_dense(factory, problem.ranks, progress)
                 : assemble_compressed(factory, problem.ranks, progress);
    }

    /** The mesh of @p table with another element, and one dof for all its shape functions. */
    CellTable with_element(const CellTable &table, PolynomialBasis element)
    {
      CellTable other = table;
      other.element = std::move(element);
      other.dofs.assign(table.n_cells * other.element.size, 0);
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
      matrix = assemble_fourier(problem, *problem.integration, problem.domain_table,
                                *problem.columns, problem.symmetry, progress);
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

  Coefficients apply_to_function(const Problem &problem,
                                 const std::function<double(const Position &)> &x)
  {
    // A sees no difference between x and its projection onto polynomials of a higher degree, but
    // for the product of what these miss of x and of the kernel.
    const CellTable &table = problem.domain_table;
    const unsigned int degree = std::min(table.element.degree + (table.dim == 1 ? 4 : 2), 8U);
    LocalPolynomials projection =
        project_on_cells(x, problem.cells->patches, degree, problem.ranks);

    Integration integration = *problem.integration;
    integration.tolerance = std::max(integration.tolerance / 4, 1e-13);
    Progress silent({});
    const std::size_t leaf = leaf_size(problem, table);
    if (problem.storage == Storage::fourier)
    {
      const CellTable monomials = with_element(table, projection.basis);
      const Side columns(monomials, leaf, SlotSharing::none);
      const Eigen::MatrixXd &c = projection.coefficients;
      SlotVector values{{c.data(), c.data() + c.size()}, columns.root().slots};
      for (std::size_t slot = 0; slot < columns.n_slots(); ++slot)
        values.values[slot] /= columns.patches.measure(slot / c.rows());
      return problem.to_range(
          assemble_fourier(problem, integration, monomials, columns, Symmetry::none, silent)
              ->multiply(values));
    }

    // With x in the weights, a leaf needs one column.
    Side columns(with_element(table, constant_basis()), leaf, SlotSharing::within_leaves);
    const double size = projection.mean_size > 0 ? projection.mean_size : 1;
    columns.patches.set_densities(projection.basis, projection.coefficients / size);
    const BlockFactory factory{
        integration, *problem.rows, columns, Symmetry::none, problem.options.compression, {}};
    return problem.to_range(
        assemble_blocks(problem, factory, silent)
            ->multiply({std::vector<double>(columns.n_slots(), size), columns.root().slots}));
  }
} // namespace wellposed::internal::integral
