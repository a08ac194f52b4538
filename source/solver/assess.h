#pragma once

#include <wellposed/solver/arnoldi_tikhonov.h>

#include "solver/diagnose.h"

namespace wellposed::internal
{
  /** A solution whose error is to be bounded. */
  struct Answer
  {
    Solution solution;
    /** The steps of the shared reduction that it stands on. */
    Index shared_steps;
    bool trusts_stated_noise;
    WhiteningPointer noise;
    Ending ending;
    std::optional<RaceOutcome> race;
    /** See SharpChoice. It is 1 for a linear solution. */
    double error_share;

    bool is_image() const { return race && race->judge == Judge::prediction; }
  };

  /** All of a solution that the first four stages know. It refers to none of them. */
  Answer describe(const Model &model, const DataSet &data, const ReducedProblem &reduced,
                  const KrylovProcess &shared, Fit fitted, const Diagnosis &diagnosis);

  /**
   * The fifth stage: adds h_ℓ, γ_ℓ, the bound, error bars and quantities to the answers of all data
   * sets, within one budget of applications. It may extend the reduction, which changes no
   * solution.
   */
  std::vector<Solution> assess(const Model &model, Reducer &reducer, std::vector<Answer> answers);
} // namespace wellposed::internal
