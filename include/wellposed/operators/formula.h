#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

namespace wellposed
{
  namespace internal
  {
    struct FormulaProgram;
  }

  /**
   * A formula in the syntax of deal.II's FunctionParser, with `pi`, evaluated many points at a time
   * with vector instructions. docs/files.md lists the functions. Any number of threads may evaluate
   * one Formula at once, and copies are cheap.
   *
   * @code
   * const Formula abel("if(t > s, 2*t/sqrt(t^2 - s^2), 0)", {"s", "t"});
   * const double value = abel({0.3, 0.5});
   * @endcode
   */
  class Formula
  {
  public:
    /** The most characters that a formula may have. A longer one throws TooLarge. */
    static constexpr std::size_t max_length = 10000;

    /** The value of a variable at point i is values[i · stride]. Stride 0 holds it fixed. */
    struct Argument
    {
      const double *values = nullptr;
      std::size_t stride = 1;
    };

    /** Throws InvalidInput with the position of the fault, such as an unknown name. */
    Formula(const std::string &expression, const std::vector<std::string> &variables);

    const std::string &expression() const;

    /** Whether the expression mentions @p variable. */
    bool uses(const std::string &variable) const;

    /** The value for one number per variable. It may be infinite or NaN. */
    double operator()(const std::vector<double> &arguments) const;

    /** Writes the values at @p count points, given one Argument per variable. */
    void evaluate(const Argument *arguments, std::size_t count, double *values) const;

  private:
    std::shared_ptr<const internal::FormulaProgram> program;
  };
} // namespace wellposed
