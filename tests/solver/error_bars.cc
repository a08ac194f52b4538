#include "support/solving.h"

#include "algebra/checked_operator.h"
#include "algebra/geometry.h"
#include "penalties/penalty.h"
#include "support/box_space.h"

namespace wellposed::testing
{
  namespace
  {
    /** The covariance between the coefficients of a draw from the @p prior: C G⁻¹. */
    Matrix nodal_covariance(const HilbertSpace &X, const internal::PenaltyModel &prior)
    {
      const auto n = static_cast<Index>(X.size());
      return matrix_of([&](auto &dst, auto &src) { dst = prior.covariance(src); }, n, n) *
             inverse(gram_matrix(X));
    }

    /** The mean of (s − centre)(s − centre)ᵀ. */
    Matrix second_moments(const std::vector<Coefficients> &samples, const Column &centre)
    {
      Matrix columns(centre.size(), static_cast<Index>(samples.size()));
      for (Index k = 0; k < columns.cols(); ++k)
        columns.col(k) = view(samples[k]) - centre;
      return internal::gram_of(columns.transpose()) / static_cast<double>(samples.size());
    }

    /** The largest difference, in units of the standard error of an entry from @p count samples. */
    double standard_errors(const Matrix &sampled, const Matrix &exact, const double count)
    {
      const Matrix variances = exact.diagonal() * exact.diagonal().transpose() + exact.cwiseAbs2();
      return (sampled - exact).cwiseQuotient((variances / count).cwiseSqrt()).cwiseAbs().maxCoeff();
    }

    /** The posterior by dense algebra, for the α and the noise of a @p report. */
    struct DensePosterior
    {
      DensePosterior(const Operator &A, const Coefficients &y, const Report &report)
      {
        const HilbertSpace &X = A.domain();
        const UserPenalty none;
        const Matrix prior = nodal_covariance(
            X, internal::offered_penalties({X, report.penalty, report.penalty_length, none}).at(0));
        const Matrix B = matrix_of([&](auto &dst, auto &src) { A.apply(dst, src); },
                                   static_cast<Index>(y.size()), prior.rows());
        const Matrix seen = internal::product(B, prior);
        const Matrix gain = internal::product(
            seen.transpose(), inverse(internal::product(seen, B.transpose()) +
                                      *report.alpha * inverse(gram_matrix(A.range()))));
        mean = gain * view(y);
        from_noise = std::pow(*report.estimated_delta, 2) / static_cast<double>(y.size()) *
                     internal::product(internal::product(gain, inverse(gram_matrix(A.range()))),
                                       gain.transpose());
        covariance = std::pow(*report.estimated_delta, 2) / static_cast<double>(y.size()) /
                     *report.alpha * (prior - internal::product(gain, seen));
      }

      Column mean;
      Matrix covariance;
      /** The covariance of what the noise adds to the mean. */
      Matrix from_noise;
    };

    Options with_evidence_for(const Penalty penalty, const unsigned int samples)
    {
      Options options;
      options.rule = Rule::evidence;
      options.penalty = penalty;
      options.penalty_length = 0.3;
      options.posterior_samples = samples;
      return options;
    }

    double wave(const std::array<double, 3> &t)
    {
      return std::sin(5 * t[0]) + t[0];
    }
  } // namespace

  TEST(PriorDraws, HaveThePenaltysCovariance)
  {
    constexpr unsigned int count = 6000;
    const UserPenalty none;
    for (const auto &mesh :
         {BoxSpace::make({cell_widths(7, 2)}, Continuity::continuous, 2),
          BoxSpace::make({cell_widths(6, 1.5, 3)}, Continuity::discontinuous, 1),
          BoxSpace::make({cell_widths(3, 2), cell_widths(2)}, Continuity::continuous, 1)})
    {
      const HilbertSpace &X = mesh->space();
      const auto plain = internal::offered_penalties({X, Penalty::automatic, 0.3, none});
      const Coefficients scale = mesh->project([](const auto &t) { return 1 + 4 * t[0]; });
      for (const auto &priors : {plain, internal::with_scale(plain, X, scale)})
        for (const internal::PenaltyModel &prior : priors)
          if (!prior.depends_on_operator())
          {
            std::vector<Coefficients> draws;
            for (std::uint64_t seed = 0; seed < count; ++seed)
              draws.push_back(prior.draw(seed));
            EXPECT_LT(standard_errors(second_moments(draws, Column::Zero(view(scale).size())),
                                      nodal_covariance(X, prior), count),
                      5)
                << to_string(prior.type) << " with " << X.size() << " unknowns";
          }
    }
  }

  TEST(ErrorBars, AreThoseOfTheDensePosterior)
  {
    constexpr unsigned int count = 4000;
    const auto mesh = BoxSpace::make({cell_widths(60, 1.3)}, Continuity::continuous, 1);
    const HilbertSpace &X = mesh->space();
    const auto A = mesh->integral_operator(X, [](double s, double t)
                                           { return std::exp(-40 * (s - t) * (s - t)) * (1 + s); });
    const NoisyData data(*A, mesh->project(wave), 1e-2);
    for (const Penalty penalty : {Penalty::h1, Penalty::h2, Penalty::h3, Penalty::h4})
    {
      SCOPED_TRACE(to_string(penalty));
      Options options = with_evidence_for(penalty, count);
      options.quantity_weights = {mesh->project([](const auto &t) { return t[0]; })};
      Coefficients x;
      ErrorBars<Coefficients> bars;
      const Report report = Solver(options).solve(*A, x, data.y, bars);
      const DensePosterior dense(*A, data.y, report);
      ASSERT_EQ(bars.samples.size(), count);
      EXPECT_LT(standard_errors(second_moments(bars.samples, dense.mean), dense.covariance, count),
                5);

      // A deviation from so many draws is off by 1.1%, and these allow four times that.
      const Column deviations = dense.covariance.diagonal().cwiseSqrt();
      for (const Column &reach :
           {Column(view(bars.upper) - dense.mean), Column(dense.mean - view(bars.lower))})
        EXPECT_LT((reach.cwiseQuotient(1.96 * deviations).array() - 1).abs().maxCoeff(), 0.045);
      EXPECT_NEAR(*report.likely_error /
                      std::sqrt(gram_matrix(X).cwiseProduct(dense.covariance).sum()),
                  1, 0.045);
      const Column load = gram_matrix(X) * view(options.quantity_weights[0]);
      const QuantityReport &moment = report.quantities.at(0);
      EXPECT_EQ(moment.kind, BoundKind::estimate);
      EXPECT_NEAR((moment.upper - load.dot(dense.mean)) /
                      std::sqrt(load.dot(dense.covariance * load)) / 1.96,
                  1, 0.045);
    }
  }

  TEST(ErrorBars, AreThoseOfTheDensePosteriorAtHighRank)
  {
    constexpr unsigned int count = 40;
    const auto mesh = BoxSpace::make({cell_widths(400)}, Continuity::continuous, 1);
    const HilbertSpace &X = mesh->space();
    const auto A = mesh->integral_operator(X, [](double s, double t)
                                           { return std::exp(-150 * std::abs(s - t)); });
    const NoisyData data(
        *A, mesh->project([](const auto &t) { return std::sin(60 * t[0] * t[0]); }), 1e-2);
    Options options = with_evidence_for(Penalty::h1, count);
    Coefficients x;
    ErrorBars<Coefficients> bars;
    const Report report = Solver(options).solve(*A, x, data.y, bars);
    ASSERT_GT(report.bound_applications, count * 2 * report.steps) << report;
    const DensePosterior dense(*A, data.y, report);
    const double exact = std::sqrt(gram_matrix(X).cwiseProduct(dense.covariance).sum());
    EXPECT_NEAR(*report.likely_error / exact, 1, 0.05);
    EXPECT_NEAR((view(bars.upper) - view(bars.lower)).norm() / std::sqrt(dense.covariance.trace()) /
                    (2 * 2.02),
                1, 0.05);

    // One draw gives the noise's part, to a tenth.
    const BoundShares &shares = report.bound->shares;
    EXPECT_NEAR(shares.noise / (shares.noise + shares.bias),
                std::sqrt(gram_matrix(X).cwiseProduct(dense.from_noise).sum()) / exact, 0.15);

    // With no applications to spare, the shared reduction gives a wider band.
    options.bound_share = 0;
    const Report spared = Solver(options).solve(*A, x, data.y, bars);
    EXPECT_EQ(spared.bound_applications, 0U);
    EXPECT_GT(*spared.likely_error, exact);
  }

  TEST(ErrorBars, CoverTheTruthHoweverTheSolutionWasFound)
  {
    const auto mesh = BoxSpace::make({cell_widths(100)}, Continuity::continuous, 1);
    const HilbertSpace &X = mesh->space();
    const auto A = mesh->integral_operator(X, [](double s, double t)
                                           { return std::exp(-5 * std::abs(s - t)); });
    const Coefficients exact =
        mesh->project([](const auto &t) { return std::pow(std::sin(4 * t[0]), 2); });
    const NoisyData data(*A, exact, 1e-2);
    Options nonnegative;
    nonnegative.constraint = Constraint::nonnegative;
    Options with_guess;
    with_guess.prior_guess = Coefficients(X.size(), 3);
    for (const Options &options : {Options(), with_alpha(1e-2), with_alpha(1e-9),
                                   with_noise(data.delta, Rule::neubauer), nonnegative, with_guess})
    {
      std::vector<Coefficients> x;
      std::vector<ErrorBars<Coefficients>> bars;
      const Report report = Solver(options).solve(*A, x, {data.y, data.y}, bars).at(1);
      SCOPED_TRACE(::testing::PrintToString(report));
      const double error = relative_distance(X, x[1], exact) * X.norm(exact);
      EXPECT_EQ(report.bound->method, BoundMethod::posterior);
      EXPECT_GT(report.bound->total, error);
      EXPECT_LT(*report.likely_error, 3 * error);
      // The projection dips below zero, where a constrained band ends.
      const Column truth = view(exact).cwiseMax(0);
      EXPECT_GE((view(bars[1].lower).array() <= truth.array() &&
                 truth.array() <= view(bars[1].upper).array())
                    .count(),
                91);
    }
  }

  TEST(ErrorBars, RefuseWhatCannotBeMeant)
  {
    const Blur blur;
    Options options;
    options.quantity_weights = {{1, 2, 3}};
    EXPECT_THAT([&] { Solved(blur.A, blur.data.y, options); },
                throws_naming<InvalidInput>("weight of a quantity"));
    options.quantity_weights.assign(1001, blur.exact);
    EXPECT_THAT([&] { Solved(blur.A, blur.data.y, options); },
                throws_naming<TooLarge>("limit is 1000"));
    options.posterior_samples = 10001;
    EXPECT_THAT([&] { validate(options); }, throws_naming<InvalidInput>("limit is 10000"));

    Coefficients x;
    ErrorBars<Coefficients> bars;
    EXPECT_THAT(Solver().solve(blur.A, x, Coefficients(blur.exact.size()), bars),
                warns_of("no posterior"));
  }
} // namespace wellposed::testing
