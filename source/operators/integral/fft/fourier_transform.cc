#include "operators/integral/fft/fourier_transform.h"

#include <wellposed/algebra/exceptions.h>

#include "operators/integral/parallel.h"

#include <algorithm>
#include <bitset>
#include <limits>
#include <numeric>

namespace wellposed::internal::integral
{
  namespace
  {
    /** Real lines are transformed in pairs, as the real and the imaginary part of one. */
    constexpr std::size_t lines_per_group = 2 * n_lanes;

    /** So many fields share one pass over the entries of a group. */
    constexpr std::size_t fields_at_once = 4;

    /** Calls visit(place, slot) for some fields of a group, whose lines of @p n lie end to end. */
    template <typename Visit>
    void for_each_value(const Placement &placement, const std::size_t group, const Range fields,
                        const std::size_t n, const Visit &visit)
    {
      for (std::size_t e = placement.starts[group]; e < placement.starts[group + 1]; ++e)
      {
        const std::uint32_t *const slots = &placement.slots[e * placement.n_fields + fields.begin];
        const std::size_t place = placement.places[e];
        for (std::size_t k = 0; k < fields.size(); ++k)
          visit(place + k * n * lines_per_group, slots[k]);
      }
    }

    /** The least length from @p n on that is a product of @p primes. */
    Eigen::Index fast_length(const Eigen::Index n, const std::vector<int> &primes = {2, 3, 5})
    {
      for (Eigen::Index length = n;; ++length)
      {
        Eigen::Index rest = length;
        for (const int prime : primes)
          while (rest % prime == 0)
            rest /= prime;
        if (rest == 1)
          return length;
      }
    }

    /** The smallest plane with an even and an odd side, of like lengths, that holds @p n points. */
    LatticeIndex coprime_plane(const Eigen::Index n)
    {
      LatticeIndex best(1, fast_length(n <= 16 ? n : 1, {3, 5}), 1);
      for (Eigen::Index even = 2; even * even <= 16 * n; even *= 2)
        if (16 * even * even >= n)
          if (const Eigen::Index odd = fast_length((n + even - 1) / even, {3, 5});
              best.prod() < n || even * odd <= best.prod())
            best = {even, odd, 1};
      return best;
    }

    /** Greedily. Only cells that touch share a slot, so a few colours do. */
    void colour_groups(Placement &placement)
    {
      constexpr std::size_t n_tracked = 32;
      std::vector<std::bitset<n_tracked>> colours_at(placement.n_slots);
      placement.colours.resize(n_tracked);
      for (std::size_t group = 0; group + 1 < placement.starts.size(); ++group)
      {
        const Range own{placement.starts[group] * placement.n_fields,
                        placement.starts[group + 1] * placement.n_fields};
        std::bitset<n_tracked> taken;
        for (std::size_t k = own.begin; k < own.end; ++k)
          taken |= colours_at[placement.slots[k]];
        std::size_t colour = 0;
        while (colour < n_tracked && taken[colour])
          ++colour;
        (colour < n_tracked ? placement.colours[colour] : placement.colours.emplace_back())
            .push_back(group);
        for (std::size_t k = own.begin; k < own.end && colour < n_tracked; ++k)
          colours_at[placement.slots[k]].set(colour);
      }
    }
  } // namespace

  FourierTransform::FourierTransform(const LatticeIndex &least)
      : is_wound(least[1] == 1 && least[2] == 1),
        extent(is_wound ? coprime_plane(least[0])
                        : LatticeIndex(fast_length(least[0]), fast_length(least[1]),
                                       fast_length(least[2]))),
        axes{LineTransform(extent[0]), LineTransform(extent[1]), LineTransform(extent[2])}
  {
  }

  Placement FourierTransform::place(const std::size_t n_items,
                                    const std::function<LatticeIndex(std::size_t)> &index,
                                    const std::size_t n_fields, const SlotOf &slot) const
  {
    if (n_items * n_fields > std::numeric_limits<std::uint32_t>::max())
      throw TooLarge("The Fourier transform of the kernel has more than 2^32 entries. Use fewer "
                     "cells or an element of lower degree.");
    std::vector<std::size_t> groups(n_items);
    std::vector<std::uint32_t> places(n_items);
    Placement placement{n_fields, 0,
                        std::vector<std::size_t>((n_lines() - 1) / lines_per_group + 2), places,
                        std::vector<std::uint32_t>(n_items * n_fields)};
    for (std::size_t item = 0; item < n_items; ++item)
    {
      LatticeIndex i = index(item);
      if (is_wound)
        i[1] = i[0];
      for (int d = 0; d < 3; ++d)
        if (i[d] < 0 || i[d] >= extent[d])
          i[d] = (i[d] % extent[d] + extent[d]) % extent[d];
      const std::size_t line = i[1] + extent[1] * i[2];
      groups[item] = line / lines_per_group;
      places[item] = i[0] * lines_per_group + line % lines_per_group;
      ++placement.starts[groups[item] + 1];
    }
    std::partial_sum(placement.starts.begin(), placement.starts.end(), placement.starts.begin());
    std::vector<std::size_t> next = placement.starts;
    for (std::size_t item = 0; item < n_items; ++item)
    {
      const std::size_t entry = next[groups[item]]++;
      placement.places[entry] = places[item];
      for (std::size_t field = 0; field < n_fields; ++field)
      {
        const std::size_t own = slot(item, field);
        placement.slots[entry * n_fields + field] = own;
        placement.n_slots = std::max(placement.n_slots, own + 1);
      }
    }
    colour_groups(placement);
    return placement;
  }

  void FourierTransform::make_room(Spectra &spectra, const std::size_t n_fields) const
  {
    spectra.n_fields = n_fields;
    spectra.values.resize(spectra.bundles.size());
    const std::size_t size = n_fields * n_lines();
    if (!spectra.values.empty() && spectra.values.front().size() < size)
      parallel_for(0, spectra.values.size(),
                   [&](const std::size_t b) { spectra.values[b].resize(size); });
  }

  void FourierTransform::for_each_group(
      const Placement &placement,
      const std::function<void(std::size_t, Range, ComplexLanes *)> &work) const
  {
    for (const std::vector<std::size_t> &groups : placement.colours)
      if (!groups.empty())
        parallel_for_parts(
            {0, groups.size()},
            1 + std::max<std::size_t>(2048 / extent[0], groups.size() / 8 / thread_count()),
            [&](const Range part)
            {
              std::vector<ComplexLanes> room((1 + std::min(placement.n_fields, fields_at_once)) *
                                             extent[0]);
              for (std::size_t k = part.begin; k < part.end; ++k)
                for (std::size_t f = 0; f < placement.n_fields; f += fields_at_once)
                  work(groups[k], {f, std::min(f + fields_at_once, placement.n_fields)},
                       room.data());
            });
  }

  void FourierTransform::transform_lines(const Placement &placement, const double *values,
                                         Spectra &spectra) const
  {
    const std::size_t n = extent[0];
    const auto transform = [&](const std::size_t group, const Range fields, ComplexLanes *room)
    {
      std::fill_n(room, fields.size() * n, ComplexLanes());
      auto *grid = reinterpret_cast<double *>(room);
      for_each_value(placement, group, fields, n,
                     [&](const std::size_t place, const std::size_t slot)
                     { grid[place] += values[slot]; });
      const std::size_t count = std::min(lines_per_group, n_lines() - group * lines_per_group);
      for (std::size_t field = fields.begin; field < fields.end; ++field)
      {
        ComplexLanes *const z = room + (field - fields.begin) * n;
        if (placement.starts[group] < placement.starts[group + 1])
          axes[0].apply(z, room + fields.size() * n);

        // With z = a + i b: 2 A_k = Z_k + conj Z_−k, and 2i B_k = Z_k − conj Z_−k.
        const std::size_t first = field * n_lines() + group * lines_per_group;
        for (std::size_t b = 0; b < spectra.bundles.size(); ++b)
          for (std::size_t lane = 0; lane < n_lanes; ++lane)
          {
            const std::size_t k = std::min(spectra.bundles[b] * n_lanes + lane, n / 2);
            const ComplexLanes &u = z[k];
            const ComplexLanes &v = z[k == 0 ? 0 : n - k];
            const std::array<ComplexLanes, 2> halves = {
                {{(u.re + v.re) / 2, (u.im - v.im) / 2}, {(u.im + v.im) / 2, (v.re - u.re) / 2}}};
            ComplexLanes *lines = &spectra.values[b][first];
            for (std::size_t line = 0; line < count; ++line)
            {
              lines[line].re[lane] = halves[line / n_lanes].re[line % n_lanes];
              lines[line].im[lane] = halves[line / n_lanes].im[line % n_lanes];
            }
          }
      }
    };
    for_each_group(placement, transform);
  }

  void FourierTransform::restore_lines(const Spectra &spectra, const Placement &placement,
                                       double *values) const
  {
    const std::size_t n = extent[0];
    const auto restore = [&](const std::size_t group, const Range fields, ComplexLanes *room)
    {
      if (placement.starts[group] == placement.starts[group + 1])
        return;
      const std::size_t count = std::min(lines_per_group, n_lines() - group * lines_per_group);
      for (std::size_t field = fields.begin; field < fields.end; ++field)
      {
        ComplexLanes *const z = room + (field - fields.begin) * n;
        // a + i b is the transform of conj A_k + i conj B_k, where A_−k = conj A_k.
        std::fill_n(z, n, ComplexLanes());
        const std::size_t first = field * n_lines() + group * lines_per_group;
        for (std::size_t b = 0; b < spectra.bundles.size(); ++b)
          for (std::size_t lane = 0, k = spectra.bundles[b] * n_lanes; lane < n_lanes && 2 * k <= n;
               ++lane, ++k)
          {
            const ComplexLanes *lines = &spectra.values[b][first];
            ComplexLanes &u = z[k];
            ComplexLanes &v = z[k == 0 ? 0 : n - k];
            for (std::size_t line = 0; line < std::min<std::size_t>(count, n_lanes); ++line)
            {
              const bool is_paired = line + n_lanes < count;
              const double b_re = is_paired ? lines[line + n_lanes].re[lane] : 0;
              const double b_im = is_paired ? lines[line + n_lanes].im[lane] : 0;
              u.re[line] = lines[line].re[lane] - b_im;
              u.im[line] = b_re + lines[line].im[lane];
              v.re[line] = lines[line].re[lane] + b_im;
              v.im[line] = b_re - lines[line].im[lane];
            }
          }
        axes[0].apply(z, room + fields.size() * n);
      }
      const auto *grid = reinterpret_cast<const double *>(room);
      for_each_value(placement, group, fields, n,
                     [&](const std::size_t place, const std::size_t slot)
                     { values[slot] += grid[place]; });
    };
    for_each_group(placement, restore);
  }

  void FourierTransform::transform_other_axes(ComplexLanes *values, ComplexLanes *scratch) const
  {
    for (Eigen::Index layer = 0; layer < extent[2]; ++layer)
      axes[1].apply(values + layer * extent[1], scratch);
    axes[2].apply(values, scratch, extent[1]);
  }
} // namespace wellposed::internal::integral
