#pragma once

#include <wellposed/fe/space.h>

#include <deal.II/base/function.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_q_cache.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

namespace io_tests
{
  using Position = std::array<double, 3>;

  enum class Cells
  {
    boxes,
    /** The first is refined, which leaves hanging nodes. */
    boxes_with_hanging_nodes,
    simplices
  };

  struct GridLayout
  {
    unsigned int n = 4;
    /** Degree 0 is discontinuous. */
    unsigned int degree = 1;
    Cells cells = Cells::boxes;
    std::function<Position(const Position &)> map = [](const Position &p) { return p; };
    unsigned int map_degree = 1;
  };

  /** Lagrange elements on the image of a grid over [−1, 1]^dim. */
  template <int dim>
  class GridSpace
  {
  public:
    explicit GridSpace(const GridLayout &layout) : dofs(mesh), mapping(layout.map_degree)
    {
      const auto image = [&](const dealii::Point<dim> &p)
      {
        dealii::Point<dim> q;
        std::copy_n(layout.map(position(p)).begin(), dim, &q[0]);
        return q;
      };
      typename wellposed::Space<dim>::AdditionalData data;
      if (layout.cells == Cells::simplices)
      {
        if constexpr (dim > 1)
          dealii::GridGenerator::subdivided_hyper_cube_with_simplices(mesh, layout.n, -1, 1);
        for (auto vertex = mesh.begin_vertex(); vertex != mesh.end_vertex(); ++vertex)
          vertex->vertex(0) = image(vertex->vertex(0));
        dofs.distribute_dofs(dealii::FE_SimplexP<dim>(layout.degree));
      }
      else
      {
        dealii::GridGenerator::subdivided_hyper_cube(mesh, layout.n, -1, 1);
        if (layout.cells == Cells::boxes_with_hanging_nodes)
        {
          mesh.begin_active()->set_refine_flag();
          mesh.execute_coarsening_and_refinement();
        }
        mapping.initialize(
            dealii::MappingQ<dim>(1), mesh, [&](const auto &, const auto &p) { return image(p); },
            false);
        data.mapping = &mapping;
        if (layout.degree == 0)
          dofs.distribute_dofs(dealii::FE_DGQ<dim>(0));
        else
          dofs.distribute_dofs(dealii::FE_Q<dim>(layout.degree));
      }
      functions.emplace(dofs, data);
    }

    const wellposed::Space<dim> &space() const { return *functions; }

    wellposed::Coefficients interpolate(const std::function<double(const Position &)> &f) const
    {
      return functions->interpolate(dealii::ScalarFunctionFromFunctionObject<dim>(
          [&](const dealii::Point<dim> &p) { return f(position(p)); }));
    }

  private:
    static Position position(const dealii::Point<dim> &p)
    {
      Position padded = {};
      for (unsigned int d = 0; d < dim; ++d)
        padded[d] = p[d];
      return padded;
    }

    dealii::Triangulation<dim> mesh;
    dealii::DoFHandler<dim> dofs;
    dealii::MappingQCache<dim> mapping;
    std::optional<wellposed::Space<dim>> functions;
  };
} // namespace io_tests
