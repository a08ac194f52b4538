#pragma once

#include "bounds/bound_input.h"

namespace wellposed::internal
{
  /** The operator norms in the bound for a source condition. */
  struct SourceNorms
  {
    /** g = ‖T‖ = max σ_i / (σ_i² + α), where T maps data to x_α. */
    double g;
    double alpha;
    /** Bounds on ‖A − A_ℓ‖, on ‖A‖, and on ‖Q_n (A − A_ℓ) A_ℓ*‖. */
    double h;
    double a;
    double skew;
  };

  /** N_ν ≥ ‖(I − T A) (A*A)^ν‖ */
  double bias_factor(const SourceNorms &norms, double nu);

  /**
   * The bound for x̂ = (A*A)^ν v: ‖x̂ − x‖ ≤ ‖x − x_α‖ + g δ + N_ν ρ at the best α, where x_α is the
   * L² Tikhonov solution of input.columns. Fills the two terms, the weights of the shares and the
   * method. Empty if ρ and δ contradict the data.
   */
  std::optional<ErrorBound> source_condition_bound(const BoundInput &input,
                                                   const SourceCondition &source);
} // namespace wellposed::internal
