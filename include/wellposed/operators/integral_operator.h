#pragma once

#include <wellposed/algebra/operator.h>
#include <wellposed/fe/finite_element_space.h>
#include <wellposed/operators/kernel.h>

#include <memory>

namespace wellposed
{
  template <int dim, int spacedim>
  class Space;

  /** Where t runs in (A x)(s) = ∫ κ(s, t) x(t) dt. */
  enum class IntegralType
  {
    /** Over the whole mesh. */
    fredholm,
    /** Over t < s, in every coordinate. The kernel is not evaluated elsewhere. */
    volterra,
    /** The same over t > s, as in Abel's transform. */
    volterra_above
  };

  /** How the integral becomes a matrix. */
  enum class Discretization
  {
    /** A_n = Q_n A P_n. For samples, Q_n takes the values at their points. */
    galerkin,
    /**
     * A_n = [κ(s_i, t_j) w_j], with the element's support points and w_j = ∫ e_j. A kernel that
     * is unbounded at s = t gets the weights of product integration, ∫ κ(s_i, t) e_j(t) dt.
     */
    nystroem
  };

  /** Whether the matrix is replaced by low-rank blocks, or by an FFT for a convolution. */
  enum class Compression
  {
    /** Unless the matrix is small. */
    automatic,
    never,
    always
  };

  /** The options of IntegralOperator and ConvolutionOperator. */
  struct IntegralOperatorOptions
  {
    IntegralType type = IntegralType::fredholm;
    Discretization discretization = Discretization::galerkin;
    Compression compression = Compression::automatic;

    /**
     * The error that quadrature and compression aim for, relative to the size of the operator. A
     * thousandth of the relative noise level is ample. The default is 1e-10, but for a
     * compressed operator 1e-7 in 2D and 1e-5 in 3D. accuracy() measures what was reached.
     */
    std::optional<double> tolerance;

    /** Told the share of the assembly that is done, from any thread, but from one at a time. */
    std::function<void(double share)> progress;
  };

  /** The part of IntegralOperator and ConvolutionOperator that knows no dimension. */
  class IntegralOperatorBase : public Operator
  {
  public:
    using AdditionalData = IntegralOperatorOptions;

    void apply(Coefficients &y, const Coefficients &x) const override;
    void apply_adjoint(Coefficients &x, const Coefficients &y) const override;
    Adjoint adjoint() const override;
    bool adjoint_is_trusted() const override { return true; }
    bool is_cheap() const override { return true; }
    LinearMap identification() const override;
    std::optional<double> frobenius_norm() const override;
    OperatorAccuracy accuracy() const override;
    double assembly_seconds() const override;

    /**
     * Q_n A x for a function x that need not lie in the domain space, and may jump: exact data for
     * a test. It uses a quadrature of its own and not A_n, and costs about as much as the
     * assembly. One thread at a time calls @p x, with zeros beyond the mesh's dimension.
     */
    Coefficients
    apply_to_function(const std::function<double(const std::array<double, 3> &t)> &x) const;

    /** @cond internal */
    using Batches =
        std::function<const std::vector<double> &(const std::vector<std::array<double, 3>> &)>;

    /** The same from values at many points. Each thread calls a copy of @p x. */
    Coefficients apply_to_batches(const Batches &x) const;
    /** @endcond */

    /** The bytes that the matrix takes on this rank. */
    std::size_t memory_consumption() const;

  protected:
    enum class Structure
    {
      general,
      convolution
    };

    IntegralOperatorBase(const FiniteElementSpace &domain, const HilbertSpace &range,
                         const Kernel &kernel, const AdditionalData &options, Structure structure);

  private:
    struct Implementation;
    std::shared_ptr<Implementation> implementation;
  };

  /**
   * The operator (A x)(s) = ∫ κ(s, t) x(t) dt from a scalar finite element space into a Space or a
   * SampleSpace of any dimension.
   * @code
   *   const Space<1> space(dof_handler);
   *   const IntegralOperator<1> A(space, space, [](double s, double t) { return exp(s * t); });
   * @endcode
   * The quadrature adapts to the kernel, which may have a kink, a jump or an integrable
   * singularity at s = t and is never evaluated there. A symmetric kernel is noticed, and a large
   * matrix is compressed. The constructor is collective, and the spaces must outlive the operator.
   */
  template <int dim, int spacedim = dim>
  class IntegralOperator : public IntegralOperatorBase
  {
  public:
    IntegralOperator(const Space<dim, spacedim> &domain, const HilbertSpace &range,
                     const Kernel &kernel, const AdditionalData &options = {})
        : IntegralOperatorBase(domain, range, kernel, options, Structure::general)
    {
    }

    IntegralOperator(const Space<dim, spacedim> &&, const HilbertSpace &, const Kernel &,
                     const AdditionalData & = {}) = delete;
    IntegralOperator(const Space<dim, spacedim> &, const HilbertSpace &&, const Kernel &,
                     const AdditionalData & = {}) = delete;
  };
} // namespace wellposed
