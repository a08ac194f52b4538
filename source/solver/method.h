#pragma once

#include "solver/model.h"
#include "tikhonov/candidate_builder.h"
#include "tikhonov/high_rank_problem.h"
#include "tikhonov/posterior.h"

namespace wellposed::internal
{
  /** Of the winner of a race, which stands on a process of its own. */
  struct RaceOutcome
  {
    ReductionType process;
    Judge judge;
    /** What draws from the posterior rest on. */
    HighRankProblem::Outcome belief;
    /** The norm of what the noise adds to x, unless no application was left for it. */
    std::optional<double> error_from_noise;
    /** See Runner. */
    bool is_at_rest;
  };

  /** What the second stage hands to the third, for one data set. */
  struct ReducedProblem
  {
    Ending ending = Ending::complete;
    RuleInput figures = {};
    /** Empty if the data, or the reduced operator, are zero. */
    std::vector<Candidate> candidates = {};
    /** At high rank. There is then one candidate, and `steps` are its own. */
    std::optional<RaceOutcome> race = {};
    Index steps = 0;
    Index shared_steps = 0;
    /**
     * The evidence takes for noise whatever a reduction leaves out. Unless that is complete, this
     * is the noise that least squares leaves on it, and no stated size above that is refuted.
     */
    double noise_left = HUGE_VAL;
    /** The limit on the evidence's estimate: `noise_left`, if x had not settled. */
    double most_noise = HUGE_VAL;
    /** Neubauer's E, for his rule. */
    std::optional<double> neubauer_constant = {};
    /** If so, the candidates are for white noise, and Morozov's rule is to choose α. */
    WhiteningPointer smooth_noise = {};

    bool is_image() const { return race && race->judge == Judge::prediction; }
  };

  struct MethodInput
  {
    const Model &model;
    const DataSet &data;
    GrowingReduction &reduction;
    CandidateBuilder &builder;
    /** Whether Arnoldi runs only as long as it serves, with Golub–Kahan behind it. */
    bool is_on_trial;
  };

  /** The criterion for one data set on the shared reduction, and the problem that results. */
  class Method : public Criterion, protected MethodInput
  {
  public:
    explicit Method(const MethodInput &input) : MethodInput(input) {}

    /** On the reduction as it stands, which other data sets may have grown since the @p ending. */
    virtual ReducedProblem problem(Ending ending) = 0;

  protected:
    const KrylovProcess &process = reduction.process;
    const Index block = process.block_size();
    const std::size_t set = data.index;
  };

  /** x = V z, with Morozov's or Neubauer's rule or a fixed α. */
  std::unique_ptr<Method> classical_method(const MethodInput &input);

  /** Steps until the reduction holds all that the data determine under any likely penalty. */
  std::unique_ptr<Method> evidence_method(const MethodInput &input);

  /** The noise that a @p residual shows after so many @p parameters were fitted. */
  inline double noise_behind(const double residual, const double n_data, const double parameters)
  {
    return n_data - parameters >= 1 ? residual * std::sqrt(n_data / (n_data - parameters))
                                    : HUGE_VAL;
  }
} // namespace wellposed::internal
