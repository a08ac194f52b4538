#include <wellposed/algebra/weighted_space.h>

#include "support/solving.h"

namespace wellposed::testing
{
  TEST(Solver, WithAllStepsEqualsDenseTikhonovInTheMassNorms)
  {
    // The smooth kernel makes Arnoldi break down before its space holds the range of A*.
    const DenseSpace X(DenseSpace::graded_mass_matrix(25));
    const DenseOperator smooth(X, X,
                               graded_kernel_matrix(25, [](double s, double t)
                                                    { return s * std::cos(9 * t) + std::exp(t); }));
    const DenseOperator volterra(
        X, X, graded_kernel_matrix(25, [](double s, double t) { return t <= s ? 1 + t : 0; }));
    for (const DenseOperator *A : {&smooth, &volterra})
      for (const auto type :
           {ReductionType::arnoldi, ReductionType::range_restricted, ReductionType::golub_kahan})
      {
        const Coefficients y = NoisyData(*A, Coefficients(25, 1), 1e-2).y;
        Options options = with_alpha(1e-3);
        options.steps = 25;
        options.reduction = type;
        const Solved solved(*A, y, options);
        EXPECT_LT(relative_distance(X, solved.x, dense_tikhonov(*A, y, 1e-3)), 1e-10)
            << to_string(type);
        EXPECT_EQ(solved.report.status, Status::converged);
      }
  }

  TEST(Solver, ChoosesEnoughStepsForEveryRuleAndKindOfOperator)
  {
    for (const Adjoint adjoint : {Adjoint::self, Adjoint::available, Adjoint::unavailable})
      for (const Rule rule :
           {Rule::morozov, Rule::neubauer, Rule::evidence, Rule::gcv, Rule::l_curve})
      {
        const Blur blur(adjoint);
        Options options = with_noise(blur.data.delta, rule);
        options.penalty = Penalty::l2;
        const Solved solved(blur.A, blur.data.y, options);
        SCOPED_TRACE(::testing::PrintToString(solved.report));
        EXPECT_EQ(solved.report.status, Status::converged);
        EXPECT_EQ(solved.report.rule, rule);
        EXPECT_LT(solved.report.steps, 30U);
        EXPECT_LT(relative_distance(blur.X, solved.x,
                                    dense_tikhonov(blur.A, blur.data.y, *solved.report.alpha)),
                  1e-2);
        EXPECT_NEAR(*solved.report.estimated_delta, blur.data.delta, 0.1 * blur.data.delta);
      }
  }

  TEST(Solver, ReportsFiguresThatADenseRecomputationConfirms)
  {
    const Blur blur(Adjoint::self);
    const unsigned int before = blur.A.applications;
    const Solved solved(blur.A, blur.data.y, with_noise(blur.data.delta, Rule::morozov));
    const Report &report = solved.report;
    EXPECT_EQ(report.operator_applications, blur.A.applications - before);

    const Matrix M = factor_matrix(blur.X);
    const Column sigma = singular_values(orthonormal_matrix(blur.A));
    EXPECT_NEAR(report.residual, (M * (blur.A.matrix * view(solved.x) - view(blur.data.y))).norm(),
                1e-14);
    EXPECT_NEAR(report.residual, 1.001 * blur.data.delta, 1e-3 * blur.data.delta);
    EXPECT_NEAR(report.solution_norm, (M * view(solved.x)).norm(), 1e-14);
    EXPECT_NEAR(report.data_norm, (M * view(blur.data.y)).norm(), 1e-14);
    for (int i = 0; i < 5; ++i)
      EXPECT_NEAR(report.singular_values[i], sigma[i], 1e-8 * sigma[0]);
    EXPECT_GE(*report.h_l, 0.99 * sigma[report.steps]);
    EXPECT_LE(*report.gamma_l, *report.h_l);
    EXPECT_EQ(report.c_min, blur.X.norm_equivalence().c_min);
  }

  TEST(Solver, AppliesAUserPenaltyAndAPriorGuess)
  {
    const Blur blur;
    const Index n = blur.A.matrix.cols();
    Matrix K = gram_matrix(blur.X);
    for (Index i = 0; i + 1 < n; ++i)
      K.block(i, i, 2, 2) += 2 * Matrix::Identity(2, 2) - Matrix::Ones(2, 2);

    Options options = with_alpha(1e-4);
    options.penalty = Penalty::user;
    options.user_penalty.solve = [C = inverse(K)](auto &dst, const auto &src)
    { view(dst) = C * view(src); };
    options.prior_guess = to_vector(DenseSpace::graded_nodes(n));
    const Column guess = view(*options.prior_guess);
    Coefficients expected =
        dense_tikhonov(blur.A, to_vector(view(blur.data.y) - blur.A.matrix * guess), 1e-4, K);
    view(expected) += guess;
    EXPECT_LT(relative_distance(blur.X, Solved(blur.A, blur.data.y, options).x, expected), 1e-5);
  }

  TEST(Solver, AppliesTheSourcePenalties)
  {
    const Blur blur;
    const Matrix normal = blur.A.adjoint_matrix * blur.A.matrix;
    for (const auto &[penalty, covariance] :
         {std::pair(Penalty::source_half, normal),
          std::pair(Penalty::source_one, Matrix(normal * normal))})
    {
      Options options = with_alpha(1e-8);
      options.penalty = penalty;
      const Matrix system =
          covariance * normal + 1e-8 * Matrix::Identity(normal.rows(), normal.rows());
      const Coefficients expected =
          to_vector(inverse(system) * (covariance * (blur.A.adjoint_matrix * view(blur.data.y))));
      EXPECT_LT(relative_distance(blur.X, Solved(blur.A, blur.data.y, options).x, expected), 1e-5);
    }
  }

  TEST(Solver, FindsTheEvidenceOfAnOperatorOfHighRank)
  {
    // Signal and noise are drawn from the model that the evidence assumes, with α = 1e-4.
    constexpr Index m = 600;
    constexpr Index n = 400;
    const WeightedSpace X(n);
    const WeightedSpace Y(m);
    const Column decay = Column::LinSpaced(n, 1, 30).cwiseInverse();
    const DenseOperator A(X, Y, random_matrix(m, n, 1) * decay.asDiagonal() / std::sqrt(m));
    const Coefficients y =
        to_vector(A.matrix * random_matrix(n, 1, 2) + 1e-2 * random_matrix(m, 1, 3));

    const Solved solved(A, y);
    EXPECT_EQ(solved.report.status, Status::converged);
    EXPECT_EQ(solved.report.penalty, Penalty::l2);
    EXPECT_NEAR(std::log(*solved.report.alpha), std::log(1e-4), std::log(1.6));
    EXPECT_NEAR(*solved.report.estimated_delta, 1e-2 * std::sqrt(m), 2e-3 * std::sqrt(m));
    EXPECT_LT(relative_distance(X, solved.x, dense_tikhonov(A, y, *solved.report.alpha)), 1e-2);
  }

  TEST(Solver, SharesOneReductionAmongDataSets)
  {
    for (const Adjoint adjoint : {Adjoint::self, Adjoint::available, Adjoint::unavailable})
    {
      const Blur blur(adjoint);
      std::vector<Coefficients> data;
      for (int k = 1; k <= 6; ++k)
        data.push_back(
            NoisyData(blur.A, to_vector((k * DenseSpace::graded_nodes(120).array()).cos()), 1e-2, k)
                .y);
      data.push_back(data.front());

      const Solver solver(with_alpha(1e-5));
      std::vector<Coefficients> solutions;
      const std::vector<Report> reports = solver.solve(blur.A, solutions, data);
      ASSERT_EQ(solutions.size(), data.size());
      unsigned int separately = 0;
      for (std::size_t k = 0; k < data.size(); ++k)
      {
        EXPECT_LT(relative_distance(blur.X, solutions[k], dense_tikhonov(blur.A, data[k], 1e-5)),
                  1e-7);
        separately += Solved(blur.A, data[k], with_alpha(1e-5)).report.operator_applications;
      }
      EXPECT_LT(reports.front().operator_applications, separately / 2);
    }
  }

  TEST(Solver, NonnegativeSolutionsMeetTheOptimalityConditions)
  {
    for (const Adjoint adjoint : {Adjoint::self, Adjoint::available, Adjoint::unavailable})
    {
      const Blur blur(adjoint);
      const Column bump = (1 - (8 * (DenseSpace::graded_nodes(120).array() - 0.5)).square()).max(0);
      const Coefficients y = NoisyData(blur.A, to_vector(bump), 1e-2).y;
      Options options = with_alpha(1e-6);
      const Solved unconstrained(blur.A, y, options);
      options.constraint = Constraint::nonnegative;
      const Solved solved(blur.A, y, options);
      const Column x = view(solved.x);

      const Matrix G = gram_matrix(blur.X);
      const Column gradient =
          blur.A.matrix.transpose() * G * (blur.A.matrix * x - view(y)) + 1e-6 * G * x;
      const Column scaled = gradient.cwiseQuotient(1e-6 * G.rowwise().sum());
      EXPECT_EQ(solved.report.status, Status::converged);
      EXPECT_LT(view(unconstrained.x).minCoeff(), -0.01);
      EXPECT_GE(x.minCoeff(), 0);
      EXPECT_LT(x.cwiseMin(scaled).cwiseAbs().maxCoeff(), 1e-3);
    }
  }

  TEST(Solver, MorozovMeetsItsTargetWithTheConstraint)
  {
    const Blur blur;
    const Column bump = (1 - (8 * (DenseSpace::graded_nodes(120).array() - 0.5)).square()).max(0);
    const NoisyData data(blur.A, to_vector(bump), 1e-2);
    Options options = with_noise(1.02 * data.delta, Rule::morozov);
    options.constraint = Constraint::nonnegative;
    const Report report = Solved(blur.A, data.y, options).report;
    EXPECT_EQ(report.status, Status::converged);
    EXPECT_NEAR(report.residual, 1.02 * data.delta, 0.01 * data.delta);
  }
} // namespace wellposed::testing
