#pragma once

#include <wellposed/solver/arnoldi_tikhonov.h>

#include "algebra/checked_operator.h"
#include "algebra/variation.h"
#include "noise/stated_noise.h"
#include "penalties/penalty.h"
#include "tikhonov/alpha_rule.h"

namespace wellposed::internal
{
  struct DataSet
  {
    std::size_t index;
    /** y^δ without the operator's offset, whitened if its covariance is stated. */
    Coefficients whitened;
    /** That without the baselines, and then less A x₀. */
    Coefficients y;
    Coefficients shifted;
    double shifted_norm;
    StatedNoise noise;
    /** The stated noise is as large as the data. The fit then only estimates it. */
    bool is_all_noise;
    Rule rule;
    RuleInput figures;

    /** Noise this far below the data is their rounding, and follows no model. */
    bool is_rounding(const double delta) const { return delta < 1e-9 * shifted_norm; }
  };

  /** How a solve spends the applications of an operator. */
  enum class Spending
  {
    /** Until the reduction holds all that the data determine, or up to the user's limit. */
    thorough,
    /** Until more steps change x by little of its uncertainty, and for no more than storing. */
    sparing,
    /** Once on all rows or columns, after which A is cheap. */
    storing
  };

  /** The first stage: the checked input, and all that is assumed of solution and noise. */
  struct Model
  {
    /** All must outlive the model. */
    Model(const Operator &original, const std::vector<Coefficients> &measurements,
          const Knowledge &knowledge, const SolverOptions &choices, const Questions &asked);

    /** Whether this is the method of the paper: the L² penalty, and no evidence. */
    bool is_classical(Rule rule) const;

    /** Whether a solve by this @p rule looks for noise that is not white. */
    bool learns_noise(Rule rule) const;

    /** Whether the user has left penalty and α open, so that x is a mean over the candidates. */
    bool averages() const
    {
      return options.rule == Rule::automatic && options.penalty == Penalty::automatic;
    }

    /** Whether the user asks for more than a linear solution. */
    bool is_convex() const
    {
      return options.constraint != Constraint::none || !is_quadratic(options.penalty);
    }

    /** Whether the user allows as many applications as an iteration may take. */
    bool may_iterate() const
    {
      return budget.limit == Budget::unlimited && A.adjoint() != Adjoint::unavailable;
    }

    /** Whether thousands of applications of A are of no concern. */
    bool is_cheap() const { return counted.is_cheap() || spending == Spending::storing; }

    /** A Sobolev penalty of another length than those on offer. */
    PenaltyModel penalty_of(Penalty type, double length) const;

    /** That of a penalty that is not quadratic, with the prior's scale. */
    Variation variation(Penalty type) const;

    /**
     * Those that error bars rest on if the user's choice cannot: white noise is no model of a
     * function, and a matrix gives no draws. Empty if `penalties` serve.
     */
    std::vector<PenaltyModel> other_priors() const;

    /** What the bound may assume. */
    const Prior &prior() const { return known.bound_prior ? *known.bound_prior : options.prior; }

    /** The dimension of the data that is left for x. */
    std::size_t data_count() const { return A.range().size() - known.baselines.size(); }

    const SolverOptions &options;
    const Knowledge &known;
    /** As the user gave them. */
    const std::vector<Coefficients> &measured;
    const CheckedOperator counted;
    /** With weights g for which (g, x) in the space's inner product is ∫ g x. */
    const Questions questions;
    /** It keeps one application for the residual of each data set. */
    Budget &budget;
    /** x₀ */
    Coefficients guess;
    std::vector<PenaltyModel> penalties;
    /** Null unless the user has stated one. */
    std::shared_ptr<const StatedCovariance> covariance;
    NoiseSetting noise;
    Spending spending;
    /** The user's operator, or its stored copy. */
    std::shared_ptr<const Operator> forward;
    std::shared_ptr<const Operator> mapped;
    /** What the stages solve with: `forward`, then the covariance's map and the baselines'. */
    const Operator &A;
    std::vector<DataSet> data;
    /** Those that the model has taken. */
    Applications applications;

  private:
    Coefficients whitened(const Coefficients &y) const;
    std::vector<Coefficients> whitened_baselines() const;
    void set_budget();
  };
} // namespace wellposed::internal
