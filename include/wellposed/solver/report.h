#pragma once

#include <wellposed/bounds/error_bound.h>
#include <wellposed/krylov/reduction_type.h>
#include <wellposed/solver/noise.h>
#include <wellposed/tikhonov/choices.h>

#include <cstddef>
#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

namespace wellposed
{
  /** Any status but `converged` comes with a warning that says what to change. */
  enum class Status
  {
    converged,
    /** δ ≥ ‖y^δ‖, so x is the prior guess. */
    noise_exceeds_data,
    /** The rule's equation has no root, and α comes from the evidence instead. */
    no_root,
    /** Arnoldi's space does not fit the data. */
    stalled,
    /** The steps or the applications ran out before the solution settled. */
    step_limit,
    /** An observer ended the iteration. */
    stopped,
    /** The solution does not explain the data. */
    misfit
  };

  /** What the applications of A and A* went to. With those of the bound, they are all. */
  struct Applications
  {
    /** The test of the adjoint. */
    unsigned int test = 0;
    /** The steps, those of a reduction that was given up included. */
    unsigned int reduction = 0;
    /** Random probes of what the reduction lacks. */
    unsigned int probes = 0;
    /** The prior guess, the solution, its residual and a constraint. */
    unsigned int fit = 0;
  };

  /** The function that the rule looked at, for plots. */
  struct RuleCurve
  {
    /** What `values` are, such as "residual". */
    std::string quantity;
    std::vector<double> alphas;
    std::vector<double> values;
    /** The value that the rule solves for, if it is an equation. */
    std::optional<double> target;
  };

  /** lower ≤ ∫ g x̂ ≤ upper, for a weight g. */
  struct QuantityReport
  {
    /** ∫ g x */
    double value = 0;
    double lower = 0;
    double upper = 0;
    /** As for the bound. With no prior, this is the posterior's 95% interval, and an estimate. */
    BoundKind kind = BoundKind::estimate;
    double failure_probability = 0;
    /** Beside those of the bound. */
    std::vector<std::string> assumptions;
  };

  /**
   * What the posterior says about x̂. This is statistics and no proof: it takes x̂ for a draw from
   * the priors that explain the data best.
   */
  template <typename VectorType>
  struct ErrorBars
  {
    /** At each node, x̂ lies between the two with a probability of 95%. */
    VectorType lower;
    VectorType upper;
    /** SolverOptions::posterior_samples functions, each as likely to be x̂ as any other. */
    std::vector<VectorType> samples;
  };

  /** What a solve did, and how wrong it can be. All norms are those of the spaces. */
  struct Report
  {
    Status status = Status::converged;
    std::vector<std::string> warnings;

    std::size_t unknowns = 0;
    std::size_t data_values = 0;
    /** Never `automatic`; nor are `rule` and `penalty`. */
    ReductionType reduction = ReductionType::arnoldi;
    unsigned int steps = 0;
    /** Of A and A* together, those of the assessment included. */
    unsigned int operator_applications = 0;
    unsigned int bound_applications = 0;

    Rule rule = Rule::evidence;
    Penalty penalty = Penalty::l2;
    /** λ of a Sobolev penalty, as a fraction of the domain's extent. */
    std::optional<double> penalty_length;
    /** Empty if x is the prior guess, which no finite α gives. */
    std::optional<double> alpha;

    /** The norm of the noise, if the user gave it in any form. */
    std::optional<double> delta;
    /** The norm of the noise as the data suggest it. */
    std::optional<double> estimated_delta;
    double data_norm = 0;
    /** ‖A_n x − y^δ‖ */
    double residual = 0;
    double solution_norm = 0;

    /** ‖A_n − A_ℓ‖ by iteration, which approaches it from below. */
    std::optional<double> h_l;
    /** An upper bound on h_ℓ, from the Frobenius norm or from random probes. */
    std::optional<double> h_l_bound;
    /** ‖(I − R_ℓ) A_n‖ by iteration. */
    std::optional<double> gamma_l;
    /** Of the reduced operator, falling. */
    std::vector<double> singular_values;
    /** |(u_i, y^δ)| for each singular value. */
    std::vector<double> picard_coefficients;
    RuleCurve rule_curve;

    double c_min = 1;
    double c_max = 1;
    double d_max = 1;

    std::optional<ErrorBound> bound;
    Asymptotics asymptotics;

    struct Seconds
    {
      double assemble = 0;
      double reduce = 0;
      double regularize = 0;
      double bound = 0;
      double total = 0;
    } seconds;

    Applications applications;
    NoiseReport noise;
    /** The fitted multiple of each baseline. */
    std::vector<double> baseline;

    /**
     * The root mean square of ‖x̂ − x‖ under the posterior: statistics, and no bound. It comes with
     * error bars, and with a bound for which no prior is given.
     */
    std::optional<double> likely_error;
    /** One for each of the quantity_weights. */
    std::vector<QuantityReport> quantities;
    /** Choices that may give a better solution. Unlike warnings, they find no fault with this one.
     */
    std::vector<std::string> suggestions;
  };

  /** A summary that fits one screen. */
  std::ostream &operator<<(std::ostream &out, const Report &report);

  /** The names that input files and reports use, such as "golub-kahan", "l-curve" and "H1". */
  std::string to_string(Status status);
  std::string to_string(ReductionType reduction);
  std::string to_string(Rule rule);
  std::string to_string(Penalty penalty);
  std::string to_string(NoiseModel model);
  std::string to_string(BoundKind kind);
  std::string to_string(BoundMethod method);
} // namespace wellposed
