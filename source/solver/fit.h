#pragma once

#include "solver/noise_size.h"
#include "solver/workspace.h"
#include "tikhonov/rules.h"

namespace wellposed::internal
{
  /** One regularization that is asked for. */
  struct Request
  {
    std::size_t set;
    /** y^δ − A x₀ */
    const Coefficients &y;
    const NoiseSize &noise;
    /** `automatic` is the evidence, with the given δ where the data agree with it. */
    Rule rule;
    std::vector<PenaltyChoice> penalties;
    /** If set, the evidence takes the noise to have this norm. */
    std::optional<double> effective_delta = {};
  };

  /** A regularized solution, and how it came about. */
  struct Fit
  {
    /** x − x₀ */
    Coefficients x;
    PenaltyChoice penalty;
    Spectrum spectrum;
    Rule rule = Rule::evidence;
    /** Empty if x = x₀. */
    std::optional<double> alpha;
    /** The right side of the rule's equation, if it is one. */
    std::optional<double> target;
    /** The evidence without the given δ. Empty if no reduction was made. */
    std::optional<Evidence> evidence;

    ReductionType reduction = ReductionType::arnoldi;
    Index steps = 0;
    /** Of the workspace's reduction. Differs from `steps` for a HighRankProblem. */
    Index shared_steps = 0;

    Status status = Status::converged;
    std::vector<std::string> warnings;

    /** The first failure names the status. */
    void fail(Status reason, std::string warning);
  };

  /** The penalties that the options leave open, ordered as PenaltySet needs them. */
  std::vector<PenaltyChoice> offered_penalties(const SolverOptions &options, const HilbertSpace &X);

  /** The α of a request's rule, unless that is Neubauer's; empty if it has no solution. */
  std::optional<double> choose_alpha(const Spectrum &spectrum, const Request &request,
                                     const SolverOptions &options);

  /** Whether white noise of norm @p delta explains the data about as well as the best norm. */
  bool agrees_with_data(const Spectrum &spectrum, double delta);

  /** The solution of @p candidate for @p alpha or, with Status::no_root, for that of the evidence.
   */
  Fit make_fit(const Workspace &workspace, const Request &request, const Candidate &candidate,
               std::optional<double> alpha);

  /** x = x₀, with no α. */
  Fit trivial_fit(const Workspace &workspace, const Request &request);

  /** trivial_fit() with the failure of a reduction whose operator is zero. */
  Fit null_space_fit(const Workspace &workspace, const Request &request);

  /** Records that the iteration ended before the solution had settled. */
  void fail_unsettled(Fit &fit, const Workspace &workspace);

  /** Records that Arnoldi's space does not hold the solution. */
  void fail_stalled(Fit &fit, const Workspace &workspace);
} // namespace wellposed::internal
