#include <wellposed/algebra/exceptions.h>
#include <wellposed/operators/radon.h>

#include "io/grid_space.h"

#include <gtest/gtest.h>

using namespace wellposed;
using io_tests::Cells;
using io_tests::GridSpace;
using io_tests::Position;

namespace
{
  double plane_quadratic(const Position &p)
  {
    return 1 + p[0] - 2 * p[1] + 3 * p[0] * p[1] + p[1] * p[1];
  }

  /** Its integral over the part of the line through @p a and @p b that lies in [−1, 1]². */
  double integral_in_square(const Position &a, const Position &b)
  {
    double begin = -1e9;
    double end = 1e9;
    for (const unsigned int d : {0, 1})
    {
      const double first = (-1 - a[d]) / (b[d] - a[d]);
      const double second = (1 - a[d]) / (b[d] - a[d]);
      begin = std::max(begin, std::min(first, second));
      end = std::min(end, std::max(first, second));
    }
    const auto f = [&](const double r) {
      return plane_quadratic({a[0] + r * (b[0] - a[0]), a[1] + r * (b[1] - a[1]), 0});
    };
    const double length = (end - begin) * std::hypot(b[0] - a[0], b[1] - a[1]);
    return length > 0 ? length * (f(begin) + 4 * f((begin + end) / 2) + f(end)) / 6 : 0;
  }

  Coefficients projections(const Operator &A, const Coefficients &x)
  {
    Coefficients y(A.range().size());
    A.apply(y, x);
    return y;
  }

  /** Moves inner points, and keeps the square. */
  Position distort_square(const Position &p)
  {
    const double bump = (1 - p[0] * p[0]) * (1 - p[1] * p[1]);
    return {p[0] + 0.2 * bump, p[1] - 0.13 * bump, 0};
  }

  /** Rays at 0°, 45°, … with offsets of 0 and ±0.5 run along edges and through vertices. */
  void expect_exact_projections(const GridSpace<2> &X, const double tolerance)
  {
    Samples samples = sinogram_samples({24, 15, 7, 0.25});
    samples.points.push_back({10, 1.1, 0});
    samples.points.push_back({-200, 3, 0});
    const SampleSpace Y(samples);
    const RadonTransform parallel(X.space(), Y);
    const RadonTransform fan(X.space(), Y, FanBeam{3, 2});
    const Coefficients parallel_data = projections(parallel, X.interpolate(plane_quadratic));
    const Coefficients fan_data = projections(fan, X.interpolate(plane_quadratic));
    for (std::size_t i = 0; i < Y.size(); ++i)
    {
      const double cos = std::cos(samples.points[i][0] * M_PI / 180);
      const double sin = std::sin(samples.points[i][0] * M_PI / 180);
      const double u = samples.points[i][1];
      const Position detector = {-2 * sin + u * cos, 2 * cos + u * sin, 0};
      ASSERT_NEAR(parallel_data[i], integral_in_square({u * cos, u * sin, 0}, detector), tolerance)
          << i;
      ASSERT_NEAR(fan_data[i], integral_in_square({3 * sin, -3 * cos, 0}, detector), tolerance)
          << i;
    }
    EXPECT_LT(adjoint_mismatch(fan), 1e-12);
  }
} // namespace

TEST(RadonTransform, IsExactOnSquaresAndTriangles)
{
  expect_exact_projections(GridSpace<2>({4, 2}), 1e-12);
  expect_exact_projections(GridSpace<2>({4, 2, Cells::simplices, distort_square}), 1e-12);
}

TEST(RadonTransform, IsAccurateOnDistortedAndCurvedCells)
{
  expect_exact_projections(GridSpace<2>({4, 2, Cells::boxes, distort_square}), 1e-8);
  expect_exact_projections(GridSpace<2>({4, 4, Cells::boxes, distort_square, 2}), 1e-8);
}

TEST(RadonTransform, FollowsACurvedBoundary)
{
  // The square, with its right edge bent to x = 1.5 − y²/2.
  const auto bend = [](const Position &p) {
    return Position{p[0] + (p[0] + 1) * (1 - p[1] * p[1]) / 4, p[1], 0};
  };
  const GridSpace<2> X({1, 0, Cells::boxes, bend, 2});
  const SampleSpace Y(Samples{2, {{0, 1.2, 0}, {90, 0.3, 0}}, {}, 1.});
  const Coefficients y = projections(RadonTransform(X.space(), Y), {1});
  EXPECT_NEAR(y[0], 2 * std::sqrt(0.6), 1e-11);
  EXPECT_NEAR(y[1], 2.455, 1e-11);
}

TEST(RadonTransform, GivesARayAlongAnEdgeTheMeanOfBothSides)
{
  for (const double unit : {1e-6, 1., 1e6})
  {
    const GridSpace<2> X({2, 0, Cells::boxes, [=](const Position &p) {
                            return Position{unit * p[0], unit * p[1], 0};
                          }});
    const SampleSpace Y(sinogram_samples({2, 90, 3, unit}));
    const Coefficients y = projections(RadonTransform(X.space(), Y), {1, 2, 4, 8});
    const std::vector<double> expected = {2.5, 7.5, 5, 1.5, 7.5, 6};
    for (std::size_t i = 0; i < y.size(); ++i)
      EXPECT_NEAR(y[i] / unit, expected[i], 1e-13);
  }
}

TEST(RadonTransform, IsExactAcrossHangingNodes)
{
  expect_exact_projections(GridSpace<2>({4, 3, Cells::boxes_with_hanging_nodes}), 1e-12);
}

TEST(RadonTransform, HasParallelBeamsAsTheLimitOfAFan)
{
  const GridSpace<2> X({5, 1});
  const SampleSpace Y(sinogram_samples({7, 31, 8, 0.3}));
  const Coefficients x = X.space().white_noise(1);
  const Coefficients parallel = projections(RadonTransform(X.space(), Y), x);
  const Coefficients fan = projections(RadonTransform(X.space(), Y, FanBeam{1e13, 0}), x);
  for (std::size_t i = 0; i < fan.size(); ++i)
    EXPECT_NEAR(fan[i], parallel[i], 1e-10);
}

TEST(RadonTransform, CallsItsAccuracyAnEstimateThatFallsAsTheRootOfTheMeshWidth)
{
  const SampleSpace Y(sinogram_samples({20, 9, 50, 0.06}));
  const GridSpace<2> coarse({8, 0});
  const GridSpace<2> fine({32, 0});
  const OperatorAccuracy accuracy = RadonTransform(coarse.space(), Y).accuracy();
  EXPECT_FALSE(accuracy.estimated_parts.empty());
  EXPECT_NEAR(accuracy.unresolved_in_domain /
                  RadonTransform(fine.space(), Y).accuracy().unresolved_in_domain,
              2, 0.1);
}

TEST(RadonTransform, RefusesAScanThatCannotBe)
{
  const GridSpace<2> X({2, 0});
  const GridSpace<1> line({2, 0});
  const SampleSpace Y(sinogram_samples({3, 10, 2, 1}));
  const SampleSpace beside(sinogram_samples({3, 10, 2, 10}));
  EXPECT_THROW(RadonTransform(line.space(), Y), InvalidInput);
  EXPECT_THROW(RadonTransform(X.space(), beside), InvalidInput);
  EXPECT_THROW(RadonTransform(X.space(), Y, FanBeam{0.5, 2}), InvalidInput);
  EXPECT_THROW(RadonTransform(X.space(), Y, FanBeam{NAN, 2}), InvalidInput);
  EXPECT_THROW(sinogram_samples({3, 0, 2, 1}), InvalidInput);
  EXPECT_THROW(sinogram_samples({10000000, 1, 10000000, 1}), TooLarge);
}
