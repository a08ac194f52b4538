#pragma once

#include "algebra/basis.h"

namespace wellposed::internal
{
  /**
   * The unit ball of a norm, seen in a small subspace that holds the first vectors of a basis V
   * and a solution x. In orthonormal coordinates ξ of the subspace, and with t for the rest of an
   * element, the ball lies within  Σ (ξ_j / semiaxes_j)² + ‖t‖² / tail² ≤ 1.
   */
  struct BallModel
  {
    Column semiaxes;
    double tail = 0;
    /** The coordinates of V, one vector a column, and of x. */
    Matrix basis;
    Column solution;

    /** Where the ellipsoid does not cover t: an estimate of ‖t‖ over the ball. */
    double uncovered = 0;
    /** How far V* of an element of norm 1 may be from its value in these coordinates. */
    double coordinate_error = 0;
    bool proved = true;
  };

  /** For the norm of the space. */
  BallModel l2_ball(const Basis &V, Index count, const Coefficients &x);

  /** The norm (mass ‖u‖² + stiffness ‖∇u‖²)^½. */
  struct H1Weights
  {
    double mass = 1;
    double stiffness = 1;
  };

  /**
   * For an H¹ norm, on a space with a mesh. On a box, the ball's axes are cosines, and the model
   * is proved for all of H¹(Ω). Elsewhere it is estimated from the space's own matrices.
   */
  BallModel h1_ball(const Basis &V, Index count, const Coefficients &x, const H1Weights &weights);
} // namespace wellposed::internal
