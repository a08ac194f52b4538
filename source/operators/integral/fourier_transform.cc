#include "operators/integral/fourier_transform.h"

#include "operators/integral/parallel.h"

#include <tbb/enumerable_thread_specific.h>
#include <unsupported/Eigen/FFT>

namespace wellposed::internal::integral
{
  namespace
  {
    /** The least multiple of 4 from @p n on with no prime factor above 5. */
    Eigen::Index fast_length(const Eigen::Index n)
    {
      for (Eigen::Index length = (n + 3) / 4 * 4;; length += 4)
      {
        Eigen::Index rest = length;
        for (const int prime : {2, 3, 5})
          while (rest % prime == 0)
            rest /= prime;
        if (rest == 1)
          return length;
      }
    }

    std::size_t lines_per_task(const Eigen::Index length)
    {
      return 1 + 16384 / length;
    }
  } // namespace

  /** An Eigen::FFT keeps scratch space with its twiddle factors, so each thread needs its own. */
  struct FourierTransform::Plans
  {
    using FFT = Eigen::FFT<double>;
    tbb::enumerable_thread_specific<FFT> of_thread{
        FFT(FFT::impl_type(), FFT::Flag(FFT::HalfSpectrum | FFT::Unscaled))};
  };

  FourierTransform::FourierTransform(const LatticeIndex &least)
      : extent(fast_length(least[0]), least[1] > 1 ? fast_length(least[1]) : 1,
               least[2] > 1 ? fast_length(least[2]) : 1),
        plans(std::make_unique<Plans>())
  {
  }

  FourierTransform::~FourierTransform() = default;

  Eigen::ArrayXcd FourierTransform::forward(const Eigen::ArrayXd &values) const
  {
    const Eigen::Index n = extent[0];
    const Eigen::Index half = n / 2 + 1;
    Eigen::ArrayXcd spectrum(size() / n * half);
    parallel_for_parts({0, static_cast<std::size_t>(size() / n)}, lines_per_task(n),
                       [&](const Range lines)
                       {
                         Plans::FFT &fft = plans->of_thread.local();
                         for (std::size_t k = lines.begin; k < lines.end; ++k)
                           if (values.segment(k * n, n).isZero(0))
                             spectrum.segment(k * half, half).setZero();
                           else
                             fft.fwd(&spectrum[k * half], &values[k * n], n);
                       });
    transform_other_axes(spectrum, Direction::forward);
    return spectrum;
  }

  Eigen::ArrayXd FourierTransform::inverse(Eigen::ArrayXcd spectrum) const
  {
    transform_other_axes(spectrum, Direction::inverse);
    const Eigen::Index n = extent[0];
    Eigen::ArrayXd values(size());
    parallel_for_parts({0, static_cast<std::size_t>(size() / n)}, lines_per_task(n),
                       [&](const Range lines)
                       {
                         Plans::FFT &fft = plans->of_thread.local();
                         for (std::size_t k = lines.begin; k < lines.end; ++k)
                         {
                           fft.inv(&values[k * n], &spectrum[k * (n / 2 + 1)], n);
                           values.segment(k * n, n) *= 1. / static_cast<double>(size());
                         }
                       });
    return values;
  }

  void FourierTransform::transform_other_axes(Eigen::ArrayXcd &spectrum,
                                              const Direction direction) const
  {
    // Neighbouring lines are copied together, since they share cache lines.
    constexpr Eigen::Index bundle = 8;
    Eigen::Index stride = extent[0] / 2 + 1;
    for (int axis = 1; axis < 3; stride *= extent[axis++])
    {
      const Eigen::Index n = extent[axis];
      const Eigen::Index per_layer = (stride + bundle - 1) / bundle;
      const auto transform = [&](const Range bundles)
      {
        Plans::FFT &fft = plans->of_thread.local();
        Eigen::ArrayXXcd lines(n, bundle);
        Eigen::ArrayXXcd results(n, bundle);
        for (std::size_t b = bundles.begin; b < bundles.end; ++b)
        {
          const Eigen::Index first = b % per_layer * bundle;
          const Eigen::Index count = std::min(bundle, stride - first);
          auto block =
              Eigen::Map<Eigen::ArrayXXcd>(&spectrum[b / per_layer * stride * n], stride, n)
                  .middleRows(first, count);
          lines.leftCols(count).transpose() = block;
          for (Eigen::Index k = 0; k < count; ++k)
            if (direction == Direction::forward)
              fft.fwd(&results(0, k), &lines(0, k), n);
            else
              fft.inv(&results(0, k), &lines(0, k), n);
          block = results.leftCols(count).transpose();
        }
      };
      if (n > 1)
        parallel_for_parts(
            {0, static_cast<std::size_t>(spectrum.size() / (stride * n) * per_layer)},
            lines_per_task(bundle * n), transform);
    }
  }
} // namespace wellposed::internal::integral
