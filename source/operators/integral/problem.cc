#include "operators/integral/problem.h"

#include <wellposed/algebra/exceptions.h>

#include "algebra/text.h"
#include "operators/integral/fft/lattice.h"
#include "operators/integral/quadrature/nystroem.h"
#include "operators/operator_checks.h"

#include <numeric>

namespace wellposed::internal::integral
{
  namespace
  {
    /** Up to this many entries, filling the matrix is as fast as compressing it. */
    constexpr double most_dense_entries = 3e5;

    std::shared_ptr<const CellTable> table_of_range(const Problem &problem)
    {
      if (problem.range_elements != nullptr)
        return {std::shared_ptr<void>(), &problem.range_elements->cell_table()};
      if (problem.range_samples == nullptr)
        throw InvalidInput("The range of an integral operator must say where s lies. Pass a Space "
                           "or a SampleSpace.");
      const Samples &samples = problem.range_samples->samples();
      CellTable table = point_table(samples.points, samples.dimension);
      const std::vector<std::size_t> sizes =
          problem.ranks.all_gather(std::vector<std::size_t>{problem.range.local_size()});
      table.first_of_rank.assign(sizes.size() + 1, 0);
      std::partial_sum(sizes.begin(), sizes.end(), table.first_of_rank.begin() + 1);
      return std::make_shared<const CellTable>(std::move(table));
    }

    /** Whether two tables hold the same space, as those of two Spaces on one DoFHandler do. */
    bool are_equal(const CellTable &a, const CellTable &b)
    {
      const auto same_term = [](const CellTable::Term &u, const CellTable::Term &v)
      { return u.dof == v.dof && u.weight == v.weight; };
      const auto same_line = [&](const auto &u, const auto &v)
      { return std::equal(u.begin(), u.end(), v.begin(), v.end(), same_term); };
      return &a == &b ||
             (a.dim == b.dim && a.spacedim == b.spacedim && a.first_of_rank == b.first_of_rank &&
              a.element.coefficients == b.element.coefficients && a.nodes == b.nodes &&
              a.dofs == b.dofs &&
              std::equal(a.constraints.begin(), a.constraints.end(), b.constraints.begin(),
                         b.constraints.end(), same_line));
    }

    Storage choose_storage(const Problem &problem, const bool is_convolution)
    {
      const double entries = static_cast<double>(problem.domain.size()) * problem.range.size();
      const Compression wish = problem.options.compression;
      if (wish == Compression::never)
        return Storage::dense;
      const bool is_small = wish == Compression::automatic && entries <= most_dense_entries;
      if (is_convolution && !is_small &&
          problem.options.discretization == Discretization::galerkin &&
          lattices_match(problem.domain_table, *problem.range_table))
        return Storage::fourier;
      return is_small ? Storage::dense : Storage::hierarchical;
    }

    double choose_tolerance(const Problem &problem)
    {
      const std::optional<double> given = problem.options.tolerance;
      if (given && !(*given > 0 && *given < 1))
        throw InvalidInput(text("The operator's tolerance is ", *given,
                                ". Give a value between 0 and 1, such as 1e-8."));
      constexpr std::array<double, 4> for_compression = {0, 1e-10, 1e-7, 1e-5};
      // Below this, two rules differ by their rounding errors.
      constexpr double finest = 1e-14;
      return std::max(finest, given.value_or(problem.storage == Storage::hierarchical
                                                 ? for_compression[problem.domain_table.dim]
                                                 : 1e-10));
    }

    std::shared_ptr<const Side> make_side(const Problem &problem, const CellTable &table)
    {
      return std::make_shared<const Side>(table, leaf_size(problem, table));
    }

    std::shared_ptr<const Side> side_of_nodes(const Problem &problem, const CellTable &table,
                                              const Side &cells)
    {
      return make_side(problem, point_table(support_points(table, cells), table.spacedim));
    }

    void use_nystroem(Problem &problem)
    {
      const bool has_one_mesh = problem.cells == problem.range_side;
      if (problem.range_elements != nullptr)
        problem.rows = side_of_nodes(problem, *problem.range_table, *problem.range_side);
      if (problem.integration->survey.diagonal != Diagonal::singular)
        problem.columns = has_one_mesh
                              ? problem.rows
                              : side_of_nodes(problem, problem.domain_table, *problem.cells);
    }

    /** 1/∫f_i, which turns the moments of a function into its values. */
    Coefficients inverse_integrals(const Problem &problem)
    {
      const std::vector<double> integrals = dof_integrals(*problem.rows);
      std::vector<double> on_slots(problem.rows->n_slots());
      std::vector<bool> is_counted(integrals.size());
      for (std::size_t slot = 0; slot < on_slots.size(); ++slot)
        if (const std::size_t dof = problem.rows->dof_of_slot[slot]; !is_counted[dof])
        {
          on_slots[slot] = integrals[dof];
          is_counted[dof] = true;
        }
      Coefficients factors =
          own_part(problem.range, *problem.range_table, problem.row_map->from_slots(on_slots));
      for (double &factor : factors)
      {
        if (!(factor > 1e-10 * problem.rows->patches.measure(0)))
          throw InvalidInput("The Euclidean inner product needs an element whose shape functions "
                             "have positive integrals. Use the mass inner product.");
        factor = 1 / factor;
      }
      return factors;
    }

    void make_maps(Problem &problem)
    {
      const CellTable &table = problem.domain_table;
      const bool rows_are_cells = problem.rows->patches.dim() > 0;
      problem.column_map.emplace(DofMap{*problem.columns, table.n_free(), &table.constraints,
                                        problem.columns == problem.cells
                                            ? std::vector<double>()
                                            : dof_integrals(*problem.cells)});
      problem.row_map.emplace(DofMap{*problem.rows,
                                     problem.range_table->n_free(),
                                     rows_are_cells ? &problem.range_table->constraints : nullptr,
                                     {}});
      problem.is_weak_form =
          rows_are_cells && problem.range_elements->inner_product_type() != InnerProduct::euclidean;
      if (rows_are_cells && !problem.is_weak_form)
        problem.row_factors = inverse_integrals(problem);
    }

    void set_up(Problem &problem, const Kernel &kernel, const bool is_convolution)
    {
      const CellTable &table = problem.domain_table;
      problem.storage = choose_storage(problem, is_convolution);
      const double tolerance = choose_tolerance(problem);
      problem.columns = problem.cells = make_side(problem, table);
      problem.rows = problem.range_side = are_equal(table, *problem.range_table)
                                              ? problem.cells
                                              : make_side(problem, *problem.range_table);

      const Side &cells = *problem.cells;
      using Region = GuardedKernel::Region;
      problem.kernel.emplace(kernel, problem.options.type,
                             Region{problem.range_table->spacedim, problem.rows->root().box},
                             Region{table.spacedim, cells.root().box},
                             cells.root().box.diameter() / std::pow(table.n_cells, 1. / table.dim));
      const KernelSurvey survey = survey_kernel(*problem.kernel, *problem.rows, cells);
      if (is_convolution)
        require_convolution(*problem.kernel, *problem.rows, cells, survey.magnitude);
      problem.integration.emplace(*problem.kernel, survey, tolerance, *problem.rows, cells);

      if (problem.options.discretization == Discretization::nystroem)
        use_nystroem(problem);
      if (problem.rows == problem.columns && is_symmetric(*problem.kernel, cells, survey.magnitude))
        problem.symmetry = Symmetry::mirrored;
      make_maps(problem);
    }
  } // namespace

  std::size_t leaf_size(const Problem &problem, const CellTable &side)
  {
    const unsigned int dim = problem.domain_table.dim;
    // Few tetrahedra share few dofs, so that small leaves would multiply the slots.
    const bool has_tetrahedra = side.dim == 3 && side.shape == CellShape::simplex;
    if (problem.storage == Storage::dense || has_tetrahedra)
      return dim == 1 ? 256 : 128;
    return dim == 1 ? 32 : 64;
  }

  Coefficients own_part(const HilbertSpace &space, const CellTable &table, std::vector<double> all)
  {
    if (space.communicator().size() == 1)
      return all;
    const auto first = all.begin() + table.first_of_rank[space.communicator().rank()];
    return {first, first + space.local_size()};
  }

  Problem::Problem(const FiniteElementSpace &domain_space, const HilbertSpace &range_space,
                   const Kernel &user_kernel, IntegralOperatorOptions user_options,
                   const bool is_convolution)
      : domain(domain_space), range(range_space), ranks(common_ranks(domain, range)),
        options(std::move(user_options)), domain_table(domain.cell_table()),
        range_elements(dynamic_cast<const FiniteElementSpace *>(&range)),
        range_samples(dynamic_cast<const SampleSpace *>(&range)), range_table(table_of_range(*this))
  {
    ranks.fail_together([&] { set_up(*this, user_kernel, is_convolution); });
  }

  Coefficients Problem::to_range(const std::vector<double> &row_values) const
  {
    std::vector<double> all = row_map->from_slots(row_values);
    ranks.sum(all.data(), all.size());
    Coefficients own = own_part(range, *range_table, std::move(all));
    for (std::size_t i = 0; i < row_factors.size(); ++i)
      own[i] *= row_factors[i];
    if (!is_weak_form)
      return own;
    Coefficients y(own.size());
    range.solve_gram(y, own);
    return y;
  }

  SlotVector Problem::from_range(const Coefficients &y) const
  {
    Coefficients weighted = y;
    if (!is_weak_form)
      range.apply_gram(weighted, y);
    for (std::size_t i = 0; i < row_factors.size(); ++i)
      weighted[i] *= row_factors[i];
    return row_map->to_slots(ranks.all_gather(weighted));
  }

  std::vector<double> Problem::point_weights() const
  {
    return range_samples != nullptr ? ranks.all_gather(range_samples->weights())
                                    : dof_integrals(*range_side);
  }
} // namespace wellposed::internal::integral
