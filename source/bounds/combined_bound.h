#pragma once

#include "bounds/bound_input.h"

namespace wellposed::internal
{
  struct CombinedBound
  {
    /** Empty if the noise bound is too small for every prior that was tried. */
    std::optional<ErrorBound> bound;
    /** The parts of the prior that no solution within the noise bound satisfies. */
    std::vector<std::string> contradicted;
  };

  /**
   * The best bound that @p prior allows, with its kind, assumptions and advice. A bound that is
   * proved goes before one that is estimated. Without any prior, one is estimated from x.
   */
  CombinedBound combined_bound(const BoundInput &input, const Prior &prior);
} // namespace wellposed::internal
