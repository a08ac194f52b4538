#pragma once

#include "solver/fit.h"

/** The ways from a request to a fit. Each grows the reduction as far as it needs. */
namespace wellposed::internal
{
  /** Whether the request is for the method of the paper: the L² penalty, and no evidence. */
  bool is_classical(Rule rule, const std::vector<PenaltyChoice> &penalties);

  /** x = V z, with Morozov's or Neubauer's rule or a fixed α. */
  Fit classical_fit(Workspace &workspace, const Request &request);

  /** The penalty with the best evidence, on a reduction that holds all that the data determine. */
  Fit best_penalty_fit(Workspace &workspace, const Request &request);

  /** The same where no reduction can hold that: each of the request's penalties gets its own. */
  Fit high_rank_fit(Workspace &workspace, const Request &request);

  /** Rule::automatic: best_penalty_fit(), and once more where the evidence has been misled. */
  Fit automatic_fit(Workspace &workspace, Request request);

  inline Fit regularize(Workspace &workspace, const Request &request)
  {
    if (request.rule == Rule::automatic)
      return automatic_fit(workspace, request);
    return is_classical(request.rule, request.penalties) ? classical_fit(workspace, request)
                                                         : best_penalty_fit(workspace, request);
  }
} // namespace wellposed::internal
