// Repeats the experiments of Ramlau and Reichel, and prints their results beside ours. Their draw
// of noise is not published, so ours are medians over seeds. It also writes their one figure.
//
//     paper_tables [largest n]

#include "published.h"

#include <wellposed/io/html_page.h>
#include <wellposed/study/discrete_problem.h>
#include <wellposed/tikhonov/reduced_tikhonov.h>

#include <algorithm>
#include <cstdio>
#include <fstream>
#include <map>

namespace
{
  using namespace wellposed;

  constexpr unsigned int n_seeds = 21;

  /** The trapezoidal rule on n nodes with the Euclidean inner product, or n box functions. */
  DiscreteProblem discretize(const std::string &name, const Discretization method,
                             const unsigned int n)
  {
    const bool nystroem = method == Discretization::nystroem;
    Problem problem = test_problem(name);
    problem.model.method = method;
    problem.mesh.element = nystroem ? "FE_Q(1)" : "FE_DGQ(0)";
    problem.mesh.cells = {nystroem ? n - 1 : n};
    problem.mesh.inner_product = nystroem ? InnerProduct::euclidean : InnerProduct::mass;
    problem.data.synthesis = Synthesis::discrete;
    return DiscreteProblem(problem);
  }

  /** Arnoldi with Neubauer's rule, whose E is three times the norm of the exact solution. */
  ProblemSolution solve_as_in_paper(const DiscreteProblem &problem, const unsigned int steps)
  {
    ProblemOptions options;
    options.reduction = ReductionType::arnoldi;
    options.steps = steps;
    options.rule = Rule::neubauer;
    options.assessment = Assessment::none;
    return problem.solve(options);
  }

  /** Tikhonov's method on all of A_n. For these α, Golub–Kahan reaches it to rounding in 40 steps.
   */
  Coefficients full_tikhonov(const DiscreteProblem &problem, const double alpha)
  {
    Reduction reduction(problem.forward_operator(), problem.data(), ReductionType::golub_kahan);
    reduction.extend(40);
    return ReducedTikhonov(reduction).solution(alpha);
  }

  double distance(const HilbertSpace &space, Coefficients u, const Coefficients &v)
  {
    std::transform(u.begin(), u.end(), v.begin(), u.begin(), std::minus<>());
    return space.norm(u);
  }

  struct Result : paper::Figures
  {
    double largest_singular_value = 0;
  };

  std::vector<Result> repeat(DiscreteProblem &problem, const double noise, const unsigned int steps)
  {
    const HilbertSpace &space = problem.forward_operator().domain();
    const Coefficients x_n = problem.discrete_exact_solution();
    std::vector<Result> results;
    for (unsigned int seed = 1; seed <= n_seeds; ++seed)
    {
      problem.draw_noise(noise, seed);
      const ProblemSolution solution = solve_as_in_paper(problem, steps);
      const Report &report = solution.report;
      const Coefficients full = full_tikhonov(problem, report.alpha.value());
      results.push_back(
          {{report.h_l.value(), report.alpha.value(),
            distance(space, solution.x, x_n) / space.norm(x_n),
            distance(space, solution.x, full) / space.norm(x_n), report.singular_values.back()},
           report.singular_values.front()});
    }
    return results;
  }

  double median(std::vector<Result> results, const double Result::*figure)
  {
    const auto middle = results.begin() + n_seeds / 2;
    std::nth_element(results.begin(), middle, results.end(),
                     [&](const Result &a, const Result &b) { return a.*figure < b.*figure; });
    return *middle.*figure;
  }

  void print_pair(const double theirs, const double ours)
  {
    if (theirs > 0)
      std::printf(" | %8.2e %8.2e", theirs, ours);
    else
      std::printf(" | %8s %8.2e", "-", ours);
  }

  void print_table(const paper::Table &table, const unsigned int largest_n)
  {
    std::printf("\n%s, %s, noise %g: the paper's figure, then ours\n", table.problem,
                table.method == Discretization::nystroem ? "Nystroem" : "Galerkin", table.noise);
    std::printf("%5s %5s", "n", "steps");
    for (const char *header : {"h_l", "alpha", "relative error", "to full Tikhonov", "least sigma"})
      std::printf(" | %-17s", header);
    std::printf(" | sigma_1\n");

    std::map<unsigned int, DiscreteProblem> problems;
    for (const paper::Row &row : table.rows)
    {
      if (row.n > largest_n)
        continue;
      if (problems.count(row.n) == 0)
        problems.emplace(row.n, discretize(table.problem, table.method, row.n));
      const std::vector<Result> results = repeat(problems.at(row.n), table.noise, row.steps);
      std::printf("%5u %5u", row.n, row.steps);
      for (const auto figure : {&Result::h_l, &Result::alpha, &Result::relative_error,
                                &Result::distance_to_full_tikhonov, &Result::least_singular_value})
        print_pair(row.figures.*figure, median(results, figure));
      std::printf(" | %.2f %.2f\n",
                  table.problem == std::string("baart") ? paper::baart_norm : paper::phillips_norm,
                  median(results, &Result::largest_singular_value));
      std::fflush(stdout);
    }
  }

  void write_figure(const std::string &file)
  {
    DiscreteProblem problem = discretize("phillips", Discretization::galerkin, 2000);
    problem.draw_noise(1e-2, 1);
    const auto exact = problem.nodal_values(problem.discrete_exact_solution());
    const auto computed = problem.nodal_values(solve_as_in_paper(problem, 30).x);

    Plot plot;
    plot.title = "phillips";
    plot.caption = "Galerkin, n = 2000, 30 Arnoldi steps, Neubauer's rule, 1% of noise.";
    plot.x.label = "t";
    plot.series = {{"computed", computed.coordinates[0], computed.values, Plot::Style::line},
                   {"exact", exact.coordinates[0], exact.values, Plot::Style::dashed}};
    HtmlPage page("The figure of Ramlau and Reichel, computed anew");
    page.add_plot(plot);
    std::ofstream out(file);
    page.write(out);
    if (!out.flush())
      throw Error("Cannot write " + file + ". Run the program in a folder of your own.");
    std::printf("\nThe figure is in %s\n", file.c_str());
  }
} // namespace

int main(const int argc, char **argv)
{
  try
  {
    const unsigned long largest_n = argc > 1 ? std::strtoul(argv[1], nullptr, 10) : 4000;
    if (argc > 2 || largest_n < 1000)
      throw InvalidInput("The one argument is the largest n: 1000, 2000 or 4000.");
    for (const paper::Table &table : paper::tables())
      print_table(table, static_cast<unsigned int>(std::min(largest_n, 4000UL)));
    std::printf("\nThe paper prints baart's alpha at noise 0.01 ten times too small.\n"
                "For phillips, Galerkin, noise 0.01, n = 1000 and 40 steps, it seems to have\n"
                "swapped the digits of alpha and of the error.\n");
    write_figure("paper_figure.html");
  }
  catch (const std::exception &error)
  {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
