#include "fe/tensor_product.h"

#include "algebra/blas.h"
#include "fe/cell_mapping.h"
#include "fe/discretization.h"
#include "fe/interval_mesh.h"
#include "fe/solvers/separable_solver.h"
#include "fe/solvers/sparse_solvers.h"

#include <numeric>

namespace wellposed::internal::fe
{
  namespace
  {
    using NodeIndex = std::array<std::size_t, 3>;

    /** A Lagrange element on the cube as the product of one on the interval. */
    struct FactoredElement
    {
      /** Rising, and symmetric about ½. */
      std::vector<Position> nodes;
      /** For each shape function and direction, its 1D factor. */
      std::vector<NodeIndex> factors;
    };

    std::optional<FactoredElement> factor_element(const CellTable &cells)
    {
      const std::size_t n = cells.element.degree + 1;
      if (cells.unit_support_points.size() != cells.element.exponents.size())
        return {};
      FactoredElement element;
      for (const Position &point : cells.unit_support_points)
        element.nodes.push_back({point[0], 0, 0});
      std::sort(element.nodes.begin(), element.nodes.end());
      const auto coincide = [](const Position &a, const Position &b)
      { return length(a - b) < 1e-13; };
      element.nodes.erase(std::unique(element.nodes.begin(), element.nodes.end(), coincide),
                          element.nodes.end());
      if (element.nodes.size() != n ||
          !std::equal(element.nodes.begin(), element.nodes.end(), element.nodes.rbegin(),
                      [&](const Position &a, const Position &b) {
                        return coincide(a + b, {1, 0, 0});
                      }))
        return {};

      std::vector<double> values(cells.element.size);
      for (std::size_t i = 0; i < values.size(); ++i)
      {
        const Position &point = cells.unit_support_points[i];
        cells.element.values(point, values.data());
        values[i] -= 1;
        if (std::inner_product(values.begin(), values.end(), values.begin(), 0.) > 1e-20)
          return {};
        NodeIndex &index = element.factors.emplace_back();
        for (unsigned int d = 0; d < cells.dim; ++d)
          while (!coincide(element.nodes[index[d]], {point[d], 0, 0}))
            if (++index[d] == n)
              return {};
      }
      return element;
    }

    /** How far the index of a 1D unknown moves from one cell to the next. */
    std::size_t stride_of(const LocalMesh &mesh)
    {
      return mesh.cells.element.degree + (mesh.continuity == Continuity::continuous ? 0 : 1);
    }

    /** The place of each owned unknown in an array of @p sizes; none if a cell is turned. */
    std::vector<std::size_t> places_of_unknowns(const Discretization &space,
                                                const FactoredElement &element,
                                                const GridLines &lines, const NodeIndex &sizes)
    {
      const LocalMesh &mesh = space.mesh();
      const CellTable &cells = mesh.cells;
      std::vector<std::size_t> places(space.unknowns.partition()->n_owned());
      for (std::size_t cell = 0; cell < mesh.n_owned_cells; ++cell)
      {
        const Box box = bounding_box(cells, cell);
        const Position *vertices = &cells.nodes[cell * cells.geometry.size];
        NodeIndex first = {};
        for (unsigned int d = 0; d < cells.dim; ++d)
        {
          if (!(vertices[1U << d][d] - vertices[0][d] > box.side(d) / 2))
            return {};
          first[d] = interval_of(lines, box, d) * stride_of(mesh);
        }
        for (std::size_t i = 0; i < cells.element.size; ++i)
          if (const std::size_t dof = mesh.dofs(cell)[i]; dof < places.size())
          {
            const auto [a, b, c] = element.factors[i];
            places[dof] = first[0] + a + sizes[0] * (first[1] + b + sizes[1] * (first[2] + c));
          }
      }
      return places;
    }

    /** The part of @p form along one direction, with a @p mass of its own. */
    SymmetricMatrix form_on_axis(const Discretization &axis, const SobolevForm &form,
                                 const double mass)
    {
      SymmetricMatrix matrix = SymmetricMatrix::from_diagonal(axis.unknowns.partition(), {});
      if (form.stiffness != 0)
        matrix.add(form.stiffness, *axis.stiffness());
      if (form.boundary != 0)
        matrix.add(form.boundary, *axis.boundary());
      if (mass != 0)
        matrix.add(mass, *axis.gram.matrix());
      return matrix;
    }
  } // namespace

  std::vector<double> contract_first(const std::vector<double> &array,
                                     const std::vector<double> &matrix, const std::size_t n)
  {
    const std::size_t rest = array.size() / n;
    const std::size_t m = matrix.size() / n;
    std::vector<double> result(rest * m);
    blas::gemm(blas::Use::transposed, blas::Use::plain, rest, m, n, 1, array.data(), n,
               matrix.data(), n, 0, result.data(), rest);
    return result;
  }

  std::optional<TensorProduct> TensorProduct::find(const Discretization &space)
  {
    const LocalMesh &mesh = space.mesh();
    const CellTable &cells = mesh.cells;
    const Partition &partition = *space.unknowns.partition();
    if (cells.dim == 1 || cells.shape != CellShape::cube || mesh.n_components > 1 ||
        mesh.continuity == Continuity::partial || partition.n_global() != mesh.host.size ||
        !is_cheap_to_repeat(partition))
      return {};
    const std::optional<FactoredElement> element = factor_element(cells);
    const std::optional<GridLines> lines = tensor_grid(
        mesh, space.shape, [&](const std::size_t cell) { return bounding_box(cells, cell); });
    if (!element || !lines)
      return {};

    TensorProduct product;
    product.partition = space.unknowns.partition();
    NodeIndex sizes = {1, 1, 1};
    for (unsigned int d = 0; d < cells.dim; ++d)
    {
      product.axes.push_back(std::make_shared<Discretization>(
          interval_mesh((*lines)[d], {element->nodes, mesh.continuity}), InnerProduct::mass));
      sizes[d] = product.axis(d).mesh().host.size;
    }
    const std::vector<std::size_t> places =
        mesh.ranks.all_gather(places_of_unknowns(space, *element, *lines, sizes));
    if (places.size() != partition.n_global() || places.size() != sizes[0] * sizes[1] * sizes[2])
      return {};
    std::vector<std::size_t> unknowns(places.size());
    for (std::size_t unknown = 0; unknown < places.size(); ++unknown)
      unknowns[places[unknown]] = unknown;
    product.unknown_at = std::make_shared<std::vector<std::size_t>>(std::move(unknowns));
    return product;
  }

  std::vector<double> TensorProduct::to_array(const Coefficients &whole) const
  {
    std::vector<double> array(unknown_at->size());
    for (std::size_t k = 0; k < array.size(); ++k)
      array[k] = whole[(*unknown_at)[k]];
    return array;
  }

  KroneckerSum TensorProduct::terms(const SobolevForm &form) const
  {
    std::vector<SharedMatrix> masses;
    for (const auto &line : axes)
      masses.push_back(line->gram.matrix());
    // Each term has the derivatives and the faces of one direction. The first has the mass too.
    KroneckerSum sum(form.stiffness != 0 || form.boundary != 0 ? axes.size() : 1, masses);
    for (std::size_t d = 0; d < sum.size(); ++d)
      sum[d][d] =
          std::make_shared<SymmetricMatrix>(form_on_axis(axis(d), form, d == 0 ? form.mass : 0));
    return sum;
  }

  Coefficients TensorProduct::diagonal(const SobolevForm &form) const
  {
    const Coefficients whole = kronecker_diagonal(terms(form), unknown_at);
    const auto first = whole.begin() + partition->first_of_rank()[partition->ranks().rank()];
    return {first, first + partition->n_owned()};
  }

  bool TensorProduct::has_diagonal_mass() const
  {
    return axes.front()->gram.matrix()->is_diagonal();
  }

  BlockMap
  TensorProduct::along_axes(const std::function<LineMap(const Discretization &)> &factor) const
  {
    std::vector<LineMap> factors;
    for (const auto &line : axes)
      factors.push_back(factor(*line));
    return on_every_rank(partition, BlockMap(along_lines(std::move(factors), unknown_at)));
  }

  BlockMap TensorProduct::mass_solver() const
  {
    return along_axes([](const Discretization &line) { return line_solver(*line.gram.matrix()); });
  }

  BlockMap TensorProduct::scaled_mass_power(const double exponent, const double tolerance) const
  {
    return along_axes(
        [=](const Discretization &line)
        {
          return line_power(line.gram.scaled_matrix(),
                            {exponent, line.gram.scaled_spectrum(), tolerance});
        });
  }

  LinearMap TensorProduct::product(const SobolevForm &form) const
  {
    if (partition->ranks().size() > 1 || !form.diagonal.empty() ||
        (form.mass == 0 && form.stiffness == 0))
      return {};
    return kronecker_product(terms(form), unknown_at);
  }

  LinearMap TensorProduct::solver(const SobolevForm &form) const
  {
    std::vector<AxisMatrices> matrices;
    std::vector<std::size_t> sizes;
    for (const auto &line : axes)
    {
      matrices.push_back({form_on_axis(*line, form, 0), line->gram.matrix()});
      sizes.push_back(line->mesh().host.size);
    }

    // The array is turned until the longest direction is the slowest.
    const auto n_turned = sizes.rend() - std::max_element(sizes.rbegin(), sizes.rend());
    std::rotate(matrices.begin(), matrices.begin() + n_turned, matrices.end());
    const std::size_t n_slow = std::accumulate(sizes.begin(), sizes.begin() + n_turned,
                                               std::size_t(1), std::multiplies<>());
    std::vector<std::size_t> order;
    order.reserve(unknown_at->size());
    for (std::size_t slow = 0; slow < n_slow; ++slow)
      for (std::size_t place = slow; place < unknown_at->size(); place += n_slow)
        order.push_back((*unknown_at)[place]);

    // A rank may round in its own way, but all must choose the same solver.
    LinearMap solve = separable_solver(matrices, form.mass, std::move(order));
    if (partition->ranks().min(solve ? 1 : 0) == 0)
      return {};
    return on_every_rank(partition, BlockMap(std::move(solve)));
  }
} // namespace wellposed::internal::fe
