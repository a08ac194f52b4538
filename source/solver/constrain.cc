#include "solver/constrain.h"

#include "algebra/random.h"
#include "algebra/text.h"
#include "tikhonov/nonnegative.h"

#include <cmath>

namespace wellposed::internal
{
  namespace
  {
    /** For a matrix that is known only by its products: stands in a diagonal of its size. */
    PenaltyMatrix with_diagonal_inverse(const HilbertSpace &X, const LinearMap &apply)
    {
      const Coefficients probe = X.white_noise(hash(0xc025, 0));
      const Coefficients load = image(apply, probe);
      const double ratio =
          X.communicator().sum(view(load).dot(view(probe))) / X.inner_product(probe, probe);
      return {
          apply,
          [ratio, lumped = lumped_gram(X)](const double alpha, const Coefficients &d) -> LinearMap
          {
            return [diagonal = Column(alpha * ratio * view(lumped) + view(d))](
                       Coefficients &dst, const Coefficients &src)
            { view(dst) = view(src).cwiseQuotient(diagonal); };
          }};
    }

    PenaltyMatrix penalty_matrix(Workspace &workspace, const PenaltyChoice &choice)
    {
      const HilbertSpace &X = workspace.A.domain();
      if (choice.type == Penalty::user)
        return with_diagonal_inverse(X, workspace.options.user_penalty.apply);

      if (const unsigned int order = sobolev_order(choice.type); order > 0)
      {
        const SobolevPenalty &penalty = workspace.penalties.sobolev(*choice.length);
        return {penalty.matrix(order), [&penalty, order](const double alpha, const Coefficients &d)
                { return penalty.shifted_inverse(order, alpha, d); }};
      }

      const LinearMap gram = [&X](Coefficients &dst, const Coefficients &src)
      { X.apply_gram(dst, src); };
      if (X.geometry() == nullptr || X.geometry()->dimension() > 1 ||
          !X.geometry()->has_exact_inner_product())
        return with_diagonal_inverse(X, gram);
      return {gram, [&X](const double alpha, const Coefficients &d) {
                return X.geometry()->inverse({alpha, 0, 0, d});
              }};
    }
  } // namespace

  void constrain_to_nonnegative(Workspace &workspace, Fit &fit, const Coefficients &y,
                                const Coefficients &guess)
  {
    const CheckedOperator &A = workspace.A;
    const HilbertSpace &X = A.domain();
    const Column unconstrained = view(fit.x) + view(guess);
    if (X.communicator().min(unconstrained.size() > 0 ? unconstrained.minCoeff() : 0) >= 0)
      return;
    if (!fit.alpha)
    {
      view(fit.x) = unconstrained.cwiseMax(0) - view(guess);
      return;
    }

    // The constraint leads x out of the Krylov space. The reduction may stand in for A only if it
    // misses less than the penalty hides; a few more steps are cheaper than A in every iteration.
    const KrylovProcess &process = workspace.process;
    const auto suffices = [&] { return workspace.leftover.square_norm() <= 1e-4 * *fit.alpha; };
    for (const Index most = 2 * process.steps();
         !suffices() && process.steps() < most && workspace.can_grow();)
      workspace.extend_to(process.steps() + 4 + process.steps() / 8);
    const Projection reduced = process.knows_rows() ? process.rows() : process.columns();
    const ProjectedOperator stand_in(reduced);
    const bool use_stand_in = suffices() || A.adjoint() == Adjoint::unavailable;
    const Operator &forward = use_stand_in ? static_cast<const Operator &>(stand_in) : A;

    const NonnegativeProblem problem(forward, reduced, penalty_matrix(workspace, fit.penalty), y,
                                     guess);
    const double size = X.norm(to_vector(unconstrained)) / X.norm(Coefficients(guess.size(), 1));
    NonnegativeProblem::Result result = problem.solve(*fit.alpha, size);

    if (fit.rule == Rule::morozov && fit.status == Status::converged)
    {
      const auto excess = [&](const Coefficients &x)
      {
        Coefficients residual = image(A, x);
        view(residual) -= view(y);
        return A.range().norm(residual) / *fit.target - 1;
      };
      // The constraint raises the residual, which falls with α: bisect over four decades.
      double low = *fit.alpha * 1e-4;
      double high = *fit.alpha;
      double miss = excess(result.x);
      for (unsigned int k = 0; k < 8 && std::abs(miss) > 1e-3; ++k)
      {
        (miss > 0 ? high : low) = *fit.alpha;
        fit.alpha = std::sqrt(low) * std::sqrt(high);
        result = problem.solve(*fit.alpha, size);
        miss = excess(result.x);
      }
      if (miss > 0.02)
        fit.fail(
            workspace.options.rule == Rule::morozov ? Status::no_root : Status::converged,
            text("No nonnegative solution brings the residual down to ", *fit.target,
                 ". The noise is larger than given, or the true solution has negative values."));
    }

    if (!result.converged)
      fit.fail(Status::step_limit, "The search for a nonnegative solution did not converge. Choose "
                                   "the penalty H1 or L2, a larger alpha or a coarser mesh.");
    view(fit.x) = view(result.x) - view(guess);
  }
} // namespace wellposed::internal
