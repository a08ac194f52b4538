#pragma once

#include <wellposed/operators/formula.h>

#include <cstddef>
#include <string>
#include <vector>

namespace wellposed::internal
{
  /** What one instruction of a formula does to the top of the stack. */
  enum class FormulaOp
  {
    // clang-format off
    // Without operands.
    constant, variable,
    // With one.
    negate, reciprocal, integer_power, half_integer_power, sqrt, abs, sign, round, rint, ceil, floor,
    exp, log, log2, log10, erf, erfc, sin, cos, tan, asin, acos, atan,
    sinh, cosh, tanh, asinh, acosh, atanh, cot, csc, sec, sinc, fresnel_c, fresnel_s,
    // With two.
    add, subtract, multiply, divide, power, atan2, min, max,
    bessel_i, bessel_j, bessel_k, bessel_y,
    less, less_equal, greater, greater_equal, equal, unequal,
    both, either, both_rounded, either_rounded,
    // With three.
    select, select_rounded
    // clang-format on
  };

  constexpr std::size_t n_operands(const FormulaOp op)
  {
    return op >= FormulaOp::select ? 3 : op >= FormulaOp::add ? 2 : op >= FormulaOp::negate ? 1 : 0;
  }

  struct FormulaInstruction
  {
    FormulaOp op = FormulaOp::constant;
    /** The constant, the index of the variable, or the exponent. */
    double parameter = 0;
    /** If positive: a sum below this share of its terms has cancelled, as has a logarithm below it.
     */
    double least_share = 0;
  };

  /** A formula in reverse Polish notation. */
  struct FormulaProgram
  {
    std::string expression;
    std::vector<std::string> variables;
    std::vector<FormulaInstruction> instructions;
    std::size_t stack_depth = 0;
    /** Whether an instruction has a `least_share`. */
    bool may_cancel = false;
  };

  FormulaProgram compile_formula(const std::string &expression,
                                 const std::vector<std::string> &variables);

  /** See Formula::evaluate(). */
  void run_formula(const FormulaProgram &program, const Formula::Argument *arguments,
                   std::size_t count, double *values);
} // namespace wellposed::internal
