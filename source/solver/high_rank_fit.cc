#include "algebra/stopwatch.h"
#include "solver/convergence.h"
#include "solver/regularize.h"
#include "tikhonov/high_rank_problem.h"

#include <algorithm>

namespace wellposed::internal
{
  namespace
  {
    Fit fit_one_penalty(Workspace &workspace, const Request &request, const PenaltyChoice &penalty)
    {
      workspace.penalties.keep_only(penalty.length);
      HighRankProblem problem(workspace.A, penalty, workspace.penalties.covariance(penalty),
                              request.y);
      const double settled = request.rule == Rule::fixed ? 1e-6 : ChangeWatch::settled;
      ChangeWatch changes;

      for (Index target = 24;; target += target / 3)
      {
        const Stopwatch stopwatch;
        bool exhausted = false;
        while (!exhausted && !workspace.was_stopped() &&
               problem.steps() < std::min(target, workspace.step_limit()))
        {
          exhausted = !problem.step();
          workspace.report_step(ReductionType::golub_kahan, problem.steps(),
                                [&] { return problem.least_residual(); });
        }
        workspace.reduction_seconds += stopwatch.seconds();

        const Candidate candidate = problem.candidate();
        if (candidate.spectrum.empty())
          return null_space_fit(workspace, request);
        const std::optional<double> alpha =
            choose_alpha(candidate.spectrum, request, workspace.options);
        Fit fit = make_fit(workspace, request, candidate, alpha);
        fit.reduction = ReductionType::golub_kahan;
        fit.steps = problem.steps();

        const double change = changes.observe(workspace.A.domain(), fit.x);
        if (exhausted || change <= settled)
          return fit;
        if (workspace.was_stopped() || problem.steps() >= workspace.step_limit())
        {
          if (change > ChangeWatch::tolerable)
            fail_unsettled(fit, workspace);
          return fit;
        }
      }
    }
  } // namespace

  Fit high_rank_fit(Workspace &workspace, const Request &request)
  {
    // The penalties come in the order of their smoothness, and the evidence has one peak over it.
    Fit best = fit_one_penalty(workspace, request, request.penalties.front());
    for (std::size_t i = 1;
         i < request.penalties.size() && best.evidence && !workspace.was_stopped(); ++i)
    {
      Fit fit = fit_one_penalty(workspace, request, request.penalties[i]);
      if (!fit.evidence || fit.evidence->score >= best.evidence->score)
        break;
      best = std::move(fit);
    }
    return best;
  }
} // namespace wellposed::internal
