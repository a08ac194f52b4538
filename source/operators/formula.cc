#include <wellposed/algebra/exceptions.h>
#include <wellposed/operators/formula.h>

#include "algebra/text.h"
#include "operators/formula_program.h"

#include <algorithm>
#include <array>

namespace wellposed
{
  namespace
  {
    using internal::formula_block;
    using internal::formula_lanes;
    using internal::FormulaOp;

    /**
     * Runs @p program for the @p count points from @p first on, and leaves the values at the bottom
     * of @p stack. A value that all points share fills only formula_lanes entries of its level
     * until it meets one that varies; @p filled keeps that count for each level.
     */
    void evaluate_block(const internal::FormulaProgram &program, const Formula::Argument *arguments,
                        const std::size_t first, const std::size_t count, double *stack,
                        std::size_t *filled)
    {
      const std::size_t padded = (count + formula_lanes - 1) / formula_lanes * formula_lanes;
      const auto widen = [&](const std::size_t level, const std::size_t n_points)
      {
        double *values = stack + level * formula_block;
        std::fill(values + filled[level], values + n_points, values[filled[level] - 1]);
        filled[level] = n_points;
      };

      std::size_t top = 0;
      for (const internal::FormulaInstruction &instruction : program.instructions)
      {
        const std::size_t n_operands = internal::n_operands(instruction.op);
        top -= n_operands;
        double *values = stack + top * formula_block;
        if (instruction.op == FormulaOp::constant)
        {
          std::fill_n(values, formula_lanes, instruction.parameter);
          filled[top] = formula_lanes;
        }
        else if (instruction.op == FormulaOp::variable)
        {
          const auto [source, stride] = arguments[static_cast<std::size_t>(instruction.parameter)];
          filled[top] = stride == 0 ? 1 : count;
          if (stride == 1)
            std::copy_n(source + first, count, values);
          else
            for (std::size_t i = 0; i < filled[top]; ++i)
              values[i] = source[(first + i) * stride];
          widen(top, stride == 0 ? formula_lanes : padded);
        }
        else
        {
          const std::size_t n_points = *std::max_element(filled + top, filled + top + n_operands);
          for (std::size_t k = 0; k < n_operands; ++k)
            widen(top + k, n_points);
          internal::execute(instruction, values, n_points);
        }
        ++top;
      }
      widen(0, padded);
    }
  } // namespace

  Formula::Formula(const std::string &expression, const std::vector<std::string> &variables)
      : program(std::make_shared<internal::FormulaProgram>(
            internal::compile_formula(expression, variables)))
  {
  }

  const std::string &Formula::expression() const
  {
    return program->expression;
  }

  bool Formula::uses(const std::string &variable) const
  {
    return std::any_of(
        program->instructions.begin(), program->instructions.end(),
        [&](const internal::FormulaInstruction &instruction)
        {
          return instruction.op == FormulaOp::variable &&
                 program->variables[static_cast<std::size_t>(instruction.parameter)] == variable;
        });
  }

  double Formula::operator()(const std::vector<double> &arguments) const
  {
    if (arguments.size() != program->variables.size())
      throw InvalidInput(internal::text("The formula has ", program->variables.size(),
                                        " variables, but got ", arguments.size(),
                                        " values. Give one for each."));
    std::vector<Argument> fixed(arguments.size());
    for (std::size_t i = 0; i < fixed.size(); ++i)
      fixed[i] = {&arguments[i], 0};
    double value = 0;
    evaluate(fixed.data(), 1, &value);
    return value;
  }

  void Formula::evaluate(const Argument *arguments, const std::size_t count, double *values) const
  {
    const auto run = [&](double *stack, std::size_t *filled)
    {
      for (std::size_t first = 0; first < count; first += formula_block)
      {
        const std::size_t size = std::min(formula_block, count - first);
        evaluate_block(*program, arguments, first, size, stack, filled);
        std::copy_n(stack, size, values + first);
      }
    };

    // One level more is scratch space. Only a deeply nested formula needs the heap.
    constexpr std::size_t usual_depth = 16;
    if (const std::size_t depth = program->stack_depth + 1; depth > usual_depth)
      return run(std::vector<double>(depth * formula_block).data(),
                 std::vector<std::size_t>(depth).data());
    alignas(64) std::array<double, usual_depth * formula_block> stack;
    std::array<std::size_t, usual_depth> filled{};
    run(stack.data(), filled.data());
  }
} // namespace wellposed
