#include "fe/discretization.h"

#include <wellposed/algebra/exceptions.h>

#include "algebra/text.h"
#include "fe/solvers/sparse_solvers.h"

namespace wellposed::internal::fe
{
  namespace
  {
    /** @p integrals of the basis functions must be positive beside the diagonal of @p mass. */
    void check_lumped_weights(const Coefficients &integrals, const SymmetricMatrix &mass)
    {
      const Coefficients squares = mass.diagonal();
      mass.partition->ranks().fail_together(
          [&]
          {
            for (std::size_t i = 0; i < integrals.size(); ++i)
              if (!(integrals[i] > 1e-9 * squares[i]))
                throw InvalidInput(text("A basis function has the integral ", integrals[i],
                                        ", but the lumped inner product and Nyström's method need "
                                        "positive ones. Use FE_Q, FE_DGQ or FE_SimplexP(1)."));
          });
    }
  } // namespace

  Discretization::Discretization(LocalMesh &&extracted, const InnerProduct type)
      : local_mesh(std::move(extracted)), inner_product(type), shape(local_mesh),
        unknowns(local_mesh), assembly(local_mesh, unknowns.partition(), shape.is_affine),
        gram(make_gram()), geometry(*this)
  {
  }

  SharedMatrix Discretization::assemble_gram() const
  {
    const std::shared_ptr<const Partition> &partition = unknowns.partition();
    if (inner_product == InnerProduct::mass)
    {
      const ReferenceRule rule = local_mesh.quadrature.value_or(assembly.exact_rule());
      assembly.check_definite(rule);
      return std::make_shared<SymmetricMatrix>(assembly.mass(rule));
    }

    Coefficients weights(partition->n_owned(), 1. / static_cast<double>(partition->n_global()));
    if (inner_product == InnerProduct::lumped)
    {
      weights = unknowns.condense(assembly.integrals());
      check_lumped_weights(weights, assembly.mass());
    }
    return std::make_shared<SymmetricMatrix>(SymmetricMatrix::from_diagonal(partition, weights));
  }

  bool Discretization::gram_is_mass() const
  {
    return inner_product == InnerProduct::mass && !local_mesh.quadrature;
  }

  GramMatrix Discretization::make_mass() const
  {
    const auto assemble = [this]
    { return std::make_shared<const SymmetricMatrix>(assembly.mass()); };
    if (const TensorProduct *product = tensor_product())
      return {*product, unknowns.labels(), assemble};
    return {assemble(), unknowns.labels(), [this] { return fast_solver(mass()); }};
  }

  GramMatrix Discretization::make_gram() const
  {
    assembly.check_definite(assembly.exact_rule());
    if (gram_is_mass())
      return make_mass();
    return {assemble_gram(), unknowns.labels(), [this] { return fast_solver(gram); }};
  }

  BlockMap Discretization::fast_solver(const GramMatrix &matrix) const
  {
    // Where the factors fill in, the series in the scaled matrix soon catches up with them.
    const Partition &partition = *unknowns.partition();
    const bool has_no_fill =
        local_mesh.cells.dim == 1 || (local_mesh.continuity == Continuity::discontinuous &&
                                      partition.n_global() == local_mesh.host.size);
    const std::size_t limit = local_mesh.cells.dim < 3 ? 250000 : 2000;
    if ((has_no_fill && is_cheap_to_repeat(partition)) ||
        partition.n_global() * local_mesh.ranks.size() <= limit)
      return direct_solver(*matrix.matrix());
    return {};
  }

  const GramMatrix &Discretization::mass() const
  {
    if (gram_is_mass())
      return gram;
    // make_unique() would have to move the matrix.
    return *exact_mass.get(
        [this] { return std::unique_ptr<const GramMatrix>(new GramMatrix(make_mass())); });
  }

  const SharedMatrix &Discretization::stiffness() const
  {
    return stiffness_matrix.get(
        [this] { return std::make_shared<SymmetricMatrix>(assembly.stiffness()); });
  }

  const SharedMatrix &Discretization::boundary() const
  {
    return boundary_matrix.get([this]
                               { return std::make_shared<SymmetricMatrix>(assembly.boundary()); });
  }

  const TensorProduct *Discretization::tensor_product() const
  {
    const auto &product = factors.get([this] { return TensorProduct::find(*this); });
    return product ? &*product : nullptr;
  }

  NormEquivalence Discretization::equivalence_by(
      const std::function<NormEquivalence(const Discretization &)> &of_matrix) const
  {
    const TensorProduct *product = gram_is_mass() ? tensor_product() : nullptr;
    if (product == nullptr)
      return of_matrix(*this);
    // The eigenvalues of a Kronecker product are the products of those of its factors.
    NormEquivalence whole;
    for (unsigned int d = 0; d < local_mesh.cells.dim; ++d)
    {
      const NormEquivalence line = of_matrix(product->axis(d));
      whole = {whole.c_min * line.c_min, whole.c_max * line.c_max};
    }
    return whole;
  }

  NormEquivalence Discretization::norm_equivalence() const
  {
    return equivalence_by([](const Discretization &space)
                          { return space.gram.norm_equivalence(); });
  }

  NormEquivalence Discretization::safe_norm_equivalence() const
  {
    return equivalence_by(
        [](const Discretization &space)
        {
          const Assembly &cells = space.assembly;
          return space.gram.safe_norm_equivalence(
              [&] {
                return cells.mass_minorant(space.mesh().quadrature.value_or(cells.exact_rule()));
              });
        });
  }

  const CellTable &Discretization::cell_table() const
  {
    if (local_mesh.n_components > 1)
      throw InvalidInput(text("The element has ", local_mesh.n_components,
                              " components, but an integral operator needs a scalar one. Use a "
                              "scalar element, or wrap an operator of your own."));
    if (local_mesh.ranks.size() == 1)
      return local_mesh.cells;
    return all_cells.get([this] { return unknowns.gather_cells(); });
  }
} // namespace wellposed::internal::fe
