#pragma once

#include "bounds/ball_model.h"

#include <optional>

namespace wellposed::internal
{
  /**
   * The greatest distance from a solution x to any u that lies in a ball of radius R and fits the
   * data: ‖M V* u − b‖ ≤ δ. It does not matter how x was found.
   *
   * Write u = F z, with the ball's semiaxes F and ‖z‖ ≤ R. For every α > 0, u then lies in the
   * ellipsoid ‖M V* F z − b‖² + α ‖z‖² ≤ δ² + α R², whose centre is a Tikhonov solution. The bound
   * is the distance from x to the far side of the best of these.
   */
  class BallAndData
  {
  public:
    BallAndData(BallModel ball, const Matrix &M, const Column &b);

    struct Result
    {
      double distance = 0;
      /** √α R, which plays the part for the prior that δ plays for the noise. */
      double prior_weight = 0;
    };

    /** Empty if there is no such u, so that δ and R contradict the data. */
    std::optional<Result> bound(double delta, double radius) const;

    const BallModel &ball() const { return model; }

  private:
    /** Σ_i ((z − centre)_i / widths_i)² ≤ slack, in the right singular vectors. */
    struct Ellipsoid
    {
      double alpha;
      double slack;
      Column widths;
      /** From x to the centre. */
      Column offset;
    };

    Ellipsoid ellipsoid(double alpha, double delta, double radius) const;
    double farthest_point(const Ellipsoid &shape) const;

    BallModel model;
    Column sigma;
    Column beta;
    double outside = 0;
    /** F times the right singular vectors of M V* F, and their Gram matrix. */
    Matrix axes;
    Matrix axes_gram;
  };
} // namespace wellposed::internal
