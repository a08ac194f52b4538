#include "solver/fit.h"

#include "algebra/text.h"

namespace wellposed::internal
{
  void Fit::fail(const Status reason, std::string warning)
  {
    if (status == Status::converged)
      status = reason;
    warnings.push_back(std::move(warning));
  }

  std::vector<PenaltyChoice> offered_penalties(const SolverOptions &options, const HilbertSpace &X)
  {
    std::vector<Penalty> types = {options.penalty};
    if (options.penalty == Penalty::automatic)
    {
      if (options.rule == Rule::neubauer || options.rule == Rule::fixed)
        types = {Penalty::l2};
      else if (options.constraint == Constraint::nonnegative)
        types = {Penalty::l2, Penalty::h1, Penalty::h2};
      else
        types = {Penalty::l2, Penalty::source_half, Penalty::source_one, Penalty::h1,
                 Penalty::h2, Penalty::h3,          Penalty::h4};
    }

    std::vector<PenaltyChoice> choices;
    for (const Penalty type : types)
      if (sobolev_order(type) == 0)
        choices.push_back({type, {}});
    if (X.geometry() == nullptr)
      return choices;

    // Each length costs a factorization, which is dear beyond one dimension.
    std::vector<double> lengths = {0.03, 0.1, 0.3, 1};
    if (X.geometry()->dimension() > 1)
      lengths = {0.05, 0.3};
    if (options.penalty_length)
      lengths = {*options.penalty_length};
    for (const double length : lengths)
      for (const Penalty type : types)
        if (sobolev_order(type) > 0)
          choices.push_back({type, length});
    return choices;
  }

  bool agrees_with_data(const Spectrum &spectrum, const double delta)
  {
    // A likelihood ratio test, at three standard deviations.
    return delta > 0 && best_evidence(spectrum, delta).score <= best_evidence(spectrum).score + 9;
  }

  std::optional<double> choose_alpha(const Spectrum &spectrum, const Request &request,
                                     const SolverOptions &options)
  {
    const std::optional<double> delta = request.noise.delta();
    switch (request.rule)
    {
    case Rule::fixed:
      return options.alpha;
    case Rule::morozov:
      return morozov_alpha(spectrum, request.noise.morozov_target());
    case Rule::gcv:
      return gcv_alpha(spectrum);
    case Rule::l_curve:
      return l_curve_alpha(spectrum);
    case Rule::automatic:
      if (request.effective_delta)
        return cautious_evidence_alpha(spectrum, request.effective_delta);
      return cautious_evidence_alpha(
          spectrum, delta && agrees_with_data(spectrum, *delta) ? delta : std::nullopt);
    default:
      return best_evidence(spectrum).alpha;
    }
  }

  Fit trivial_fit(const Workspace &workspace, const Request &request)
  {
    Fit fit;
    fit.x.resize(workspace.A.domain().local_size());
    fit.penalty = request.penalties.front();
    fit.rule = request.rule == Rule::automatic ? Rule::evidence : request.rule;
    fit.reduction = workspace.process.type();
    fit.steps = fit.shared_steps = workspace.process.steps();
    return fit;
  }

  Fit make_fit(const Workspace &workspace, const Request &request, const Candidate &candidate,
               const std::optional<double> alpha)
  {
    Fit fit = trivial_fit(workspace, request);
    fit.penalty = candidate.penalty;
    fit.spectrum = candidate.spectrum;
    fit.evidence = best_evidence(fit.spectrum);
    fit.alpha = alpha.value_or(fit.evidence->alpha);
    fit.x = candidate.solution(*fit.alpha);
    if (request.rule == Rule::morozov)
      fit.target = request.noise.morozov_target();
    if (alpha || request.rule == Rule::neubauer)
      return fit;

    if (request.rule == Rule::l_curve)
      fit.fail(Status::no_root, "The L-curve has no corner, so the evidence chose alpha. Choose "
                                "another rule.");
    else
      fit.fail(Status::no_root,
               text("No alpha brings the residual to ", *fit.target,
                    ", so the evidence chose one. The data suggest noise of ",
                    request.noise.describe(fit.evidence->delta),
                    ". Give that, take more steps or a finer mesh, or choose the rule auto."));
    return fit;
  }

  Fit null_space_fit(const Workspace &workspace, const Request &request)
  {
    Fit fit = trivial_fit(workspace, request);
    if (workspace.A.adjoint() == Adjoint::unavailable)
      fail_stalled(fit, workspace);
    else
      fit.fail(Status::no_root,
               "The data are orthogonal to the range of the operator, so no "
               "solution explains any of them. Check the operator and the domains.");
    return fit;
  }

  void fail_unsettled(Fit &fit, const Workspace &workspace)
  {
    if (workspace.was_stopped())
      fit.fail(Status::stopped, text("An observer stopped the iteration after ", fit.steps,
                                     " steps, before the solution had settled."));
    else
      fit.fail(Status::step_limit,
               text("The solution had not settled after ", fit.steps, " steps. ",
                    workspace.step_limit() < workspace.options.max_steps
                        ? "The memory allows no more: use a coarser mesh, or fix the steps."
                        : "Raise the largest number of steps."));
  }

  void fail_stalled(Fit &fit, const Workspace &workspace)
  {
    // A stall explains whatever else has failed.
    fit.status = Status::stalled;
    fit.warnings = {text(
        "After ", fit.steps, " steps, Arnoldi's space does not hold the solution. ",
        workspace.fixed_steps() ? "Take more steps. If it has stalled, as" : "It has stalled, as",
        " happens where the operator delays or shifts: ",
        workspace.A.adjoint() == Adjoint::unavailable ? "give the operator its adjoint, and choose"
                                                      : "choose",
        " the reduction golub-kahan or auto.")};
  }
} // namespace wellposed::internal
