#include "problem/kernel_spread.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace wellposed::internal
{
  namespace
  {
    /** Linear between the rising @p from, and constant beyond them. */
    double interpolated(const std::vector<double> &from, const std::vector<double> &to,
                        const double at)
    {
      const std::size_t next = std::upper_bound(from.begin(), from.end(), at) - from.begin();
      if (next == 0 || next == from.size())
        return next == 0 ? to.front() : to.back();
      return to[next - 1] +
             (to[next] - to[next - 1]) * (at - from[next - 1]) / (from[next] - from[next - 1]);
    }

    /** The steps double with the distance, and so keep in line with the edges of pixels. */
    std::vector<double> graded_offsets(const double spacing, const double extent,
                                       const std::size_t dimension)
    {
      // Far enough to tell a tail that fades from one that does not.
      constexpr double extents = 64;
      // These keep the samples of the kernel to a few million.
      const std::size_t per_octave = std::array{4096, 64, 4}[dimension - 1];
      double step = spacing / std::array{16, 8, 4}[dimension - 1];
      std::vector<double> half = {0};
      for (std::size_t count = 2 * per_octave; half.back() < extents * extent;
           count = per_octave, step *= 2)
        for (std::size_t k = 0; k < count && half.back() < extents * extent; ++k)
          half.push_back(half.back() + step);
      std::vector<double> offsets;
      std::transform(half.rbegin(), half.rend() - 1, std::back_inserter(offsets), std::negate<>());
      offsets.insert(offsets.end(), half.begin(), half.end());
      return offsets;
    }

    /**
     * Adds the integrals over each box of the grid, by the midpoint rule, at its upper ends.
     * Returns false if the kernel is not finite within twice the @p extents.
     */
    bool integrate_boxes(const Kernel &kernel, const std::vector<double> &extents,
                         std::vector<AxisSpread> &axes)
    {
      const std::size_t n = axes[0].offsets.size() - 1;
      std::size_t n_lines = 1;
      for (std::size_t d = 1; d < axes.size(); ++d)
        n_lines *= axes[d].offsets.size() - 1;
      std::array<std::vector<double>, 3> s;
      s.fill(std::vector<double>(n));
      const std::vector<double> origin(n);
      std::vector<double> values(n);
      const auto middle = [&](const std::size_t d, const std::size_t k)
      { return (axes[d].offsets[k] + axes[d].offsets[k + 1]) / 2; };
      for (std::size_t k = 0; k < n; ++k)
        s[0][k] = middle(0, k);

      for (std::size_t line = 0; line < n_lines; ++line)
      {
        std::array<std::size_t, 3> index = {};
        for (std::size_t d = 1, rest = line; d < axes.size(); rest /= axes[d++].offsets.size() - 1)
        {
          index[d] = rest % (axes[d].offsets.size() - 1);
          s[d].assign(n, middle(d, index[d]));
        }
        kernel.evaluate({n,
                         {s[0].data(), s[1].data(), s[2].data()},
                         {origin.data(), origin.data(), origin.data()}},
                        values.data());
        for (index[0] = 0; index[0] < n; ++index[0])
        {
          double integral = values[index[0]];
          bool is_near = true;
          for (std::size_t d = 0; d < axes.size(); ++d)
          {
            integral *= axes[d].offsets[index[d] + 1] - axes[d].offsets[index[d]];
            is_near = is_near && std::abs(s[d][index[0]]) < 2 * extents[d];
          }
          if (!std::isfinite(integral) && is_near)
            return false;
          for (std::size_t d = 0; d < axes.size() && std::isfinite(integral); ++d)
          {
            axes[d].integrals[index[d] + 1] += integral;
            axes[d].shares[index[d] + 1] += std::abs(integral);
          }
        }
      }
      return true;
    }

    bool fades(const AxisSpread &axis)
    {
      // The outer half of the offsets holds a tenth of |sin(u)/u|, and 0.29 of 1/√|u|.
      constexpr double most_far_out = 0.2;
      const double half = axis.offsets.back() / 2;
      return axis.share_up_to(-half) + 1 - axis.share_up_to(half) < most_far_out;
    }
  } // namespace

  double AxisSpread::integral_up_to(const double offset) const
  {
    return interpolated(offsets, integrals, offset);
  }

  double AxisSpread::share_up_to(const double offset) const
  {
    return interpolated(offsets, shares, offset);
  }

  double AxisSpread::quantile(const double share) const
  {
    return interpolated(shares, offsets, share);
  }

  AxisSpread AxisSpread::mirrored() const
  {
    AxisSpread mirror;
    mirror.weight = weight;
    for (std::size_t k = offsets.size(); k-- > 0;)
    {
      mirror.offsets.push_back(-offsets[k]);
      mirror.integrals.push_back(integrals.back() - integrals[k]);
      mirror.shares.push_back(shares.back() - shares[k]);
    }
    return mirror;
  }

  std::vector<AxisSpread> kernel_spread(const Kernel &kernel, const std::vector<double> &spacings,
                                        const std::vector<double> &extents)
  {
    std::vector<AxisSpread> axes(spacings.size());
    for (std::size_t d = 0; d < axes.size(); ++d)
    {
      axes[d].offsets = graded_offsets(spacings[d], extents[d], axes.size());
      axes[d].integrals.resize(axes[d].offsets.size());
      axes[d].shares.resize(axes[d].offsets.size());
    }
    if (!integrate_boxes(kernel, extents, axes))
      return {};
    for (AxisSpread &axis : axes)
    {
      axis.weight = std::accumulate(axis.shares.begin(), axis.shares.end(), 0.);
      if (!(axis.weight > 0 && std::isfinite(axis.weight)))
        return {};
      for (std::vector<double> *sums : {&axis.integrals, &axis.shares})
      {
        std::partial_sum(sums->begin(), sums->end(), sums->begin());
        for (double &sum : *sums)
          sum /= axis.weight;
      }
    }
    return std::all_of(axes.begin(), axes.end(), fades) ? axes : std::vector<AxisSpread>();
  }
} // namespace wellposed::internal
