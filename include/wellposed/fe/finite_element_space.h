#pragma once

#include <wellposed/algebra/hilbert_space.h>

namespace wellposed
{
  namespace internal
  {
    struct CellTable;
  }

  /** Which inner product a finite element space gets. */
  enum class InnerProduct
  {
    /** That of L²: the mass matrix. */
    mass,
    /** Σ w_j u_j v_j with w_j = ∫ e_j, which goes with Nyström's method. */
    lumped,
    /** (1/n) Σ u_j v_j, which Ramlau and Reichel use for Nyström's method. */
    euclidean
  };

  /** The part of Space<dim, spacedim> that does not depend on the dimension. */
  class FiniteElementSpace : public HilbertSpace
  {
  public:
    virtual InnerProduct inner_product_type() const = 0;

    /** @cond internal */

    /** Built on the first call, which is collective. Throws for a vector-valued element. */
    virtual const internal::CellTable &cell_table() const = 0;

    /** @endcond */
  };
} // namespace wellposed
