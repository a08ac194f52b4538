#pragma once

#include "fe/local_mesh.h"

namespace wellposed::internal::fe
{
  /** Facts about the cells of all ranks together. */
  struct MeshShape
  {
    /** Collective. Throws InvalidInput if a cell is inverted, flat or not finite. */
    explicit MeshShape(const LocalMesh &mesh);

    std::size_t n_cells = 0;
    Box box;
    double longest_edge = 0;
    double largest_diameter = 0;
    bool is_affine = true;
    /** Whether the domain is its bounding box, with neither holes nor slits. */
    bool fills_box = false;
  };

  /** The longest edge of @p cell; its diameter if it is curved. */
  double longest_edge(const CellTable &cells, std::size_t cell);

  /** The rising coordinates of the planes of a tensor-product grid, for each direction. */
  using GridLines = std::array<std::vector<double>, 3>;

  /** The grid whose cells are the boxes of all ranks, if there is one. Collective. */
  std::optional<GridLines> tensor_grid(const LocalMesh &mesh, const MeshShape &shape,
                                       const std::function<Box(std::size_t cell)> &box_of);

  /** The interval of @p lines that holds the middle of @p box in direction @p d. */
  std::size_t interval_of(const GridLines &lines, const Box &box, unsigned int d);

  /** Whether @p cell is its own bounding box. */
  bool is_axis_parallel(const CellTable &cells, std::size_t cell);
} // namespace wellposed::internal::fe
