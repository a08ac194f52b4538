#include "operators/integral_checks.h"

#include <wellposed/algebra/memory.h>

#include <algorithm>
#include <random>

namespace wellposed::testing
{
  namespace
  {
    /** Checks @p A against the dense operator, and that its accuracy() owns up to the difference.
     */
    void expect_close(const IntegralOperatorBase &A, const Operator &dense, const double allowed)
    {
      const double norm = operator_distance(dense, nullptr);
      const double error = operator_distance(A, &dense);
      EXPECT_LE(error, allowed * norm);
      EXPECT_LE(error, A.accuracy().perturbation + dense.accuracy().perturbation +
                           (A.accuracy().relative_perturbation + 1e-13) * norm);
      EXPECT_LE(A.accuracy().perturbation, 300 * allowed * norm);
      EXPECT_LT(adjoint_mismatch(A), 1e-11);
    }

    /** The size to which a tolerance refers: the norm that A would have if nothing cancelled. */
    template <int dim>
    double norm_without_signs(const Space<dim> &X, const HilbertSpace &Y, const Kernel &kernel,
                              IntegralOperatorOptions options)
    {
      const auto magnitudes = [&](const PointPairs &pairs, double *values)
      {
        kernel.evaluate(pairs, values);
        std::transform(values, values + pairs.size, values, [](double v) { return std::abs(v); });
      };
      options.tolerance = 1e-2;
      return operator_distance(
          IntegralOperator<dim>(X, Y, Kernel::from_batches(magnitudes), options), nullptr);
    }

    template <int dim>
    void expect_compressible(const Space<dim> &X, const HilbertSpace &Y, const Kernel &kernel,
                             const double tolerance,
                             const IntegralType type = IntegralType::fredholm)
    {
      IntegralOperatorOptions options = stored(Compression::always, type);
      options.tolerance = tolerance;
      const IntegralOperator<dim> A(X, Y, kernel, options);
      options.compression = Compression::never;
      options.tolerance = tolerance / 10;
      const IntegralOperator<dim> dense(X, Y, kernel, options);
      const double cancellation =
          norm_without_signs(X, Y, kernel, options) / operator_distance(dense, nullptr);
      expect_close(A, dense, 3 * tolerance * cancellation);
    }

    template <int dim>
    void expect_same_by_fft(const Space<dim> &X, const HilbertSpace &Y, const Kernel &kernel,
                            const double allowed, const IntegralType type = IntegralType::fredholm)
    {
      const ConvolutionOperator<dim> A(X, Y, kernel, stored(Compression::always, type));
      const IntegralOperator<dim> dense(X, Y, kernel, stored(Compression::never, type));
      expect_close(A, dense, allowed);
      EXPECT_EQ(A.adjoint(), dense.adjoint());
    }

    SampleSpace shuffled(Samples samples)
    {
      std::shuffle(samples.points.begin(), samples.points.end(), std::mt19937(1));
      return SampleSpace(std::move(samples));
    }
  } // namespace

  TEST(Compression, HardKernelsIn1D)
  {
    const OwnedSpace<1> X({600, 1, Family::continuous, Layout::graded});
    const SampleSpace samples = shuffled(grid_samples(1, 777, 0, 1. / 776));
    const std::vector<Kernel> kernels = {
        [](double s, double t) { return 1 / (1 + 25 * std::pow(s - t * t, 2)); },
        [](double u) { return std::exp(-std::abs(u)); },
        [](double u) { return std::pow(std::abs(u), -0.5); },
        [](double s, double t) { return 1 + std::exp(-std::pow((s - t * t - 0.3) / 1e-3, 2)); },
        [](double u) { return std::max(0., 0.07 - std::abs(u)); },
        [](double s, double t) { return std::cos(400 * s * t); },
        [](double s, double t)
        { return std::exp(-1e4 * (std::pow(s - 0.7, 2) + std::pow(t - 0.2, 2))); }};
    for (std::size_t k = 0; k < kernels.size(); ++k)
      for (const double tolerance : {1e-5, 1e-9})
      {
        SCOPED_TRACE(::testing::Message() << "kernel " << k << ", tolerance " << tolerance);
        expect_compressible(
            *X, k % 2 == (tolerance < 1e-6) ? static_cast<const HilbertSpace &>(*X) : samples,
            kernels[k], tolerance);
      }
    expect_compressible(
        *X, *X, [](double u) { return std::exp(-0.25 / u) / std::pow(u, 1.5); }, 1e-9,
        IntegralType::volterra);
  }

  TEST(Compression, FindsARidgeAsNarrowAsACellOnALargeMesh)
  {
    // The ridge adds a multiple of x(s − 0.3) to an operator of rank one.
    const OwnedSpace<1> X({20000});
    const SampleSpace samples(grid_samples(1, 20000, 0, 1. / 19999));
    constexpr double width = 5e-5;
    const IntegralOperator<1> A(*X, samples,
                                [](double s, double t)
                                { return s * t + std::exp(-std::pow((s - t - 0.3) / width, 2)); });
    const auto exact = [](const Coordinates &s)
    { return s[0] / 2 + width * std::sqrt(M_PI) / 2 * std::erfc((0.3 - s[0]) / width); };
    EXPECT_LT(misfit(samples, applied(A, X.interpolate(one)), sampled(samples, exact)), 1e-9);
    EXPECT_LT(A.memory_consumption(), 2000 * X->size());
  }

  TEST(Compression, RelaxationTimes)
  {
    const OwnedSpace<1> X({200, 1, Family::continuous, Layout::uniform, -1, 4});
    const SampleSpace echoes = shuffled(grid_samples(1, 5000, 0.1, 0.5));
    const auto decay = [](double s, double t) { return std::exp(-s * std::exp(-M_LN10 * t)); };
    expect_compressible(*X, echoes, decay, 1e-9);
    EXPECT_LT(IntegralOperator<1>(*X, echoes, decay).memory_consumption(), 8 * 5000 * 50);
  }

  TEST(Compression, In2DAnd3D)
  {
    const OwnedSpace<2> X({24, 1, Family::continuous, Layout::distorted});
    const SampleSpace samples = shuffled(grid_samples(2, 30, 0.01, 0.033));
    expect_compressible(
        *X, *X, [](const Place<2> &u) { return std::exp(-5 * u.square() + u[0]); }, 1e-6);
    expect_compressible(
        *X, *X, [](const Place<2> &u) { return std::exp(-u.norm()); }, 1e-5);
    expect_compressible(
        *X, samples, [](const Place<2> &u) { return std::log(u.norm()); }, 1e-6);
    expect_compressible(
        *X, samples,
        [](const Place<2> &u) { return std::exp(-500 * (std::pow(u[0] - 0.4, 2) + u[1] * u[1])); },
        1e-6);

    const OwnedSpace<3> cube({8, 0, Family::discontinuous});
    expect_compressible(
        *cube, *cube, [](const Place<3> &u) { return 1 / (2 + u.square()); }, 1e-4);
  }

  TEST(Compression, MemoryGrowsAlmostLinearly)
  {
    const auto bytes_per_unknown = [](const unsigned int n, const Kernel &kernel)
    {
      const OwnedSpace<1> X({n});
      return IntegralOperator<1>(*X, *X, kernel).memory_consumption() / n;
    };
    EXPECT_LT(
        bytes_per_unknown(20000, [](double s, double t) { return std::exp(s * std::cos(t)); }),
        200);
    EXPECT_LT(bytes_per_unknown(20000, [](double u) { return std::exp(-std::abs(u)); }), 500);
  }

  TEST(Compression, RefusesWhatMemoryCannotHold)
  {
    if (memory_limit() > 3e11)
      GTEST_SKIP() << "This machine could store the matrix.";
    const OwnedSpace<1> X({300000, 0, Family::discontinuous});
    const auto chirp = [](double s, double t) { return std::cos(1e6 * s * t + s); };
    for (const Compression compression : {Compression::never, Compression::automatic})
      EXPECT_THAT([&] { const IntegralOperator<1> A(*X, *X, chirp, stored(compression)); },
                  fails_with<TooLarge>("GiB"));
  }

  TEST(Convolution, MatchesTheDenseOperator)
  {
    const OwnedSpace<1> X({50, 2, Family::continuous, Layout::uniform, 1, 2});
    const OwnedSpace<1> shifted({30, 0, Family::discontinuous, Layout::uniform, 1.705, 2.305});
    const OwnedSpace<1> graded({50, 1, Family::continuous, Layout::graded});
    const auto ramp = [](const double u) { return u > 0.13 && u < 0.41 ? u : 0; };
    expect_same_by_fft(
        *X, *X, [](double u) { return std::log(std::abs(u)); }, 1e-9);
    expect_same_by_fft(
        *X, *X, [](double u) { return std::exp(-u); }, 1e-9, IntegralType::volterra);
    expect_same_by_fft(*X, *shifted, ramp, 1e-9);
    expect_same_by_fft(*X, shuffled(grid_samples(1, 70, 0.907, 0.02)), ramp, 1e-9);
    expect_same_by_fft(*graded, *graded, ramp, 1e-9);

    const OwnedSpace<2> image({12, 1});
    const auto blur = [](const Place<2> &u) { return std::exp(-60 * u.square() + 9 * u[1]); };
    expect_same_by_fft(*image, *image, blur, 1e-9);
    expect_same_by_fft(*image, shuffled(grid_samples(2, 13, 0, 1. / 12)), blur, 1e-9);

    const OwnedSpace<3> volume({5, 0, Family::discontinuous});
    expect_same_by_fft(
        *volume, shuffled(grid_samples(3, 5, 0.1, 0.2)),
        [](const Place<3> &u) { return std::exp(u[2]) / u.norm(); }, 1e-6);
  }

  TEST(Convolution, ServesEveryLengthOfTheGrid)
  {
    // Their periods take every radix, odd and even lengths, and lines that fill no vector.
    const auto skew = [](const double u) { return std::exp(u) / (1 + 30 * u * u); };
    for (const unsigned int n : {1U, 2U, 3U, 7U, 13U, 38U, 101U, 340U})
    {
      const OwnedSpace<1> X({n});
      expect_same_by_fft(*X, *X, skew, 1e-9);
    }
    for (const unsigned int n : {1U, 2U, 3U, 5U, 8U})
    {
      const OwnedSpace<2> X({n});
      Samples twice = grid_samples(2, n + 2, -0.3 / n, 1. / n);
      twice.points.push_back(twice.points.front());
      expect_same_by_fft(
          *X, SampleSpace(twice),
          [&](const Place<2> &u) { return skew(u[0] / 3) * std::cos(u[1] + 1); }, 1e-9);
    }
  }

  TEST(Convolution, NeedsNoMatrixForAnImage)
  {
    const OwnedSpace<2> X({200, 0, Family::discontinuous});
    const SampleSpace pixels(grid_samples(2, 200, 0.0025, 0.005));
    const ConvolutionOperator<2> A(
        *X, pixels, [](const Place<2> &u) { return 1e4 / M_PI * std::exp(-1e4 * u.square()); });
    const auto exact = [](const Coordinates &s)
    {
      const auto share = [](const double x)
      { return (std::erf(100 * x) + std::erf(100 * (1 - x))) / 2; };
      return share(s[0]) * share(s[1]);
    };
    EXPECT_LT(misfit(pixels, applied(A, X.interpolate(one)), sampled(pixels, exact)), 1e-9);
    EXPECT_LT(A.memory_consumption(), 40 * X->size());
    EXPECT_TRUE(A.identification());
  }
} // namespace wellposed::testing
