#pragma once

#include "operators/integral/low_rank/blocks.h"
#include "operators/integral/parallel.h"

#include <memory>

namespace wellposed::internal::integral
{
  /** Every pair of leaves as a dense tile, from its cells or from grids. Collective. */
  std::unique_ptr<SlotMatrix> assemble_dense(const BlockFactory &factory, const Communicator &ranks,
                                             Progress &progress);

  /**
   * Starts from the whole matrix, keeps each block that has low rank and passes its tests, and
   * splits the others down to dense tiles. The blocks do not depend on the number of ranks or
   * threads. Collective.
   */
  std::unique_ptr<SlotMatrix> assemble_compressed(const BlockFactory &factory,
                                                  const Communicator &ranks, Progress &progress);
} // namespace wellposed::internal::integral
