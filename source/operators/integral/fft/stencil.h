#pragma once

#include <wellposed/algebra/communicator.h>

#include "operators/integral/fft/lattice.h"
#include "operators/integral/parallel.h"
#include "operators/integral/quadrature/integration.h"

namespace wellposed::internal::integral
{
  /** Patches on a lattice, and the shape functions that stand for those of their table. */
  struct LatticeTable
  {
    const CellTable &table;
    const PolynomialBasis &element;
    Lattice lattice;
  };

  /** The offsets, place of the row less place of the column, from `first` to `last`. */
  struct Offsets
  {
    LatticeIndex first;
    LatticeIndex last;

    LatticeIndex extent() const { return last - first + 1; }
    std::size_t size() const { return extent().prod(); }
    LatticeIndex operator[](const std::size_t k) const
    {
      const auto i = static_cast<Eigen::Index>(k);
      const LatticeIndex n = extent();
      return first + LatticeIndex(i % n[0], i / n[0] % n[1], i / (n[0] * n[1]));
    }
  };

  /** The moments of a convolution kernel, which depend on the offset of a pair alone. */
  struct Stencil
  {
    /** A box of offsets beyond which the kernel is negligible. Collective. */
    Offsets support() const;

    /** One row for each offset, as from pair_moments(). Collective. */
    Eigen::ArrayXXd moments(const Offsets &offsets, Progress &progress) const;

    const Integration &integration;
    LatticeTable rows;
    LatticeTable columns;
    const Communicator &ranks;
  };
} // namespace wellposed::internal::integral
