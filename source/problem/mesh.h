#pragma once

#include <wellposed/bounds/error_bound.h>
#include <wellposed/fe/finite_element_space.h>
#include <wellposed/study/problem.h>

#include "problem/element.h"

#include <iosfwd>
#include <memory>
#include <set>

namespace wellposed::internal
{
  /** All that is needed to build a Mesh: a box with its cells, or a file. */
  struct MeshPlan
  {
    Box box;
    /** One count for each side of the box. */
    std::vector<unsigned int> cells;
    std::filesystem::path file;
    unsigned int refinements = 0;
    /** By default the linear one that fits the cells. */
    std::optional<Element> element;
    InnerProduct inner_product = InnerProduct::mass;
    /** The cells of the box that the results show. Empty if they show all. */
    Box window = {};
  };

  /** For each boundary id of a triangulation, the tags that a mesh file gives those faces. */
  using BoundaryTags = std::vector<std::set<unsigned int>>;

  /** What a mesh looks like from outside. */
  struct MeshOutline
  {
    /** Of the cells. The bounding box has that of the space around them. */
    unsigned int dimension = 0;
    Box bounding_box;
    double measure = 0;
    std::size_t n_cells = 0;
    /** The largest diameter of a cell. */
    double width = 0;
    Element element;
    /** False for a mesh file, whatever its shape. */
    bool is_box = true;
    /** As in the plan. */
    Box window;
    BoundaryTags boundary_tags;
    /** For the report: where the mesh may not be what the user has in mind. */
    std::vector<std::string> warnings;
  };

  /** The fields of a VTU file, by their names. */
  using VtuFields = std::vector<std::pair<std::string, const Coefficients *>>;

  /**
   * A triangulation with its unknowns and their Space, whatever the dimension. Each rank holds all
   * cells and owns one stretch of them. The functions are those of Space, and collective.
   */
  class Mesh
  {
  public:
    virtual ~Mesh() = default;

    virtual const MeshOutline &outline() const = 0;
    virtual const FiniteElementSpace &space() const = 0;

    virtual Coefficients project(const Field &f) const = 0;
    virtual Coefficients interpolate(const Field &f) const = 0;
    virtual double distance(const Coefficients &x, const Field &f) const = 0;
    virtual Prior sobolev_norms(const Field &f) const = 0;

    /** The same cells, with the functions that vanish on @p boundary. Throws InvalidInput. */
    virtual std::shared_ptr<const Mesh> vanishing_on(const Boundary &boundary) const = 0;

    /** What it returns writes this rank's cells of the window, and is not collective. */
    virtual std::function<void(std::ostream &)> vtu_writer(const VtuFields &fields) const = 0;
  };

  /** Throws TooLarge, with the estimate, if a solve on so many boxes cannot fit into memory. */
  void require_room_for_mesh(double n_boxes, unsigned int dimension, const Element &element);

  std::shared_ptr<const Mesh> make_mesh(const MeshPlan &plan, const Communicator &ranks);

  /** The record that joins the files of Mesh::vtu_writer(). */
  void write_pvtu(std::ostream &out, const std::vector<std::string> &pieces,
                  const VtuFields &fields);
} // namespace wellposed::internal
