#pragma once

#include "solver/reduce.h"
#include "tikhonov/mixture.h"

namespace wellposed::internal
{
  /** What a fit shows of the size of the noise. Sizes are norms. */
  struct NoiseEvidence
  {
    /** Zero where the user has stated none. */
    double stated = 0;
    double estimate = 0;
    /** Whether the stated norm explains the data about as well as the estimate. */
    bool agrees = true;
    /** Most of the data are fitted, so that few are left to show the noise. */
    bool few_left = false;
    /** Far less noise would explain the data as well. */
    bool undetermined = false;
    /** The rule's α is far below that of the evidence. */
    bool overfits = false;
    /** The solution with the best evidence, or a short reduction, fits within the stated norm. */
    bool reaches_stated = false;

    /** Levels are stated to a digit or two, and rounded either way, but mostly up. */
    bool stated_is_less() const { return stated < 0.95 * estimate; }
    bool stated_is_more() const { return !agrees && stated > 1.25 * estimate; }
  };

  /** What tells the causes of a misfit apart. */
  struct Symptoms
  {
    /** Of neighbouring residuals that were taken for white, if it is clearly more than chance. */
    std::optional<double> correlation;
    /** By how much the score of the evidence falls if the data may hold an offset. */
    double offset_gain = 0;
    /** The share of the unknowns that the data determine. */
    double determined_share = 0;
    /** The mean square of x on the boundary over that in the domain. */
    double boundary_excess = 0;
  };

  /** A penalty that is not quadratic, and its α. */
  struct SharpChoice
  {
    Penalty penalty;
    Rule rule;
    double alpha;
    RuleCurve curve;
    /**
     * The error over that of the linear posterior. Each parameter adds about as much variance, so
     * it is the root of the ratio of their numbers.
     */
    double error_share;
  };

  /** The third stage. It refers to the candidates of its ReducedProblem. */
  struct Fit
  {
    Coefficients x;
    /** y^δ − A x in the range of Model::A, and its norm in that of the user's operator. */
    Coefficients residual = {};
    double residual_norm = 0;
    /** The multiples of the baselines. */
    Column baseline = {};
    /** Empty if x = x₀. */
    std::optional<Posterior> posterior = {};
    Mixture mixture = {};

    /** For noise of unknown size. Empty if no reduction was made. */
    std::optional<Evidence> evidence = {};
    /** Empty where the fit says nothing about the noise. */
    std::optional<NoiseEvidence> noise = {};
    Symptoms symptoms = {};

    /** Whether the posterior's mean is rough, and changes mostly in a few places. */
    bool suggests_edges = false;
    /** If so, x is that penalty's, and the posterior only tells of the noise. */
    std::optional<SharpChoice> sharp = {};
    /** Whether the constraint, or a stated norm, has moved x. */
    bool is_constrained = false;
    bool is_held_to_norm = false;
    /** Of a convex problem. For the second, no α meets Morozov's target. */
    bool iteration_converged = true;
    bool misses_target = false;

    WhiteningPointer noise_model() const { return posterior ? posterior->leader().noise : nullptr; }
  };

  /** Takes no steps, except for a convex problem. */
  Fit fit(const Model &model, const DataSet &data, const ReducedProblem &reduced, Reducer &reducer);

  /**
   * Replaces the linear solution of @p fitted where the user asks for a constraint or a penalty
   * that is not quadratic, or where the data of a 1D problem favour total variation.
   */
  void fit_convex(const Model &model, const DataSet &data, const ReducedProblem &reduced,
                  Reducer &reducer, Fit &fitted);

  /** Of a fit that has its residual. Applies nothing. */
  Symptoms find_symptoms(const Model &model, const DataSet &data, const ReducedProblem &reduced,
                         CandidateBuilder &builder, const Fit &fitted);
} // namespace wellposed::internal
