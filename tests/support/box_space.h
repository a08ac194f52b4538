#pragma once

#include <wellposed/fe/finite_element_space.h>
#include <wellposed/operators/integral_operator.h>

#include <array>
#include <functional>
#include <memory>
#include <vector>

namespace wellposed::testing
{
  enum class Continuity
  {
    continuous,
    discontinuous
  };

  /** A finite element space on a tensor-product mesh, with deal.II's headers kept out of sight. */
  class BoxSpace
  {
  public:
    using Function = std::function<double(const std::array<double, 3> &)>;

    /** @p widths has those of the cells along each of one or two axes, from the origin on. */
    static std::unique_ptr<BoxSpace> make(const std::vector<std::vector<double>> &widths,
                                          Continuity continuity, unsigned int degree);

    virtual ~BoxSpace() = default;
    virtual const FiniteElementSpace &space() const = 0;
    virtual Coefficients project(const Function &f) const = 0;
    virtual double distance(const Coefficients &x, const Function &f) const = 0;
    virtual std::unique_ptr<Operator>
    integral_operator(const HilbertSpace &range, const Kernel &kernel,
                      const IntegralOperatorOptions &options = {}) const = 0;
  };

  /** Of @p count cells on [0, @p length], whose ends lie at (i / count)^grading. */
  std::vector<double> cell_widths(unsigned int count, double grading = 1, double length = 1);
} // namespace wellposed::testing
