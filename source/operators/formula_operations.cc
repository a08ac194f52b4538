// Compiled with -fopenmp-simd -fno-math-errno -fno-trapping-math, which let the loops below use
// vector instructions without changing what NaN and infinity do.

#include "operators/for_each_cpu.h"
#include "operators/formula_program.h"

#include <algorithm>
#include <cmath>

#ifdef WELLPOSED_HAVE_CPU_CLONES
// glibc has vector versions of these, accurate to 4 ulp, but announces them only to -ffast-math.
#define WELLPOSED_IN_LIBMVEC extern "C" __attribute__((simd("notinbranch"))) double
WELLPOSED_IN_LIBMVEC exp(double) noexcept;
WELLPOSED_IN_LIBMVEC log(double) noexcept;
WELLPOSED_IN_LIBMVEC sin(double) noexcept;
WELLPOSED_IN_LIBMVEC cos(double) noexcept;
WELLPOSED_IN_LIBMVEC pow(double, double) noexcept;
#if __GLIBC_PREREQ(2, 35)
WELLPOSED_IN_LIBMVEC tan(double) noexcept;
WELLPOSED_IN_LIBMVEC atan(double) noexcept;
WELLPOSED_IN_LIBMVEC sinh(double) noexcept;
WELLPOSED_IN_LIBMVEC cosh(double) noexcept;
WELLPOSED_IN_LIBMVEC tanh(double) noexcept;
WELLPOSED_IN_LIBMVEC erf(double) noexcept;
WELLPOSED_IN_LIBMVEC erfc(double) noexcept;
#endif
#endif

namespace wellposed::internal
{
  namespace
  {
    /** stack[i] = f(operands of point i). Inlined, so that it is compiled for each CPU. */
    template <typename Function>
    [[gnu::always_inline]] inline void map_points(double *stack, const std::size_t n_points,
                                                  const Function &f)
    {
      for (double *a = stack; a < stack + n_points; a += formula_lanes)
      {
#pragma omp simd
        for (std::size_t i = 0; i < formula_lanes; ++i)
          if constexpr (std::is_invocable_v<Function, double>)
            a[i] = f(a[i]);
          else if constexpr (std::is_invocable_v<Function, double, double>)
            a[i] = f(a[i], a[i + formula_block]);
          else
            a[i] = f(a[i], a[i + formula_block], a[i + 2 * formula_block]);
      }
    }

    /** Multiplies by the scratch level to the power @p exponent, by repeated squaring. */
    [[gnu::always_inline]] inline void multiply_by_power(double *stack, const std::size_t n_points,
                                                         unsigned int exponent)
    {
      for (; exponent > 0; exponent /= 2)
      {
        if (exponent % 2 == 1)
          map_points(stack, n_points, [](double a, double b) { return a * b; });
        if (exponent > 1)
          map_points(stack + formula_block, n_points, [](double a) { return a * a; });
      }
    }

    /** FunctionParser rounds a condition to the nearest integer. */
    [[gnu::always_inline]] inline bool rounds_to_true(const double a)
    {
      return std::abs(a) >= 0.5;
    }
  } // namespace

  WELLPOSED_FOR_EACH_CPU
  void execute(const FormulaInstruction &instruction, double *stack, const std::size_t n_points)
  {
    // exp takes a slow path where it underflows, which a narrow Gaussian does nearly everywhere.
    constexpr double underflow = -708;
    const auto keep_copy = [=] { std::copy_n(stack, n_points, stack + formula_block); };
// NOLINTBEGIN(bugprone-macro-parentheses): the operands are a list of parameters
#define WELLPOSED_CASE(name, operands, result)                                                     \
  case FormulaOp::name:                                                                            \
    return map_points(stack, n_points, [] operands -> double { return result; })
    // NOLINTEND(bugprone-macro-parentheses)

    switch (instruction.op)
    {
    case FormulaOp::constant:
    case FormulaOp::variable:
      return;
    case FormulaOp::integer_power:
      if (instruction.parameter == 2)
        return map_points(stack, n_points, [](double a) { return a * a; });
      keep_copy();
      return multiply_by_power(stack, n_points,
                               static_cast<unsigned int>(instruction.parameter) - 1);
    case FormulaOp::half_integer_power:
      keep_copy();
      map_points(stack, n_points, [](double a) { return std::sqrt(a); });
      return multiply_by_power(stack, n_points, static_cast<unsigned int>(instruction.parameter));
    case FormulaOp::exp:
      keep_copy();
      map_points(stack, n_points, [](double a) { return a < underflow ? 0 : a; });
      map_points(stack, n_points, [](double a) { return std::exp(a); });
      return map_points(stack, n_points, [](double e, double a) { return a < underflow ? 0 : e; });

      WELLPOSED_CASE(negate, (double a), -a);
      WELLPOSED_CASE(reciprocal, (double a), 1 / a);
      WELLPOSED_CASE(sqrt, (double a), std::sqrt(a));
      WELLPOSED_CASE(abs, (double a), std::abs(a));
      WELLPOSED_CASE(sign, (double a), a > 0 ? 1 : a < 0 ? -1 : a);
      WELLPOSED_CASE(round, (double a), std::round(a));
      WELLPOSED_CASE(rint, (double a), std::floor(a + 0.5));
      WELLPOSED_CASE(ceil, (double a), std::ceil(a));
      WELLPOSED_CASE(floor, (double a), std::floor(a));
      WELLPOSED_CASE(log, (double a), std::log(a));
      WELLPOSED_CASE(log2, (double a), std::log2(a));
      WELLPOSED_CASE(log10, (double a), std::log10(a));
      WELLPOSED_CASE(erf, (double a), std::erf(a));
      WELLPOSED_CASE(erfc, (double a), std::erfc(a));
      WELLPOSED_CASE(sin, (double a), std::sin(a));
      WELLPOSED_CASE(cos, (double a), std::cos(a));
      WELLPOSED_CASE(tan, (double a), std::tan(a));
      WELLPOSED_CASE(asin, (double a), std::asin(a));
      WELLPOSED_CASE(acos, (double a), std::acos(a));
      WELLPOSED_CASE(atan, (double a), std::atan(a));
      WELLPOSED_CASE(sinh, (double a), std::sinh(a));
      WELLPOSED_CASE(cosh, (double a), std::cosh(a));
      WELLPOSED_CASE(tanh, (double a), std::tanh(a));
      WELLPOSED_CASE(asinh, (double a), std::asinh(a));
      WELLPOSED_CASE(acosh, (double a), std::acosh(a));
      WELLPOSED_CASE(atanh, (double a), std::atanh(a));
      WELLPOSED_CASE(cot, (double a), 1 / std::tan(a));
      WELLPOSED_CASE(csc, (double a), 1 / std::sin(a));
      WELLPOSED_CASE(sec, (double a), 1 / std::cos(a));

      WELLPOSED_CASE(add, (double a, double b), a + b);
      WELLPOSED_CASE(subtract, (double a, double b), a - b);
      WELLPOSED_CASE(multiply, (double a, double b), a * b);
      WELLPOSED_CASE(divide, (double a, double b), a / b);
      WELLPOSED_CASE(power, (double a, double b), std::pow(a, b));
      WELLPOSED_CASE(atan2, (double a, double b), std::atan2(a, b));
      WELLPOSED_CASE(min, (double a, double b), a < b || std::isnan(a) ? a : b);
      WELLPOSED_CASE(max, (double a, double b), a > b || std::isnan(a) ? a : b);
      WELLPOSED_CASE(less, (double a, double b), a < b ? 1. : 0.);
      WELLPOSED_CASE(less_equal, (double a, double b), a <= b ? 1. : 0.);
      WELLPOSED_CASE(greater, (double a, double b), a > b ? 1. : 0.);
      WELLPOSED_CASE(greater_equal, (double a, double b), a >= b ? 1. : 0.);
      WELLPOSED_CASE(equal, (double a, double b), a == b ? 1. : 0.);
      WELLPOSED_CASE(unequal, (double a, double b), a != b ? 1. : 0.);
      WELLPOSED_CASE(both, (double a, double b), a != 0 && b != 0 ? 1. : 0.);
      WELLPOSED_CASE(either, (double a, double b), a != 0 || b != 0 ? 1. : 0.);
      WELLPOSED_CASE(both_rounded, (double a, double b),
                     rounds_to_true(a) && rounds_to_true(b) ? 1. : 0.);
      WELLPOSED_CASE(either_rounded, (double a, double b),
                     rounds_to_true(a) || rounds_to_true(b) ? 1. : 0.);

      WELLPOSED_CASE(select, (double a, double b, double c), std::isnan(a) ? a : a != 0 ? b : c);
      WELLPOSED_CASE(select_rounded, (double a, double b, double c),
                     std::isnan(a)       ? a
                     : rounds_to_true(a) ? b
                                         : c);
    }
#undef WELLPOSED_CASE
  }
} // namespace wellposed::internal
