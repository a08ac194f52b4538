#pragma once

#include "operators/integral/quadrature/guarded_kernel.h"
#include "operators/integral/side.h"

namespace wellposed::internal::integral
{
  /** A product of Chebyshev points in the box of a cluster, the first axis running fastest. */
  struct ChebyshevGrid
  {
    /**
     * The smallest grid that resolves the slices of @p kernel with the @p fixed variable at each of
     * @p probes, judged along one line of each axis. Nothing if a slice is too rough.
     */
    static std::optional<ChebyshevGrid> resolving(const GuardedKernel &kernel, Variable fixed,
                                                  const Points &probes, const Cluster &cluster,
                                                  double allowed_error);

    Eigen::Index size() const { return counts[0] * counts[1] * counts[2]; }
    Points points() const;

    /**
     * Column j holds ∫ L e_j for the Lagrange polynomials L, by the Gauss rule of this @p order: a
     * quadrature on the grid for slot j of the cluster.
     */
    Eigen::MatrixXd weights(const Side &side, unsigned int order) const;

    const Cluster *cluster;
    std::array<Eigen::Index, 3> counts;
  };
} // namespace wellposed::internal::integral
