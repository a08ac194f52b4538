#pragma once

#include "algebra/budget.h"
#include "algebra/variation.h"
#include "krylov/krylov_process.h"
#include "penalties/penalty.h"

namespace wellposed::internal
{
  /**
   * min ‖A x − y‖² + α R(x − x₀), perhaps over coefficients x ≥ 0. R is a quadratic penalty or a
   * variation. The noise of y is white.
   */
  struct ConvexProblem
  {
    std::shared_ptr<const Operator> A;
    Coefficients y;
    /** The leading part of A, and whether it is all. */
    Projection reduced;
    bool is_reduced;

    /** One of the two. */
    std::optional<PenaltyMatrix> quadratic;
    std::optional<Variation> variation;
    Coefficients guess;
    Constraint constraint;

    /** Not far from the solution, and not zero. */
    Coefficients start;
    /** That of the noise along each unit vector, and a draw of noise for which it is 1. */
    double deviation;
    Coefficients probe;
  };

  struct Minimum
  {
    Coefficients x;
    double alpha;
    /** ‖A x − y‖ */
    double residual;
    /** tr ∂(A x)/∂y, the number of parameters that the data determine. For Aim::score only. */
    double parameters;
    bool converged;
  };

  /** What a minimum is wanted for. */
  enum class Aim
  {
    /** To be compared with those of other α. */
    score,
    /** To be well within the error that the noise causes. */
    solution,
    /** With a given α, users compare digits. */
    digits
  };

  /** The minimum for an α. A call may start where the last has ended. */
  using ConvexSolver = std::function<Minimum(double alpha, Aim aim)>;

  /**
   * Takes some twenty Newton steps whatever the mesh and the condition, each with a factorization.
   * The @p problem must outlive the solver.
   */
  ConvexSolver interior_point(const ConvexProblem &problem);

  /**
   * Takes only products, and so serves images. It makes at most @p most_steps in one call, and
   * ends before the @p budget does. Both objects must outlive the solver.
   */
  ConvexSolver primal_dual(const ConvexProblem &problem, const Budget &budget,
                           unsigned int most_steps);
} // namespace wellposed::internal
