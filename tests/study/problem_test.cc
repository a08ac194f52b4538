#include <wellposed/operators/tabulated_kernel.h>
#include <wellposed/study/discrete_problem.h>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace wellposed
{
  namespace
  {
    /** The largest distance between the made samples of @p problem and @p exact. */
    double synthesis_error(const Problem &problem,
                           const std::function<double(const Field::Point &)> &exact)
    {
      const DiscreteProblem discrete(problem);
      const std::vector<Field::Point> &points = discrete.problem().data.samples.points;
      EXPECT_GT(points.size(), 10U);
      double worst = 0;
      for (std::size_t i = 0; i < points.size(); ++i)
        worst = std::max(worst, std::abs(discrete.data()[i] - exact(points[i])));
      return worst;
    }

    Problem sampled_on_four_cells(const std::string &name)
    {
      Problem problem = test_problem(name);
      problem.mesh.cells = {4};
      problem.data.n_samples = {23};
      return problem;
    }

    double norm_of_difference(const HilbertSpace &space, Coefficients u, const Coefficients &v)
    {
      std::transform(u.begin(), u.end(), v.begin(), u.begin(), std::minus<>());
      return space.norm(u);
    }

    std::string assumptions_of(const Report &report)
    {
      const std::vector<std::string> &all = report.bound.value().assumptions;
      return std::accumulate(all.begin(), all.end(), std::string());
    }
  } // namespace

  TEST(Problem, MadeDataMatchClosedFormsHoweverCoarseTheMesh)
  {
    const std::vector<std::pair<std::string, std::string>> data = {
        {"phillips", "(6 - abs(t))*(1 + cos(pi*t/3)/2) + 9*sin(pi*abs(t)/3)/(2*pi)"},
        {"baart", "if(t > 0, 2*sinh(t)/t, 2)"},
        {"deriv2", "(t^3 - t)/6"},
        {"foxgood", "((1 + t^2)^1.5 - t^3)/3"},
        {"derivative", "t/2 - sin(2*pi*t)/(4*pi)"},
        {"step", "(erfc((t - 0.45)/0.03/sqrt(2)) - erfc((t - 0.2)/0.03/sqrt(2)))/2 + "
                 "(erfc((t - 0.8)/0.03/sqrt(2)) - erfc((t - 0.6)/0.03/sqrt(2)))/4"}};
    for (const auto &[name, formula] : data)
      EXPECT_LT(synthesis_error(sampled_on_four_cells(name), Field(formula)), 1e-7) << name;

    Problem heat = sampled_on_four_cells("heat");
    heat.exact_solution = Field("1");
    EXPECT_LT(synthesis_error(heat, Field("if(t > 0, erfc(0.5/sqrt(t)), 0)")), 1e-7);
  }

  TEST(Problem, MadeSinogramIsThatOfAGaussianAndFitsTheOperator)
  {
    Problem problem;
    problem.model.type = OperatorType::radon;
    problem.mesh.cells = {24};
    problem.exact_solution = Field("exp(-50*((t1 - 0.2)^2 + (t2 + 0.1)^2))");
    const Field sinogram("sqrt(pi/50)*exp(-50*(t2 - 0.2*cos(t1*pi/180) + 0.1*sin(t1*pi/180))^2)");
    EXPECT_LT(synthesis_error(problem, sinogram), 1e-10);

    problem.model.fan = FanBeam{3, 2};
    const DiscreteProblem continuous(problem);
    problem.data.synthesis = Synthesis::discrete;
    const HilbertSpace &Y = continuous.forward_operator().range();
    EXPECT_LT(norm_of_difference(Y, DiscreteProblem(problem).data(), continuous.data()),
              0.03 * Y.norm(continuous.data()));
  }

  TEST(Problem, NoiseIsScaledExactlyAndBecomesDelta)
  {
    Problem problem = test_problem("shaw");
    problem.mesh.cells = {32};
    DiscreteProblem discrete(problem);
    const HilbertSpace &Y = discrete.forward_operator().range();
    const Coefficients clean = discrete.data();
    discrete.draw_noise(0.02, 5);
    const Coefficients first = discrete.data();
    EXPECT_NEAR(norm_of_difference(Y, first, clean), 0.02 * Y.norm(clean), 1e-13);
    EXPECT_NEAR(discrete.solve().report.delta.value(), 0.02 * Y.norm(clean), 1e-13);
    discrete.draw_noise(0.02, 6);
    EXPECT_GT(norm_of_difference(Y, discrete.data(), first), 0.02 * Y.norm(clean));
  }

  TEST(Problem, EveryTestProblemIsSolvedWithinItsBound)
  {
    for (const std::string &name : test_problem_names())
    {
      Problem problem = test_problem(name);
      problem.mesh.cells = {64};
      problem.data.added_noise = 1e-3;
      const ProblemSolution solution = DiscreteProblem(problem).solve();
      EXPECT_EQ(solution.report.status, Status::converged) << name;
      EXPECT_LT(solution.relative_error.value(), 0.2) << name;
      // A function with jumps has no H¹ norm to take.
      const bool has_h1 =
          assumptions_of(solution.report).find("prior's H¹ norm") != std::string::npos;
      EXPECT_EQ(has_h1, name != "step") << name;
      if (solution.report.bound->kind != BoundKind::estimate)
      {
        EXPECT_GE(solution.report.bound->total, solution.error.value()) << name;
      }
    }
  }

  TEST(Problem, AGivenPriorIsNotReplaced)
  {
    Problem problem = test_problem("gravity");
    problem.mesh.cells = {32};
    problem.data.added_noise = 1e-2;
    const DiscreteProblem discrete(problem);
    ProblemOptions options;
    options.prior.h1_norm = 6;
    const Report report = discrete.solve(options).report;
    EXPECT_THAT(assumptions_of(report), testing::Not(testing::HasSubstr("prior's H¹ norm")));
    EXPECT_GT(report.bound->total, discrete.solve().report.bound->total);
  }

  TEST(Problem, SourceSolutionOfASingularFunctionIsItsMultiple)
  {
    // deriv2 has the singular functions sin(jπt), with σ_j = 1/(jπ)².
    for (const double exponent : {0.3, 1.})
    {
      Problem problem = test_problem("deriv2");
      problem.mesh.cells = {8};
      problem.exact_solution = Field("sin(pi*t) + sin(3*pi*t)");
      problem.source_exponent = exponent;
      const Field made = DiscreteProblem(problem).problem().exact_solution.value();
      const double expected = std::pow(M_PI, -4 * exponent) * std::sin(0.3 * M_PI) +
                              std::pow(3 * M_PI, -4 * exponent) * std::sin(0.9 * M_PI);
      EXPECT_NEAR(made({0.3, 0, 0}), expected, 1e-7 * expected);
    }
  }

  TEST(Problem, BoxesOfCubesAndOfSimplicesInTwoAndThreeDimensions)
  {
    // With κ = 1 + s1·t1 on a symmetric box, A t1 = (∫t1²) s1.
    for (const std::string element : {"FE_Q(1)", "FE_SimplexP(2)", "FE_SimplexDGP(1)"})
      for (const std::size_t dimension : {2, 3})
      {
        Problem problem;
        problem.model.formula = "1 + s1*t1";
        problem.mesh.domain = Box(dimension, {-1, 1});
        problem.mesh.cells = {2};
        problem.mesh.element = element;
        problem.exact_solution = Field("t1");
        ProblemOptions options;
        options.rule = Rule::fixed;
        options.alpha = std::pow(std::pow(2, dimension) / 3, 2);
        const DiscreteProblem discrete(problem);
        const ProblemSolution solution = discrete.solve(options);
        EXPECT_NEAR(solution.relative_error.value(), 0.5, 1e-7) << element;
        const auto nodes = discrete.nodal_values(solution.x);
        EXPECT_TRUE(
            std::is_sorted(nodes.coordinates.back().begin(), nodes.coordinates.back().end()));
        for (std::size_t i = 0; i < nodes.values.size(); ++i)
          EXPECT_NEAR(nodes.values[i], nodes.coordinates[0][i] / 2, 1e-7);
      }
  }

  TEST(Problem, WeightsActOnTheMeansOfPixelsInAndBeyondTheWindow)
  {
    Problem problem;
    problem.model.type = OperatorType::convolution;
    problem.model.response.values = {0.5, 0.3, 0.2};
    problem.model.response.offsets = {{0, 0, 0}, {0.1, 0, 0}, {0.3, 0, 0}};
    problem.mesh.border = Border::continues;
    problem.data.domain = {{0, 2}};
    problem.data.values.assign(20, 1);
    for (int i = 0; i < 20; ++i)
      problem.data.samples.points.push_back({0.05 + 0.1 * i, 0, 0});
    const DiscreteProblem discrete(problem);
    const Problem &completed = discrete.problem();
    EXPECT_EQ(completed.model.response.meaning, ResponseValues::weights);
    ASSERT_EQ(completed.mesh.whole_domain.size(), 1U);
    EXPECT_NEAR(completed.mesh.whole_domain[0].lower, -0.3, 1e-12);
    EXPECT_EQ(completed.mesh.whole_domain[0].upper, 2);

    Coefficients x(discrete.forward_operator().domain().size());
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] = std::sin(i * i);
    const std::vector<double> nodes = discrete.nodal_values_with_margin(x).values;
    EXPECT_EQ(discrete.nodal_values(x).values, std::vector(nodes.begin() + 3, nodes.end()));
    const auto mean = [&](const std::size_t cell) { return (nodes[cell] + nodes[cell + 1]) / 2; };
    // Completing it again changes nothing.
    for (const DiscreteProblem &same : {discrete, DiscreteProblem(completed)})
    {
      Coefficients y(20);
      same.forward_operator().apply(y, x);
      for (std::size_t i = 0; i < y.size(); ++i)
        EXPECT_NEAR(y[i], 0.5 * mean(i + 3) + 0.3 * mean(i + 2) + 0.2 * mean(i), 1e-9) << i;
    }
    EXPECT_THROW(pixel_kernel({{0, 0, 0}, {0.15, 0, 0}}, {1, 1}, {0.1}), InvalidInput);
  }

  TEST(Problem, ContradictionsAreRefused)
  {
    EXPECT_THROW(test_problem("philips"), InvalidInput);
    const std::vector<std::function<void(Problem &)>> faults = {
        [](Problem &p) {
          p.mesh.domain = {{1, 1}};
        },
        [](Problem &p) {
          p.mesh.cells = {4, 4};
        },
        [](Problem &p) { p.mesh.cells = {0}; },
        [](Problem &p) { p.mesh.refinements = 1; },
        [](Problem &p) { p.mesh.border = Border::continues; },
        [](Problem &p) { p.model.response.values = {1}; },
        [](Problem &p) { p.mesh.inner_product = InnerProduct::euclidean; },
        [](Problem &p) { p.model.type = OperatorType::radon; },
        [](Problem &p) { p.exact_solution = Field("t2"); },
        [](Problem &p) { p.exact_solution.reset(); },
        [](Problem &p) { p.data.added_noise = -1; },
        [](Problem &p) {
          p.data.values = {1, 2};
        }};
    for (const auto &spoil : faults)
    {
      Problem problem = test_problem("gravity");
      spoil(problem);
      EXPECT_THROW(DiscreteProblem{problem}, InvalidInput) << &spoil - faults.data();
    }
  }
} // namespace wellposed
