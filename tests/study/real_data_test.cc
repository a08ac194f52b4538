// Noise as instruments make it, and data that the model does not fit.

#include "../../examples/accuracy_table/error_bars.h"

#include <gmock/gmock.h>

namespace wellposed
{
  namespace
  {
    using accuracy::Values;
    using ::testing::Contains;
    using ::testing::ElementsAre;
    using ::testing::HasSubstr;
    using ::testing::IsEmpty;

    Problem with_values(const std::string &name, const accuracy::NoiseKind &kind)
    {
      Problem problem = accuracy::measured_problem(test_problem(name), 0, 1, 400);
      problem.data.values = accuracy::SampledProblem(test_problem(name)).data(kind, 1e-2, 1);
      return problem;
    }

    Report report_of(const Problem &problem, const ProblemOptions &options = {})
    {
      return DiscreteProblem(problem).solve(options).report;
    }

    Problem blurred(const std::string &solution, const double noise)
    {
      Problem problem;
      problem.model.formula = "exp(-200*(s - t)^2)";
      problem.mesh.domain = {{0, 1}};
      problem.exact_solution = Field(solution);
      problem = accuracy::measured_problem(problem, noise, 1, 400);
      problem.exact_solution.reset();
      problem.data.domain = {{0, 1}};
      return problem;
    }
  } // namespace

  TEST(RealNoise, IsNamedWithItsParameters)
  {
    const std::vector<accuracy::NoiseKind> kinds = accuracy::noise_kinds();
    EXPECT_THAT(report_of(with_values("phillips", kinds[0])).noise.models,
                ElementsAre(NoiseModel::white));
    const Report correlated = report_of(with_values("phillips", kinds[2]));
    EXPECT_NEAR(correlated.noise.correlation.value_or(0), 0.9, 0.07);
    EXPECT_THAT(correlated.warnings, IsEmpty());
    EXPECT_EQ(report_of(with_values("phillips", kinds[4])).noise.signal_power, 1);
    EXPECT_EQ(report_of(with_values("phillips", kinds[5])).noise.signal_power, 2);

    Problem spoiled = with_values("phillips", kinds[0]);
    spoiled.data.values[17] += 3;
    spoiled.data.values[250] -= 1;
    EXPECT_THAT(report_of(spoiled).noise.outliers, ElementsAre(17, 250));
    ProblemOptions options;
    options.noise_model = NoiseModel::white;
    EXPECT_THAT(report_of(spoiled, options).noise.outliers, IsEmpty());
    options.noise_model = NoiseModel::correlated;
    EXPECT_THAT(report_of(spoiled, options).noise.models, ElementsAre(NoiseModel::correlated));
  }

  TEST(RealNoise, CostsLessThanTheBestL2PenaltyWouldLose)
  {
    std::vector<std::unique_ptr<accuracy::SampledProblem>> problems;
    for (const std::string &name : test_problem_names())
      problems.push_back(std::make_unique<accuracy::SampledProblem>(test_problem(name)));
    for (const accuracy::NoiseKind &kind : accuracy::noise_kinds())
    {
      accuracy::Ratios ratios;
      for (const auto &problem : problems)
        ratios.all.push_back(problem->over_best_l2(kind, ratios.all.size() + 1));
      EXPECT_LE(ratios.geometric_mean(), 1) << kind.name;
    }
  }

  TEST(RealNoise, LeavesBandsAndEstimatedBoundsThatHold)
  {
    accuracy::BarTrials trials;
    // The posterior is that of the linear solution. Around one with edges it is too wide.
    accuracy::BarTrials linear;
    SolverOptions without_jumps;
    without_jumps.prior.h1_norm = 1e6;
    const std::vector<accuracy::NoiseKind> kinds = accuracy::noise_kinds();
    for (const std::string &name : test_problem_names())
    {
      const accuracy::SampledProblem problem(test_problem(name));
      for (const std::size_t kind : {0, 0, 0, 1, 2})
      {
        const accuracy::Values y = problem.data(kinds[kind], 1e-2, trials.coverage.size() + 1);
        trials.add(problem, y);
        linear.add(problem, y, without_jumps);
      }
    }
    EXPECT_GE(trials.mean_coverage(), 0.9);
    EXPECT_LE(accuracy::median(linear.likely_over_error), 3);
    EXPECT_GE(trials.share_of_bounds_held(), 0.95);
  }

  TEST(RealNoise, IsFoundAcrossAnImage)
  {
    constexpr std::size_t side = 40;
    Problem problem;
    problem.model.formula = "exp(-60*((s1 - t1)^2 + (s2 - t2)^2))";
    problem.mesh.domain = {{0, 1}, {0, 1}};
    problem.mesh.cells = {20};
    problem.exact_solution = Field("exp(-15*((t1 - 0.4)^2 + (t2 - 0.6)^2))");
    problem.data.n_samples = {side};
    const DiscreteProblem made(problem);
    const HilbertSpace &Y = made.forward_operator().range();
    Values noise = Y.white_noise(1);
    for (std::size_t i = 0; i < noise.size(); ++i)
      noise[i] += i % side > 0 ? 0.8 * noise[i - 1] : 0;
    for (std::size_t i = side; i < noise.size(); ++i)
      noise[i] += 0.8 * noise[i - side];
    const double factor = 0.01 * Y.norm(made.data()) / Y.norm(noise);
    problem = made.problem();
    problem.data.n_samples.clear();
    problem.data.values = made.data();
    for (std::size_t i = 0; i < noise.size(); ++i)
      problem.data.values[i] += factor * noise[i];

    const DiscreteProblem measured(problem);
    const ProblemSolution solution = measured.solve();
    // The field has some 70 independent values, and the fit absorbs a part of them.
    EXPECT_GT(solution.report.noise.correlation.value_or(0), 0.5);
    ProblemOptions white;
    white.noise_model = NoiseModel::white;
    EXPECT_LT(solution.relative_error.value(), measured.solve(white).relative_error.value() / 3);
  }

  TEST(TheOrderOfTheSamples, DoesNotChangeTheSolution)
  {
    for (const char *name : {"shaw", "heat", "derivative", "step"})
      for (const std::size_t kind : {0, 1, 4, 6})
      {
        Problem problem = with_values(name, accuracy::noise_kinds()[kind]);
        // Some were taken twice.
        for (std::size_t i = 1; i < 400; i += 50)
          problem.data.samples.points[i] = problem.data.samples.points[i - 1];
        ProblemOptions options;
        options.assessment = Assessment::none;
        const DiscreteProblem rising(problem);
        Values x = rising.solve(options).x;
        std::reverse(problem.data.values.begin(), problem.data.values.end());
        std::reverse(problem.data.samples.points.begin(), problem.data.samples.points.end());
        const Values other = DiscreteProblem(problem).solve(options).x;
        std::transform(x.begin(), x.end(), other.begin(), x.begin(), std::minus<>());
        const HilbertSpace &X = rising.forward_operator().domain();
        EXPECT_LT(X.norm(x), 1e-6 * X.norm(other)) << name << ' ' << kind;
      }
  }

  TEST(Diagnosis, TellsTheCausesOfAMisfitApart)
  {
    const Problem right = blurred("1 + sin(12*t)", 1e-3);
    EXPECT_THAT(report_of(right).warnings, IsEmpty());

    Problem coarse = right;
    coarse.mesh.cells = {7};
    EXPECT_THAT(report_of(coarse).warnings, Contains(HasSubstr("mesh is too coarse")));

    Problem cut = right;
    cut.mesh.domain = {{0, 0.75}};
    EXPECT_THAT(report_of(cut).warnings, Contains(HasSubstr("too short")));

    Problem shifted = right;
    for (double &value : shifted.data.values)
      value += 1;
    EXPECT_THAT(report_of(shifted).warnings, Contains(HasSubstr("data/baseline")));

    Problem wrong = right;
    wrong.model.formula = "exp(-200*(s - t)^2)*(1 + 0.3*sin(90*s))";
    EXPECT_THAT(report_of(wrong).warnings, Contains(HasSubstr("Check the operator")));

    ProblemOptions options;
    options.steps = 2;
    EXPECT_THAT(report_of(right, options).warnings, Contains(HasSubstr("steps ran out")));
    options = {};
    options.max_steps = 5;
    EXPECT_EQ(report_of(right, options).status, Status::step_limit);
    options = {};
    options.rule = Rule::fixed;
    options.alpha = 1;
    EXPECT_THAT(report_of(right, options).warnings, Contains(HasSubstr("alpha is too large")));
    options = {};
    options.noise = Noise::relative(1e-4);
    EXPECT_THAT(report_of(right, options).warnings, ElementsAre(HasSubstr("the data suggest")));
  }
} // namespace wellposed
