#include "solver/convergence.h"

#include <algorithm>

namespace wellposed::internal
{
  Iterate::Iterate(const Workspace &workspace, const std::size_t set, const Candidate &l2,
                   const double parameter)
      : alpha(parameter), z(l2.coordinates(alpha)), rho(workspace.process.data(set)),
        scale(l2.spectrum.sigma[0] * rho.norm())
  {
    rho -= padded(workspace.process.columns(z.size()).matrix * z, rho.size());
  }

  double Iterate::relative_distance(Workspace &workspace) const
  {
    // The functional is strictly convex with modulus α.
    const double gradient = workspace.leftover.gradient_norm(z, rho, alpha);
    if (gradient <= 1e-13 * scale)
      return 0;
    const double size = alpha * z.norm();
    return gradient < 1e10 * size ? gradient / size : 1e10;
  }

  bool misses_solution(Workspace &workspace, const std::size_t set, const Candidate &l2,
                       const double alpha)
  {
    return !workspace.process.knows_rows() &&
           workspace.process.steps() < static_cast<Index>(workspace.A.domain().size()) &&
           Iterate(workspace, set, l2, alpha).relative_distance(workspace) > 0.3;
  }

  bool StallWatch::has_stalled(Workspace &workspace, const std::size_t set, const Candidate &l2)
  {
    const KrylovProcess &process = workspace.process;
    const Index steps = process.steps();
    const double residual = process.least_residual(set);
    history.emplace_back(steps, residual);
    if (process.knows_rows() || steps < (workspace.is_on_trial() ? 12 : 40) * process.block_size())
      return false;

    const auto halfway = std::find_if(history.rbegin(), history.rend(),
                                      [&](const auto &entry) { return 2 * entry.first <= steps; });
    if (halfway == history.rend() || residual < 0.8 * halfway->second)
      return false;
    // A residual of noise is nearly orthogonal to the range of a smoothing operator.
    const Iterate least_squares(workspace, set, l2, 0);
    return workspace.leftover.gradient_norm(least_squares.z, least_squares.rho, 0) >
           0.1 * l2.spectrum.sigma[0] * residual + 1e-10 * least_squares.scale;
  }

  double ChangeWatch::observe(const HilbertSpace &X, Coefficients x)
  {
    double change = 1;
    if (previous)
    {
      view(*previous) -= view(x);
      const double distance = X.norm(*previous);
      change = distance == 0 ? 0 : distance / std::max(X.norm(x), distance);
    }
    previous = std::move(x);
    return change;
  }
} // namespace wellposed::internal
