#include <wellposed/fe/finite_element_space.h>

#include "fe/discretization.h"
#include "fe/functions.h"
#include "fe/host_mesh.h"

namespace wellposed
{
  FiniteElementSpace::FiniteElementSpace(internal::fe::LocalMesh &&mesh,
                                         const InnerProduct inner_product)
      : implementation(
            std::make_unique<internal::fe::Discretization>(std::move(mesh), inner_product))
  {
  }

  FiniteElementSpace::~FiniteElementSpace() = default;

  InnerProduct FiniteElementSpace::inner_product_type() const
  {
    return implementation->inner_product;
  }

  const Communicator &FiniteElementSpace::communicator() const
  {
    return implementation->mesh().ranks;
  }

  std::size_t FiniteElementSpace::size() const
  {
    return implementation->unknowns.partition()->n_global();
  }

  std::size_t FiniteElementSpace::local_size() const
  {
    return implementation->unknowns.partition()->n_owned();
  }

  void FiniteElementSpace::apply_gram(Coefficients &dst, const Coefficients &src) const
  {
    implementation->gram.apply(dst, src);
  }

  void FiniteElementSpace::solve_gram(Coefficients &dst, const Coefficients &src) const
  {
    implementation->gram.solve(dst, src);
  }

  void FiniteElementSpace::apply_factor(Coefficients &dst, const Coefficients &src) const
  {
    implementation->gram.apply_factor(dst, src);
  }

  void FiniteElementSpace::solve_factor(Coefficients &dst, const Coefficients &src) const
  {
    implementation->gram.solve_factor(dst, src);
  }

  NormEquivalence FiniteElementSpace::norm_equivalence() const
  {
    return implementation->norm_equivalence();
  }

  NormEquivalence FiniteElementSpace::safe_norm_equivalence() const
  {
    return implementation->safe_norm_equivalence();
  }

  void FiniteElementSpace::check_unchanged() const
  {
    if (const auto &source = implementation->mesh().source)
      source->check_unchanged();
  }

  double FiniteElementSpace::gram_trace() const
  {
    return implementation->gram.trace();
  }

  std::vector<std::uint64_t> FiniteElementSpace::labels() const
  {
    return implementation->gram.labels();
  }

  std::size_t FiniteElementSpace::host_size() const
  {
    return implementation->mesh().host.size;
  }

  std::vector<std::size_t> FiniteElementSpace::host_indices() const
  {
    return implementation->mesh().host.owned;
  }

  Coefficients FiniteElementSpace::from_host(const std::vector<double> &entries) const
  {
    return implementation->unknowns.from_host(entries);
  }

  std::vector<double> FiniteElementSpace::to_host(const Coefficients &x) const
  {
    implementation->gram.check_size(x);
    return implementation->unknowns.to_host(x);
  }

  Coefficients FiniteElementSpace::condense(const std::vector<double> &load) const
  {
    return implementation->unknowns.condense_host(load);
  }

  std::optional<double> FiniteElementSpace::neighbour_correlation(const Coefficients &x) const
  {
    implementation->gram.check_size(x);
    const internal::SobolevForm stiffness = {0, 1, 0, {}};
    const internal::fe::Partition &unknowns = *implementation->unknowns.partition();
    const internal::fe::TensorProduct *factors = implementation->tensor_product();
    // For uncorrelated coefficients, the diagonal alone makes up the mean of xᵀS x.
    Coefficients product =
        factors != nullptr ? factors->diagonal(stiffness) : implementation->stiffness()->diagonal();
    std::transform(x.begin(), x.end(), product.begin(), product.begin(), std::multiplies<>());
    const double uncorrelated = unknowns.dot(x, product);
    if (!(uncorrelated > 0))
      return {};
    if (factors != nullptr)
      implementation->geometry.product(stiffness)(product, x);
    else
      implementation->stiffness()->vmult(product, x);
    return 1 - unknowns.dot(x, product) / uncorrelated;
  }

  std::optional<std::vector<internal::Site>> FiniteElementSpace::sites() const
  {
    return internal::fe::support_sites(*implementation);
  }

  const internal::Geometry *FiniteElementSpace::geometry() const
  {
    return &implementation->geometry;
  }

  const internal::CellTable &FiniteElementSpace::cell_table() const
  {
    return implementation->cell_table();
  }
} // namespace wellposed
