#pragma once

#include "algebra/dense.h"

namespace wellposed::internal
{
  /** What makes one α, penalty or model of the noise better than another. */
  enum class Judge
  {
    /** The likelihood of the data, if the penalty is a true model of x. */
    evidence,
    /** Generalized cross-validation, for a penalty that was chosen for its speed. */
    prediction
  };

  /**
   * The Tikhonov problem min ‖B z − y‖² + α ‖z‖² in the singular vectors of B: all that a rule
   * needs. f_i = α/(σ_i² + α) is the share of β_i that stays in the residual.
   */
  struct Spectrum
  {
    Spectrum() = default;

    /** @p data are the coordinates of y, and may go on beyond the rows of B. */
    Spectrum(const Svd &B, const Column &data, std::size_t n_data);

    /** Positive and falling. */
    Column sigma;
    /** (u_i, y) */
    Column beta;
    /** ‖y‖² − Σ β_i² */
    double outside = 0;
    /** m, the dimension of the data space. */
    double data_count = 0;
    /** Where B and y are whitened, what the model of the noise adds to the evidence's score. */
    double noise_score = 0;
    Judge judge = Judge::evidence;

    /** tr g(B B*) ≈ Σ weight_i g(node_i). By default the nodes are σ_i² and the weights 1. */
    Column trace_nodes;
    Column trace_weights;
    /** ‖D‖_F² for the rows D of B that a reduction has not found. */
    double missing_trace = 0;
    /** Random combinations of the columns of B Dᵀ, with the same mean square; or empty. */
    Matrix missing_coupling;

    /** Below this multiple of σ₁², rounding errors would decide. */
    double least_relative_alpha = 1e-28;

    bool empty() const { return sigma.size() == 0; }

    /** f_i. Zero for α = 0. */
    Eigen::ArrayXd damping(double alpha) const { return alpha / (sigma.array().square() + alpha); }

    /** z_i = σ_i β_i / (σ_i² + α) */
    Column solution(double alpha) const;

    /** ‖B z − y‖ */
    double residual(double alpha) const;

    /** The minimum of the functional, Σ f_i β_i² + outside. */
    double minimum(double alpha) const;

    /** log det(I + B B* / α). */
    double log_determinant(double alpha) const;

    /** Σ (1 − f_i), the number of parameters that the data determine. */
    double degrees_of_freedom(double alpha) const;

    /** tr D (BᵀB + α)⁻¹ Dᵀ, which bounds what the missing rows add to the last two. */
    double missing_parameters(double alpha) const;

    /** ‖D z‖² in units of the noise's variance: what the missing rows add to the misfit. */
    double missing_misfit(double alpha) const;
  };
} // namespace wellposed::internal
