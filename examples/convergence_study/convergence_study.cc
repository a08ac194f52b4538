// Three statements of the theory, each beside what a study observes.

#include <wellposed/study/convergence_study.h>

#include <iostream>

namespace
{
  using namespace wellposed;

  /** Without noise and without Tikhonov's term, the error falls like h^(degree + 1). */
  Study order_in_mesh_width()
  {
    Problem problem = test_problem("deriv2");
    problem.exact_solution = Field("sin(pi*t)*exp(t)");
    ProblemOptions options;
    options.rule = Rule::fixed;
    options.alpha = 0;

    StudyPlan plan;
    plan.degrees = {0, 1, 2};
    plan.cells = {8, 16, 32};
    return run_study(problem, options, plan);
  }

  /** Natterer: at the best mesh for each δ, the error falls like δ^(k/(k+l)), here δ^(1/3). */
  Study discretization_alone()
  {
    Problem problem = test_problem("deriv2");
    problem.mesh.element = "FE_DGQ(0)";
    ProblemOptions options;
    options.rule = Rule::fixed;
    options.alpha = 0;
    options.assessment = Assessment::none;

    StudyPlan plan;
    plan.cells = {4, 8, 16, 32, 64, 128, 256};
    plan.noise = {1e-2, 1e-3, 1e-4, 1e-5, 1e-6};
    return run_study(problem, options, plan);
  }

  /** Neubauer: for x̂ = A*A v, his rule makes the error fall like δ^(2/3). */
  Study source_condition()
  {
    Problem problem = test_problem("gravity");
    problem.source_exponent = 1;
    ProblemOptions options;
    options.rule = Rule::neubauer;

    StudyPlan plan;
    plan.noise = {1e-2, 1e-3, 1e-4, 1e-5};
    return run_study(problem, options, plan);
  }
} // namespace

int main()
{
  try
  {
    std::cout << "Refinement in h and degree\n" << order_in_mesh_width();
    std::cout << "\nA source condition with Neubauer's rule\n" << source_condition();

    // Of these many series, the first is the one that takes the best mesh for each δ.
    const Study study = discretization_alone();
    const StudyRate &best = study.rates.front();
    std::cout << "\nRegularization by discretization alone\n";
    for (const std::size_t run : best.runs)
      std::cout << "noise " << study.runs[run].noise << ": " << study.runs[run].cells
                << " cells, error " << study.runs[run].error.value() << '\n';
    std::cout << "observed " << best.observed << ", predicted " << best.predicted.value() << " ("
              << best.theory << ")\n";
  }
  catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
