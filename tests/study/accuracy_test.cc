#include <wellposed/io/table.h>

#include "../../examples/accuracy_table/jumps.h"
#include "../../examples/accuracy_table/measurements.h"

#include <gtest/gtest.h>

#include <cmath>

namespace wellposed
{
  TEST(Accuracy, TheDefaultsBeatHybridLsqrThatKnowsTheNoise)
  {
    const std::filesystem::path file = WELLPOSED_SHARED_DIR "/reference/peer_errors.csv";
    if (!std::filesystem::exists(file))
      GTEST_SKIP() << "The errors of IR Tools are not in " WELLPOSED_SHARED_DIR;
    const Table peers = read_table(file);
    const std::vector<double> noise = peers.column(peers.find_column("noise"));
    const std::vector<double> errors = peers.column(peers.find_column("hybrid_lsqr"));
    const std::vector<std::string> names = test_problem_names();
    ASSERT_EQ(errors.size(), 2 * names.size());

    double sum_of_logs = 0;
    for (std::size_t row = 0; row < errors.size(); ++row)
    {
      const double ratio = accuracy::default_error(names[row / 2], noise[row], 9) / errors[row];
      EXPECT_LE(ratio, 1.5) << names[row / 2] << " at " << noise[row];
      sum_of_logs += std::log(ratio);
    }
    EXPECT_LE(std::exp(sum_of_logs / static_cast<double>(errors.size())), 0.6);
  }

  TEST(Accuracy, TotalVariationFindsNearlyItsBestAlpha)
  {
    std::vector<accuracy::JumpErrors> all;
    for (const auto &[name, problem] : accuracy::jump_problems())
      for (const double noise : {1e-2, 1e-3})
        all.push_back(accuracy::jump_errors(accuracy::on_boxes(problem, noise, all.size() + 1)));
    EXPECT_LE(accuracy::mean_over_least(all, &accuracy::JumpErrors::total_variation), 1.15);
    EXPECT_LE(accuracy::mean_over_least(all, &accuracy::JumpErrors::defaults), 1.25);
  }

  TEST(Accuracy, BandAndEstimatedBoundHoldAtJumps)
  {
    std::vector<double> coverage;
    for (const auto &[name, problem] : accuracy::jump_problems())
      for (const double noise : {1e-2, 1e-3})
      {
        const DiscreteProblem boxes = accuracy::on_boxes(problem, noise, coverage.size() + 1);
        Problem blind = boxes.problem();
        blind.exact_solution.reset();
        ProblemOptions options;
        options.penalty = Penalty::total_variation;
        options.band = Band::always;
        const ProblemSolution solution = DiscreteProblem(blind).solve(options);
        Coefficients error = boxes.discrete_exact_solution();
        double &covered = coverage.emplace_back();
        for (std::size_t i = 0; i < error.size(); ++i)
        {
          if (solution.error_bars->lower[i] <= error[i] &&
              error[i] <= solution.error_bars->upper[i])
            covered += 1 / static_cast<double>(error.size());
          error[i] -= solution.x[i];
        }
        const double ratio =
            *solution.report.likely_error / boxes.forward_operator().domain().norm(error);
        EXPECT_GE(covered, 0.95) << name << ", " << noise;
        EXPECT_GE(ratio, 1) << name << ", " << noise;
      }
  }

  TEST(Accuracy, AWrongNoiseLevelAtMostDoublesTheErrorOrDrawsAWarning)
  {
    for (const std::string &name : test_problem_names())
    {
      Problem problem = test_problem(name);
      problem.data.added_noise = 1e-2;
      const DiscreteProblem discrete(problem);
      ProblemOptions options;
      options.assessment = Assessment::none;
      const ProblemSolution right = discrete.solve(options);
      EXPECT_EQ(right.report.warnings, std::vector<std::string>()) << name;
      for (const double factor : {0.97, 0.9, 1.1, 0.02, 50.})
      {
        options.noise = Noise::norm(factor * right.report.delta.value());
        const ProblemSolution wrong = discrete.solve(options);
        const std::vector<std::string> &warnings = wrong.report.warnings;
        const bool blames_level = std::any_of(warnings.begin(), warnings.end(),
                                              [](const std::string &warning)
                                              { return warning.rfind("The given noise", 0) == 0; });
        EXPECT_TRUE(*wrong.error <= 2 * *right.error || blames_level)
            << name << " with " << factor << " times the noise";
        EXPECT_TRUE(blames_level || (factor > 0.5 && factor < 2)) << name << ", " << factor;
      }
    }
  }

  TEST(Accuracy, TheBoundIsGuaranteedAndCloseOnTheSmoothProblems)
  {
    std::vector<double> ratios;
    for (const std::string &name : test_problem_names())
      if (name != "step")
        for (const double noise : {1e-2, 1e-3})
          for (const auto &solution : accuracy::bounded_solutions(name, noise, Penalty::l2, 3))
          {
            ratios.push_back(accuracy::bound_over_error(solution));
            EXPECT_GE(ratios.back(), 1) << name;
            EXPECT_EQ(solution.report.bound->kind, BoundKind::guaranteed) << name;
          }
    EXPECT_LE(accuracy::median(ratios), 5);
  }

  TEST(Accuracy, TheBoundIsAsCloseFromSamples)
  {
    std::vector<double> ratios;
    for (const std::string &name : test_problem_names())
      if (name != "step")
      {
        Problem problem = accuracy::measured_problem(test_problem(name), 1e-2, 1);
        problem.mesh.cells = {256};
        problem.data.noise = Noise::relative(1.001e-2);
        ProblemOptions options;
        options.penalty = Penalty::l2;
        const ProblemSolution solution = DiscreteProblem(problem).solve(options);
        ratios.push_back(accuracy::bound_over_error(solution));
        EXPECT_GE(ratios.back(), 1) << name;
        EXPECT_EQ(solution.report.bound->kind, BoundKind::guaranteed) << name;
      }
    EXPECT_LE(accuracy::median(ratios), 5);
  }
} // namespace wellposed
