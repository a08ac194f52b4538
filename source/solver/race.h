#pragma once

#include "noise/noise_learner.h"
#include "solver/method.h"

namespace wellposed::internal
{
  /**
   * Where no reduction can hold all that the data determine: the likeliest penalties of the @p
   * shared one each get their own, and the best evidence wins. With a @p learner, so do models of
   * the noise. The result has no candidate if the race was cut before it got further than the
   * shared reduction.
   */
  ReducedProblem race(const MethodInput &input, const Posterior &shared, Rule rule,
                      const NoiseLearner *learner);
} // namespace wellposed::internal
