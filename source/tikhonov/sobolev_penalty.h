#pragma once

#include <wellposed/tikhonov/choices.h>

#include "algebra/geometry.h"

namespace wellposed::internal
{
  /** 1 to 4 for h1 to h4, and 0 for the others. */
  unsigned int sobolev_order(Penalty penalty);

  /**
   * The penalties ‖(I − λ²Δ)^(k/2) x‖² of one length λ, for k = 1 to 4. They are given by their
   * covariances C_k, the inverses of their operators, which are those of Matérn's processes.
   *
   * With the mass, stiffness and boundary matrices M, S and B, let R = M + λ²S + λB and
   * W = M + λB/2. On an interval, R⁻¹ is the Green's function of the whole line, and the integrals
   * beyond the ends that its powers contain can be done by hand:
   *
   *     C_1 = R⁻¹,   C_k = R⁻¹ (W C_(k−1) + λB C_(k−2) / 8 + λB C_(k−3) / 16).
   *
   * So no boundary condition is forced on x, one factorization serves all orders, and no matrix
   * with a condition of (λ/h)⁴ is ever formed. Other dimensions use the same formulas.
   */
  class SobolevPenalty
  {
  public:
    /** λ is @p relative_length times the extent of the domain of @p space, which has a mesh. */
    SobolevPenalty(const HilbertSpace &space, double relative_length);

    /** C_1 x, …, C_order x. */
    std::vector<Coefficients> covariances(const Coefficients &x, unsigned int order) const;

    /** The product with the matrix K of the penalty xᵀK x, for @p order 1 or 2. */
    LinearMap matrix(unsigned int order) const;

    /** Approximates (α K + diag(d))⁻¹ within a constant factor, for @p order 1 or 2. */
    LinearMap shifted_inverse(unsigned int order, double alpha, const Coefficients &d) const;

  private:
    SobolevForm robin_form(double factor) const;

    const HilbertSpace *X;
    double lambda;
    LinearMap solve_robin;
    LinearMap extended_mass;
    LinearMap boundary_mass;
  };

  /** The row sums of the Gram matrix, kept positive: a diagonal matrix of about its size. */
  Coefficients lumped_gram(const HilbertSpace &space);
} // namespace wellposed::internal
