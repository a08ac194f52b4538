#include "support/box_space.h"

#include <wellposed/fe/space.h>

#include <deal.II/base/function.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

#include <numeric>

namespace wellposed::testing
{
  namespace
  {
    template <int dim>
    class BoxSpaceIn : public BoxSpace
    {
    public:
      BoxSpaceIn(const std::vector<std::vector<double>> &widths, const Continuity continuity,
                 const unsigned int degree)
      {
        dealii::Point<dim> corner;
        for (int d = 0; d < dim; ++d)
          corner[d] = std::accumulate(widths[d].begin(), widths[d].end(), 0.);
        dealii::GridGenerator::subdivided_hyper_rectangle(mesh, widths, dealii::Point<dim>(),
                                                          corner);
        dofs.reinit(mesh);
        if (continuity == Continuity::continuous)
          dofs.distribute_dofs(dealii::FE_Q<dim>(degree));
        else
          dofs.distribute_dofs(dealii::FE_DGQ<dim>(degree));
        functions = std::make_unique<Space<dim>>(dofs);
      }

      const FiniteElementSpace &space() const override { return *functions; }

      Coefficients project(const Function &f) const override { return functions->project(wrap(f)); }

      double distance(const Coefficients &x, const Function &f) const override
      {
        return functions->distance(x, wrap(f));
      }

      std::unique_ptr<Operator>
      integral_operator(const HilbertSpace &range, const Kernel &kernel,
                        const IntegralOperatorOptions &options) const override
      {
        return std::make_unique<IntegralOperator<dim>>(*functions, range, kernel, options);
      }

    private:
      static dealii::ScalarFunctionFromFunctionObject<dim> wrap(const Function &f)
      {
        return dealii::ScalarFunctionFromFunctionObject<dim>(
            [&f](const dealii::Point<dim> &p) {
              return f({p[0], dim > 1 ? p[dim - 1] : 0, 0});
            });
      }

      dealii::Triangulation<dim> mesh;
      dealii::DoFHandler<dim> dofs;
      std::unique_ptr<Space<dim>> functions;
    };
  } // namespace

  std::unique_ptr<BoxSpace> BoxSpace::make(const std::vector<std::vector<double>> &widths,
                                           const Continuity continuity, const unsigned int degree)
  {
    if (widths.size() == 1)
      return std::make_unique<BoxSpaceIn<1>>(widths, continuity, degree);
    return std::make_unique<BoxSpaceIn<2>>(widths, continuity, degree);
  }

  std::vector<double> cell_widths(const unsigned int count, const double grading,
                                  const double length)
  {
    std::vector<double> widths;
    for (unsigned int i = 0; i < count; ++i)
      widths.push_back(length *
                       (std::pow((i + 1.) / count, grading) - std::pow(1. * i / count, grading)));
    return widths;
  }
} // namespace wellposed::testing
