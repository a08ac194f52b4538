#pragma once

#include "tikhonov/candidate.h"

namespace wellposed::internal
{
  /**
   * The Tikhonov problem of one penalty with covariance C, where the data determine so many
   * parameters that no reduction can hold them all, as in imaging.
   *
   * This is Golub–Kahan with the penalty as the domain's inner product. It runs as the Lanczos
   * process on A C A*, which needs C alone and stores only vectors of the data space. A second
   * process, from a random vector, gives traces by Gauss quadrature (Golub and Meurant).
   */
  class HighRankProblem
  {
  public:
    HighRankProblem(const Operator &A, const PenaltyChoice &choice, LinearMap covariance,
                    const Coefficients &y);

    /** Returns false if the spaces are invariant. */
    bool step();

    Index steps() const { return from_data.steps(); }

    /** The least ‖A x − y‖ in the space so far. */
    double least_residual() const { return from_data.least_residual(0); }

    /** Valid as long as this object lives. */
    Candidate candidate() const;

  private:
    /** A C A* */
    class DataCovariance : public Operator
    {
    public:
      DataCovariance(const Operator &forward, LinearMap covariance);
      void apply(Coefficients &dst, const Coefficients &src) const override;
      Adjoint adjoint() const override { return Adjoint::self; }

      /** C A* y */
      Coefficients pull_back(const Coefficients &y) const;

    private:
      const Operator &A;
      LinearMap C;
    };

    PenaltyChoice penalty;
    DataCovariance data_covariance;
    KrylovProcess from_data;
    KrylovProcess from_noise;
  };
} // namespace wellposed::internal
