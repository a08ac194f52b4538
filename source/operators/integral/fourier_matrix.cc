#include "operators/integral/fourier_matrix.h"

#include "operators/operator_checks.h"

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
  } // namespace

  FourierMatrix::FourierMatrix(const Stencil &stencil, const Offsets &offsets)
      : ranks(stencil.ranks), support(offsets), transform(least_period(stencil, offsets))
  {
  }

  FourierMatrix::FourierMatrix(const Stencil &stencil, const Side &rows, const Side &columns,
                               const Symmetry symmetry, Progress &progress)
      : FourierMatrix(stencil, stencil.support())
  {
    row_places = place(rows, stencil.rows);
    column_places = place(columns, stencil.columns);
    const std::size_t m = row_places.n_shapes;
    const std::size_t n = column_places.n_shapes;
    require_memory_of_machine(
        ranks,
        1. * sizeof(double) * ((m + 1) * (n + 1) * transform.size() + m * n * support.size()),
        "The Fourier transform of the kernel", "Use fewer cells or an element of lower degree.");

    const Eigen::ArrayXXd moments = stencil.moments(support, progress);
    for (Eigen::Index pair = 0; pair < moments.cols(); ++pair)
    {
      Eigen::ArrayXd grid = Eigen::ArrayXd::Zero(transform.size());
      for (std::size_t k = 0; k < support.size(); ++k)
        grid[transform.position(support[k])] = moments(k, pair);
      spectra.push_back(transform.forward(grid));
    }

    for (std::size_t j = 0; j < n && symmetry == Symmetry::mirrored; ++j)
      for (std::size_t i = j; i < m; ++i)
      {
        spectra[i + m * j] = (spectra[i + m * j] + spectra[j + m * i].conjugate()) / 2;
        spectra[j + m * i] = spectra[i + m * j].conjugate();
      }
  }

  FourierMatrix::Placement FourierMatrix::place(const Side &side, const LatticeTable &on) const
  {
    Placement placement{{}, on.table.element.size};
    for (const std::size_t cell : side.cell_of_patch)
      placement.positions.push_back(
          transform.position(on.lattice.index(on.table.nodes[cell * on.table.geometry.size])));
    return placement;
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
    return spectra.size() * spectra[0].size() * sizeof(std::complex<double>) +
           (row_places.positions.size() + column_places.positions.size()) * sizeof(Eigen::Index);
  }

  std::vector<double> FourierMatrix::convolve(const std::vector<double> &x,
                                              const Variable input) const
  {
    const Placement &from = input == Variable::t ? column_places : row_places;
    const Placement &to = input == Variable::t ? row_places : column_places;
    std::vector<double> y(to.positions.size() * to.n_shapes);
    const Range own = Range{0, to.n_shapes}.part(ranks.rank(), ranks.size());
    if (own.size() == 0)
      return y;

    std::vector<Eigen::ArrayXcd> inputs(from.n_shapes);
    parallel_for_each({0, inputs.size()},
                      [&](const std::size_t j)
                      {
                        Eigen::ArrayXd grid = Eigen::ArrayXd::Zero(transform.size());
                        for (std::size_t p = 0; p < from.positions.size(); ++p)
                          grid[from.positions[p]] += x[p * from.n_shapes + j];
                        inputs[j] = transform.forward(grid);
                      });
    const auto make_output = [&](const std::size_t i)
    {
      Eigen::ArrayXcd sum = Eigen::ArrayXcd::Zero(inputs[0].size());
      for (std::size_t j = 0; j < inputs.size(); ++j)
        if (input == Variable::t)
          sum += spectra[i + to.n_shapes * j] * inputs[j];
        else
          sum += spectra[j + from.n_shapes * i].conjugate() * inputs[j];
      const Eigen::ArrayXd grid = transform.inverse(std::move(sum));
      for (std::size_t p = 0; p < to.positions.size(); ++p)
        y[p * to.n_shapes + i] = grid[to.positions[p]];
    };
    parallel_for_each(own, make_output);
    return y;
  }
} // namespace wellposed::internal::integral
