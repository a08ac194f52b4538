#pragma once

#include <wellposed/solver/report.h>

#include "solver/fit.h"

namespace wellposed::internal
{
  struct Finding
  {
    /** The cause, and the cure. */
    std::string text;
    /** Empty for a mere warning. The first failure names the status. */
    std::optional<Status> failure = {};
  };

  struct Diagnosis
  {
    std::vector<Finding> findings;
    std::vector<std::string> suggestions;
    /** False where the noise is not given, or the data have shown it to be too small. */
    bool trusts_stated_noise;
  };

  /** Where the solution does not explain the data, or what is left is no noise: the likely cause.
   */
  std::vector<Finding> misfits(const Model &model, const DataSet &data,
                               const ReducedProblem &reduced, const Fit &fitted);

  /** The fourth stage, which applies nothing and changes nothing. */
  Diagnosis diagnose(const Model &model, const DataSet &data, const ReducedProblem &reduced,
                     const Fit &fitted);
} // namespace wellposed::internal
