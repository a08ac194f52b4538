#pragma once

#include <wellposed/study/discrete_problem.h>

#include <cmath>

// Problems whose solutions jump, and the least error that total variation can have on them.

namespace accuracy
{
  inline std::vector<std::pair<std::string, wellposed::Problem>> jump_problems()
  {
    const auto with =
        [](const std::string &name, const std::string &kernel, const std::string &solution)
    {
      wellposed::Problem problem = wellposed::test_problem(name);
      if (!kernel.empty())
        problem.model.formula = kernel;
      problem.exact_solution = wellposed::Field(solution);
      return problem;
    };
    return {{"two boxes, blurred", wellposed::test_problem("step")},
            {"three levels, integrated",
             with("derivative", "", "if(t < 0.3, 1, if(t < 0.7, -1, 0.5))")},
            {"three levels, gravity", with("gravity", "0.1*(0.01 + (s - t)^2)^-1.5",
                                           "if(t < 0.35, 1, if(t < 0.6, 2, 0.5))")},
            {"a box, heat", with("heat", "", "t > 0.15 && t < 0.4")},
            {"a sine and a box, blurred", with("step", "exp(-(s - t)^2/0.0008)/(0.02*sqrt(2*pi))",
                                               "sin(pi*t) + (t > 0.5 && t < 0.75)")}};
  }

  /** On 307 box functions, from as many samples of A x̂ with noise of which nothing is said. */
  inline wellposed::DiscreteProblem on_boxes(wellposed::Problem problem, const double noise,
                                             const unsigned int seed)
  {
    constexpr unsigned int n = 307;
    problem.mesh.element = "FE_DGQ(0)";
    problem.mesh.cells = {n};
    wellposed::Problem made = problem;
    made.data.added_noise = noise;
    made.data.seed = seed;
    problem.data.values = wellposed::DiscreteProblem(made).data();
    for (unsigned int i = 0; i < n; ++i)
      problem.data.samples.points.push_back({(i + 0.5) / n});
    return wellposed::DiscreteProblem(problem);
  }

  struct JumpErrors
  {
    /** With total variation at the best of the α that are 2, 4 and 8 times above and below. */
    double least;
    double total_variation;
    double defaults;
  };

  inline JumpErrors jump_errors(const wellposed::DiscreteProblem &problem)
  {
    wellposed::ProblemOptions options;
    options.assessment = wellposed::Assessment::none;
    const double defaults = problem.solve(options).relative_error.value();
    options.penalty = wellposed::Penalty::total_variation;
    const wellposed::ProblemSolution chosen = problem.solve(options);
    options.rule = wellposed::Rule::fixed;
    double least = HUGE_VAL;
    for (int k = -3; k <= 3; ++k)
    {
      options.alpha = std::ldexp(chosen.report.alpha.value(), k);
      least = std::min(least, problem.solve(options).relative_error.value());
    }
    return {least, chosen.relative_error.value(), defaults};
  }

  /** The geometric mean of one of the errors over the least. */
  inline double mean_over_least(const std::vector<JumpErrors> &all, double JumpErrors::*error)
  {
    double sum = 0;
    for (const JumpErrors &errors : all)
      sum += std::log(errors.*error / errors.least);
    return std::exp(sum / static_cast<double>(all.size()));
  }
} // namespace accuracy
