#pragma once

#include <wellposed/bounds/error_bound.h>
#include <wellposed/fe/finite_element_space.h>

#include <deal.II/base/config.h>

#if DEAL_II_VERSION_GTE(9, 5, 0)
// From here on DoFHandler may carry a requires-clause, which a declaration would have to repeat.
#include <deal.II/dofs/dof_handler.h>
#else
namespace dealii
{
  template <int dim, int spacedim>
  class DoFHandler;
}
#endif

namespace dealii
{
  template <typename number>
  class AffineConstraints;
  template <int dim, typename RangeNumberType>
  class Function;
  template <int dim, int spacedim>
  class Mapping;
  template <int dim>
  class Quadrature;
} // namespace dealii

namespace wellposed
{
  /**
   * The functions of a DoFHandler as a Hilbert space, with (u, v) = ∫ u·v = uᵀG v.
   *
   * @code
   * const wellposed::Space<2> space(dof_handler, constraints);
   * const wellposed::Coefficients x = space.project(function);
   * const double error = space.distance(x, function);
   * @endcode
   *
   * The element is one whose shape functions are polynomials on the reference cell, such as FE_Q,
   * FE_DGQ, FE_DGP, FE_SimplexP and FE_SimplexDGP, or an FESystem of such. The triangulation is
   * serial, shared, distributed or fully distributed. For any other set-up, see MassMatrixSpace.
   *
   * Coefficients are the free unknowns alone: to_coefficients() and from_coefficients() translate
   * from and to the host's vectors. The space is a snapshot, so build a new one after refining or
   * renumbering. On a parallel triangulation, the constructor and all functions are collective.
   */
  template <int dim, int spacedim = dim>
  class Space : public FiniteElementSpace
  {
  public:
    using DoFHandler = dealii::DoFHandler<dim, spacedim>;
    using Function = dealii::Function<spacedim, double>;

    struct AdditionalData
    {
      /** Linear by default. It must outlive the space. */
      const dealii::Mapping<dim, spacedim> *mapping = nullptr;
      /** For the mass matrix. The default is exact. */
      const dealii::Quadrature<dim> *quadrature = nullptr;
      /**
       * Homogeneous constraints on the locally relevant unknowns, those of hanging nodes included.
       * The default is those of hanging nodes alone.
       */
      const dealii::AffineConstraints<double> *constraints = nullptr;
      InnerProduct inner_product = InnerProduct::mass;
    };

    /** @p dof_handler must outlive the space. */
    explicit Space(const DoFHandler &dof_handler);
    Space(const DoFHandler &dof_handler, const dealii::AffineConstraints<double> &constraints);
    Space(const DoFHandler &dof_handler, const AdditionalData &additional_data);

    template <typename... Arguments>
    explicit Space(const DoFHandler &&, const Arguments &...) = delete;

    const DoFHandler &dof_handler() const { return *host_dofs; }
    const dealii::Mapping<dim, spacedim> &mapping() const { return *host_mapping; }

    /** P_n f, the L² projection. The quadrature adapts to jumps and kinks of @p f. */
    Coefficients project(const Function &f) const;

    /** The values of @p f at the support points of the free unknowns. */
    Coefficients interpolate(const Function &f) const;

    /** ‖x − f‖ in L², whatever the inner product. The quadrature adapts as in project(). */
    double distance(const Coefficients &x, const Function &f) const;

    /**
     * The L², H¹ and H² norms of @p f on the mesh's domain, from its values alone. A norm that does
     * not settle as the sampling is refined is left empty: H¹ at a jump, H² at a kink. So is the
     * H² norm on cells that are not affine.
     */
    Prior sobolev_norms(const Function &f) const;

  private:
    const DoFHandler *host_dofs;
    const dealii::Mapping<dim, spacedim> *host_mapping;
  };
} // namespace wellposed
