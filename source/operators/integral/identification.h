#pragma once

#include "operators/integral/problem.h"

namespace wellposed::internal::integral
{
  /**
   * A map that reads samples as a function on the domain's mesh, so that Arnoldi's method can run.
   * It exists in 1D if the samples cover the mesh or are as many as the unknowns, and otherwise if
   * every support point has a sample.
   */
  LinearMap read_samples_as_function(const Problem &problem);
} // namespace wellposed::internal::integral
