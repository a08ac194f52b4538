#include "operators/integral/fft/fourier_matrix.h"

#include "operators/operator_checks.h"

#include <algorithm>
#include <utility>

namespace wellposed::internal::integral
{
  namespace
  {
    /** A period so long that no offset of the support is taken for another that occurs. */
    LatticeIndex least_period(const Stencil &stencil, const Offsets &support)
    {
      const LatticeIndex &rows = stencil.rows.lattice.extent;
      const LatticeIndex &columns = stencil.columns.lattice.extent;
      return (rows - support.first).max(columns + support.last).max(rows).max(columns);
    }

    /** sum += conj(k x), or k conj(x) for the transposed matrix, whose spectrum is conj(k). */
    WELLPOSED_FOUR_WIDE void add_conjugate_products(const ComplexLanes *k, const ComplexLanes *x,
                                                    const Variable input, const std::size_t n,
                                                    ComplexLanes *sum)
    {
      const double sign = input == Variable::t ? 1 : -1;
      for (std::size_t i = 0; i < n; ++i)
      {
        const Lanes k_im = sign * k[i].im;
        sum[i].re += k[i].re * x[i].re - k_im * x[i].im;
        sum[i].im -= k[i].re * x[i].im + k_im * x[i].re;
      }
    }

    double largest_part(const std::vector<ComplexLanes> &values)
    {
      double largest = 0;
      for (const ComplexLanes &value : values)
        for (int lane = 0; lane < n_lanes; ++lane)
          largest = std::max({largest, std::abs(value.re[lane]), std::abs(value.im[lane])});
      return largest;
    }
  } // namespace

  FourierMatrix::FourierMatrix(const Stencil &stencil, const FourierSide &row_side,
                               const FourierSide &column_side, const Symmetry symmetry,
                               Progress &progress)
      : support(stencil.support()), transform(least_period(stencil, support)),
        rows(place(row_side, stencil.rows)),
        columns(symmetry == Symmetry::mirrored ? rows : place(column_side, stencil.columns))
  {
    const auto m = static_cast<double>(rows->n_fields);
    const auto n = static_cast<double>(columns->n_fields);
    require_memory_of_machine(
        stencil.ranks,
        sizeof(double) *
            ((m * n / stencil.ranks.size() + m + n) * transform.size() + m * n * support.size()),
        "The Fourier transform of the kernel", "Use fewer cells or an element of lower degree.");

    transform_kernel(stencil, progress);
    drop_negligible_bundles(stencil);
    if (symmetry == Symmetry::mirrored)
      symmetrize();
  }

  std::shared_ptr<const Placement> FourierMatrix::place(const FourierSide &patches,
                                                        const LatticeTable &on) const
  {
    const Side &side = patches.side;
    const auto index = [&](const std::size_t p)
    { return on.lattice.index(on.table.nodes[side.cell_of_patch[p] * on.table.geometry.size]); };
    return std::make_shared<Placement>(
        transform.place(side.patches.size(), index, on.element.size, patches.slot));
  }

  void FourierMatrix::transform_kernel(const Stencil &stencil, Progress &progress)
  {
    Eigen::ArrayXXd moments = stencil.moments(support, progress);
    moments /= static_cast<double>(transform.size());
    const Placement offsets = transform.place(
        support.size(), [&](const std::size_t k) { return support[k]; }, moments.cols(),
        [&](const std::size_t k, const std::size_t pair) { return k + pair * moments.rows(); });

    for (std::size_t b = stencil.ranks.rank(); b < transform.n_bundles(); b += stencil.ranks.size())
      kernel.bundles.push_back(b);
    transform.make_room(kernel, moments.cols());
    transform.transform_lines(offsets, moments.data(), kernel);
    parallel_for(0, kernel.bundles.size(),
                 [&](const std::size_t b)
                 {
                   std::vector<ComplexLanes> scratch(transform.n_lines());
                   for (std::size_t pair = 0; pair < kernel.n_fields; ++pair)
                     transform.transform_other_axes(&kernel.values[b][pair * scratch.size()],
                                                    scratch.data());
                 });
  }

  void FourierMatrix::drop_negligible_bundles(const Stencil &stencil)
  {
    std::vector<double> sizes(kernel.bundles.size() + 1);
    parallel_for(0, kernel.bundles.size(),
                 [&](const std::size_t b) { sizes[b] = largest_part(kernel.values[b]); });
    // An error in the moments of m shape functions can grow about m² times in the norms of L².
    const double negligible = stencil.integration.tolerance /
                              static_cast<double>(2 * kernel.n_fields) *
                              stencil.ranks.max(*std::max_element(sizes.begin(), sizes.end()));

    Spectra kept{{}, kernel.n_fields, {}};
    for (std::size_t b = 0; b < kernel.bundles.size(); ++b)
      if (sizes[b] > negligible)
      {
        kept.bundles.push_back(kernel.bundles[b]);
        kept.values.push_back(std::move(kernel.values[b]));
      }
    kernel = std::move(kept);
  }

  void FourierMatrix::symmetrize()
  {
    const std::size_t m = rows->n_fields;
    const std::size_t n_lines = transform.n_lines();
    for (std::vector<ComplexLanes> &bundle : kernel.values)
      for (std::size_t j = 0; j < m; ++j)
        for (std::size_t i = j; i < m; ++i)
          for (std::size_t line = 0; line < n_lines; ++line)
          {
            ComplexLanes &below = bundle[(i + m * j) * n_lines + line];
            ComplexLanes &above = bundle[(j + m * i) * n_lines + line];
            below = {(below.re + above.re) / 2, (below.im - above.im) / 2};
            above = {below.re, -below.im};
          }
  }

  std::vector<double> FourierMatrix::multiply(const SlotVector &x) const
  {
    return convolve(x.values, Variable::t);
  }

  std::vector<double> FourierMatrix::multiply_transposed(const SlotVector &y) const
  {
    return convolve(y.values, Variable::s);
  }

  std::size_t FourierMatrix::bytes() const
  {
    return kernel.bundles.size() * kernel.n_fields * transform.n_lines() * sizeof(ComplexLanes) +
           rows->bytes() + (columns == rows ? 0 : columns->bytes());
  }

  std::vector<double> FourierMatrix::convolve(const std::vector<double> &x,
                                              const Variable input) const
  {
    const Placement &from = input == Variable::t ? *columns : *rows;
    const Placement &to = input == Variable::t ? *rows : *columns;
    const std::size_t n_in = from.n_fields;
    const std::size_t n_out = to.n_fields;
    const std::size_t n_lines = transform.n_lines();
    std::vector<double> y(to.n_slots);
    if (kernel.bundles.empty())
      return y;

    // A second caller at the same time finds no spare room, and makes its own.
    std::unique_lock lock(mutex);
    Spectra work = std::exchange(spare, {});
    lock.unlock();
    work.bundles = kernel.bundles;
    transform.make_room(work, n_in);
    transform.transform_lines(from, x.data(), work);

    transform.make_room(work, n_out);
    const auto filter = [&](const Range bundles)
    {
      std::vector<ComplexLanes> inputs((n_in + 1) * n_lines);
      ComplexLanes *scratch = &inputs[n_in * n_lines];
      for (std::size_t b = bundles.begin; b < bundles.end; ++b)
      {
        ComplexLanes *fields = work.values[b].data();
        std::copy_n(fields, n_in * n_lines, inputs.begin());
        for (std::size_t j = 0; j < n_in; ++j)
          transform.transform_other_axes(&inputs[j * n_lines], scratch);
        for (std::size_t i = 0; i < n_out; ++i)
        {
          ComplexLanes *sum = fields + i * n_lines;
          std::fill_n(sum, n_lines, ComplexLanes());
          for (std::size_t j = 0; j < n_in; ++j)
          {
            const std::size_t pair = input == Variable::t ? i + n_out * j : j + n_in * i;
            add_conjugate_products(&kernel.values[b][pair * n_lines], &inputs[j * n_lines], input,
                                   n_lines, sum);
          }
          transform.transform_other_axes(sum, scratch);
        }
      }
    };
    const std::size_t n_bundles = kernel.bundles.size();
    parallel_for_parts({0, n_bundles}, 1 + std::max(1024 / n_lines, n_bundles / 8 / thread_count()),
                       filter);

    transform.restore_lines(work, to, y.data());

    lock.lock();
    spare = std::move(work);
    return y;
  }
} // namespace wellposed::internal::integral
