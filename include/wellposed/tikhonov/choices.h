#pragma once

#include <wellposed/algebra/hilbert_space.h>

namespace wellposed
{
  /** How α is chosen. */
  enum class Rule
  {
    /** The largest α that the evidence finds plausible, checked against a given noise level. */
    automatic,
    /** The residual equals the noise. */
    morozov,
    /** Σ α³β²/(σ² + α)³ = (E h_ℓ + δ)², the rule of the paper: safe and pessimistic. */
    neubauer,
    /** The α under which the data are most likely, for white noise of unknown size. */
    evidence,
    /** Generalized cross-validation. */
    gcv,
    /** The corner of the curve of log penalty against log residual. */
    l_curve,
    /** A given α. */
    fixed
  };

  /** The norm ‖x − x₀‖_P whose square α multiplies. Lengths λ are fractions of the domain. */
  enum class Penalty
  {
    /** What the data favour; l2 with the rules neubauer and fixed. */
    automatic,
    l2,
    /** ‖(I − λ²Δ)^½ x‖ of the least extension of x beyond the domain. */
    h1,
    /** The same with (I − λ²Δ). */
    h2,
    /** The same with (I − λ²Δ)^(3/2). */
    h3,
    /** The same with (I − λ²Δ)². */
    h4,
    /** The least ‖w‖ with x = A* w. */
    source_half,
    /** The least ‖v‖ with x = A*A v. */
    source_one,
    /** A UserPenalty. */
    user,
    /** ∫ |∇x| and the jumps across faces, not squared. It keeps edges. */
    total_variation,
    /** ∫ |x|, not squared. It keeps spikes. */
    sparse
  };

  /** The penalty xᵀK x with a symmetric positive definite K, on the domain's coefficients. */
  struct UserPenalty
  {
    /** dst = K⁻¹ src */
    LinearMap solve;
    /** dst = K src. Only non-negative solutions need it. */
    LinearMap apply;
  };

  /** A constraint on the coefficients of the solution. */
  enum class Constraint
  {
    none,
    nonnegative
  };
} // namespace wellposed
