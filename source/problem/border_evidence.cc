#include "problem/border_evidence.h"

#include "algebra/dense.h"
#include "problem/box.h"

#include <algorithm>
#include <cmath>

namespace wellposed::internal
{
  namespace
  {
    /** The means of the samples near a side, by their depth and by strips across the side. */
    struct BorderProfile
    {
      static constexpr std::size_t most_bins = 40;
      /** A bin knows where its samples lie to so many parts of its width. */
      static constexpr std::size_t parts = 8;

      double start = 0;
      double bin_width = 0;
      std::size_t n_bins = 0;
      /** For each part of each bin. */
      Column counts;
      Column mean_depths;
      /** A row for each bin, and a column for each strip. */
      Matrix means;

      double end() const { return start + static_cast<double>(n_bins) * bin_width; }
    };

    /** The window less its rim, where the other sides darken the data too. */
    Box along_side(const BorderView &view, const BoxSide side)
    {
      constexpr double faint = 0.01;
      Box box = view.sampled;
      for (unsigned int d = 0; d < box.size(); ++d)
        if (const double most = (box[d].length() - view.spacings[d]) / 4;
            d != side.axis() && most > 0)
        {
          box[d].lower += std::clamp(view.spread[d].quantile(1 - faint), 0., most);
          box[d].upper -= std::clamp(-view.spread[d].quantile(faint), 0., most);
        }
      return box;
    }

    BorderProfile border_profile(const BorderView &view, const BoxSide side,
                                 const AxisSpread &spread)
    {
      // Past the kernel's step, some samples more show how rough x is.
      constexpr double further_samples = 12;
      // Strips see what cancels in the mean of a whole side. Narrow ones are blurred into each
      // other.
      constexpr double most_strips = 8;
      constexpr double least_strip_samples = 16;

      const double h = view.spacings[side.axis()];
      const double first = side.depth(view.window, side.of(view.sampled));
      const double step_end = spread.quantile(0.9);
      const double depth =
          std::min(view.sampled[side.axis()].length(), std::max(step_end - first, 0.) +
                                                           2 * (step_end - spread.quantile(0.1)) +
                                                           further_samples * h);
      const double n_layers = std::round(depth / h) + 1;
      const double per_bin = std::ceil(n_layers / BorderProfile::most_bins);
      BorderProfile profile;
      profile.start = first - h / 2;
      profile.bin_width = per_bin * h;
      profile.n_bins = static_cast<std::size_t>(std::ceil(n_layers / per_bin));

      const Box box = along_side(view, side);
      const std::size_t across = (side.axis() + 1) % box.size();
      const auto n_strips = static_cast<Index>(
          view.is_grid && box.size() > 1
              ? std::clamp(box[across].length() / view.spacings[across] / least_strip_samples, 1.,
                           most_strips)
              : 1);
      profile.counts = profile.mean_depths = Column::Zero(profile.n_bins * BorderProfile::parts);
      profile.means = Matrix::Zero(profile.n_bins, n_strips);
      Matrix counts = profile.means;
      for (std::size_t i = 0; i < view.data.values.size(); ++i)
      {
        const Field::Point &point = view.data.samples.points[i];
        const double at = side.depth(view.window, point[side.axis()]);
        const double place = (at - profile.start) / profile.bin_width;
        if (place >= static_cast<double>(profile.n_bins) || !holds(box, point))
          continue;
        const auto part = static_cast<Index>(place * BorderProfile::parts);
        profile.mean_depths[part] += (at - profile.mean_depths[part]) / ++profile.counts[part];
        const Index strip =
            n_strips == 1
                ? 0
                : std::min(n_strips - 1, static_cast<Index>((point[across] - box[across].lower) /
                                                            box[across].length() * n_strips));
        double &mean = profile.means(static_cast<Index>(place), strip);
        mean += (view.data.values[i] - mean) / ++counts(static_cast<Index>(place), strip);
      }
      return profile;
    }

    /** The depths between the pieces on which x is constant. They widen away from the data. */
    std::vector<double> piece_edges(const BorderProfile &profile, const AxisSpread &spread,
                                    const double far_side)
    {
      constexpr double faint = 1e-3;
      constexpr double widening = 0.1;
      const auto width_at = [&](const double depth)
      {
        return std::max({profile.bin_width, widening * (profile.start - depth),
                         widening * (depth - profile.end())});
      };
      std::vector<double> edges = {0};
      do
        edges.push_back(edges.back() - width_at(edges.back()));
      while (edges.back() > profile.start - spread.quantile(1 - faint));
      std::reverse(edges.begin(), edges.end());
      do
        edges.push_back(edges.back() + width_at(edges.back()));
      while (edges.back() < profile.end() - spread.quantile(faint));
      for (const double edge : {profile.start, far_side})
        if (edge > edges.front() && edge < edges.back())
          edges.insert(std::upper_bound(edges.begin(), edges.end(), edge), edge);
      return edges;
    }

    /** The one-dimensional problem of a profile, with rows of equal noise. */
    class BorderModel
    {
    public:
      BorderModel(const BorderProfile &profile, const AxisSpread &spread, const double far_side)
          : extent(profile.end() - profile.start)
      {
        const std::vector<double> edges = piece_edges(profile, spread, far_side);
        const auto n = static_cast<Index>(edges.size() - 1);
        centres = (view(edges).head(n) + view(edges).tail(n)) / 2;
        Matrix all = Matrix::Zero(profile.n_bins, n);
        Column counts = Column::Zero(profile.n_bins);
        for (Index part = 0; part < profile.counts.size(); ++part)
          if (const double count = profile.counts[part]; count > 0)
          {
            const Index bin = part / static_cast<Index>(BorderProfile::parts);
            counts[bin] += count;
            // The outermost pieces go on for ever.
            const auto beyond = [&](const Index edge)
            {
              return edge == 0   ? spread.integrals.back()
                     : edge == n ? 0
                                 : spread.integral_up_to(profile.mean_depths[part] - edges[edge]);
            };
            for (Index j = 0; j < n; ++j)
              all(bin, j) += count * (beyond(j) - beyond(j + 1));
          }

        A.resize((counts.array() > 0).count(), n);
        y.resize(A.rows(), profile.means.cols());
        for (Index bin = 0, row = 0; bin < counts.size(); ++bin)
          if (counts[bin] > 0)
          {
            A.row(row) = all.row(bin) / std::sqrt(counts[bin]);
            y.row(row++) = profile.means.row(bin) * std::sqrt(counts[bin]);
          }
        if (has_data())
          y /= y.stableNorm() / std::sqrt(static_cast<double>(y.size()));
      }

      bool has_data() const { return (y.array() != 0).any(); }

      /** 1 on the pieces between two depths, and 0 on the others. */
      Column between(const double from, const double to) const
      {
        return (centres.array() > from && centres.array() < to).cast<double>();
      }

      /** The best log evidence for a process on @p support, and a constant of its own on @p level.
       */
      double evidence(const Column &support, const Column &level) const
      {
        const Matrix seen = A * support.asDiagonal();
        const Matrix of_level = product(A, level);
        double best = -HUGE_VAL;
        // In units of the profile. The long ones stand for a mean that is large beside the changes.
        for (const double length : {0.1, 0.5, 3., 20., 150.})
        {
          const Matrix apart = centres.replicate(1, centres.size()) / (length * extent);
          const Eigen::ArrayXXd r = (apart - apart.transpose()).array().abs();
          const Eigen::ArrayXXd rough = (-r).exp();
          for (const Matrix &covariance : {Matrix(rough), Matrix((1 + r) * rough)})
            best =
                std::max(best, best_evidence(product(product(seen, covariance), seen.transpose()) +
                                             gram_of(of_level.transpose())));
        }
        return best;
      }

    private:
      /** Over the sizes of signal and noise. */
      double best_evidence(const Matrix &covariance) const
      {
        // The profile is a model only to this share of the data, however little noise they have.
        constexpr double least_noise = 3e-3;
        const Eigenpairs modes = eigenpairs(covariance);
        const Eigen::ArrayXd variances =
            modes.values.array().max(0) /
            std::max(modes.values.maxCoeff(), std::numeric_limits<double>::min());
        const Eigen::ArrayXd powers =
            product(modes.vectors.transpose(), y).array().square().rowwise().mean();
        double least = HUGE_VAL;
        for (int quarter_decades = -8; quarter_decades < 36; ++quarter_decades)
        {
          const Eigen::ArrayXd spreads = 1 + std::pow(10., quarter_decades / 4.) * variances;
          const double left = (powers / spreads).mean();
          const double noise = std::max(left, least_noise * least_noise);
          least = std::min(least, spreads.log().mean() + std::log(noise) + left / noise);
        }
        return -least * static_cast<double>(y.size()) / 2;
      }

      double extent;
      Column centres;
      Matrix A;
      Matrix y;
    };
  } // namespace

  BorderVerdict judge_border(const BorderView &view, const BoxSide side)
  {
    const AxisSpread spread = side.inward(view.spread);
    const double far_side = view.window[side.axis()].length();
    const BorderProfile profile = border_profile(view, side, spread);
    const BorderModel model(profile, spread, far_side);
    if (!model.has_data())
      return BorderVerdict::open;

    // A wide kernel also sees the far side, where x may end or not.
    const Column none = model.between(0, 0);
    const auto evidence = [&](const double from, const Column &level)
    {
      const double going_on = model.evidence(model.between(from, HUGE_VAL), level);
      return model.between(far_side, HUGE_VAL) == none
                 ? going_on
                 : std::max(going_on, model.evidence(model.between(from, far_side), level));
    };
    const double of_zero = evidence(0, none);
    const double lead = of_zero - evidence(-HUGE_VAL, none);

    // Wrongly ending x does far more harm than wrongly continuing it, so it needs odds of 7 to 1.
    constexpr double clear = 2;
    constexpr double decisive = 10;
    if (lead <= clear)
      return lead < -decisive ? BorderVerdict::goes_on : BorderVerdict::open;
    // A dim level beyond the side always explains a little more, but must not explain much.
    constexpr double most_for_level = 1. / 3;
    if (evidence(0, model.between(-HUGE_VAL, 0)) - of_zero > most_for_level * (lead - clear))
      return BorderVerdict::open;
    // A sum over samples ends half a step beyond the last. A mesh that ends there lacks that half.
    const bool ends_later =
        profile.start < 0 && evidence(profile.start, none) - of_zero > 2 * clear;
    return ends_later ? BorderVerdict::open : BorderVerdict::ends;
  }
} // namespace wellposed::internal
