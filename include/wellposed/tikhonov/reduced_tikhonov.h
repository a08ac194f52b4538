#pragma once

#include <wellposed/krylov/reduction.h>

#include <memory>
#include <optional>
#include <vector>

namespace wellposed
{
  namespace internal
  {
    struct Candidate;
  }

  /**
   * The problem min ‖A_ℓ x − y‖² + α ‖x‖² of a Reduction, solved for all α at once by the SVD of H.
   * No function applies A.
   *
   * @code
   * const ReducedTikhonov problem(reduction);
   * if (const std::optional<double> alpha = problem.morozov_alpha(delta))
   *   from_coefficients(A.domain(), problem.solution(*alpha), x);
   * @endcode
   */
  class ReducedTikhonov
  {
  public:
    /** Uses the steps taken so far. @p reduction must outlive this object, and may grow. */
    explicit ReducedTikhonov(const Reduction &reduction);
    explicit ReducedTikhonov(const Reduction &&) = delete;

    /** Those of H that stand above rounding, falling. */
    std::vector<double> singular_values() const;

    /** x_α, for α ≥ 0. */
    Coefficients solution(double alpha) const;

    /** ‖A x_α − y‖ */
    double residual(double alpha) const;

    /** ‖R_ℓ y‖, the part of the data in the range of A_ℓ. */
    double data_in_range() const;

    /** The α with residual(α) = @p delta. Empty if δ is below residual(0) or above ‖y‖. */
    std::optional<double> morozov_alpha(double delta) const;

    /**
     * The α with Σ α³ β_i² / (σ_i² + α)³ = @p level², where Neubauer takes E h_ℓ + C δ for the
     * level. Empty unless it is below data_in_range().
     */
    std::optional<double> neubauer_alpha(double level) const;

  private:
    std::shared_ptr<const internal::Candidate> problem;
  };
} // namespace wellposed
