#pragma once

#include <wellposed/operators/integral_operator.h>

namespace wellposed
{
  /**
   * The operator (A x)(s) = ∫ k(s − t) x(t) dt, where t runs over the mesh.
   * @code
   *   const ConvolutionOperator<2> A(space, pixels,
   *                                  [](const Point<2> &u) { return exp(-200 * u.square()); });
   * @endcode
   * The kernel takes the offset, or takes s and t and depends on their difference alone; any other
   * is refused. If the cells are equal boxes, and the range has cells of the same size or samples
   * of that spacing, products go through the FFT. Elsewhere this is an IntegralOperator.
   */
  template <int dim>
  class ConvolutionOperator : public IntegralOperatorBase
  {
  public:
    ConvolutionOperator(const Space<dim, dim> &domain, const HilbertSpace &range,
                        const Kernel &kernel, const AdditionalData &options = {})
        : IntegralOperatorBase(domain, range, kernel, options, Structure::convolution)
    {
    }

    ConvolutionOperator(const Space<dim, dim> &&, const HilbertSpace &, const Kernel &,
                        const AdditionalData & = {}) = delete;
    ConvolutionOperator(const Space<dim, dim> &, const HilbertSpace &&, const Kernel &,
                        const AdditionalData & = {}) = delete;
  };
} // namespace wellposed
