#include <wellposed/algebra/exceptions.h>

#include "algebra/text.h"
#include "problem/box.h"
#include "problem/completion.h"
#include "problem/formulas.h"
#include "problem/sample_grid.h"

#include <cmath>

namespace wellposed::internal
{
  namespace
  {
    unsigned int at_least_one(const double count)
    {
      return static_cast<unsigned int>(std::clamp(std::round(count), 1., 1e9));
    }

    /** The square around the disc that every projection sees. */
    Box field_of_view(const Problem::Model &model)
    {
      double radius = model.sinogram.detector_step * model.sinogram.n_detectors / 2;
      if (radius == 0)
        radius = 1;
      else if (const auto &fan = model.fan)
        radius *= fan->source_distance /
                  std::hypot(radius, fan->source_distance + fan->detector_distance);
      return Box(2, {-radius, radius});
    }

    Box default_domain(const Problem &problem)
    {
      if (problem.model.type == OperatorType::radon)
        return field_of_view(problem.model);
      if (!problem.data.domain.empty())
        return problem.data.domain;
      if (is_measured(problem))
      {
        Box box = bounding_box(problem.data.samples.points, problem.data.samples.dimension);
        if (measure(box) == 0)
          throw InvalidInput("The samples share a coordinate, so they span no domain. Give "
                             "mesh/domain, or check data/columns.");
        return box;
      }
      unsigned int dimension = problem.model.kernel
                                   ? problem.model.kernel->t_dimension()
                                   : last_coordinate(kernel_formula(problem.model.formula), 't');
      if (const auto &formula = problem.exact_solution->formula())
        dimension = std::max(dimension, last_coordinate(*formula, 't'));
      return Box(std::max(dimension, 1U));
    }

    /** Whether there are enough rising @p coordinates for nodes, and no gap is twice the mean. */
    bool make_a_mesh(const std::vector<double> &coordinates, const unsigned int dimension)
    {
      const auto n_gaps = static_cast<double>(coordinates.size() - 1);
      const double widest = 2 * (coordinates.back() - coordinates.front()) / n_gaps;
      return coordinates.size() >= std::array{16U, 8U, 4U}[dimension - 1] &&
             std::adjacent_find(coordinates.begin(), coordinates.end(),
                                [&](const double a, const double b)
                                { return b - a > widest; }) == coordinates.end();
    }

    /** As fine as the samples, so that evenly spaced ones fall on the nodes. */
    std::vector<unsigned int> cells_for_samples(const Problem &problem, const Element &element)
    {
      const Samples &samples = problem.data.samples;
      const Box &domain = problem.mesh.domain;
      const auto dimension = static_cast<unsigned int>(domain.size());
      const Box sampled = bounding_box(samples.points, samples.dimension);
      // A convolution and a Volterra operator compare s with t. Otherwise the two may be different
      // things, whose ranges agree by chance, and the samples say nothing of the resolution in t.
      const bool share_an_axis = problem.model.type != OperatorType::fredholm;
      if (!are_alike(sampled, domain, share_an_axis ? 1 : 0.5) || measure(sampled) == 0)
        return {default_cells(dimension)};

      std::vector<double> counts;
      double on_grid = 1;
      bool may_be_coarse = true;
      for (unsigned int d = 0; d < dimension; ++d)
      {
        const std::vector<double> coordinates = distinct_coordinates(samples.points, d);
        on_grid *= counts.emplace_back(coordinates.size());
        may_be_coarse = may_be_coarse && (share_an_axis || make_a_mesh(coordinates, dimension));
      }
      const auto n_samples = static_cast<double>(samples.points.size());
      if (on_grid > 2 * n_samples)
        counts.assign(dimension, std::pow(n_samples, 1. / dimension));

      // The FFT of a convolution needs the samples' spacing, and makes any size cheap.
      const bool by_fft = problem.model.type == OperatorType::convolution && on_grid == n_samples;
      const double fewest = may_be_coarse ? 0 : default_cells(dimension);
      const double most = by_fft ? 1e9 : std::array{2048., 128., 24.}[dimension - 1];
      std::vector<unsigned int> cells;
      for (unsigned int d = 0; d < dimension; ++d)
        cells.push_back(at_least_one(
            std::clamp((counts[d] - 1) * domain[d].length() / sampled[d].length(), fewest, most) /
            (by_fft ? 1 : std::max(element.degree, 1U))));
      return cells;
    }

    /** The cube of cells that has one unknown for each column. */
    unsigned int cells_for_matrix(const Problem &problem, const Element &element)
    {
      const double side = std::pow(problem.model.matrix.n_columns, 1. / problem.mesh.domain.size());
      return at_least_one(element.continuous ? (side - 1) / element.degree
                                             : side / (element.degree + 1));
    }

    std::vector<unsigned int> default_cell_counts(const Problem &problem, const Element &element)
    {
      if (problem.model.type == OperatorType::matrix)
        return {cells_for_matrix(problem, element)};
      if (problem.model.type == OperatorType::radon)
        return {problem.model.sinogram.n_detectors == 0
                    ? 64U
                    : at_least_one(std::min<double>(problem.model.sinogram.n_detectors, 256))};
      if (is_measured(problem))
        return cells_for_samples(problem, element);
      return {default_cells(problem.mesh.domain.size())};
    }

    /** Cell j, counted from 1, has its centre at j: somewhere to draw the unknowns of a matrix. */
    MeshPlan index_mesh(const Problem &problem)
    {
      if (!problem.mesh.cells.empty() || !problem.mesh.element.empty())
        throw InvalidInput("mesh/cells or mesh/element is given for a matrix, but no mesh/domain. "
                           "Add that, or remove them to solve in Euclidean space.");
      const auto n_columns = static_cast<double>(problem.model.matrix.n_columns);
      MeshPlan plan;
      plan.box = {{0.5, n_columns + 0.5}};
      plan.cells = {at_least_one(n_columns)};
      plan.element = Element().with_degree(0);
      return plan;
    }
  } // namespace

  unsigned int default_cells(const std::size_t dimension)
  {
    return dimension == 1 ? 256 : dimension == 2 ? 32 : 8;
  }

  MeshPlan complete_mesh(Problem &problem)
  {
    if (is_meshless(problem))
      return index_mesh(problem);

    Problem::Mesh &mesh = problem.mesh;
    MeshPlan plan{{}, {}, mesh.file, mesh.refinements, {}, mesh.inner_product};
    if (!mesh.element.empty())
      plan.element = Element::parse(mesh.element);
    if (problem.model.method == Discretization::nystroem &&
        plan.inner_product == InnerProduct::mass)
      plan.inner_product = InnerProduct::lumped;
    if (!mesh.file.empty())
      return plan;

    if (mesh.domain.empty())
      mesh.domain = default_domain(problem);
    if (mesh.cells.empty())
      mesh.cells = default_cell_counts(problem, plan.element.value_or(Element()));
    if (mesh.cells.size() == 1)
      mesh.cells.resize(mesh.domain.size(), mesh.cells.front());
    if (mesh.cells.size() != mesh.domain.size())
      throw InvalidInput(text("mesh/cells has ", mesh.cells.size(),
                              " numbers, but mesh/domain has ", mesh.domain.size(),
                              " side(s). Give one number, or one for each side."));
    plan.box = mesh.domain;
    plan.cells = mesh.cells;
    return plan;
  }
} // namespace wellposed::internal
