#pragma once

#include "algebra/tall_products.h"
#include "fe/lazy.h"
#include "fe/spectrum.h"
#include "fe/symmetric_matrix.h"

namespace wellposed::internal::fe
{
  class TensorProduct;

  /**
   * A mass matrix G = D^½ S D^½ with D = diag G. The condition of S depends on the element but
   * not on the mesh, so a few dozen products give any power of S. All functions are collective.
   */
  class GramMatrix
  {
  public:
    /**
     * @p labels name the owned unknowns in every partition. @p make_solver is called at the first
     * solve, and returns a fast solve with the matrix if it knows one, else an empty map.
     */
    GramMatrix(const SharedMatrix &gram, std::vector<std::uint64_t> labels,
               std::function<BlockMap()> make_solver);

    /** That of a @p product, which must outlive it. Only matrix() has to @p assemble it. */
    GramMatrix(const TensorProduct &product, std::vector<std::uint64_t> labels,
               std::function<SharedMatrix()> assemble);

    const SharedMatrix &matrix() const { return G.get(assembler); }
    const SharedMatrix &scaled_matrix() const;
    Coefficients diagonal() const;
    const std::vector<std::uint64_t> &labels() const { return names; }
    double trace() const { return sum_of_diagonal; }

    void apply(Coefficients &dst, const Coefficients &src) const;
    void solve(Coefficients &dst, const Coefficients &src) const;
    Matrix solve(const Matrix &loads) const;

    /** With M_n = S^½ D^½. */
    void apply_factor(Coefficients &dst, const Coefficients &src) const;
    void solve_factor(Coefficients &dst, const Coefficients &src) const;

    /** From Ritz values, which lie just inside the spectrum. */
    NormEquivalence norm_equivalence() const;

    /**
     * c_max by Gershgorin's circles. c_min from the diagonal that @p minorant gives, which must lie
     * below the matrix, or without one by largest_eigenvalue_bound(). The first result is kept.
     */
    NormEquivalence safe_norm_equivalence(const std::function<Coefficients()> &minorant = {}) const;

    /** Holds the eigenvalues of S. Throws InvalidInput if S is not definite or nearly singular. */
    const Interval &scaled_spectrum() const;

    /** The same vector in every partition. */
    Coefficients random_vector(std::uint64_t seed) const;

    /** Throws InvalidInput unless @p x has this rank's number of coefficients. */
    void check_size(const Coefficients &x) const;

  private:
    void set_diagonal(Coefficients entries);
    Coefficients unscale(Coefficients x) const;
    Coefficients scaled_power(double exponent, const Coefficients &x, double tolerance) const;
    void solve_to(double tolerance, Coefficients &dst, const Coefficients &src) const;
    LinearMap scaled_product() const;

    std::shared_ptr<const Partition> unknowns;
    std::vector<std::uint64_t> names;
    std::function<SharedMatrix()> assembler;
    std::function<BlockMap()> solver_factory;
    const TensorProduct *factors = nullptr;
    /** Empty if it is the product with matrix(). */
    LinearMap fast_product;
    bool is_diagonal;
    /** D^½ */
    Coefficients roots;
    double sum_of_diagonal = 0;

    Lazy<SharedMatrix> G;
    Lazy<SharedMatrix> scaled;
    Lazy<Interval> spectrum;
    Lazy<BlockMap> fast_solver;
    Lazy<NormEquivalence> equivalence;
    Lazy<NormEquivalence> safe_equivalence;
  };
} // namespace wellposed::internal::fe
