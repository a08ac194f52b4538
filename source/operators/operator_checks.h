#pragma once

#include <wellposed/algebra/hilbert_space.h>

#include <string>

namespace wellposed::internal
{
  /** The ranks of both spaces. Throws unless they are the same. */
  const Communicator &common_ranks(const HilbertSpace &domain, const HilbertSpace &range);

  /** Throws unless @p x fits @p space, which is the operator's "domain" or "range". */
  void check_coefficient_count(const HilbertSpace &space, const Coefficients &x, const char *name);

  /**
   * require_memory() for @p own_bytes on this rank, together with those of the other ranks on its
   * machine. Collective, and throws on all ranks.
   */
  void require_memory_of_machine(const Communicator &ranks, double own_bytes,
                                 const std::string &what, const std::string &cure);
} // namespace wellposed::internal
