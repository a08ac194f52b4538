#pragma once

#include <wellposed/algebra/hilbert_space.h>
#include <wellposed/solver/noise.h>

#include "bounds/bound_input.h"

namespace wellposed::internal
{
  /** What the user's Noise means for one data set. */
  class NoiseSize
  {
  public:
    NoiseSize(const Noise &given, const HilbertSpace &range, double norm_of_data);

    /** δ, if the noise is known. */
    std::optional<double> delta() const;

    /** η δ. The margin η − 1 covers how far the norm of the actual noise may exceed δ. */
    double morozov_target() const;

    /** A bound for known noise. */
    NoiseBound bound() const;

    /** The stand-in for a bound where the norm @p estimate is all there is. */
    NoiseBound estimated_bound(double estimate) const;

    /** The norm @p value in the three ways that a user can state it. */
    std::string describe(double value) const;

  private:
    Noise noise;
    const HilbertSpace &Y;
    double data_norm;
  };
} // namespace wellposed::internal
