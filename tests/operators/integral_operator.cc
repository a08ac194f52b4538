#include "operators/integral_checks.h"

#include <wellposed/algebra/weighted_space.h>

#include <deal.II/base/point.h>

namespace wellposed::testing
{
  namespace
  {
    IntegralOperatorOptions nystroem(const IntegralType type = IntegralType::fredholm)
    {
      IntegralOperatorOptions options = stored(Compression::automatic, type);
      options.discretization = Discretization::nystroem;
      return options;
    }

    MeshPlan with_inner_product(const unsigned int cells, const InnerProduct inner_product)
    {
      MeshPlan plan{cells};
      plan.inner_product = inner_product;
      return plan;
    }

    double kinked(const double s, const double t)
    {
      return std::exp(-3 * std::abs(s - t)) + s * t;
    }

    /** ‖A (I − P_n)‖ from below, with @p fine in place of L². It must contain @p coarse. */
    double unresolved_norm(const OwnedSpace<1> &coarse, const OwnedSpace<1> &fine,
                           const HilbertSpace &range, const Kernel &kernel,
                           const IntegralOperatorOptions &options)
    {
      const IntegralOperator<1> on_coarse(*coarse, range, kernel, options);
      const IntegralOperator<1> on_fine(*fine, range, kernel, options);
      // The largest eigenvalue of A A* − A P A*.
      Coefficients y = range.white_noise(3);
      double eigenvalue = 0;
      for (int step = 0; step < 30; ++step)
      {
        Coefficients u(fine->size());
        Coefficients v(coarse->size());
        on_fine.apply_adjoint(u, y);
        on_coarse.apply_adjoint(v, y);
        const double size = range.norm(y);
        y = applied(on_fine, u);
        const Coefficients resolved = applied(on_coarse, v);
        for (std::size_t i = 0; i < y.size(); ++i)
          y[i] = (y[i] - resolved[i]) / size;
        eigenvalue = range.norm(y);
      }
      return std::sqrt(eigenvalue);
    }
  } // namespace

  TEST(IntegralOperator, NystroemIsTheTrapezoidalRule)
  {
    for (const InnerProduct product :
         {InnerProduct::mass, InnerProduct::lumped, InnerProduct::euclidean})
      for (const unsigned int n : {10U, 1000U})
      {
        const OwnedSpace<1> X(with_inner_product(n, product));
        const IntegralOperator<1> A(*X, *X, kinked, nystroem());
        const auto by_hand = [n](const Coordinates &s)
        {
          double sum = 0;
          for (unsigned int j = 0; j <= n; ++j)
            sum += kinked(s[0], 1. * j / n) * std::cos(1. * j / n) * (j % n == 0 ? 0.5 : 1) / n;
          return sum;
        };
        EXPECT_LT(
            misfit(*X,
                   applied(A, X.interpolate([](const Coordinates &t) { return std::cos(t[0]); })),
                   X.interpolate(by_hand)),
            2e-10);
        EXPECT_EQ(A.adjoint() == Adjoint::self, product == InnerProduct::lumped);
        EXPECT_LT(adjoint_mismatch(A), 1e-12);
        EXPECT_FALSE(A.accuracy().estimated_parts.empty());
      }
  }

  TEST(IntegralOperator, NystroemWithVolterraAndSingularKernels)
  {
    const OwnedSpace<1> X({20, 1, Family::continuous, Layout::graded});
    const IntegralOperator<1> sum(
        *X, *X, [](double, double) { return 1; }, nystroem(IntegralType::volterra));
    EXPECT_LT(misfit(*X, applied(sum, X.interpolate(first_coordinate)),
                     X.interpolate([](const Coordinates &s) { return s[0] * s[0] / 2; })),
              1e-13);

    const IntegralOperator<1> abel(
        *X, *X, [](double u) { return 1 / std::sqrt(u); }, nystroem(IntegralType::volterra));
    EXPECT_LT(misfit(*X, applied(abel, X.interpolate(one)),
                     X.interpolate([](const Coordinates &s) { return 2 * std::sqrt(s[0]); })),
              1e-9);
  }

  TEST(IntegralOperator, GalerkinValuesDoNotDependOnTheInnerProduct)
  {
    MeshPlan plan{9, 0, Family::discontinuous, Layout::graded, 0, 3};
    const OwnedSpace<1> X(plan);
    plan.inner_product = InnerProduct::euclidean;
    const OwnedSpace<1> E(plan);
    const IntegralOperator<1> A(*E, *E, kinked);
    const Coefficients x = X->white_noise(1);
    EXPECT_LT(misfit(*X, applied(A, x), applied(IntegralOperator<1>(*X, *X, kinked), x)), 1e-13);
    EXPECT_EQ(A.adjoint(), Adjoint::available);
    EXPECT_LT(adjoint_mismatch(A), 1e-12);
  }

  TEST(IntegralOperator, NoticesSymmetryAndItsAbsence)
  {
    const OwnedSpace<1> X({700});
    const OwnedSpace<1> copy({700});
    const IntegralOperator<1> half(*X, *copy, kinked, stored(Compression::never));
    const auto nearly = [](double s, double t)
    { return kinked(s, t) + 1e-6 * std::exp(-std::pow((s - t - 0.3) / 1e-3, 2)); };
    const IntegralOperator<1> whole(*X, *X, nearly, stored(Compression::never));
    EXPECT_EQ(half.adjoint(), Adjoint::self);
    EXPECT_EQ(whole.adjoint(), Adjoint::available);
    EXPECT_LT(half.memory_consumption(), 0.65 * whole.memory_consumption());
    EXPECT_LT(relative_operator_distance(half, whole), 1e-8);
  }

  TEST(IntegralOperator, RespectsConstraints)
  {
    MeshPlan plan{12, 2};
    plan.is_zero_on_boundary = true;
    const OwnedSpace<1> X(plan);
    const IntegralOperator<1> A(*X, *X, [](double s, double t) { return s * t; });
    EXPECT_LT(misfit(*X,
                     applied(A, X.interpolate([](const Coordinates &t)
                                              { return 12 * t[0] * (1 - t[0]); })),
                     X.project(first_coordinate)),
              1e-12);

    const OwnedSpace<2> H({3, 2, Family::continuous, Layout::hanging_nodes});
    const IntegralOperator<2> B(*H, *H,
                                [](const dealii::Point<2> &s, const dealii::Point<2> &t)
                                { return s[0] * s[1] * t[1]; });
    EXPECT_LT(misfit(*H, applied(B, H.interpolate(first_coordinate)),
                     H.interpolate([](const Coordinates &s) { return s[0] * s[1] / 4; })),
              1e-11);
    EXPECT_LT(adjoint_mismatch(B), 1e-11);
  }

  TEST(IntegralOperator, RangeOfAnotherDimension)
  {
    const OwnedSpace<2> X({5, 1});
    const OwnedSpace<1> Y({6, 2});
    const IntegralOperator<2> A(*X, *Y,
                                [](double s, const dealii::Point<2> &t) { return s * s * t[1]; });
    EXPECT_LT(misfit(*Y, applied(A, X.interpolate(one)),
                     Y.interpolate([](const Coordinates &s) { return s[0] * s[0] / 2; })),
              1e-12);
    EXPECT_LT(adjoint_mismatch(A), 1e-12);
  }

  TEST(IntegralOperator, ReadsSamplesAsAFunction)
  {
    const OwnedSpace<1> X({40});
    for (const unsigned int m : {15U, 41U, 801U})
    {
      Samples reversed = grid_samples(1, m, 1, -1. / (m - 1));
      const SampleSpace Y(reversed);
      Coefficients x(X->size());
      IntegralOperator<1>(*X, Y, kinked).identification()(x, sampled(Y, first_coordinate));
      EXPECT_LT(X.distance(x, first_coordinate), m > 41 ? 2e-3 : 1e-14) << m;
    }
    const SampleSpace elsewhere(grid_samples(1, 30, 2, 0.1));
    EXPECT_FALSE(IntegralOperator<1>(*X, elsewhere, kinked).identification());

    const OwnedSpace<2> image({4, 1});
    const SampleSpace nodes(grid_samples(2, 5, 1, -0.25));
    const SampleSpace between(grid_samples(2, 5, 0.1, 0.2));
    const auto blur = [](const Place<2> &u) { return std::exp(-u.square()); };
    Coefficients x(image->size());
    IntegralOperator<2>(*image, nodes, blur).identification()(x, sampled(nodes, first_coordinate));
    EXPECT_LT(image.distance(x, first_coordinate), 1e-14);
    EXPECT_FALSE(IntegralOperator<2>(*image, between, blur).identification());
  }

  TEST(IntegralOperator, FrobeniusNorm)
  {
    // The kernel lies in the product of the spaces, so the norm is its L² norm.
    const OwnedSpace<1> X({9, 1, Family::continuous, Layout::graded});
    const IntegralOperator<1> A(*X, *X, [](double s, double t) { return s + t; });
    EXPECT_NEAR(A.frobenius_norm().value_or(0), std::sqrt(7. / 6), 1e-11);
  }

  TEST(IntegralOperator, BoundsWhatTheMeshMisses)
  {
    const std::vector<Kernel> kernels = {[](double s, double t)
                                         { return std::exp(3 * s * std::cos(3 * t)); },
                                         kinked,
                                         [](double u) { return u > 0 ? 1 : 0; },
                                         [](double s, double t) { return std::hypot(s, t); },
                                         [](double u) { return std::abs(u) < 0.21 ? 1 : 0; },
                                         [](double u) { return std::log(std::abs(u)); }};
    for (std::size_t k = 0; k < kernels.size(); ++k)
      for (const MeshPlan &plan :
           {MeshPlan{4, 1}, MeshPlan{24, 0, Family::discontinuous}, MeshPlan{48, 1}})
      {
        const OwnedSpace<1> X(plan);
        const OwnedSpace<1> fine({2 * plan.cells, 2, Family::discontinuous});
        const SampleSpace samples(grid_samples(1, 300, 0, 1. / 299));
        for (const HilbertSpace *range : std::array<const HilbertSpace *, 2>{&*fine, &samples})
        {
          const OperatorAccuracy accuracy = IntegralOperator<1>(*X, *range, kernels[k]).accuracy();
          const double truth = unresolved_norm(X, fine, *range, kernels[k], {});
          EXPECT_GE(accuracy.unresolved_in_domain, truth) << k << ' ' << plan.cells;
          EXPECT_LE(accuracy.unresolved_in_domain, 12 * truth) << k << ' ' << plan.cells;
          EXPECT_TRUE(accuracy.estimated_parts.empty());
          EXPECT_EQ(accuracy.unresolved_in_range == 0, range == &samples);
        }
      }
  }

  TEST(IntegralOperator, AppliesToAFunctionThatJumps)
  {
    const auto step = [](const Coordinates &t) { return t[0] < 1 / M_PI ? 2. : 0.; };
    const auto exact = [](const Coordinates &s)
    { return 2 * std::expm1((1 + s[0]) / M_PI) / (1 + s[0]); };
    for (const unsigned int cells : {8U, 5000U})
    {
      const OwnedSpace<1> X({cells});
      const IntegralOperator<1> A(*X, *X, [](double s, double t) { return std::exp(s * t + t); });
      EXPECT_LT(misfit(*X, A.apply_to_function(step), X.project(exact)), 1e-9);

      const ConvolutionOperator<1> B(*X, *X, [](double u) { return std::exp(u); });
      EXPECT_LT(misfit(*X, B.apply_to_function(step),
                       X.project([](const Coordinates &s)
                                 { return -2 * std::exp(s[0]) * std::expm1(-1 / M_PI); })),
                1e-9);
    }
    const OwnedSpace<2> X({6, 1, Family::simplex});
    const IntegralOperator<2> A(*X, *X, [](const Place<2> &s, const Place<2> &) { return s[0]; });
    const auto disc = [](const Coordinates &t)
    { return std::hypot(t[0], t[1]) < 0.8 ? 1 / (0.16 * M_PI) : 0; };
    EXPECT_LT(misfit(*X, A.apply_to_function(disc), X.interpolate(first_coordinate)), 1e-4);
  }

  TEST(IntegralOperator, ReportsRisingProgress)
  {
    const OwnedSpace<1> X({3000});
    std::vector<double> shares;
    IntegralOperatorOptions options;
    options.progress = [&](const double share) { shares.push_back(share); };
    const IntegralOperator<1> A(*X, *X, kinked, options);
    ASSERT_GT(shares.size(), 10U);
    EXPECT_TRUE(std::is_sorted(shares.begin(), shares.end()));
    EXPECT_EQ(shares.back(), 1);
  }

  TEST(IntegralOperator, RefusesWhatCannotServe)
  {
    const OwnedSpace<1> X({10});
    const auto with = [&](const Kernel &kernel, const IntegralOperatorOptions &options = {})
    { return [=, &X] { const IntegralOperator<1> A(*X, *X, kernel, options); }; };
    EXPECT_THAT(with([](double s, double t) { return std::sqrt(s - t); }),
                fails_with("not a number at s = "));
    EXPECT_THAT(with([](double u) { return 1 / u; }), fails_with("not integrable"));
    EXPECT_THAT(with([](double, double t) { return 1 / t; }, nystroem()),
                fails_with("infinite at s = "));
    EXPECT_THAT(with([](const Place<2> &u) { return u[0]; }), fails_with("with 2 coordinate"));
    EXPECT_THAT(with([](double, double) -> double { throw std::domain_error("mine"); }),
                fails_with<std::domain_error>("mine"));
    IntegralOperatorOptions options;
    options.tolerance = -1;
    EXPECT_THAT(with(kinked, options), fails_with("tolerance is -1"));

    const WeightedSpace nowhere(11);
    EXPECT_THAT([&] { const IntegralOperator<1> A(*X, nowhere, kinked); },
                fails_with("SampleSpace"));
    EXPECT_THAT([&] { const ConvolutionOperator<1> A(*X, *X, kinked); }, fails_with("s - t alone"));
    EXPECT_THAT([&] { applied(IntegralOperator<1>(*X, *X, kinked), Coefficients(3)); },
                fails_with("has 3 coefficients"));
  }
} // namespace wellposed::testing
