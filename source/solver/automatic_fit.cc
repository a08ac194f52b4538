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
    std::optional<Rule> smoother_rule(const Workspace &workspace, Request request, const Fit &fit)
    {
      if (workspace.options.penalty != Penalty::l2 || !fit.alpha || fit.status != Status::converged)
        return {};
      const std::optional<double> delta = request.noise.delta();
      request.rule = delta && agrees_with_data(fit.spectrum, *delta) ? Rule::morozov : Rule::gcv;
      if (choose_alpha(fit.spectrum, request, workspace.options) > fit.alpha)
        return request.rule;
      return {};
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
    else if (const std::optional<Rule> rule = smoother_rule(workspace, request, fit))
    {
      request.rule = *rule;
      if (Fit second = best_penalty_fit(workspace, request); second.status == Status::converged)
        fit = std::move(second);
    }
    return fit;
  }
} // namespace wellposed::internal
