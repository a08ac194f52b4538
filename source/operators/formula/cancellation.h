#pragma once

#include "operators/formula/formula_program.h"

/*
 * Near its removable singularity, a formula such as (1 − cos u)/u² loses all its digits. The sums
 * that can do so are watched, and a point at which one does is computed again with twice the
 * digits.
 */
namespace wellposed::internal
{
  /** Sets the `least_share` of such instructions, if the formula divides by a variable. */
  void watch_for_cancellation(FormulaProgram &program);

  /** The value at one point, in quadruple precision where the platform has that. */
  double run_formula_precisely(const FormulaProgram &program, const Formula::Argument *arguments,
                               std::size_t point);
} // namespace wellposed::internal
