#pragma once

#include "solver/fit.h"

namespace wellposed::internal
{
  /** What the residual of a fit says about the noise. */
  class NoiseCheck
  {
  public:
    /** @p residual is y^δ − A x for the solution of @p fit. */
    NoiseCheck(const HilbertSpace &Y, const Request &request, const Fit &fit,
               const Coefficients &residual);

    /**
     * For Rule::automatic: the penalty with which Morozov's rule should replace the evidence. That
     * is so where the given δ is more credible than the evidence's assumption of white noise.
     */
    std::optional<PenaltyChoice> distrusts_evidence() const;

    /** Whether no sensible solution comes as close to the data as the given δ. */
    bool delta_is_too_small() const;

    /** For a solution whose α comes from the rule @p used in the end. */
    std::vector<std::string> warnings(Rule used) const;

  private:
    bool delta_is_too_large() const;

    const NoiseSize &noise;
    Rule rule;
    PenaltyChoice penalty;
    /** Zero where it is not given. */
    double delta;
    /** Empty where the fit says nothing about the noise. */
    std::optional<double> estimate;
    /** Of neighbouring residuals, if that is clearly more than noise has. */
    std::optional<double> correlation;
    bool agrees = true;
    bool overfits = false;
    /** Whether the solution with the best evidence fits the data within δ. */
    bool reached = false;
    /** Most of the data are fitted, so that few are left to show the noise. */
    bool few_left = false;
    /** A thousandth of α, and so far less noise, would explain the data as well. */
    bool undetermined = false;
  };
} // namespace wellposed::internal
