#pragma once

#include "operators/integral/fft/fourier_transform.h"
#include "operators/integral/fft/stencil.h"
#include "operators/integral/low_rank/block_matrix.h"

#include <mutex>

namespace wellposed::internal::integral
{
  /** The patches of a side, and the slot of each of their shape functions. */
  struct FourierSide
  {
    const Side &side;
    SlotOf slot;
  };

  /**
   * The matrix of a convolution between two lattices. For each pair of shape functions it is a
   * multilevel Toeplitz matrix, which is embedded in a circulant one. The ranks share the bundles
   * of frequencies, and drop those at which a smooth kernel has died away.
   */
  class FourierMatrix : public SlotMatrix
  {
  public:
    /** Collective. */
    FourierMatrix(const Stencil &stencil, const FourierSide &row_side,
                  const FourierSide &column_side, Symmetry symmetry, Progress &progress);

    std::vector<double> multiply(const SlotVector &x) const override;
    std::vector<double> multiply_transposed(const SlotVector &y) const override;
    std::size_t bytes() const override;

  private:
    std::shared_ptr<const Placement> place(const FourierSide &patches,
                                           const LatticeTable &on) const;
    void transform_kernel(const Stencil &stencil, Progress &progress);
    void drop_negligible_bundles(const Stencil &stencil);
    void symmetrize();
    std::vector<double> convolve(const std::vector<double> &x, Variable input) const;

    Offsets support;
    FourierTransform transform;
    /** One and the same for a symmetric matrix. */
    std::shared_ptr<const Placement> rows;
    std::shared_ptr<const Placement> columns;
    /** One field for each pair of shape functions, that of the rows running fastest. */
    Spectra kernel;

    mutable std::mutex mutex;
    /** A product's room is kept, since fresh pages would cost more than the transforms. */
    mutable Spectra spare;
  };
} // namespace wellposed::internal::integral
