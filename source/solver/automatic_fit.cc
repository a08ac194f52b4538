#include "algebra/text.h"
#include "solver/regularize.h"
#include "solver/uneven_noise.h"

namespace wellposed::internal
{
  namespace
  {
    /**
     * The evidence takes the penalty for a true model of x. Where the user insists on L², that is
     * white noise, and its α is too small for nearly every real solution.
     */
    Fit with_morozov_if_smoother(Workspace &workspace, const Request &request, Fit fit)
    {
      const HilbertSpace &Y = workspace.A.range();
      const NoiseSize estimated(Noise::norm(fit.evidence->delta), Y, Y.norm(request.y));
      const bool credible = agrees_with_data(fit.spectrum, request.noise.delta().value_or(0));
      const Request morozov = {request.set, request.y, credible ? request.noise : estimated,
                               Rule::morozov, request.penalties};
      if (choose_alpha(fit.spectrum, morozov, workspace.options) > fit.alpha)
        if (Fit second = best_penalty_fit(workspace, morozov); second.status == Status::converged)
          return second;
      return fit;
    }
  } // namespace

  Fit automatic_fit(Workspace &workspace, Request request)
  {
    Fit fit = best_penalty_fit(workspace, request);
    if (const std::optional<UnevenNoise> uneven = find_uneven_noise(workspace, request, fit))
    {
      request.effective_delta = uneven->effective_delta;
      fit = best_penalty_fit(workspace, request);
      fit.warnings.push_back(
          text("The noise is uneven: in the samples that decide the solution it is ", uneven->ratio,
               " times its root mean square, and alpha allows for that. A deviation for each "
               "sample would give a better solution."));
    }
    else if (workspace.options.penalty == Penalty::l2 && fit.alpha &&
             fit.status == Status::converged)
      return with_morozov_if_smoother(workspace, request, std::move(fit));
    return fit;
  }
} // namespace wellposed::internal
