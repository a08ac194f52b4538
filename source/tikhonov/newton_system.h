#pragma once

#include "tikhonov/convex_problem.h"

namespace wellposed::internal
{
  /** The value of a @p map from a space to itself. */
  Column mapped(const LinearMap &map, const Column &x);

  /**
   * Systems with the matrix G A*A + P, for the operator of a problem and any sparse P. They are
   * solved by conjugate gradients, with a preconditioner that is exact for P and for the leading
   * part of A.
   */
  class NewtonSystem
  {
  public:
    /** The @p convex problem must outlive this object. */
    explicit NewtonSystem(const ConvexProblem &convex);

    /** Takes the product with a new P, and an approximate solve. */
    void set(LinearMap product_with_P, LinearMap inverse);

    Column solve(const Column &right_side) const;

    /** tr A (G A*A + P)⁻¹ G A* */
    double parameters() const;

    /** ‖A‖², from below. */
    double square_norm;

  private:
    /** The eigenpairs of Zᵀ Y, with Y = P⁻¹ Z for the first columns of Z, as many as Y has. */
    Eigenpairs coupling(Matrix &Y) const;

    const ConvexProblem &problem;
    const HilbertSpace &X;
    /** G A*A ≈ Z Zᵀ */
    Matrix Z;
    LinearMap P;
    LinearMap solve_P;
    /** (P + Z Zᵀ)⁻¹ ≈ P⁻¹ − W Wᵀ */
    Matrix W;
  };
} // namespace wellposed::internal
