#include <wellposed/operators/formula_kernel.h>

#include "algebra/checked_operator.h"
#include "algebra/geometry.h"
#include "support/box_space.h"
#include "support/solving.h"
#include "tikhonov/convex_problem.h"

namespace wellposed::testing
{
  namespace
  {
    Options with_penalty(const Penalty penalty, const std::optional<double> alpha = {},
                         const Constraint constraint = Constraint::none)
    {
      Options options = alpha ? with_alpha(*alpha) : Options();
      options.penalty = penalty;
      options.constraint = constraint;
      return options;
    }

    double variation_of(const BoxSpace &mesh, const BoxSpace::Function &f)
    {
      const internal::Variation D = mesh.space().geometry()->total_variation();
      return D.norms(D.apply(mesh.project(f))).sum();
    }

    /** A Gaussian blur on [0, 1]. */
    struct BlurredShape
    {
      BlurredShape(const unsigned int cells, const BoxSpace::Function &f,
                   const Continuity continuity = Continuity::discontinuous)
          : mesh(BoxSpace::make({cell_widths(cells)}, continuity,
                                continuity == Continuity::continuous ? 1 : 0)),
            integral(mesh->integral_operator(X, [](double s, double t)
                                             { return 13 * std::exp(-550 * (s - t) * (s - t)); })),
            exact(mesh->project(f)), data(*integral, exact, 1e-2)
      {
      }

      double error(const Options &options) const
      {
        return relative_distance(X, Solved(*integral, data.y, options).x, exact);
      }

      std::unique_ptr<BoxSpace> mesh;
      const HilbertSpace &X = mesh->space();
      std::unique_ptr<Operator> integral;
      Coefficients exact;
      NoisyData data;
    };

    double two_boxes(const std::array<double, 3> &t)
    {
      return t[0] > 0.2 && t[0] < 0.45 ? 1 : t[0] > 0.6 && t[0] < 0.8 ? 0.5 : 0;
    }
  } // namespace

  TEST(TotalVariation, IsThatOfSlopesAndJumps)
  {
    const std::vector<std::vector<double>> graded = {cell_widths(5, 1.5, 2), cell_widths(4, 2)};
    for (const Continuity continuity : {Continuity::continuous, Continuity::discontinuous})
      for (const unsigned int degree : {1, 2})
        EXPECT_NEAR(variation_of(*BoxSpace::make(graded, continuity, degree),
                                 [](auto &t) { return 3 * t[0] - 4 * t[1]; }),
                    10, 1e-9);

    const auto square = [](auto &t) { return std::abs(t[0] - 0.5) < 0.25 && t[1] < 0.5 ? 3 : 0; };
    for (const unsigned int degree : {0, 1})
      EXPECT_NEAR(variation_of(*BoxSpace::make({cell_widths(4), cell_widths(6)},
                                               Continuity::discontinuous, degree),
                               square),
                  4.5, 1e-9);
  }

  TEST(SharpPenalties, DenoiseAStepAsTheClosedFormsSayOnEveryMesh)
  {
    // Each level moves by α/2 over its length under total variation, and by α/2 under sparsity.
    constexpr double alpha = 0.1;
    const auto step = [](const double left, const double right)
    { return [=](const std::array<double, 3> &t) { return t[0] < 0.25 ? left : right; }; };
    for (const auto &widths : {cell_widths(8), cell_widths(100), cell_widths(30, 2)})
    {
      const auto mesh = BoxSpace::make({widths}, Continuity::discontinuous, 0);
      const HilbertSpace &X = mesh->space();
      const DenseOperator identity(X, X, Matrix::Identity(X.size(), X.size()));
      const auto distance = [&](const Options &options, const BoxSpace::Function &expected)
      {
        const Solved solved(identity, mesh->project(step(-1, 2)), options);
        EXPECT_EQ(solved.report.penalty, options.penalty);
        EXPECT_EQ(solved.report.alpha, alpha);
        return mesh->distance(solved.x, expected);
      };
      EXPECT_LT(distance(with_penalty(Penalty::total_variation, alpha), step(-0.8, 2 - 0.2 / 3)),
                1e-4);
      EXPECT_LT(distance(with_penalty(Penalty::total_variation, alpha, Constraint::nonnegative),
                         step(0, 2 - 0.2 / 3)),
                1e-4);
      EXPECT_LT(distance(with_penalty(Penalty::sparse, alpha), step(-0.95, 1.95)), 1e-4);
      EXPECT_LT(
          distance(with_penalty(Penalty::sparse, alpha, Constraint::nonnegative), step(0, 1.95)),
          1e-4);
    }
  }

  TEST(TotalVariation, MeetsTheOptimalityConditionsUnderABlur)
  {
    constexpr double alpha = 1e-4;
    const BlurredShape boxes(120, two_boxes);
    const Coefficients x =
        Solved(*boxes.integral, boxes.data.y, with_penalty(Penalty::total_variation, alpha)).x;
    Coefficients misfit = internal::image(*boxes.integral, x);
    view(misfit) -= view(boxes.data.y);
    const Coefficients gradient = internal::adjoint_image(*boxes.integral, misfit);

    // The integral of the gradient, over α/2, is at most 1 in size, and the sign of each jump.
    double multiplier = 0;
    for (std::size_t i = 0; i < x.size(); ++i)
    {
      multiplier += gradient[i] / 120 / (alpha / 2);
      EXPECT_LE(std::abs(multiplier), 1.001);
      if (i + 1 < x.size() && std::abs(x[i + 1] - x[i]) > 0.01)
      {
        EXPECT_NEAR(multiplier, std::copysign(1., x[i + 1] - x[i]), 1e-3);
      }
    }
    EXPECT_NEAR(multiplier, 0, 1e-3);
  }

  TEST(ConvexSolvers, AgreeInThePlane)
  {
    const auto mesh =
        BoxSpace::make({cell_widths(9, 1.3), cell_widths(8)}, Continuity::continuous, 1);
    const HilbertSpace &X = mesh->space();
    const std::shared_ptr<const Operator> A = mesh->integral_operator(
        X, formula_kernel("30*exp(-100*((s1 - t1)^2 + (s2 - t2)^2))", 2, 2));
    const Coefficients disc =
        mesh->project([](auto &t) { return std::hypot(t[0] - 0.5, t[1] - 0.5) < 0.3 ? 1 : -0.1; });
    const NoisyData data(*A, disc, 1e-2);
    internal::KrylovProcess process(*A, {data.y}, ReductionType::golub_kahan);
    while (process.steps() < 10 && process.step())
      ;
    const Coefficients zero(X.size());
    internal::ConvexProblem problem = {A,
                                       data.y,
                                       process.rows(),
                                       false,
                                       {},
                                       {},
                                       zero,
                                       Constraint::nonnegative,
                                       disc,
                                       data.delta / std::sqrt(X.size()),
                                       X.white_noise(1)};
    const auto expect_agreement = [&](const double alpha)
    {
      const internal::Budget budget;
      const internal::Minimum newton =
          internal::interior_point(problem)(alpha, internal::Aim::digits);
      const internal::Minimum first_order =
          internal::primal_dual(problem, budget, 20000)(alpha, internal::Aim::digits);
      EXPECT_TRUE(newton.converged && first_order.converged);
      EXPECT_LT(relative_distance(X, first_order.x, newton.x), 1e-3);
    };
    problem.variation = X.geometry()->total_variation();
    expect_agreement(1e-3);
    problem.variation.reset();
    problem.quadratic = internal::offered_penalties({X, Penalty::l2, {}, {}}).at(0).matrix();
    expect_agreement(1e-2);
  }

  TEST(TotalVariation, HalvesTheErrorAtJumpsAndIsTheDefaultThere)
  {
    for (const Continuity continuity : {Continuity::continuous, Continuity::discontinuous})
    {
      const BlurredShape boxes(200, two_boxes, continuity);
      const double smooth = boxes.error(with_penalty(Penalty::h1));
      EXPECT_LT(boxes.error(with_penalty(Penalty::total_variation)), smooth / 2);
      EXPECT_LT(boxes.error(with_penalty(Penalty::total_variation, {}, Constraint::nonnegative)),
                smooth / 2);

      const Solved automatic(*boxes.integral, boxes.data.y);
      EXPECT_EQ(automatic.report.penalty, Penalty::total_variation);
      EXPECT_THAT(automatic.report.warnings, ::testing::IsEmpty());
      EXPECT_LT(relative_distance(boxes.X, automatic.x, boxes.exact), smooth / 2);
    }
  }

  TEST(TotalVariation, IsNotTheDefaultForNarrowPeaks)
  {
    for (const double width : {0.01, 0.02, 0.03})
    {
      const BlurredShape peaks(200,
                               [=](auto &t)
                               {
                                 return std::exp(-std::pow((t[0] - 0.3) / width, 2)) +
                                        0.6 / (1 + std::pow((t[0] - 0.6) / width, 2));
                               });
      EXPECT_NE(Solved(*peaks.integral, peaks.data.y).report.penalty, Penalty::total_variation)
          << width;
    }
  }

  TEST(TotalVariation, FollowsMorozovsRule)
  {
    const BlurredShape boxes(120, two_boxes);
    Options options = with_noise(boxes.data.delta, Rule::morozov);
    options.penalty = Penalty::total_variation;
    const Report report = Solved(*boxes.integral, boxes.data.y, options).report;
    EXPECT_EQ(report.rule, Rule::morozov);
    EXPECT_NEAR(report.residual / boxes.data.delta, 1, 0.01);
  }

  TEST(Sparse, FindsSpikes)
  {
    const BlurredShape spikes(
        100,
        [](auto &t) {
          return std::abs(t[0] - 0.305) < 0.005 ? 1 : std::abs(t[0] - 0.705) < 0.005 ? -0.6 : 0;
        });
    EXPECT_LT(spikes.error(with_penalty(Penalty::sparse)),
              spikes.error(with_penalty(Penalty::l2)) / 3);
  }

  TEST(SharpPenalties, StayWithinTheBudgetOfACostlyOperator)
  {
    const BlurredShape boxes(200, two_boxes);
    DenseOperator A(boxes.X, boxes.X,
                    matrix_of([&](auto &y, auto &x) { boxes.integral->apply(y, x); }, 200, 200));
    A.cheap = false;
    Options options = with_penalty(Penalty::total_variation, {}, Constraint::nonnegative);
    options.max_applications = 90;
    const Solved solved(A, boxes.data.y, options);
    EXPECT_LE(A.applications, 90U);
    EXPECT_EQ(solved.report.applications.fit, 1U);
    // With a given α, the fit may double the steps.
    const Applications spent =
        Solved(A, boxes.data.y, with_penalty(Penalty::total_variation, 1e-4)).report.applications;
    EXPECT_LE(spent.fit, 2 * spent.reduction);
    EXPECT_LT(relative_distance(boxes.X, solved.x, boxes.exact),
              boxes.error(with_penalty(Penalty::h1)) / 2);
  }

  TEST(SharpPenalties, KeepTheBoundAndTheBandTrue)
  {
    const BlurredShape boxes(200, two_boxes);
    for (const Penalty penalty : {Penalty::automatic, Penalty::total_variation, Penalty::sparse})
    {
      Options options = with_noise(boxes.data.delta);
      options.penalty = penalty;
      options.prior.l2_norm = 1.2 * boxes.X.norm(boxes.exact);
      Coefficients x;
      ErrorBars<Coefficients> bars;
      const Report report = Solver(options).solve(*boxes.integral, x, boxes.data.y, bars);
      const double error = relative_distance(boxes.X, x, boxes.exact) * boxes.X.norm(boxes.exact);
      EXPECT_GE(report.bound.value().total, error) << to_string(penalty);
      const auto exact = view(boxes.exact).array();
      EXPECT_GE((view(bars.lower).array() <= exact && exact <= view(bars.upper).array()).count(),
                190)
          << to_string(penalty);
    }
  }

  TEST(SharpPenalties, RefuseWhatTheyCannotDo)
  {
    const Blur blur;
    EXPECT_THAT([&] { Solved(blur.A, blur.data.y, with_penalty(Penalty::total_variation)); },
                throws_naming<InvalidInput>("needs a mesh"));
    Options options = with_penalty(Penalty::sparse);
    options.rule = Rule::l_curve;
    EXPECT_THAT([&] { Solved(blur.A, blur.data.y, options); },
                throws_naming<InvalidInput>("quadratic penalties"));
  }
} // namespace wellposed::testing
