#pragma once

#include <wellposed/fe/finite_element_space.h>

#include "fe/assembly.h"
#include "fe/gram_matrix.h"
#include "fe/mesh_geometry.h"
#include "fe/mesh_shape.h"
#include "fe/tensor_product.h"
#include "fe/unknowns.h"

namespace wellposed::internal::fe
{
  /** All that stands behind a FiniteElementSpace. What is costly is built on first use. */
  class Discretization
  {
    LocalMesh local_mesh;
    Lazy<std::optional<TensorProduct>> factors;

  public:
    Discretization(LocalMesh &&extracted, InnerProduct type);

    const LocalMesh &mesh() const { return local_mesh; }

    const InnerProduct inner_product;
    const MeshShape shape;
    const Unknowns unknowns;
    const Assembly assembly;
    /** That of the space's inner product. */
    const GramMatrix gram;
    const MeshGeometry geometry;

    /** The Gram matrix of L², whatever the inner product. */
    const GramMatrix &mass() const;
    const SharedMatrix &stiffness() const;
    const SharedMatrix &boundary() const;

    /** Null unless the space is a product of 1D spaces. */
    const TensorProduct *tensor_product() const;

    NormEquivalence norm_equivalence() const;
    NormEquivalence safe_norm_equivalence() const;

    const CellTable &cell_table() const;

  private:
    SharedMatrix assemble_gram() const;
    GramMatrix make_mass() const;
    GramMatrix make_gram() const;
    bool gram_is_mass() const;
    BlockMap fast_solver(const GramMatrix &matrix) const;

    /** What @p of_matrix gives, or on a grid the product of what it gives for the axes. */
    NormEquivalence
    equivalence_by(const std::function<NormEquivalence(const Discretization &)> &of_matrix) const;

    Lazy<std::unique_ptr<const GramMatrix>> exact_mass;
    Lazy<SharedMatrix> stiffness_matrix;
    Lazy<SharedMatrix> boundary_matrix;
    Lazy<CellTable> all_cells;
  };
} // namespace wellposed::internal::fe
