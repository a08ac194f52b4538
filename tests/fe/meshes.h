#pragma once

// Before deal.II, whose macro Assert is the name of a function here.
#include <gmock/gmock.h>

#include <wellposed/algebra/exceptions.h>
#include <wellposed/fe/space.h>

#include <deal.II/base/function.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

#include <cmath>
#include <functional>

namespace wellposed::testing
{
  template <int dim, int spacedim = dim>
  struct Mesh
  {
    /** The box with the given sides and cells a direction, which grow by the factor @p growth. */
    Mesh &box(const std::array<unsigned int, dim> &cells, const std::array<double, dim> &sides,
              const double growth = 1)
    {
      std::vector<std::vector<double>> steps(dim);
      dealii::Point<dim> corner;
      for (unsigned int d = 0; d < dim; ++d)
      {
        double sum = 0;
        for (unsigned int i = 0; i < cells[d]; ++i)
          sum += steps[d].emplace_back(std::pow(growth, i));
        for (double &step : steps[d])
          step *= sides[d] / sum;
        corner[d] = sides[d];
      }
      dealii::GridGenerator::subdivided_hyper_rectangle(triangulation, steps, {}, corner);
      return *this;
    }

    /** Refines the first active cell @p times over, which leaves hanging nodes. */
    Mesh &refine_corner(const unsigned int times)
    {
      for (unsigned int i = 0; i < times; ++i)
      {
        triangulation.begin_active(triangulation.n_levels() - 1)->set_refine_flag();
        triangulation.execute_coarsening_and_refinement();
      }
      return *this;
    }

    const dealii::DoFHandler<dim, spacedim> &with(const dealii::FiniteElement<dim, spacedim> &fe)
    {
      dofs.reinit(triangulation);
      dofs.distribute_dofs(fe);
      return dofs;
    }

    dealii::Triangulation<dim, spacedim> triangulation;
    dealii::DoFHandler<dim, spacedim> dofs;
  };

  template <int dim>
  dealii::ScalarFunctionFromFunctionObject<dim>
  function(const std::function<double(const dealii::Point<dim> &)> &f)
  {
    return dealii::ScalarFunctionFromFunctionObject<dim>(f);
  }

  inline Coefficients image(const LinearMap &map, const Coefficients &x)
  {
    Coefficients y(x.size());
    map(y, x);
    return y;
  }

  inline double dot(const Coefficients &u, const Coefficients &v)
  {
    double sum = 0;
    for (std::size_t i = 0; i < u.size(); ++i)
      sum += u[i] * v[i];
    return sum;
  }

  inline double relative_difference(Coefficients u, const Coefficients &v)
  {
    for (std::size_t i = 0; i < u.size(); ++i)
      u[i] -= v[i];
    return std::sqrt(dot(u, u) / dot(v, v));
  }

  inline auto is_refused_with(const std::string &words)
  {
    return ::testing::ThrowsMessage<InvalidInput>(::testing::HasSubstr(words));
  }
} // namespace wellposed::testing
