#include "fe/cell_mapping.h"

#include <wellposed/algebra/exceptions.h>

#include "algebra/text.h"
#include "fe/mesh_shape.h"

namespace wellposed::internal::fe
{
  namespace
  {
    /** Offsets from the first node keep the Jacobian of a small cell accurate. */
    Frame linearize(const CellTable &cells, const std::size_t cell, const double *values,
                    const Position *gradients)
    {
      const Position *nodes = &cells.nodes[cell * cells.geometry.size];
      Frame frame;
      frame.dim = cells.dim;
      for (std::size_t k = 1; k < cells.geometry.size; ++k)
      {
        const Position offset = nodes[k] - nodes[0];
        frame.origin = frame.origin + values[k] * offset;
        for (unsigned int d = 0; d < cells.dim; ++d)
          frame.axes[d] = frame.axes[d] + gradients[k][d] * offset;
      }
      frame.origin = frame.origin + nodes[0];
      return frame;
    }

    /** How far the table's mapping is from @p images of @p points, relative to the cells. */
    double mapping_misfit(const CellTable &cells, const std::vector<Position> &points,
                          const std::vector<Position> &images)
    {
      const Tabulation geometry(cells.geometry, points);
      double misfit = 0;
      for (std::size_t cell = 0; cell < cells.n_cells; ++cell)
      {
        const Box box = bounding_box(cells, cell);
        for (std::size_t q = 0; q < points.size(); ++q)
        {
          const double distance =
              length(frame_at(cells, cell, geometry, q).origin - images[cell * points.size() + q]);
          misfit = std::max(misfit, (distance - box.rounding()) / length(box.upper - box.lower));
        }
      }
      return misfit;
    }
  } // namespace

  Tabulation::Tabulation(const PolynomialBasis &basis, const std::vector<Position> &points)
      : size(basis.size), all_values(size * points.size()), all_gradients(size * points.size())
  {
    for (std::size_t q = 0; q < points.size(); ++q)
    {
      basis.values(points[q], &all_values[q * size]);
      basis.gradients(points[q], &all_gradients[q * size]);
    }
  }

  Frame frame_at(const CellTable &cells, const std::size_t cell, const Tabulation &geometry,
                 const std::size_t point)
  {
    return linearize(cells, cell, geometry.values(point), geometry.gradients(point));
  }

  CellMapping::CellMapping(const CellTable &table)
      : cells(table), middle(centre(table.dim, table.shape)), values(table.geometry.size),
        gradients(table.geometry.size)
  {
  }

  CellMapping::CellMapping(const CellTable &table, const MeshShape &shape) : CellMapping(table)
  {
    is_affine = shape.is_affine;
  }

  const Frame &CellMapping::affine_frame(const std::size_t cell)
  {
    if (known_cell != cell)
    {
      known_cell = cell;
      known_frame = linearized(cell, {});
    }
    return known_frame;
  }

  Position CellMapping::point(const std::size_t cell, const Position &xi)
  {
    if (is_affine)
      return affine_frame(cell)(xi);
    cells.geometry.values(xi, values.data());
    const Position *nodes = &cells.nodes[cell * values.size()];
    Position offset = {};
    for (std::size_t k = 1; k < values.size(); ++k)
      offset = offset + values[k] * (nodes[k] - nodes[0]);
    return nodes[0] + offset;
  }

  Frame CellMapping::frame(const std::size_t cell, const Position &xi)
  {
    if (!is_affine)
      return linearized(cell, xi);
    const Frame &whole = affine_frame(cell);
    return {whole.dim, whole(xi), whole.axes};
  }

  Frame CellMapping::linearized(const std::size_t cell, const Position &xi)
  {
    cells.geometry.values(xi, values.data());
    cells.geometry.gradients(xi, gradients.data());
    return linearize(cells, cell, values.data(), gradients.data());
  }

  Position CellMapping::reference_point(const std::size_t cell, const Position &target)
  {
    Position xi = middle;
    for (unsigned int iteration = 0; iteration < 20; ++iteration)
    {
      const Frame here = frame(cell, xi);
      const Position miss = target - here.origin;
      const auto [a, b, c] = here.dual().axes;
      const Position step = {dot(a, miss), dot(b, miss), dot(c, miss)};
      xi = xi + step;
      // Newton's method squares the error.
      if (length(step) < 1e-8)
        break;
    }
    return xi;
  }

  void fit_geometry(LocalMesh &mesh, const MappedPoints &map)
  {
    constexpr unsigned int highest_degree = 10;
    CellTable &cells = mesh.cells;
    const std::vector<Position> points = test_points(cells.dim, cells.shape);
    std::vector<Position> images;
    mesh.ranks.fail_together([&] { images = map(points); });

    double misfit = 0;
    for (unsigned int degree = 1; degree <= highest_degree; ++degree)
    {
      const std::vector<Position> unit_nodes = lattice(cells.dim, cells.shape, degree);
      cells.geometry = lagrange_basis(cells.dim, cells.shape, degree, unit_nodes);
      mesh.ranks.fail_together([&] { cells.nodes = map(unit_nodes); });
      misfit = mesh.ranks.max(mapping_misfit(cells, points, images));
      if (misfit < 1e-12)
        return;
    }
    if (misfit > 1e-7)
      throw InvalidInput(text("Polynomials of degree ", highest_degree, " miss the mapping by ",
                              misfit, " of a cell. Refine the mesh, or use a MappingQ."));
  }

  Box bounding_box(const CellTable &cells, const std::size_t cell)
  {
    Box box;
    for (std::size_t k = 0; k < cells.geometry.size; ++k)
      box.include(cells.nodes[cell * cells.geometry.size + k]);
    return box;
  }
} // namespace wellposed::internal::fe
