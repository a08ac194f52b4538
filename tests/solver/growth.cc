#include "algebra/checked_operator.h"
#include "solver/fit.h"
#include "solver/reduce.h"
#include "support/box_space.h"
#include "support/solving.h"

namespace wellposed::testing
{
  namespace
  {
    /** Averages over neighbouring nodes, so that the data determine hundreds of parameters. */
    struct NarrowBlur
    {
      std::unique_ptr<BoxSpace> mesh =
          BoxSpace::make({cell_widths(20), cell_widths(20)}, Continuity::continuous, 1);
      const HilbertSpace &X = mesh->space();
      DenseOperator A{X, X, 400 * gram_matrix(X), Adjoint::self};
    };
  } // namespace

  TEST(StepLimit, EndsEveryMethodWithItsStatusAndItsCure)
  {
    const Blur blur;
    const NoisyData data(blur.A, blur.exact, 1e-7);
    for (const Rule rule : {Rule::automatic, Rule::gcv, Rule::fixed})
    {
      SCOPED_TRACE(to_string(rule));
      Options options = rule == Rule::fixed ? with_alpha(1e-12) : with_noise(data.delta, rule);
      options.reduction = ReductionType::golub_kahan;
      EXPECT_EQ(Solved(blur.A, data.y, options).report.status, Status::converged);

      options.max_steps = 4;
      const Report report = Solved(blur.A, data.y, options).report;
      EXPECT_EQ(report.status, Status::step_limit);
      EXPECT_EQ(report.steps, 4U);
      EXPECT_THAT(report, warns_of("Raise the largest number of steps"));

      // Steps that the user has fixed are a choice, and no failure.
      options.steps = 4;
      EXPECT_EQ(Solved(blur.A, data.y, options).report.status, Status::converged);
    }
  }

  TEST(HighRank, ChoosesThePenaltyThatMadeTheSolution)
  {
    const NarrowBlur blur;
    const Coefficients smooth =
        blur.mesh->project([](const auto &t) { return std::sin(5 * t[0]) * std::exp(t[1]); });
    const Coefficients rough = blur.X.white_noise(7);
    for (const auto &[exact, expected] : {std::pair(&smooth, Penalty::h2), {&rough, Penalty::l2}})
    {
      const NoisyData data(blur.A, *exact, 1e-3);
      const auto solve = [&](const Penalty penalty)
      {
        Options options;
        options.penalty = penalty;
        options.rule = Rule::evidence;
        options.assessment = Assessment::none;
        return Solved(blur.A, data.y, options);
      };
      const Solved chosen = solve(Penalty::automatic);
      // A process of its own ends after other steps than those of the first reduction.
      EXPECT_NE(chosen.report.steps, chosen.report.singular_values.size());
      EXPECT_EQ(chosen.report.reduction,
                expected == Penalty::l2 ? ReductionType::arnoldi : ReductionType::golub_kahan);
      EXPECT_EQ(chosen.report.status, Status::converged);
      EXPECT_EQ(chosen.report.penalty, expected);
      for (const Penalty rival : {Penalty::l2, Penalty::h1, Penalty::h2})
        EXPECT_LE(relative_distance(blur.X, chosen.x, *exact),
                  1.1 * relative_distance(blur.X, solve(rival).x, *exact))
            << to_string(rival);
    }
  }

  TEST(Observer, SeesAndStopsTheStepsOfTheAssessment)
  {
    const Blur blur;
    Options options = with_noise(blur.data.delta);
    options.steps = 3;
    // Only a bound from a prior takes steps.
    options.prior.l2_norm = 1;
    const auto last_step_seen = [&](const unsigned int stop_at)
    {
      Solver solver(options);
      unsigned int last = 0;
      solver.connect(
          [&](const Progress &progress)
          {
            EXPECT_EQ(progress.step, ++last);
            return last < stop_at ? Continuation::proceed : Continuation::stop;
          });
      Coefficients x;
      const Report report = solver.solve(blur.A, x, blur.data.y);
      EXPECT_EQ(report.steps, 3U);
      EXPECT_EQ(report.status, Status::converged);
      EXPECT_TRUE(report.bound);
      return last;
    };
    EXPECT_GT(last_step_seen(1000), 5U);
    EXPECT_EQ(last_step_seen(5), 5U);
  }

  TEST(Fit, KeepsWhatThePosteriorCovarianceNeeds)
  {
    const auto mesh = BoxSpace::make({cell_widths(40, 1.3)}, Continuity::continuous, 1);
    const HilbertSpace &X = mesh->space();
    const auto A = mesh->integral_operator(X, [](double s, double t)
                                           { return std::exp(-30 * (s - t) * (s - t)) * (1 + s); });
    const Coefficients y = NoisyData(*A, Coefficients(41, 1), 1e-2).y;
    const Matrix G = gram_matrix(X);
    const Matrix B = matrix_of([&](auto &dst, const auto &src) { A->apply(dst, src); }, 41, 41);

    for (const Penalty penalty : {Penalty::l2, Penalty::h2})
    {
      Options options = with_alpha(1e-5);
      options.penalty = penalty;
      const std::vector<Coefficients> data = {y};
      const internal::Knowledge known;
      const std::vector<Observer> observers;
      const internal::Model model(*A, data, known, options, {});
      internal::Reducer reducer(model, observers);
      const internal::ReducedProblem reduced = reducer.problem(model.data[0]);
      const internal::Fit fitted = fit(model, model.data[0], reduced, reducer);
      const internal::Candidate &leader = fitted.posterior->leader();

      // (A*A + α C⁻¹)⁻¹ = (C − Σ (1 − f_i) w_i w_i*) / α
      const Matrix C = matrix_of(
          [&](auto &dst, const auto &src) { dst = leader.penalty.covariance(src); }, 41, 41);
      Matrix kept = C;
      for (Index i = 0; i < leader.spectrum.sigma.size(); ++i)
      {
        const Coefficients w = leader.expand(leader.synthesis.col(i));
        kept -= (1 - leader.spectrum.damping(1e-5)[i]) * view(w) * (G * view(w)).transpose();
      }
      const Matrix dense = 1e-5 * inverse(inverse(G) * B.transpose() * G * B + 1e-5 * inverse(C));
      EXPECT_LT((kept - dense).norm(), 1e-3 * dense.norm()) << to_string(penalty);
    }
  }
} // namespace wellposed::testing
