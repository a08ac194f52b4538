#include "operators/formula/cancellation.h"

#include <algorithm>
#include <cmath>

namespace wellposed::internal
{
  namespace
  {
#if defined(__HAVE_FLOAT128) && __HAVE_FLOAT128
    using WideNumber = _Float128;
#define WELLPOSED_WIDE(name) name##f128
#else
    using WideNumber = long double;
#define WELLPOSED_WIDE(name) name##l
#endif

    /** What a value on the stack comes from. Of several sources, the last in this list counts. */
    enum class ValueSource
    {
      constant,
      /** Variables, and the four operations. */
      arithmetic,
      /** A function that levels off. It cancels against its like on whole regions, and harmlessly.
       */
      saturating,
      function,
      /** A sum that is watched already. */
      watched_sum
    };

    ValueSource source_of(const FormulaOp op, const ValueSource of_operands)
    {
      using Op = FormulaOp;
      const auto is_among = [op](const std::initializer_list<Op> list)
      { return std::find(list.begin(), list.end(), op) != list.end(); };
      if (is_among({Op::erf, Op::erfc, Op::tanh, Op::atan}))
        return ValueSource::saturating;
      if (is_among({Op::sqrt, Op::half_integer_power, Op::power, Op::exp, Op::log, Op::sin, Op::cos,
                    Op::tan, Op::cot, Op::asin, Op::sinh, Op::cosh, Op::sinc}))
        return ValueSource::function;
      return op == Op::variable ? ValueSource::arithmetic : of_operands;
    }

    /** Runs one instruction on operands that are rounded to double. */
    double run_rounded(const FormulaInstruction &instruction, const WideNumber *operands)
    {
      FormulaProgram single{{}, {}, {}, n_operands(instruction.op)};
      for (std::size_t i = 0; i < single.stack_depth; ++i)
        single.instructions.push_back({FormulaOp::constant, static_cast<double>(operands[i])});
      single.instructions.push_back({instruction.op, instruction.parameter});
      double value = 0;
      run_formula(single, nullptr, 1, &value);
      return value;
    }

    WideNumber run_wide(const FormulaInstruction &instruction, const WideNumber *x)
    {
#define WELLPOSED_CASE(name)                                                                       \
  case FormulaOp::name:                                                                            \
    return WELLPOSED_WIDE(name)(x[0])

      switch (instruction.op)
      {
        WELLPOSED_CASE(sqrt);
        WELLPOSED_CASE(exp);
        WELLPOSED_CASE(log);
        WELLPOSED_CASE(erf);
        WELLPOSED_CASE(erfc);
        WELLPOSED_CASE(sin);
        WELLPOSED_CASE(cos);
        WELLPOSED_CASE(tan);
        WELLPOSED_CASE(asin);
        WELLPOSED_CASE(atan);
        WELLPOSED_CASE(sinh);
        WELLPOSED_CASE(cosh);
        WELLPOSED_CASE(tanh);
      case FormulaOp::cot:
        return 1 / WELLPOSED_WIDE(tan)(x[0]);
      case FormulaOp::sinc:
        return x[0] == 0 ? 1 : WELLPOSED_WIDE(sin)(x[0]) / x[0];
      case FormulaOp::abs:
        return WELLPOSED_WIDE(fabs)(x[0]);
      case FormulaOp::negate:
        return -x[0];
      case FormulaOp::reciprocal:
        return 1 / x[0];
      case FormulaOp::integer_power:
      case FormulaOp::half_integer_power:
        return WELLPOSED_WIDE(pow)(x[0], instruction.parameter);
      case FormulaOp::power:
        return WELLPOSED_WIDE(pow)(x[0], x[1]);
      case FormulaOp::add:
        return x[0] + x[1];
      case FormulaOp::subtract:
        return x[0] - x[1];
      case FormulaOp::multiply:
        return x[0] * x[1];
      case FormulaOp::divide:
        return x[0] / x[1];
      default:
        return run_rounded(instruction, x);
      }
#undef WELLPOSED_CASE
#undef WELLPOSED_WIDE
    }
  } // namespace

  void watch_for_cancellation(FormulaProgram &program)
  {
    // A loss of 16 bits leaves the 1e-10 that quadrature aims for. Two sums in a row share them.
    constexpr double least_share = 0x1p-16;
    std::vector<FormulaInstruction> watched = program.instructions;
    std::vector<ValueSource> stack;
    bool divides = false;
    bool watches = false;
    for (FormulaInstruction &instruction : watched)
    {
      const FormulaOp op = instruction.op;
      const auto operands = stack.end() - static_cast<std::ptrdiff_t>(n_operands(op));
      const bool has_operands = operands != stack.end();
      const ValueSource lowest =
          has_operands ? *std::min_element(operands, stack.end()) : ValueSource::constant;
      const ValueSource highest = has_operands ? *std::max_element(operands, stack.end()) : lowest;
      divides = divides || op == FormulaOp::reciprocal ||
                (op == FormulaOp::divide && stack.back() != ValueSource::constant);

      const bool is_watched_sum =
          (op == FormulaOp::add || op == FormulaOp::subtract) &&
          (highest >= ValueSource::function ||
           (highest == ValueSource::saturating && lowest == ValueSource::arithmetic));
      if (is_watched_sum || op == FormulaOp::log)
      {
        const bool is_second = is_watched_sum && highest == ValueSource::watched_sum;
        instruction.least_share = is_second ? std::sqrt(least_share) : least_share;
        watches = true;
      }
      stack.erase(operands, stack.end());
      stack.push_back(is_watched_sum ? ValueSource::watched_sum : source_of(op, highest));
    }
    program.may_cancel = divides && watches;
    if (program.may_cancel)
      program.instructions = std::move(watched);
  }

  double run_formula_precisely(const FormulaProgram &program, const Formula::Argument *arguments,
                               const std::size_t point)
  {
    std::vector<WideNumber> stack(program.stack_depth);
    std::size_t top = 0;
    for (const FormulaInstruction &instruction : program.instructions)
    {
      top -= n_operands(instruction.op);
      if (instruction.op == FormulaOp::constant)
        stack[top] = instruction.parameter;
      else if (instruction.op == FormulaOp::variable)
      {
        const Formula::Argument &argument = arguments[static_cast<int>(instruction.parameter)];
        stack[top] = argument.values[point * argument.stride];
      }
      else
        stack[top] = run_wide(instruction, &stack[top]);
      ++top;
    }
    return static_cast<double>(stack[0]);
  }
} // namespace wellposed::internal
