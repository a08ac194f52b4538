#pragma once

#include "operators/integral/low_rank/block_matrix.h"
#include "operators/integral/low_rank/skeleton.h"

namespace wellposed::internal::integral
{
  /** Part `index` of `count`. */
  struct Share
  {
    std::size_t index = 0;
    std::size_t count = 1;
  };

  /** A low-rank block, and how it did on the test slices. */
  struct TestedBlock
  {
    Block block;
    /** The mean square error over what is allowed. Summed over all shares, it must be at most 1. */
    double excess = 0;
  };

  /** Computes single blocks of a matrix. */
  struct BlockFactory
  {
    /** Entry by entry. */
    Block dense(const ClusterPair &pair) const;

    /** With a @p share of the panels, unless the tests have failed before these were all made. */
    TestedBlock low_rank(const ClusterPair &pair, const Skeleton &skeleton, Share share) const;

    /** Whether the block is its own mirror image, and so counts half. */
    bool is_on_mirror(const ClusterPair &pair) const
    {
      return symmetry == Symmetry::mirrored && pair.rows == pair.columns;
    }

    const Integration &integration;
    const Side &rows;
    const Side &columns;
    Symmetry symmetry;
    /** `never` also rules out grids. */
    Compression compression;
    /** If the columns are points: κ(s, t) for t → s, where s is the point of the given patch. */
    std::function<double(std::size_t column)> limit_on_diagonal;
  };
} // namespace wellposed::internal::integral
