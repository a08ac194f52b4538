#pragma once

#include <wellposed/algebra/operator.h>
#include <wellposed/krylov/reduction_type.h>

#include <memory>
#include <vector>

namespace wellposed
{
  namespace internal
  {
    class KrylovProcess;
  }

  /**
   * The reduction A V = U H of an operator by ℓ steps from the data y. V has ℓ orthonormal
   * vectors of the domain; U has ℓ + 1 of the range, or ℓ after a breakdown, and starts with
   * y/‖y‖. A_ℓ = U H V* stands in for A.
   *
   * ArnoldiTikhonov does all of this by itself. Use this class to reduce once and then try many α
   * with a ReducedTikhonov, or to look at a reduction:
   *
   * @code
   * Reduction reduction(A, to_coefficients(A.range(), y));
   * while (reduction.h_l() > tolerance && !reduction.is_exhausted())
   *   reduction.extend(10);
   * @endcode
   */
  class Reduction
  {
  public:
    /**
     * Takes no step yet. @p A must outlive the reduction. `automatic` is Arnoldi, or Golub–Kahan
     * for a rectangular operator.
     */
    Reduction(const Operator &A, const Coefficients &y,
              ReductionType type = ReductionType::automatic);
    Reduction(const Operator &&A, const Coefficients &y,
              ReductionType type = ReductionType::automatic) = delete;
    Reduction(Reduction &&) noexcept;
    Reduction &operator=(Reduction &&) noexcept;
    ~Reduction();

    /** Takes @p more_steps steps, or fewer if the space becomes invariant. */
    void extend(unsigned int more_steps);

    ReductionType type() const;
    unsigned int steps() const;

    /** Whether a step was refused because the space is invariant. */
    bool is_exhausted() const;

    /** H, row by row. */
    std::vector<std::vector<double>> matrix() const;

    /** Column @p j of V. */
    Coefficients domain_vector(unsigned int j) const;

    /** Column @p i of U. */
    Coefficients range_vector(unsigned int i) const;

    /** The least ‖A x − y‖ over the span of V, which GMRES or LSQR would reach. */
    double least_residual() const;

    /** h_ℓ = ‖A − A_ℓ‖, from below by iteration. Without an adjoint, h_l_bound(). */
    double h_l() const;

    /**
     * An upper bound on h_ℓ: by the Frobenius norm if A knows it, and otherwise by random probes,
     * which fail with a probability of 1e-6.
     */
    double h_l_bound() const;

    /** γ_ℓ = ‖(I − R_ℓ) A‖ ≤ h_ℓ, R_ℓ projecting onto the range of A_ℓ. Found like h_l(). */
    double gamma_l() const;

    /** @cond internal */
    const internal::KrylovProcess &process() const;
    /** @endcond */

  private:
    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace wellposed
