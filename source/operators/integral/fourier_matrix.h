#pragma once

#include "operators/integral/block_matrix.h"
#include "operators/integral/fourier_transform.h"
#include "operators/integral/stencil.h"

namespace wellposed::internal::integral
{
  /**
   * The matrix of a convolution between two lattices. For each pair of shape functions it is a
   * multilevel Toeplitz matrix, which is embedded in a circulant one. Every rank holds the spectra,
   * and computes its share of the shape functions of a product.
   */
  class FourierMatrix : public SlotMatrix
  {
  public:
    /** The sides must not share slots. Collective. */
    FourierMatrix(const Stencil &stencil, const Side &rows, const Side &columns, Symmetry symmetry,
                  Progress &progress);

    std::vector<double> multiply(const SlotVector &x) const override;
    std::vector<double> multiply_transposed(const SlotVector &y) const override;
    std::size_t bytes() const override;

  private:
    /** Where the patches of a Side lie in the periodic grid. */
    struct Placement
    {
      std::vector<Eigen::Index> positions;
      std::size_t n_shapes = 0;
    };

    FourierMatrix(const Stencil &stencil, const Offsets &offsets);
    Placement place(const Side &side, const LatticeTable &on) const;
    std::vector<double> convolve(const std::vector<double> &x, Variable input) const;

    Communicator ranks;
    Offsets support;
    FourierTransform transform;
    Placement row_places;
    Placement column_places;
    /** With the shape function of the rows running fastest. */
    std::vector<Eigen::ArrayXcd> spectra;
  };
} // namespace wellposed::internal::integral
