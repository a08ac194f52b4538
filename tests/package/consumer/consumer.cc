#include <wellposed/wellposed.h>

#include <deal.II/base/function.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/vector.h>

#include <iostream>

// Finds cos t from its integral sin s, and fails unless the error is small and within the bound.
int main()
{
  using namespace dealii;
  Triangulation<1> mesh;
  GridGenerator::subdivided_hyper_cube(mesh, 100, 0, 3);
  DoFHandler<1> dof_handler(mesh);
  dof_handler.distribute_dofs(FE_Q<1>(1));

  const wellposed::Space<1> space(dof_handler);
  wellposed::IntegralOperator<1>::AdditionalData volterra;
  volterra.type = wellposed::IntegralType::volterra;
  const wellposed::IntegralOperator<1> A(
      space, space, [](double, double) { return 1.; }, volterra);

  const ScalarFunctionFromFunctionObject<1> exact([](const Point<1> &t) { return std::cos(t[0]); });
  const ScalarFunctionFromFunctionObject<1> measured(
      [](const Point<1> &s) { return std::sin(s[0]) + 1e-3 * std::sin(20 * s[0] * s[0]); });
  Vector<double> x;
  Vector<double> y;
  wellposed::from_coefficients(space, space.project(measured), y);

  wellposed::SolverOptions options;
  options.noise = wellposed::Noise::norm(1.3e-3);
  options.prior = space.sobolev_norms(exact);
  const wellposed::Report report =
      wellposed::ArnoldiTikhonov<Vector<double>>(options).solve(A, x, y);

  const double error = space.distance(wellposed::to_coefficients(space, x), exact);
  std::cout << report << "true error " << error << '\n';
  return error < 0.05 && report.bound && error <= report.bound->total ? 0 : 1;
}
