#include "operators/integral_checks.h"

#include "algebra/geometry.h"
#include "operators/integral/quadrature/rules.h"

#include <map>

namespace wellposed::testing
{
  TEST(SimplexRules, HaveTheDegreeOfTheirOrder)
  {
    using internal::integral::RuleFamily;
    const auto factorial = [](const int n) { return std::tgamma(n + 1); };
    for (const int dim : {2, 3})
      for (const RuleFamily family : {RuleFamily::gauss, RuleFamily::lobatto})
        for (int order = 1; order <= int(internal::integral::highest_order(dim)); ++order)
        {
          const internal::integral::Rule &rule =
              internal::integral::reference_rule(internal::CellShape::simplex, dim, family, order);
          EXPECT_GT(rule.weights.minCoeff(), 0);
          EXPECT_GT(rule.points.leftCols(dim).minCoeff(), 0);
          EXPECT_LT(rule.points.rowwise().sum().maxCoeff(), 1);
          // Dirichlet's integral of x^a y^b z^c.
          for (int a = 0; a < 2 * order; ++a)
            for (int c = 0; c <= (dim == 3 ? 2 * order - 1 - a : 0); ++c)
            {
              const int b = 2 * order - 1 - a - c;
              const double exact =
                  factorial(a) * factorial(b) * factorial(c) / factorial(a + b + c + dim);
              EXPECT_NEAR((rule.weights * rule.points.col(0).pow(a) * rule.points.col(1).pow(b) *
                           rule.points.col(2).pow(c))
                              .sum(),
                          exact, 1e-10 * exact)
                  << dim << ' ' << order << ' ' << a << ' ' << b;
            }
        }
  }

  TEST(SimplexRules, IntegrateAGaussianToTheTolerance)
  {
    // Over the cube, exp(−|s − t|²) has the cube of its integral over the interval.
    const double exact = std::pow(std::sqrt(M_PI) * std::erf(1.) + std::exp(-1.) - 1, 3);
    const OwnedSpace<3> X({2, 1, Family::simplex});
    IntegralOperatorOptions options;
    options.tolerance = 1e-7;
    const IntegralOperator<3> A(
        *X, *X, [](const Place<3> &u) { return std::exp(-u.square()); }, options);
    const Coefficients ones = X.interpolate(one);
    EXPECT_NEAR(X->inner_product(ones, applied(A, ones)), exact, 1e-7 * exact);
    EXPECT_LT(misfit(*X, A.apply_to_function(first_coordinate),
                     applied(A, X.interpolate(first_coordinate))),
              1e-6);
  }

  TEST(SimplexRules, IntegrateTheCosinesOfABox)
  {
    // t₁t₃ has the coefficients c_a c_c in the modes (a, 0, c), with c_k = ∫ t √2 cos(kπt) dt.
    const auto c = [](const int k)
    { return k == 0 ? 0.5 : k % 2 * -2 * M_SQRT2 / std::pow(k * M_PI, 2); };
    const OwnedSpace<3> X({3, 2, Family::simplex, Layout::distorted});
    const Coefficients x = X.interpolate([](const Coordinates &t) { return t[0] * t[2]; });
    const auto modes = X->geometry()->laplace_modes(200, x.data(), 1).value();
    // Modes of one eigenvalue come in any order, so their products are summed.
    std::map<long, double> sums;
    for (std::size_t j = 0; modes.eigenvalues[j] < modes.eigenvalues.back() - 1; ++j)
      sums[std::lround(modes.eigenvalues[j] / (M_PI * M_PI))] += modes.products[j];
    ASSERT_GT(sums.size(), 30U);
    for (const auto &[square, sum] : sums)
    {
      double exact = 0;
      for (int k = 0; k < 100; ++k)
        exact += k / 10 * (k / 10) + k % 10 * (k % 10) == square ? c(k / 10) * c(k % 10) : 0;
      EXPECT_NEAR(sum, exact, 1e-11) << square;
    }
  }
} // namespace wellposed::testing
