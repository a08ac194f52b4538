#pragma once

#include <wellposed/tikhonov/choices.h>

#include "krylov/krylov_process.h"
#include "tikhonov/spectrum.h"

namespace wellposed::internal
{
  /** A penalty, with its length if it is a Sobolev norm. */
  struct PenaltyChoice
  {
    Penalty type = Penalty::l2;
    std::optional<double> length;
  };

  /** The reduced Tikhonov problem of one penalty and one data set, ready for any α. */
  struct Candidate
  {
    PenaltyChoice penalty;
    Spectrum spectrum;
    /** The solution is expand(synthesis · z), for z in the spectrum's singular vectors. */
    Matrix synthesis;
    std::function<Coefficients(const Column &)> expand;

    Column coordinates(const double alpha) const { return synthesis * spectrum.solution(alpha); }
    Coefficients solution(const double alpha) const { return expand(coordinates(alpha)); }
  };

  /** The L² penalty. @p data are coordinates in the left basis of @p reduced. */
  Candidate l2_candidate(const Projection &reduced, const Column &data);

  /** Penalty::source_half or source_one, whose covariances are A*A and (A*A)². */
  Candidate source_candidate(const Candidate &l2, Penalty penalty);

  /**
   * The penalty with the covariance C, given @p compressed = V* C V on the right basis V of
   * @p reduced = U M V*. The solution C V Mᵀ (M V*C V Mᵀ + α)⁻¹ U* y is the exact one for that
   * operator. It lies outside the Krylov space, and costs no application of A.
   */
  Candidate covariance_candidate(const Projection &reduced, const Column &data,
                                 const PenaltyChoice &penalty, const Matrix &compressed,
                                 const LinearMap &covariance);
} // namespace wellposed::internal
