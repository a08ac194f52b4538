#include "fe/tensor_product.h"

#include "algebra/blas.h"
#include "fe/cell_mapping.h"
#include "fe/discretization.h"
#include "fe/sparse_solvers.h"

#include <lapacke.h>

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
      PolynomialBasis line;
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
      element.line = lagrange_basis(1, CellShape::cube, cells.element.degree, element.nodes);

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

    LocalMesh line_mesh(const LocalMesh &whole, const FactoredElement &element,
                        const std::vector<double> &vertices)
    {
      LocalMesh mesh;
      CellTable &cells = mesh.cells;
      cells.dim = cells.spacedim = 1;
      cells.n_cells = mesh.n_owned_cells = vertices.size() - 1;
      cells.geometry = lagrange_basis(1, cells.shape, 1, lattice(1, cells.shape, 1));
      cells.element = element.line;
      mesh.components.resize(cells.element.size);
      mesh.continuity = whole.continuity;
      mesh.reference_faces = {Frame{0, {0, 0, 0}}, Frame{0, {1, 0, 0}}};
      mesh.boundary_faces = {{0, 0}, {cells.n_cells - 1, 1}};
      for (std::size_t cell = 0; cell < cells.n_cells; ++cell)
      {
        mesh.cell_labels.push_back(cell);
        cells.nodes.push_back({vertices[cell], 0, 0});
        cells.nodes.push_back({vertices[cell + 1], 0, 0});
        for (std::size_t i = 0; i < cells.element.size; ++i)
          cells.dofs.push_back(cell * stride_of(whole) + i);
        if (cell > 0 && mesh.continuity == Continuity::discontinuous)
          mesh.inner_faces.push_back({{cell, 0}, cell - 1});
      }
      mesh.host.size = cells.dofs.back() + 1;
      mesh.host.owned.resize(mesh.host.size);
      std::iota(mesh.host.owned.begin(), mesh.host.owned.end(), 0);
      return mesh;
    }

    /** The unknown at each place of an array of @p sizes; empty unless they match one to one. */
    std::vector<std::size_t> arrange_unknowns(const LocalMesh &mesh, const FactoredElement &element,
                                              const GridLines &lines, const NodeIndex &sizes)
    {
      const CellTable &cells = mesh.cells;
      if (sizes[0] * sizes[1] * sizes[2] != cells.n_free())
        return {};
      std::vector<std::size_t> unknown_at(cells.n_free());
      for (std::size_t cell = 0; cell < cells.n_cells; ++cell)
      {
        const Box box = bounding_box(cells, cell);
        const Position *vertices = &cells.nodes[cell * cells.geometry.size];
        NodeIndex first = {};
        for (unsigned int d = 0; d < cells.dim; ++d)
        {
          if (!(vertices[1U << d][d] - vertices[0][d] > box.side(d) / 2))
            return {}; // The cell is turned.
          first[d] = interval_of(lines, box, d) * stride_of(mesh);
        }
        for (std::size_t i = 0; i < cells.element.size; ++i)
        {
          const auto [a, b, c] = element.factors[i];
          unknown_at[first[0] + a + sizes[0] * (first[1] + b + sizes[1] * (first[2] + c))] =
              mesh.dofs(cell)[i];
        }
      }
      return unknown_at;
    }

    /** The transpose of the column-major @p matrix with @p n_rows rows. */
    std::vector<double> transposed(const std::vector<double> &matrix, const std::size_t n_rows)
    {
      constexpr std::size_t block = 8;
      const std::size_t n_columns = matrix.size() / n_rows;
      std::vector<double> result(matrix.size());
      for (std::size_t first = 0; first < n_columns; first += block)
        for (std::size_t i = 0; i < n_rows; ++i)
          for (std::size_t j = first; j < std::min(first + block, n_columns); ++j)
            result[j + i * n_columns] = matrix[i + j * n_rows];
      return result;
    }

    /** The 1D matrix of stiffness and boundary parts of @p form. */
    SymmetricMatrix derivative_part(const Discretization &axis, const SobolevForm &form)
    {
      SymmetricMatrix matrix = SymmetricMatrix::from_diagonal(axis.unknowns.partition(), {});
      matrix.add(form.stiffness, *axis.stiffness());
      matrix.add(form.boundary, *axis.boundary());
      return matrix;
    }

    /** K V = M V Λ with VᵀM V = I along one direction. */
    struct AxisModes
    {
      std::vector<double> eigenvalues;
      std::vector<double> vectors;
      std::vector<double> transposed_vectors;
    };

    std::optional<AxisModes> diagonalize(const Discretization &axis, const SobolevForm &form)
    {
      const std::size_t n = axis.mesh().host.size;
      const auto dense = [n](const SymmetricMatrix &matrix)
      {
        std::vector<double> entries(n * n);
        matrix.for_each_entry([&](std::size_t row, std::size_t column, double value)
                              { entries[row + column * n] = value; });
        return entries;
      };
      AxisModes modes = {std::vector<double>(n), dense(derivative_part(axis, form)), {}};
      std::vector<double> mass = dense(*axis.gram.matrix());
      if (LAPACKE_dsygvd(LAPACK_COL_MAJOR, 1, 'V', 'L', n, modes.vectors.data(), n, mass.data(), n,
                         modes.eigenvalues.data()) != 0)
        return {};
      // Each eigenvalue is wrong by a rounding error of the largest.
      const double least = form.mass + modes.eigenvalues.front();
      if (!(least > 1e-8 * modes.eigenvalues.back()))
        return {};
      modes.transposed_vectors = transposed(modes.vectors, n);
      return modes;
    }

    /** The matrices K + shift · M of @p axis as the blocks of one band matrix. */
    SymmetricMatrix shifted_blocks(const Discretization &axis, const SobolevForm &form,
                                   const std::vector<double> &shifts)
    {
      const std::size_t n = axis.mesh().host.size;
      const SymmetricMatrix derivatives = derivative_part(axis, form);
      SymmetricMatrix blocks = {std::make_shared<Partition>(n * shifts.size()), {}, {}};
      for (std::size_t k = 0; k < shifts.size(); ++k)
      {
        SymmetricMatrix block = derivatives;
        block.add(shifts[k], *axis.gram.matrix());
        for (std::size_t row = 0; row < n; ++row)
          blocks.rows.starts.push_back(blocks.values.size() + block.rows.starts[row + 1]);
        for (const std::uint32_t column : block.rows.indices)
          blocks.rows.indices.push_back(column + k * n);
        blocks.values.insert(blocks.values.end(), block.values.begin(), block.values.end());
      }
      return blocks;
    }

    void scatter(Coefficients &x, const std::vector<double> &array,
                 const std::vector<std::size_t> &unknown_at)
    {
      for (std::size_t k = 0; k < array.size(); ++k)
        x[unknown_at[k]] = array[k];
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

  std::optional<TensorProduct> TensorProduct::find(const LocalMesh &mesh, const MeshShape &shape)
  {
    const CellTable &cells = mesh.cells;
    if (mesh.ranks.size() > 1 || cells.dim == 1 || cells.shape != CellShape::cube ||
        mesh.n_components > 1 || !cells.constraints.empty() ||
        mesh.continuity == Continuity::partial)
      return {};
    const std::optional<FactoredElement> element = factor_element(cells);
    const std::optional<GridLines> lines =
        tensor_grid(mesh, shape, [&](const std::size_t cell) { return bounding_box(cells, cell); });
    if (!element || !lines)
      return {};

    TensorProduct product;
    NodeIndex sizes = {1, 1, 1};
    for (unsigned int d = 0; d < cells.dim; ++d)
    {
      product.axes.push_back(std::make_shared<Discretization>(
          line_mesh(mesh, *element, (*lines)[d]), InnerProduct::mass));
      sizes[d] = product.axis(d).mesh().host.size;
    }
    product.unknown_at =
        std::make_shared<std::vector<std::size_t>>(arrange_unknowns(mesh, *element, *lines, sizes));
    if (product.unknown_at->empty())
      return {};
    return product;
  }

  std::vector<double> TensorProduct::to_array(const double *x) const
  {
    std::vector<double> array(unknown_at->size());
    for (std::size_t k = 0; k < array.size(); ++k)
      array[k] = x[(*unknown_at)[k]];
    return array;
  }

  LinearMap TensorProduct::mass_solver() const
  {
    return [product = *this](Coefficients &dst, const Coefficients &src)
    {
      std::vector<double> array = product.to_array(src.data());
      for (const auto &line_space : product.axes)
      {
        const std::size_t n = line_space->mesh().host.size;
        Coefficients line(n);
        Coefficients solution(n);
        for (std::size_t start = 0; start < array.size(); start += n)
        {
          std::copy_n(&array[start], n, line.begin());
          line_space->gram.solve(solution, line);
          std::copy_n(solution.begin(), n, &array[start]);
        }
        array = transposed(array, n);
      }
      scatter(dst, array, *product.unknown_at);
    };
  }

  LinearMap TensorProduct::solver(const SobolevForm &form) const
  {
    // In the eigenvectors of all directions but the longest, the form falls apart into band
    // matrices along that one (Lynch, Rice and Thomas).
    const std::size_t dim = axes.size();
    std::vector<std::size_t> sizes;
    for (const auto &line_space : axes)
      sizes.push_back(line_space->mesh().host.size);
    const std::size_t longest = std::max_element(sizes.begin(), sizes.end()) - sizes.begin();

    // The array is turned until the longest direction is the slowest.
    std::size_t n_turned = 1;
    for (std::size_t d = 0; d <= longest; ++d)
      n_turned *= sizes[d];
    const auto order = std::make_shared<std::vector<std::size_t>>();
    for (std::size_t slow = 0; slow < n_turned; ++slow)
      for (std::size_t place = slow; place < unknown_at->size(); place += n_turned)
        order->push_back((*unknown_at)[place]);

    const auto modes = std::make_shared<std::vector<AxisModes>>();
    std::vector<double> shifts = {form.mass};
    for (std::size_t d = (longest + 1) % dim; d != longest; d = (d + 1) % dim)
    {
      std::optional<AxisModes> found = diagonalize(axis(d), form);
      if (!found)
        return {};
      std::vector<double> sums;
      for (const double eigenvalue : found->eigenvalues)
        for (const double shift : shifts)
          sums.push_back(shift + eigenvalue);
      shifts = std::move(sums);
      modes->push_back(std::move(*found));
    }

    return [order, modes, n_longest = sizes[longest],
            solve_bands = direct_solver(shifted_blocks(axis(longest), form, shifts))](
               Coefficients &dst, const Coefficients &src)
    {
      std::vector<double> array(order->size());
      for (std::size_t k = 0; k < array.size(); ++k)
        array[k] = src[(*order)[k]];
      for (const AxisModes &direction : *modes)
        array = contract_first(array, direction.vectors, direction.eigenvalues.size());
      solve_bands(dst, array);
      array = transposed(dst, n_longest);
      for (const AxisModes &direction : *modes)
        array = contract_first(array, direction.transposed_vectors, direction.eigenvalues.size());
      scatter(dst, transposed(array, n_longest), *order);
    };
  }
} // namespace wellposed::internal::fe
