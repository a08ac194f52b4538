#pragma once

#include "algebra/geometry.h"
#include "fe/kronecker.h"

#include <memory>

namespace wellposed::internal::fe
{
  class Discretization;

  /**
   * A space in 2D or 3D that is the product of 1D spaces, such as FE_Q or FE_DGQ on a grid of
   * boxes. Its matrices are sums of Kronecker products, and it solves with them without fill. Each
   * rank solves the whole, so a space on many ranks is not taken for one.
   */
  class TensorProduct
  {
  public:
    /** Collective, as are the solvers. */
    static std::optional<TensorProduct> find(const Discretization &space);

    const std::shared_ptr<const Partition> &unknowns() const { return partition; }

    /** The 1D space along a direction. */
    const Discretization &axis(const unsigned int d) const { return *axes[d]; }

    /** The coefficients of all ranks as an array whose first direction runs fastest. */
    std::vector<double> to_array(const Coefficients &whole) const;

    /** This rank's part, for a @p form that has no diagonal term. */
    Coefficients diagonal(const SobolevForm &form) const;
    bool has_diagonal_mass() const;

    BlockMap mass_solver() const;

    /** A power of the mass matrix scaled to a unit diagonal, to a relative @p tolerance. */
    BlockMap scaled_mass_power(double exponent, double tolerance) const;

    /**
     * With no stored matrix. Empty where an assembled one is faster: on several ranks, and for a
     * @p form that has a diagonal or lives on the boundary.
     */
    LinearMap product(const SobolevForm &form) const;

    /** For a @p form without diagonal. Empty if the cells differ too much in size for accuracy. */
    LinearMap solver(const SobolevForm &form) const;

  private:
    KroneckerSum terms(const SobolevForm &form) const;

    /** The Kronecker product of what @p factor gives for each axis. */
    BlockMap along_axes(const std::function<LineMap(const Discretization &)> &factor) const;

    std::shared_ptr<const Partition> partition;
    std::vector<std::shared_ptr<const Discretization>> axes;
    ArrayOrder unknown_at;
  };

  /**
   * Multiplies the fastest direction of @p array, of length @p n, by the transpose of the
   * column-major @p matrix with @p n rows, and makes it the slowest one.
   */
  std::vector<double> contract_first(const std::vector<double> &array,
                                     const std::vector<double> &matrix, std::size_t n);
} // namespace wellposed::internal::fe
