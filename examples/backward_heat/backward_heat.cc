// Finds an initial temperature from a later one, by a time stepper that has no adjoint. See
// README.md.

#include <wellposed/fe/space.h>
#include <wellposed/operators/user_operator.h>
#include <wellposed/solver/arnoldi_tikhonov.h>

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/data_out.h>

#include <fstream>
#include <iostream>

using namespace dealii;

// ∂u/∂t + b·∇u − κ Δu = 0 with insulated walls, by implicit Euler steps. It only runs forward.
class HeatFlow
{
public:
  explicit HeatFlow(const DoFHandler<2> &dof_handler)
  {
    DynamicSparsityPattern couplings(dof_handler.n_dofs());
    DoFTools::make_sparsity_pattern(dof_handler, couplings);
    pattern.copy_from(couplings);
    mass.reinit(pattern);
    SparseMatrix<double> system(pattern);

    FEValues<2> values(dof_handler.get_fe(), QGauss<2>(3),
                       update_values | update_gradients | update_quadrature_points |
                           update_JxW_values);
    std::vector<types::global_dof_index> dofs(values.dofs_per_cell);
    for (const auto &cell : dof_handler.active_cell_iterators())
    {
      values.reinit(cell);
      cell->get_dof_indices(dofs);
      for (const unsigned int q : values.quadrature_point_indices())
      {
        const Tensor<1, 2> b = velocity(values.quadrature_point(q));
        for (const unsigned int i : values.dof_indices())
          for (const unsigned int j : values.dof_indices())
          {
            const double storage = values.shape_value(i, q) * values.shape_value(j, q);
            const double transport = values.shape_value(i, q) * (b * values.shape_grad(j, q)) +
                                     kappa * values.shape_grad(i, q) * values.shape_grad(j, q);
            mass.add(dofs[i], dofs[j], storage * values.JxW(q));
            system.add(dofs[i], dofs[j], (storage + time_step * transport) * values.JxW(q));
          }
      }
    }
    inverse.initialize(system);
  }

  // From the initial temperature to the final one.
  void vmult(Vector<double> &later, const Vector<double> &initial) const
  {
    later = initial;
    Vector<double> load(later.size());
    for (unsigned int step = 0; step < n_steps; ++step)
    {
      mass.vmult(load, later);
      inverse.vmult(later, load);
    }
  }

private:
  static constexpr double kappa = 0.05;
  static constexpr double time_step = 0.01;
  static constexpr unsigned int n_steps = 15;

  // One eddy that fills the square.
  static Tensor<1, 2> velocity(const Point<2> &p)
  {
    const Point<2> angle = numbers::PI * p;
    return 0.5 * Point<2>(std::sin(angle[0]) * std::cos(angle[1]),
                          -std::cos(angle[0]) * std::sin(angle[1]));
  }

  SparsityPattern pattern;
  SparseMatrix<double> mass;
  SparseDirectUMFPACK inverse;
};

// Two warm spots, which the flow carries along and merges.
double initial_temperature(const Point<2> &p)
{
  return std::exp(-50 * p.distance_square({0.3, 0.35})) +
         0.8 * std::exp(-50 * p.distance_square({0.5, 0.65}));
}

void write_fields(const DoFHandler<2> &dof_handler,
                  const std::map<std::string, Vector<double>> &fields)
{
  DataOut<2> data_out;
  data_out.attach_dof_handler(dof_handler);
  for (const auto &[name, field] : fields)
    data_out.add_data_vector(field, name);
  data_out.build_patches();
  std::ofstream vtu("backward_heat.vtu");
  data_out.write_vtu(vtu);
  std::ofstream text("backward_heat.txt");
  data_out.write_gnuplot(text);
}

// Returns whether the solve converged with its error within the bound.
bool run()
{
  Triangulation<2> mesh;
  GridGenerator::subdivided_hyper_cube(mesh, 48);
  DoFHandler<2> dof_handler(mesh);
  dof_handler.distribute_dofs(FE_Q<2>(1));
  const HeatFlow flow(dof_handler);

  const wellposed::Space<2> space(dof_handler);
  const auto A = wellposed::from_coefficient_map<Vector<double>>(space, space, flow);

  // In place of a measurement: the final temperature, plus 0.5% of white noise.
  const ScalarFunctionFromFunctionObject<2> truth(initial_temperature);
  Vector<double> exact;
  Vector<double> noise;
  Vector<double> measured;
  wellposed::from_coefficients(space, space.project(truth), exact);
  flow.vmult(measured, exact);
  const double delta = 0.005 * space.norm(wellposed::to_coefficients(space, measured));
  const wellposed::Coefficients white = space.white_noise(1);
  wellposed::from_coefficients(space, white, noise);
  measured.add(delta / space.norm(white), noise);

  wellposed::ArnoldiTikhonov<Vector<double>>::AdditionalData options;
  options.noise = wellposed::Noise::norm(delta);
  options.prior.h1_norm = space.sobolev_norms(truth).h1_norm;
  wellposed::ArnoldiTikhonov<Vector<double>> solver(options);
  solver.connect(
      [delta](const wellposed::Progress &progress)
      {
        if (progress.step % 20 == 0)
          std::cout << "step " << progress.step << ": residual " << progress.residual / delta
                    << " times the noise\n";
        return wellposed::Continuation::proceed;
      });

  Vector<double> recovered;
  const wellposed::Report report = solver.solve(A, recovered, measured);

  const double error = space.distance(wellposed::to_coefficients(space, recovered), truth);
  std::cout << '\n' << report << "The true error is " << error << ". Wrote backward_heat.vtu\n";
  write_fields(dof_handler, {{"exact", exact}, {"measured", measured}, {"recovered", recovered}});
  return report.status == wellposed::Status::converged && error <= report.bound.value().total;
}

int main()
{
  try
  {
    return run() ? 0 : 3;
  }
  catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
