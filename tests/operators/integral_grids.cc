// Dense tiles that come from Chebyshev grids. Compression::never integrates every pair of cells.

#include "operators/integral_checks.h"

#include <wellposed/operators/formula_kernel.h>

#include <atomic>
#include <stdexcept>

namespace wellposed::testing
{
  namespace
  {
    IntegralOperatorOptions within(const double tolerance,
                                   const Compression compression = Compression::automatic)
    {
      IntegralOperatorOptions options = stored(compression);
      options.tolerance = tolerance;
      return options;
    }

    /** Also that the figure for the bound covers the error. */
    template <int dim>
    void expect_as_by_pairs(const OwnedSpace<dim> &X, const HilbertSpace &Y, const Kernel &kernel,
                            const double tolerance)
    {
      const IntegralOperator<dim> A(*X, Y, kernel, within(tolerance));
      const IntegralOperator<dim> exact(*X, Y, kernel, within(tolerance / 30, Compression::never));
      const double error = operator_distance(A, &exact);
      EXPECT_LT(error, 3 * tolerance * operator_distance(exact, nullptr));
      EXPECT_LT(error, A.accuracy().perturbation);
      EXPECT_LT(misfit(Y, A.apply_to_function(first_coordinate),
                       applied(exact, X.interpolate(first_coordinate))),
                3 * tolerance);
    }
  } // namespace

  TEST(Grids, IntegrateAGaussianOnTetrahedraWithFewValues)
  {
    const auto line = [](const double s)
    { return std::sqrt(M_PI) / 4 * (std::erf(2 * s) + std::erf(2 - 2 * s)); };
    const double double_line = std::sqrt(M_PI) / 2 * std::erf(2.) + (std::exp(-4.) - 1) / 4;
    const double tolerance = 1e-5;
    for (const Compression compression : {Compression::automatic, Compression::always})
    {
      const OwnedSpace<3> X({6, 1, Family::simplex, Layout::distorted});
      const Kernel gaussian = formula_kernel("exp(-4*((s1-t1)^2 + (s2-t2)^2 + (s3-t3)^2))", 3, 3);
      std::atomic<std::size_t> n_values = 0;
      const Kernel counted = Kernel::from_batches(
          [&](const PointPairs &pairs, double *values)
          {
            n_values += pairs.size;
            gaussian.evaluate(pairs, values);
          },
          3, 3);
      const IntegralOperator<3> A(*X, *X, counted, within(tolerance, compression));
      const Coefficients ones = X.interpolate(one);
      EXPECT_NEAR(X->inner_product(ones, applied(A, ones)) / std::pow(double_line, 3), 1,
                  tolerance);
      const Coefficients image =
          X.project([&](const Coordinates &s) { return line(s[0]) * line(s[1]) * line(s[2]); });
      EXPECT_LT(misfit(*X, applied(A, ones), image), 3 * tolerance);
      EXPECT_LT(misfit(*X, A.apply_to_function(one), image), 3 * tolerance);
      // The 1080² pairs of cells would take hundreds each.
      EXPECT_LT(n_values, 50U * 1080 * 1080);
    }
  }

  TEST(Grids, ServeAnyDegreeShapeAndRange)
  {
    const Kernel skew = formula_kernel("(2 + s2)*exp(t1 - 3*((s1-t1)^2 + (s2-t2)^2))", 2, 2);
    const OwnedSpace<2> triangles({10, 2, Family::simplex, Layout::distorted});
    expect_as_by_pairs(triangles, *triangles, skew, 1e-7);
    const OwnedSpace<2> hanging({14, 1, Family::continuous, Layout::hanging_nodes});
    expect_as_by_pairs(hanging, *triangles, skew, 1e-7);

    const OwnedSpace<3> tetrahedra({4, 1, Family::simplex, Layout::graded});
    expect_as_by_pairs(tetrahedra, *triangles,
                       formula_kernel("1/sqrt((s1-t1)^2 + (s2-t2)^2 + (t3 + 1)^2)", 2, 3), 1e-6);
  }

  TEST(Grids, GiveWayToAFeatureThatTheirLinesMiss)
  {
    const OwnedSpace<2> X({16, 1, Family::simplex});
    for (const std::string feature :
         {"exp(-((s1-0.31)^2 + (s2-0.57)^2 + (t1-0.68)^2 + (t2-0.23)^2)/0.002)",
          "exp(-((s1-t1-0.4)^2 + (s2-t2-0.3)^2)/0.002)"})
      expect_as_by_pairs(X, *X, formula_kernel("exp(-(s1-t1)^2 - (s2-t2)^2) + " + feature, 2, 2),
                         1e-6);
  }

  TEST(Grids, GiveWayToAKernelThatEndsWithTheMesh)
  {
    // The rows lie on the unit circle, whose box has corners at the distance √2.
    const OwnedSpace<2> X({16, 1, Family::simplex});
    const OwnedSpace<1, 2> circle({512, 1, Family::continuous, Layout::circle});
    const auto guarded = [](const Place<2> &s, const Place<2> &t)
    {
      if (s.norm() > 1.2)
        throw std::domain_error("outside");
      return std::exp(s[0] * t[1]);
    };
    expect_as_by_pairs(X, *circle, guarded, 1e-6);
    expect_as_by_pairs(X, *circle, formula_kernel("sqrt(1.5 - s1^2 - s2^2)*exp(s1*t2)", 2, 2),
                       1e-6);
  }
} // namespace wellposed::testing
