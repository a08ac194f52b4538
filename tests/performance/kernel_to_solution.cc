// One data set and several ways from the kernel to the solution, all with 30 steps of Arnoldi and
// Morozov's rule.

#include "blas_arnoldi.h"
#include "problems.h"

#include <wellposed/fe/sample_space.h>
#include <wellposed/fe/space.h>
#include <wellposed/io/csv.h>
#include <wellposed/operators/integral_operator.h>
#include <wellposed/solver/arnoldi_tikhonov.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

#include <fstream>
#include <numeric>
#include <random>

namespace wellposed::performance
{
  namespace
  {
    constexpr std::size_t n_nodes = 16000;
    constexpr int arnoldi_steps = 30;
    constexpr double noise_level = 1e-3;

    double node(const std::size_t i)
    {
      return static_cast<double>(i) / (n_nodes - 1);
    }

    double density(const double t)
    {
      return std::sin(M_PI * t) + 0.5 * std::sin(2 * M_PI * t);
    }

    double euclidean_norm(const std::vector<double> &x)
    {
      return std::sqrt(std::inner_product(x.begin(), x.end(), x.begin(), 0.));
    }

    /** Noisy values at the nodes, by a quadrature that none of the contestants uses. */
    struct Survey
    {
      Survey() : y(n_nodes), file(scratch_folder() / "survey.csv")
      {
        const dealii::QIterated<1> rule(dealii::QGauss<1>(8), 16);
        std::vector<double> s(n_nodes), noise(n_nodes);
        std::mt19937 generator(1);
        std::normal_distribution<double> deviate;
        for (std::size_t i = 0; i < n_nodes; ++i)
        {
          s[i] = node(i);
          noise[i] = deviate(generator);
          for (unsigned int q = 0; q < rule.size(); ++q)
            y[i] +=
                rule.weight(q) * sloping_layer(s[i], rule.point(q)[0]) * density(rule.point(q)[0]);
        }
        const double scale = noise_level * euclidean_norm(y) / euclidean_norm(noise);
        for (std::size_t i = 0; i < n_nodes; ++i)
          y[i] += scale * noise[i];
        std::ofstream out(file);
        write_csv(out, {{"s", s}, {"y", y}});
      }

      /** The residual that the library's rule aims at: 1.001 δ. */
      double target() const { return 1.001 * noise_level * euclidean_norm(y); }

      std::vector<double> y;
      std::string file;
    };

    const Survey &survey()
    {
      static const Survey made;
      return made;
    }

    /** @p figures and the relative error of the values @p x at the nodes. */
    Figures with_error(Figures figures, std::vector<double> x)
    {
      std::vector<double> exact(n_nodes);
      for (std::size_t i = 0; i < n_nodes; ++i)
        x.at(i) -= exact[i] = density(node(i));
      figures["error_percent"] = 100 * euclidean_norm(x) / euclidean_norm(exact);
      return figures;
    }

    std::vector<double> second_column(const std::filesystem::path &file)
    {
      std::ifstream in(file);
      std::vector<double> values;
      std::string line;
      std::getline(in, line);
      while (std::getline(in, line))
        values.push_back(std::stod(line.substr(line.find(',') + 1)));
      return values;
    }

    Figures by_dense_matrix()
    {
      const Survey &data = survey();
      std::vector<double> x;
      const Figures figures = measure_here(
          [&]
          {
            std::vector<double> A;
            A.reserve(n_nodes * n_nodes);
            for (std::size_t i = 0; i < n_nodes; ++i)
              for (std::size_t j = 0; j < n_nodes; ++j)
                A.push_back(sloping_layer(node(i), node(j)) * node(1) *
                            (j == 0 || j + 1 == n_nodes ? 0.5 : 1));
            x = blas_arnoldi_tikhonov(A.data(), data.y, arnoldi_steps, data.target());
          });
      return with_error(figures, x);
    }

    Figures by_numpy(const std::string &style)
    {
      const std::string script = WELLPOSED_SOURCE_DIR "/tests/performance/numpy_baseline.py";
      const std::filesystem::path solution = scratch_folder() / "numpy.csv";
      const std::filesystem::path seconds = scratch_folder() / "numpy.txt";
      Figures figures = measure_program({WELLPOSED_PYTHON, script, style, survey().file,
                                         std::to_string(arnoldi_steps),
                                         std::to_string(survey().target()), solution, seconds});
      std::ifstream(seconds) >> figures["assemble"] >> figures["seconds"];
      return with_error(figures, second_column(solution));
    }

    Report solve_with_library(const std::vector<double> &y, std::vector<double> &x)
    {
      dealii::Triangulation<1> mesh;
      dealii::GridGenerator::subdivided_hyper_cube(mesh, n_nodes - 1);
      dealii::DoFHandler<1> dofs(mesh);
      dofs.distribute_dofs(dealii::FE_Q<1>(1));
      const Space<1> space(dofs);
      Samples samples;
      for (std::size_t i = 0; i < n_nodes; ++i)
        samples.points.push_back({node(i), 0, 0});
      const SampleSpace data_space(std::move(samples));
      const IntegralOperator<1> A(space, data_space, sloping_layer);

      SolverOptions options;
      options.noise = Noise::relative(noise_level);
      options.reduction = ReductionType::arnoldi;
      options.steps = arnoldi_steps;
      options.rule = Rule::morozov;
      options.penalty = Penalty::l2;
      options.prior.h1_norm = 3.3;
      return ArnoldiTikhonov<std::vector<double>>(options).solve(A, x, y);
    }

    Figures by_library()
    {
      const std::vector<double> &y = survey().y;
      std::vector<double> x;
      Report report;
      Figures figures = measure_here([&] { report = solve_with_library(y, x); });
      figures["steps"] = report.steps;
      figures["assemble"] = report.seconds.assemble;
      figures["solve"] = report.seconds.total - report.seconds.bound;
      figures["bound"] = report.seconds.bound;
      return with_error(figures, x);
    }

    Figures by_driver()
    {
      const Figures figures =
          measure_driver({"operator/kernel=" + smooth_1d.kernel, "data/file=" + survey().file,
                          "mesh/cells=" + std::to_string(n_nodes - 1),
                          "noise/level=" + std::to_string(noise_level), "solver/reduction=arnoldi",
                          "solver/steps=" + std::to_string(arnoldi_steps), "solver/rule=morozov",
                          "solver/penalty=L2", "prior/h1 norm=3.3"});
      return with_error(figures, second_column(scratch_folder() / "results" / "solution.csv"));
    }
  } // namespace

  void add_kernel_to_solution(Suite &suite)
  {
    suite.add("kernel/dense", 1, by_dense_matrix);
    suite.add("kernel/numpy", 3, [] { return by_numpy("plain"); });
    suite.add("kernel/numpy-in-place", 3, [] { return by_numpy("in-place"); });
    suite.add("kernel/library", 7, by_library);
    suite.add("kernel/driver", 7, by_driver);

    for (const auto &[way, speed] : {std::pair<std::string, double>("library", 20), {"driver", 5}})
    {
      const std::string name = "kernel/" + way;
      suite.show_ratio(name + ": speed over NumPy's", {"kernel/numpy"}, {name}, at_least(speed));
      suite.show_ratio(name + ": speed over that of NumPy in place", {"kernel/numpy-in-place"},
                       {name});
      suite.show_ratio(name + ": speed over that of dense C++", {"kernel/dense"}, {name});
      suite.show_ratio(name + ": error over NumPy's", {name, "error_percent"},
                       {"kernel/numpy", "error_percent"}, at_most(1.01));
      suite.show_ratio(name + ": peak memory over NumPy's", {name, "peak_MiB"},
                       {"kernel/numpy", "peak_MiB"});
      suite.show_ratio(name + ": bound over assembly and solve", {name, "bound"}, {name, "solve"},
                       at_most(1));
    }
  }
} // namespace wellposed::performance
