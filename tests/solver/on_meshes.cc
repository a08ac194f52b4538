#include <wellposed/fe/sample_space.h>

#include "algebra/checked_operator.h"
#include "penalties/penalty.h"
#include "support/box_space.h"
#include "support/solving.h"

namespace wellposed::testing
{
  namespace
  {
    /** A Gaussian blur of a bump on [0, length], with one noisy function for every mesh. */
    struct BlurredBump
    {
      BlurredBump(const unsigned int cells, const double grading, const Continuity continuity,
                  const unsigned int degree, const double length = 1)
          : mesh(BoxSpace::make({cell_widths(cells, grading, length)}, continuity, degree)),
            A(mesh->integral_operator(
                mesh->space(), [=](double s, double t)
                { return std::exp(-80 * std::pow((s - t) / length, 2)) / length; })),
            exact([=](const auto &t) { return std::exp(-120 * std::pow(t[0] / length - 0.4, 2)); }),
            y(internal::image(*A, mesh->project(exact)))
      {
        const Column amplitudes = random_matrix(24, 1, 5);
        const Coefficients noise = mesh->project(
            [&](const auto &t)
            {
              return 1e-4 * amplitudes.dot((Column::LinSpaced(24, 0, 23) * (M_PI * t[0] / length))
                                               .array()
                                               .cos()
                                               .matrix());
            });
        view(y) += view(noise);
        delta = mesh->space().norm(noise);
      }

      std::unique_ptr<BoxSpace> mesh;
      std::unique_ptr<Operator> A;
      BoxSpace::Function exact;
      Coefficients y;
      double delta;
    };

    internal::PenaltyModel penalty_of(const HilbertSpace &X, const Penalty type,
                                      const double length)
    {
      return internal::offered_penalties({X, type, length, {}}).at(0);
    }
  } // namespace

  TEST(SobolevPenalty, HasTheCovariancesOfMatern)
  {
    constexpr double lambda = 0.6;
    const std::array<std::function<double(double)>, 4> matern = {
        [](double) { return 1. / 2; }, [](double r) { return (1 + r) / 4; },
        [](double r) { return (3 + 3 * r + r * r) / 16; },
        [](double r) { return (15 + 15 * r + 6 * r * r + r * r * r) / 96; }};

    for (const auto &[continuity, degree] : {std::pair(Continuity::continuous, 1),
                                             {Continuity::discontinuous, 0},
                                             {Continuity::discontinuous, 2}})
    {
      const auto mesh = BoxSpace::make({cell_widths(200, 1.3, 2)}, continuity, degree);
      const Coefficients x = mesh->project([](const auto &t) { return std::sin(3 * t[0]) + t[0]; });
      const std::vector<Coefficients> results =
          penalty_of(mesh->space(), Penalty::h4, lambda / 2).family->covariances(x, 3);
      for (std::size_t k = 0; k < matern.size(); ++k)
      {
        const auto C = mesh->integral_operator(mesh->space(),
                                               [&](double s, double t)
                                               {
                                                 const double r = std::abs(s - t) / lambda;
                                                 return matern[k](r) * std::exp(-r) / lambda;
                                               });
        // Constants on cells place the boundary's value half a cell inside. With degree 2, the
        // jumps take a tenth of each slope, which shortens λ by 5%.
        EXPECT_LT(relative_distance(mesh->space(), results[k], internal::image(*C, x)),
                  degree == 0   ? 1e-2
                  : degree == 1 ? 1e-4
                                : 2e-2)
            << k;
      }
    }
  }

  TEST(SobolevPenalty, CompressesAllOrdersWithTwoSolves)
  {
    const auto mesh =
        BoxSpace::make({cell_widths(9, 1.2), cell_widths(7)}, Continuity::continuous, 1);
    const HilbertSpace &X = mesh->space();
    internal::Basis V(X);
    for (unsigned int k = 0; k < 5; ++k)
      V.absorb(X.white_noise(k), {});
    const auto family = penalty_of(X, Penalty::h4, 0.3).family;
    const std::vector<Matrix> forms = family->compress(V, V.size(), 3);
    ASSERT_EQ(forms.size(), 4U);
    for (Index j = 0; j < V.size(); ++j)
    {
      const Matrix expected = V.coordinates(family->covariances(V[j], 3), j + 1);
      for (Index k = 0; k < expected.cols(); ++k)
        EXPECT_LT((forms[k].col(j).head(j + 1) - expected.col(k)).norm(), 1e-12 * forms[k].norm());
    }
  }

  TEST(Solver, AlphaAndErrorSettleUnderRefinement)
  {
    for (const Penalty penalty : {Penalty::l2, Penalty::h1, Penalty::h2})
    {
      const auto solve = [&](const BlurredBump &problem)
      {
        Options options = with_noise(problem.delta, Rule::morozov);
        options.penalty = penalty;
        if (penalty != Penalty::l2)
          options.penalty_length = 0.1;
        const Solved solved(*problem.A, problem.y, options);
        return std::pair(*solved.report.alpha, problem.mesh->distance(solved.x, problem.exact));
      };
      const auto [alpha, error] = solve({256, 1, Continuity::continuous, 1});
      for (const unsigned int cells : {32, 64, 128})
        for (const double grading : {1., 1.4})
        {
          const auto [coarse_alpha, coarse_error] =
              solve({cells, grading, Continuity::continuous, 1});
          const double second_order = std::pow(16. / cells, 2);
          EXPECT_NEAR(coarse_alpha / alpha, 1, second_order) << to_string(penalty);
          EXPECT_NEAR(coarse_error / error, 1, second_order) << to_string(penalty);
        }
    }
  }

  TEST(Solver, DoesNotDependOnTheUnitOfLength)
  {
    for (const Constraint constraint : {Constraint::none, Constraint::nonnegative})
    {
      const auto solve = [&](const double length)
      {
        const BlurredBump problem(64, 1.2, Continuity::continuous, 1, length);
        Options options;
        options.constraint = constraint;
        return Solved(*problem.A,
                      NoisyData(*problem.A, problem.mesh->project(problem.exact), 1e-2).y, options);
      };
      const Solved metres = solve(1);
      for (const double length : {1e-6, 1e6})
      {
        const Solved other = solve(length);
        EXPECT_LT((view(other.x) - view(metres.x)).norm(), 1e-6 * view(metres.x).norm());
        EXPECT_EQ(other.report.steps, metres.report.steps);
        EXPECT_NEAR(other.report.bound->total / std::sqrt(length), metres.report.bound->total,
                    1e-3 * metres.report.bound->total);
      }
    }
  }

  TEST(Solver, NonnegativeSolutionsAreOptimalForTheSobolevPenalties)
  {
    const BlurredBump problem(80, 1.2, Continuity::continuous, 1);
    const HilbertSpace &X = problem.mesh->space();
    for (const Penalty penalty : {Penalty::h1, Penalty::h2})
    {
      Options options = with_alpha(1e-7);
      options.penalty = penalty;
      options.penalty_length = 0.1;
      options.constraint = Constraint::nonnegative;
      const Solved solved(*problem.A, problem.y, options);

      // K = G C⁻¹, from the covariance alone.
      const internal::PenaltyModel sobolev = penalty_of(X, penalty, 0.1);
      const Matrix C =
          matrix_of([&](auto &dst, const auto &src) { dst = sobolev.covariance(src); }, 81, 81);
      const Matrix B =
          matrix_of([&](auto &dst, const auto &src) { problem.A->apply(dst, src); }, 81, 81);
      const Matrix G = gram_matrix(X);
      const Matrix Q = B.transpose() * G * B + 1e-7 * G * inverse(C);
      const Column gradient = Q * view(solved.x) - B.transpose() * G * view(problem.y);
      EXPECT_EQ(solved.report.status, Status::converged);
      EXPECT_GT((view(solved.x).array() < 1e-6).count(), 2);
      EXPECT_LT(view(solved.x).cwiseMin(gradient.cwiseQuotient(Q.diagonal())).cwiseAbs().maxCoeff(),
                1e-5);
    }
  }

  TEST(Solver, AllowsForCountingNoiseInADecayAndSaysSo)
  {
    const auto mesh = BoxSpace::make({cell_widths(100)}, Continuity::continuous, 1);
    Samples times;
    for (unsigned int i = 0; i < 1000; ++i)
      times.points.push_back({(i + 0.5) / 1000});
    const SampleSpace samples(times);
    const auto A = mesh->integral_operator(samples, [](double s, double t)
                                           { return std::exp(-s * std::pow(1e3, t)); });
    const Coefficients exact =
        mesh->project([](const auto &t) { return std::exp(-60 * std::pow(t[0] - 0.5, 2)); });
    const Coefficients clean = internal::image(*A, exact);

    for (std::uint64_t seed = 0; seed < 10; ++seed)
    {
      const auto solve = [&](const double power)
      {
        Options options;
        options.assessment = Assessment::none;
        const Column noise = random_matrix(1000, 1, seed).array() * view(clean).array().pow(power);
        return Solved(*A, to_vector(view(clean) + 1e-2 * view(clean).norm() * noise.normalized()),
                      options);
      };
      EXPECT_THAT(solve(0).report.warnings, ::testing::IsEmpty());
      const Solved counted = solve(0.5);
      EXPECT_EQ(counted.report.noise.signal_power, 1);
      EXPECT_LT(relative_distance(mesh->space(), counted.x, exact), 0.5);
    }
  }

  TEST(Solver, DoesNotTrustTheEvidenceWhereOnlyTheL2PenaltyIsOffered)
  {
    const BlurredBump problem(200, 1, Continuity::continuous, 1);
    const NoisyData data(*problem.A, problem.mesh->project(problem.exact), 1e-2);
    const auto error = [&](Options options)
    {
      options.penalty = Penalty::l2;
      return problem.mesh->distance(Solved(*problem.A, data.y, options).x, problem.exact);
    };
    const double morozov = error(with_noise(data.delta, Rule::morozov));
    EXPECT_NEAR(error(with_noise(data.delta)), morozov, 0.02 * morozov);
    EXPECT_LT(error({}), 1.5 * morozov);
  }

  TEST(Solver, WarnsOfCorrelatedNoiseAndThenTrustsItsGivenSize)
  {
    const BlurredBump problem(400, 1, Continuity::continuous, 1);
    EXPECT_THAT(Solved(*problem.A, problem.y).report, warns_of("smooth"));
    const Solved solved(*problem.A, problem.y, with_noise(problem.delta));
    EXPECT_EQ(solved.report.rule, Rule::morozov);
    EXPECT_LT(
        relative_distance(problem.mesh->space(), solved.x, problem.mesh->project(problem.exact)),
        0.2);
  }
} // namespace wellposed::testing
