// Compiled with -fopenmp-simd -fno-math-errno -fno-trapping-math, which let the loops below use
// vector instructions without changing what NaN and infinity do.

#include "algebra/cpu_clones.h"
#include "operators/formula/cancellation.h"
#include "operators/formula/special_functions.h"

#include <algorithm>
#include <array>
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
    /** A level of the stack holds the values at this many points. */
    constexpr std::size_t formula_block = 128;

    /** Points are handled in multiples of the widest vector, so all take the same instructions. */
    constexpr std::size_t formula_lanes = 8;

    /** Values at the points of a block, a vector at a time. With step 0, one vector serves all. */
    struct FormulaOperand
    {
      const double *values;
      std::size_t step;
    };

    /** The room for one level of the stack. */
    struct alignas(64) FormulaLevel
    {
      std::array<double, formula_block> varying;
      std::array<double, formula_lanes> shared;
    };

    /** result[i] = f(operands of point i). Inlined, so that it is compiled for each CPU. */
    template <typename Function>
    [[gnu::always_inline]] inline void map_points(const FormulaOperand *operands, double *result,
                                                  const std::size_t n_points, const Function &f)
    {
      constexpr int n = std::is_invocable_v<Function, double>           ? 1
                        : std::is_invocable_v<Function, double, double> ? 2
                                                                        : 3;
      FormulaOperand a = operands[0];
      FormulaOperand b = operands[std::min(1, n - 1)];
      FormulaOperand c = operands[n - 1];
      for (double *lanes = result; lanes < result + n_points; lanes += formula_lanes)
      {
#pragma omp simd
        for (std::size_t i = 0; i < formula_lanes; ++i)
          if constexpr (n == 1)
            lanes[i] = f(a.values[i]);
          else if constexpr (n == 2)
            lanes[i] = f(a.values[i], b.values[i]);
          else
            lanes[i] = f(a.values[i], b.values[i], c.values[i]);
        a.values += a.step;
        b.values += b.step;
        c.values += c.step;
      }
    }

    /** Multiplies @p result by @p base to the power @p exponent, by repeated squaring of @p base.
     */
    [[gnu::always_inline]] inline void multiply_by_power(double *result, double *base,
                                                         const std::size_t n_points,
                                                         unsigned int exponent)
    {
      const std::array<FormulaOperand, 2> factors = {
          {{base, formula_lanes}, {result, formula_lanes}}};
      for (; exponent > 0; exponent /= 2)
      {
        if (exponent % 2 == 1)
          map_points(factors.data(), result, n_points, [](double a, double b) { return a * b; });
        if (exponent > 1)
          map_points(factors.data(), base, n_points, [](double a) { return a * a; });
      }
    }

    /** FunctionParser rounds a condition to the nearest integer. */
    [[gnu::always_inline]] inline bool rounds_to_true(const double a)
    {
      return std::abs(a) >= 0.5;
    }

    /** @p result may be the first of the @p operands. Only functions of one need the @p scratch. */
    [[gnu::always_inline]] inline void execute(const FormulaInstruction &instruction,
                                               const FormulaOperand *operands, double *result,
                                               double *scratch, const std::size_t n_points)
    {
      // exp takes a slow path where it underflows, which a narrow Gaussian does nearly everywhere.
      constexpr double underflow = -708;
      const auto same = [](double a) { return a; };
// NOLINTBEGIN(bugprone-macro-parentheses): the parameters are a list
#define WELLPOSED_CASE(name, parameters, value)                                                    \
  case FormulaOp::name:                                                                            \
    return map_points(operands, result, n_points, [] parameters -> double { return value; })
      // NOLINTEND(bugprone-macro-parentheses)

      switch (instruction.op)
      {
      case FormulaOp::constant:
      case FormulaOp::variable:
        return;
      case FormulaOp::integer_power:
        if (instruction.parameter == 2)
          return map_points(operands, result, n_points, [](double a) { return a * a; });
        map_points(operands, scratch, n_points, same);
        map_points(operands, result, n_points, same);
        return multiply_by_power(result, scratch, n_points,
                                 static_cast<unsigned int>(instruction.parameter) - 1);
      case FormulaOp::half_integer_power:
        map_points(operands, scratch, n_points, same);
        map_points(operands, result, n_points, [](double a) { return std::sqrt(a); });
        return multiply_by_power(result, scratch, n_points,
                                 static_cast<unsigned int>(instruction.parameter));
      case FormulaOp::exp:
      {
        const std::array<FormulaOperand, 2> both = {{{scratch, formula_lanes}, operands[0]}};
        map_points(operands, scratch, n_points, [](double a) { return a < underflow ? 0 : a; });
        map_points(both.data(), scratch, n_points, [](double a) { return std::exp(a); });
        return map_points(both.data(), result, n_points,
                          [](double e, double a) { return a < underflow ? 0 : e; });
      }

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
        WELLPOSED_CASE(sinc, (double a), (std::sin(a) + (a == 0)) / (a + (a == 0)));
        WELLPOSED_CASE(fresnel_c, (double a), fresnel_integral(a).real());
        WELLPOSED_CASE(fresnel_s, (double a), fresnel_integral(a).imag());

        WELLPOSED_CASE(add, (double a, double b), a + b);
        WELLPOSED_CASE(subtract, (double a, double b), a - b);
        WELLPOSED_CASE(multiply, (double a, double b), a * b);
        WELLPOSED_CASE(divide, (double a, double b), a / b);
        WELLPOSED_CASE(power, (double a, double b), std::pow(a, b));
        WELLPOSED_CASE(atan2, (double a, double b), std::atan2(a, b));
        WELLPOSED_CASE(min, (double a, double b), a < b || std::isnan(a) ? a : b);
        WELLPOSED_CASE(max, (double a, double b), a > b || std::isnan(a) ? a : b);
        WELLPOSED_CASE(bessel_i, (double a, double b), bessel(Bessel::i, a, b));
        WELLPOSED_CASE(bessel_j, (double a, double b), bessel(Bessel::j, a, b));
        WELLPOSED_CASE(bessel_k, (double a, double b), bessel(Bessel::k, a, b));
        WELLPOSED_CASE(bessel_y, (double a, double b), bessel(Bessel::y, a, b));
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

    [[gnu::always_inline]] inline FormulaOperand share_value(const double value,
                                                             FormulaLevel &level)
    {
#pragma omp simd
      for (std::size_t i = 0; i < formula_lanes; ++i)
        level.shared[i] = value;
      return {level.shared.data(), 0};
    }

    /** The caller's own array where it can serve, and otherwise a copy that fills whole vectors. */
    [[gnu::always_inline]] inline FormulaOperand load_variable(const Formula::Argument &argument,
                                                               const std::size_t first,
                                                               const std::size_t count,
                                                               FormulaLevel &level)
    {
      const double *source = argument.values + first * argument.stride;
      if (argument.stride == 0 || count == 1)
        return share_value(*source, level);
      if (argument.stride == 1 && count % formula_lanes == 0)
        return {source, formula_lanes};
      if (argument.stride == 1)
        std::copy_n(source, count, level.varying.begin());
      else
        for (std::size_t i = 0; i < count; ++i)
          level.varying[i] = source[i * argument.stride];
      for (std::size_t i = count; i % formula_lanes != 0; ++i)
        level.varying[i] = *source;
      return {level.varying.data(), formula_lanes};
    }

    /** Sets @p marks to 1 where the instruction is about to cancel. */
    [[gnu::always_inline]] inline void mark_cancellation(const FormulaInstruction &instruction,
                                                         const FormulaOperand *operands,
                                                         double *marks, const std::size_t n_points)
    {
      const bool is_log = instruction.op == FormulaOp::log;
      const std::array<FormulaOperand, 3> all = {
          {operands[0], operands[is_log ? 0 : 1], {marks, formula_lanes}}};
      const double share = instruction.least_share;
      const double sign = instruction.op == FormulaOp::add ? 1 : -1;
      map_points(all.data(), marks, n_points,
                 [=](double a, double b, double mark) {
                   return std::abs(a + sign * (is_log ? 1 : b)) < share * std::abs(a) ? 1 : mark;
                 });
    }

    /** Runs @p program for the @p count points from @p first on. Its values are then stack[0]. */
    WELLPOSED_ANY_WIDTH
    void run_formula_block(const FormulaProgram &program, const Formula::Argument *arguments,
                           const std::size_t first, const std::size_t count, FormulaOperand *stack,
                           FormulaLevel *levels, double *marks)
    {
      std::size_t top = 0;
      for (const FormulaInstruction &instruction : program.instructions)
      {
        const std::size_t n = n_operands(instruction.op);
        top -= n;
        FormulaLevel &level = levels[top];
        if (instruction.op == FormulaOp::constant)
          stack[top] = share_value(instruction.parameter, level);
        else if (instruction.op == FormulaOp::variable)
          stack[top] = load_variable(arguments[static_cast<int>(instruction.parameter)], first,
                                     count, level);
        else
        {
          if (instruction.least_share > 0)
            mark_cancellation(instruction, stack + top, marks, count);
          const std::size_t step =
              stack[top].step | stack[top + n / 2].step | stack[top + n - 1].step;
          double *result = step == 0 ? level.shared.data() : level.varying.data();
          execute(instruction, stack + top, result, levels[top + 1].varying.data(),
                  step == 0 ? 1 : count);
          stack[top] = {result, step};
        }
        ++top;
      }
    }
  } // namespace

  void run_formula(const FormulaProgram &program, const Formula::Argument *arguments,
                   const std::size_t count, double *values)
  {
    const auto run = [&](FormulaOperand *stack, FormulaLevel *levels)
    {
      for (std::size_t first = 0; first < count; first += formula_block)
      {
        const std::size_t size = std::min(formula_block, count - first);
        std::array<double, formula_block> marks;
        if (program.may_cancel)
          marks.fill(0);
        run_formula_block(program, arguments, first, size, stack, levels, marks.data());
        if (stack->step == 0)
          std::fill_n(values + first, size, *stack->values);
        else
          std::copy_n(stack->values, size, values + first);
        for (std::size_t i = 0; i < size && program.may_cancel; ++i)
          if (marks[i] != 0)
            values[first + i] = run_formula_precisely(program, arguments, first + i);
      }
    };

    // One level more is scratch space. Only a deeply nested formula needs the heap.
    constexpr std::size_t usual_depth = 16;
    if (const std::size_t depth = program.stack_depth + 1; depth > usual_depth)
      return run(std::vector<FormulaOperand>(depth).data(),
                 std::vector<FormulaLevel>(depth).data());
    std::array<FormulaOperand, usual_depth> stack;
    std::array<FormulaLevel, usual_depth> levels;
    run(stack.data(), levels.data());
  }
} // namespace wellposed::internal
