#pragma once

#include "operators/integral/quadrature/chebyshev_grid.h"
#include "operators/integral/quadrature/integration.h"

namespace wellposed::internal::integral
{
  /** Fits and tests grids for one side of a matrix, on slices of κ at points of the other side. */
  class SideGrids
  {
  public:
    SideGrids(const Integration &integration, Variable fixed, const Side &side, const Side &other);

    /** The least order at which Gauss's and Lobatto's rules agree on a sample of the patches. */
    std::optional<unsigned int> rule_order() const;

    /** For at most @p n_parts equal clusters, a power of two, in their order. Empty if one has
     * none. */
    std::vector<ChebyshevGrid> propose(std::size_t n_parts) const;

    /** Whether each slice gets the moments that Lobatto's rule on all the patches gives it. */
    bool confirms(const ChebyshevGrid &grid, unsigned int order) const;

    Eigen::Index n_probes() const { return probes.rows(); }

    const Side &side;

  private:
    Eigen::ArrayXXd moments(Points at, const Nodes &nodes) const;
    /** The first @p count probes, after @p inner if the other variable can be there. */
    Points probes_with(const Vector3 &inner, Eigen::Index count) const;

    const GuardedKernel &kernel;
    Variable fixed;
    double allowed_error;
    double aimed_error;
    Box other_box;
    Points probes;
  };
} // namespace wellposed::internal::integral
