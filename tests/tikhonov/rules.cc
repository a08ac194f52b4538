#include "tikhonov/rules.h"

#include <wellposed/algebra/weighted_space.h>
#include <wellposed/tikhonov/reduced_tikhonov.h>

#include "support/dense_reference.h"

namespace wellposed::testing
{
  namespace
  {
    /** A random 30 × 20 problem whose singular values fall by a factor of about 2 each. */
    struct SmallProblem
    {
      explicit SmallProblem(const std::uint64_t seed)
          : B(random_matrix(30, 20, seed) *
              Column(Eigen::pow(0.5, Column::LinSpaced(20, 0, 19).array())).asDiagonal() *
              random_matrix(20, 20, seed + 100)),
            noise(0.05 * random_matrix(30, 1, seed + 200)),
            y(B * random_matrix(20, 1, seed + 300) + noise), spectrum(internal::svd(B), y, 30)
      {
      }

      /** (B Bᵀ + α)⁻¹ α, which maps the data to the residual. */
      Matrix damping(const double alpha) const
      {
        return alpha * inverse(B * B.transpose() + alpha * Matrix::Identity(30, 30));
      }

      Matrix B;
      Column noise;
      Column y;
      internal::Spectrum spectrum;
    };
  } // namespace

  TEST(Rules, MorozovMeetsItsTargetAndRisesWithIt)
  {
    for (std::uint64_t seed = 0; seed < 20; ++seed)
    {
      const SmallProblem problem(seed);
      double previous = 0;
      for (const double factor : {1., 1.5, 4.})
      {
        const double target = factor * problem.noise.norm();
        const double alpha = internal::morozov_alpha(problem.spectrum, target).value();
        EXPECT_NEAR((problem.damping(alpha) * problem.y).norm(), target, 1e-7 * target);
        EXPECT_GT(alpha, previous);
        previous = alpha;
      }
      EXPECT_FALSE(internal::morozov_alpha(problem.spectrum, 1.01 * problem.y.norm()));
      EXPECT_FALSE(internal::morozov_alpha(problem.spectrum, 1e-3 * problem.noise.norm()));
    }
  }

  TEST(Rules, NeubauerSolvesItsEquationAndRisesWithItsLevel)
  {
    for (std::uint64_t seed = 0; seed < 20; ++seed)
    {
      const SmallProblem problem(seed);
      const Matrix U = internal::svd(problem.B).left;
      const Column in_range = U * (U.transpose() * problem.y);
      double previous = 0;
      for (const double level : {0.3, 1., 3.})
      {
        const double alpha = internal::neubauer_alpha(problem.spectrum, level).value();
        const Matrix F = problem.damping(alpha);
        EXPECT_NEAR(in_range.dot(F * (F * (F * in_range))), level * level, 1e-7 * level * level);
        EXPECT_GT(alpha, previous);
        previous = alpha;
      }
      EXPECT_FALSE(internal::neubauer_alpha(problem.spectrum, 1.001 * in_range.norm()));
    }
  }

  TEST(Rules, EvidenceAndGcvFindTheMinimaOfTheirDenseFunctions)
  {
    for (std::uint64_t seed = 0; seed < 10; ++seed)
    {
      const SmallProblem problem(seed);
      const auto evidence = [&](const double alpha)
      {
        const Matrix F = problem.damping(alpha);
        return 30 * std::log(problem.y.dot(F * problem.y)) - singular_values(F).array().log().sum();
      };
      const auto gcv = [&](const double alpha)
      {
        const Matrix F = problem.damping(alpha);
        return (F * problem.y).squaredNorm() / std::pow(F.trace(), 2);
      };

      const internal::Evidence best = internal::best_evidence(problem.spectrum);
      const double alpha = internal::gcv_alpha(problem.spectrum);
      EXPECT_NEAR(best.score, evidence(best.alpha), 1e-6);
      EXPECT_NEAR(best.delta, problem.noise.norm(), 0.3 * problem.noise.norm());
      for (const double factor : {0.1, 0.9, 1.1, 10., 1e3})
      {
        EXPECT_LT(evidence(best.alpha), evidence(factor * best.alpha));
        EXPECT_TRUE(gcv(alpha) < gcv(factor * alpha) || factor * alpha < 1e-3 * best.alpha);
      }
    }
  }

  TEST(Rules, TheLCurveHasTheCurvatureOfItsDifferenceQuotients)
  {
    const SmallProblem problem(1);
    const auto point = [&](const double alpha)
    {
      const Column residual = problem.damping(alpha) * problem.y;
      return Eigen::Vector2d(std::log(residual.norm()),
                             std::log((problem.B.transpose() * residual).norm() / alpha));
    };
    const double corner = internal::l_curve_alpha(problem.spectrum).value();
    for (const double alpha : {corner, 1., 30.})
    {
      const Eigen::Vector2d first = (point(alpha * 1.02) - point(alpha / 1.02)) / 2;
      const Eigen::Vector2d second = point(alpha * 1.02) - 2 * point(alpha) + point(alpha / 1.02);
      const double curvature =
          (first[0] * second[1] - first[1] * second[0]) / std::pow(first.norm(), 3);
      EXPECT_NEAR(internal::l_curve_curvature(problem.spectrum, alpha), curvature,
                  1e-2 * std::abs(curvature));
    }
  }

  TEST(ReducedTikhonov, TriesManyAlphasWithoutApplyingTheOperator)
  {
    const SmallProblem problem(2);
    const WeightedSpace X(20);
    const WeightedSpace Y(30);
    const DenseOperator A(X, Y, problem.B);
    const Coefficients y = to_vector(problem.y);
    const Coefficients expected = dense_tikhonov(A, y, 0.1);

    Reduction reduction(A, y);
    reduction.extend(20);
    const unsigned int applications = A.applications;
    const ReducedTikhonov reduced(reduction);
    EXPECT_LT(relative_distance(X, reduced.solution(0.1), expected), 1e-10);
    EXPECT_NEAR(reduced.residual(reduced.morozov_alpha(1).value()), 1, 1e-10);
    EXPECT_NEAR(reduced.singular_values()[0], singular_values(problem.B)[0], 1e-10);
    EXPECT_FALSE(reduced.neubauer_alpha(1.001 * reduced.data_in_range()));
    EXPECT_EQ(A.applications, applications);
  }
} // namespace wellposed::testing
