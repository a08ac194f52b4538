#pragma once

#include "krylov/krylov_process.h"

namespace wellposed::internal
{
  /** The penalty xᵀK x, as the constrained solver needs it. */
  struct PenaltyMatrix
  {
    LinearMap apply;
    /** For α and d, a definite approximation of (α K + diag(d))⁻¹. */
    std::function<LinearMap(double, const Coefficients &)> shifted_inverse;
  };

  /** U M V* as an operator. The projection's bases must outlive it. */
  class ProjectedOperator : public Operator
  {
  public:
    explicit ProjectedOperator(Projection projection);
    void apply(Coefficients &y, const Coefficients &x) const override;
    void apply_adjoint(Coefficients &x, const Coefficients &y) const override;
    Adjoint adjoint() const override { return Adjoint::available; }

  private:
    Projection reduced;
  };

  /**
   * Minimizes ‖A x − y‖² + α (x − x₀)ᵀK (x − x₀) over coefficients x ≥ 0, by a primal–dual
   * interior point method. Its Newton systems are solved by conjugate gradients, with a
   * preconditioner that is exact for the penalty and for the leading part of a reduction of A.
   */
  class NonnegativeProblem
  {
  public:
    NonnegativeProblem(const Operator &forward, const Projection &reduced, PenaltyMatrix penalty,
                       const Coefficients &y, const Coefficients &guess);

    struct Result
    {
      Coefficients x;
      bool converged = false;
    };

    /** @p size is a typical positive coefficient, from which the iteration starts. */
    Result solve(double alpha, double size) const;

  private:
    /** Half the Hessian, G A*A + α K. */
    Column hessian_times(const Column &x, double alpha) const;
    LinearMap preconditioner(double alpha, const Column &diagonal) const;
    Column newton_step(const Column &right_side, double alpha, const Column &diagonal,
                       const LinearMap &precondition) const;
    double dot(const Column &u, const Column &v) const;

    /** The largest t ≤ 1 that keeps v + t dv ≥ 0. */
    double step_to_boundary(const Column &v, const Column &dv) const;

    const Operator &A;
    const HilbertSpace &X;
    PenaltyMatrix K;
    /** G A* y and K x₀ */
    Column data_load;
    Column guess_load;
    /** G A*A ≈ Z Zᵀ */
    Matrix Z;
  };
} // namespace wellposed::internal
