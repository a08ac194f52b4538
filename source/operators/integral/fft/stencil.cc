#include "operators/integral/fft/stencil.h"

#include "operators/integral/quadrature/pair_moments.h"

#include <mutex>

namespace wellposed::internal::integral
{
  namespace
  {
    constexpr std::size_t offsets_per_task = 2048;

    /** Copies of the first patch of a @p side, with their first nodes at @p corners. */
    Patches copies_at(const LatticeTable &side, const std::vector<Vector3> &corners)
    {
      const CellTable &table = side.table;
      CellTable copies;
      copies.dim = table.dim;
      copies.spacedim = table.spacedim;
      copies.shape = table.shape;
      copies.geometry = table.geometry;
      copies.element = side.element;
      copies.n_cells = corners.size();
      for (const Vector3 &corner : corners)
        for (std::size_t k = 0; k < table.geometry.size; ++k)
          copies.nodes.push_back(
              to_position(corner + (to_vector(table.nodes[k]) - to_vector(table.nodes[0]))));
      return Patches(copies);
    }

    /** The first nodes of the columns at @p part of @p offsets, for a row at the origin. */
    std::vector<Vector3> column_corners(const Stencil &stencil, const Offsets &offsets,
                                        const Range part)
    {
      const Lattice &lattice = stencil.columns.lattice;
      std::vector<Vector3> corners;
      for (std::size_t k = part.begin; k < part.end; ++k)
        corners.emplace_back(lattice.origin - stencil.rows.lattice.origin -
                             lattice.spacing.cwiseProduct(offsets[k].cast<double>().matrix()));
      return corners;
    }
  } // namespace

  Offsets Stencil::support() const
  {
    Offsets all{1 - columns.lattice.extent, rows.lattice.extent - 1};
    const Patches row = copies_at(rows, {Vector3::Zero()});
    const Patches column = copies_at(columns, {Vector3::Zero()});
    const double negligible = integration.tolerance * integration.survey.magnitude;
    const std::size_t n_scans = std::clamp<std::size_t>(500000 / all.size(), 1, 16);
    const double reach = row.box(0).diameter() + column.box(0).diameter();

    Box found;
    std::mutex mutex;
    const auto scan = [&](const Range part)
    {
      const std::vector<Vector3> corners = column_corners(*this, all, part);
      Box box;
      Points s(part.size(), 3);
      Points t(part.size(), 3);
      Eigen::ArrayXd values(part.size());
      for (std::size_t pass = 0; pass < n_scans; ++pass)
      {
        const std::size_t label = part.begin + pass;
        s = row.generic_point(0, 2 * label).transpose().replicate(s.rows(), 1);
        const Vector3 in_column = column.generic_point(0, 2 * label + 1);
        for (std::size_t k = 0; k < part.size(); ++k)
          t.row(k) = corners[k] + in_column;
        integration.kernel.evaluate(s, t, values.data());
        for (std::size_t k = 0; k < part.size(); ++k)
          if (std::abs(values[k]) > negligible || corners[k].norm() < reach)
          {
            const Vector3 offset = all[part.begin + k].cast<double>();
            box.extend({offset, offset});
          }
      }
      const std::lock_guard lock(mutex);
      found.extend(box);
    };
    ranks.fail_together([&] { parallel_for_parts({0, all.size()}, offsets_per_task, scan); });

    if (found.lower[0] > found.upper[0])
      return all;
    return {(found.lower.array().cast<Eigen::Index>() - 2).max(all.first),
            (found.upper.array().cast<Eigen::Index>() + 2).min(all.last)};
  }

  Eigen::ArrayXXd Stencil::moments(const Offsets &offsets, Progress &progress) const
  {
    // With so few pairs, a hard one may take more work than in a whole matrix.
    Integration thorough = integration;
    thorough.n_rows = 1;
    thorough.n_cells = offsets.size() / 64.;

    const Patches row = copies_at(rows, {Vector3::Zero()});
    Eigen::ArrayXXd all =
        Eigen::ArrayXXd::Zero(offsets.size(), rows.element.size * columns.element.size);
    const std::size_t n_parts =
        1 + offsets.size() / std::min(offsets_per_task, 64 + offsets.size() / 16);
    const Range own = Range{0, n_parts}.part(ranks.rank(), ranks.size());
    const auto integrate = [&](const std::size_t k)
    {
      const Range part = Range{0, offsets.size()}.part(k, n_parts);
      all.middleRows(part.begin, part.size()) =
          pair_moments(thorough, row, copies_at(columns, column_corners(*this, offsets, part)),
                       PatchPairs::product({0}, list_of({0, part.size()})));
      progress.advance(0.9 / own.size());
    };
    ranks.fail_together([&] { parallel_for(own.begin, own.end, integrate); });
    ranks.sum(all.data(), all.size());
    return all;
  }
} // namespace wellposed::internal::integral
