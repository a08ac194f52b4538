#pragma once

#include "fe/local_mesh.h"

namespace wellposed::internal::fe
{
  struct MeshShape;
  /** Values and gradients of polynomials at fixed points, those of a point next to each other. */
  class Tabulation
  {
  public:
    Tabulation(const PolynomialBasis &basis, const std::vector<Position> &points);

    const double *values(const std::size_t point) const { return &all_values[point * size]; }
    const Position *gradients(const std::size_t point) const
    {
      return &all_gradients[point * size];
    }

  private:
    std::size_t size;
    std::vector<double> all_values;
    std::vector<Position> all_gradients;
  };

  /** The mapping of @p cell, linearized at a point where @p geometry is tabulated. */
  Frame frame_at(const CellTable &cells, std::size_t cell, const Tabulation &geometry,
                 std::size_t point);

  /** The mappings of the cells at any point. Each thread needs its own. */
  class CellMapping
  {
  public:
    explicit CellMapping(const CellTable &table);

    /** Faster where @p shape says that the cells are affine. */
    CellMapping(const CellTable &table, const MeshShape &shape);

    Position point(std::size_t cell, const Position &xi);
    Frame frame(std::size_t cell, const Position &xi);

    /** The reference point that @p cell maps closest to @p target. */
    Position reference_point(std::size_t cell, const Position &target);

  private:
    Frame linearized(std::size_t cell, const Position &xi);
    const Frame &affine_frame(std::size_t cell);

    const CellTable &cells;
    bool is_affine = false;
    /** The last affine cell that was asked for, and its mapping. */
    std::optional<std::size_t> known_cell;
    Frame known_frame;
    Position middle;
    std::vector<double> values;
    std::vector<Position> gradients;
  };

  /** The images of some reference points, for one cell after the other. */
  using MappedPoints = std::function<std::vector<Position>(const std::vector<Position> &)>;

  /** Sets geometry and nodes of @p mesh to the lowest degree that reproduces @p map. Collective. */
  void fit_geometry(LocalMesh &mesh, const MappedPoints &map);

  /** The box around the nodes of @p cell. */
  Box bounding_box(const CellTable &cells, std::size_t cell);
} // namespace wellposed::internal::fe
