#pragma once

#include "operators/integral/low_rank/blocks.h"
#include "operators/integral/quadrature/chebyshev_grid.h"

namespace wellposed::internal::integral
{
  /**
   * Which dense tiles come from the interpolant of a smooth kernel, since that is cheaper than
   * their pairs of cells. Each cluster at one depth of the trees has a grid with weights W, and the
   * tiles between two clusters are parts of W_sᵀ K W_t, for the table K of κ on the two grids. The
   * work so grows with the cells, and not with their pairs.
   */
  struct GridPlan
  {
    /** The tiles between the clusters of two grids, by their rising places in the list of all. */
    struct Group
    {
      ChebyshevGrid rows;
      ChebyshevGrid columns;
      std::vector<std::size_t> tiles;
    };

    std::size_t n_tiles() const;

    std::vector<Group> groups;
    /** Of the rules that make the weights. */
    unsigned int row_order = 0;
    unsigned int column_order = 0;
  };

  /** It is the same on every rank, and has only grids that passed their tests. */
  GridPlan plan_grids(const BlockFactory &factory, const std::vector<ClusterPair> &tiles);

  /** An entry for each of the @p own tiles, which is empty where the grids do not serve. */
  std::vector<std::optional<Block>> fill_from_grids(const BlockFactory &factory,
                                                    const GridPlan &plan,
                                                    const std::vector<ClusterPair> &tiles,
                                                    Range own,
                                                    const std::function<void()> &on_tile);
} // namespace wellposed::internal::integral
