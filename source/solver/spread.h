#pragma once

#include "solver/assess.h"

namespace wellposed::internal
{
  /** How far draws from the posterior lie from a solution x, however that was found. */
  struct Spread
  {
    /** The root mean square of the distance, and weights of its causes. */
    double likely_error = 0;
    BoundShares causes;
    /** Only on request. */
    std::optional<ErrorBars<Coefficients>> error_bars;
    std::vector<QuantityReport> quantities;
  };

  /** Draws from the posterior of one data set after another. */
  class Spreads
  {
  public:
    /** Both must outlive this object. */
    Spreads(const Model &assumed, Reducer &reducer);

    /** Whether the draws need no factorization, and no application of A, that the solve did not. */
    bool are_cheap(const Answer &answer) const { return !own_builder && !answer.race; }

    /** With error bars if @p band is `always`. Empty if the data or the operator are zero. */
    std::optional<Spread> of(const DataSet &data, const Answer &answer, Band band);

    /** Frees the factors of all penalties, which a later call builds again. */
    void release() const;

  private:
    const Model &model;
    const std::vector<PenaltyModel> other_priors;
    std::optional<CandidateBuilder> own_builder;
    CandidateBuilder &builder;
  };
} // namespace wellposed::internal
