#include "operators/spaces.h"

#include <deal.II/base/function.h>
#include <deal.II/distributed/shared_tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/affine_constraints.h>

namespace wellposed::testing
{
  namespace
  {
    template <int dim>
    dealii::ScalarFunctionFromFunctionObject<dim> as_function(const Field &f)
    {
      return dealii::ScalarFunctionFromFunctionObject<dim>(
          [&f](const dealii::Point<dim> &p)
          {
            Coordinates x = {};
            for (unsigned int d = 0; d < dim; ++d)
              x[d] = p[d];
            return f(x);
          });
    }

    template <int dim>
    void move_vertices(dealii::Triangulation<dim> &triangulation, const MeshPlan &plan)
    {
      std::vector<bool> is_moved(triangulation.n_vertices());
      for (const auto &cell : triangulation.active_cell_iterators())
        for (const unsigned int v : cell->vertex_indices())
        {
          const unsigned int index = cell->vertex_index(v);
          for (unsigned int d = 0; d < dim && !is_moved[index]; ++d)
          {
            double &x = cell->vertex(v)[d];
            if (plan.layout == Layout::graded)
              x = x * (0.2 + 0.8 * x);
            if (plan.layout == Layout::distorted && x > 1e-9 && x < 1 - 1e-9)
              x += 0.2 / plan.cells * std::sin(12.9 * index + 4.1 * d);
            x = plan.lower + (plan.upper - plan.lower) * x;
          }
          is_moved[index] = true;
        }
    }

    template <int dim>
    void make_mesh(dealii::Triangulation<dim> &triangulation, const MeshPlan &plan)
    {
      if (plan.family != Family::simplex)
        dealii::GridGenerator::subdivided_hyper_cube(triangulation, plan.cells);
      else if constexpr (dim > 1)
        dealii::GridGenerator::subdivided_hyper_cube_with_simplices(triangulation, plan.cells);
      move_vertices(triangulation, plan);
      for (int level = 0; level < 2 && plan.layout == Layout::hanging_nodes; ++level)
      {
        triangulation.begin_active(level)->set_refine_flag();
        triangulation.execute_coarsening_and_refinement();
      }
    }

    void make_mesh(dealii::Triangulation<1, 2> &triangulation, const MeshPlan &plan)
    {
      dealii::GridGenerator::hyper_sphere(triangulation);
      while (triangulation.n_active_cells() < plan.cells)
        triangulation.refine_global();
    }
  } // namespace

  template <int dim, int spacedim>
  struct OwnedSpace<dim, spacedim>::Mesh
  {
    std::unique_ptr<dealii::Triangulation<dim, spacedim>> triangulation;
    dealii::DoFHandler<dim, spacedim> dofs;
    dealii::AffineConstraints<double> constraints;
  };

  template <int dim, int spacedim>
  OwnedSpace<dim, spacedim>::OwnedSpace(const MeshPlan &plan) : mesh(std::make_shared<Mesh>())
  {
    using Shared = dealii::parallel::shared::Triangulation<dim, spacedim>;
    if (plan.communicator == MPI_COMM_SELF)
      mesh->triangulation = std::make_unique<dealii::Triangulation<dim, spacedim>>();
    else
      mesh->triangulation = std::make_unique<Shared>(plan.communicator, Shared::none, false,
                                                     Shared::partition_zorder);
    make_mesh(*mesh->triangulation, plan);
    mesh->dofs.reinit(*mesh->triangulation);
    if (plan.family == Family::continuous)
      mesh->dofs.distribute_dofs(dealii::FE_Q<dim, spacedim>(plan.degree));
    else if (plan.family == Family::discontinuous)
      mesh->dofs.distribute_dofs(dealii::FE_DGQ<dim, spacedim>(plan.degree));
    else
      mesh->dofs.distribute_dofs(dealii::FE_SimplexP<dim, spacedim>(plan.degree));

    typename Space<dim, spacedim>::AdditionalData data;
    data.inner_product = plan.inner_product;
    if constexpr (dim == 1)
      if (plan.is_zero_on_boundary)
      {
        for (const auto &cell : mesh->dofs.active_cell_iterators())
          for (const unsigned int v : {0, 1})
            if (cell->at_boundary(v))
              mesh->constraints.add_line(cell->vertex_dof_index(v, 0));
        mesh->constraints.close();
        data.constraints = &mesh->constraints;
      }
    space = std::make_shared<const Space<dim, spacedim>>(mesh->dofs, data);
  }

  template <int dim, int spacedim>
  Coefficients OwnedSpace<dim, spacedim>::project(const Field &f) const
  {
    return space->project(as_function<spacedim>(f));
  }

  template <int dim, int spacedim>
  Coefficients OwnedSpace<dim, spacedim>::interpolate(const Field &f) const
  {
    return space->interpolate(as_function<spacedim>(f));
  }

  template <int dim, int spacedim>
  double OwnedSpace<dim, spacedim>::distance(const Coefficients &x, const Field &f) const
  {
    return space->distance(x, as_function<spacedim>(f));
  }

  template class OwnedSpace<1>;
  template class OwnedSpace<2>;
  template class OwnedSpace<3>;
  template class OwnedSpace<1, 2>;
} // namespace wellposed::testing
