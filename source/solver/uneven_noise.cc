#include "solver/uneven_noise.h"

#include <wellposed/algebra/weighted_space.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace wellposed::internal
{
  std::optional<UnevenNoise> find_uneven_noise(const Workspace &workspace, const Request &request,
                                               const Fit &fit)
  {
    const auto *samples = dynamic_cast<const WeightedSpace *>(&workspace.A.range());
    if (samples == nullptr || !fit.alpha || fit.status != Status::converged ||
        fit.steps != fit.shared_steps)
      return {};
    const Projection reduced = workspace.process.columns();
    const Matrix left = svd(reduced.matrix).left;
    const Index count =
        std::min(left.cols(), static_cast<Index>(fit.spectrum.degrees_of_freedom(*fit.alpha)) + 2);
    if (count == 0 || 2 * count > static_cast<Index>(samples->size()))
      return {};

    // Fit the data by the singular vectors u_k that the solution uses. The weaker half of them is
    // where α decides, and `share` is how much each sample weighs there.
    const Column beta =
        left.leftCols(count).transpose() * padded(workspace.process.data(request.set), left.rows());
    const auto weights = view(samples->weights()).array();
    Eigen::ArrayXd residual = view(request.y);
    Eigen::ArrayXd leverage = Eigen::ArrayXd::Zero(residual.size());
    Eigen::ArrayXd share = leverage;
    const Index first_weak = count / 2;
    for (Index k = 0; k < count; ++k)
    {
      const Coefficients u = reduced.left->combine(left.col(k));
      residual -= beta[k] * view(u).array();
      leverage += weights * view(u).array().square();
      if (k >= first_weak)
        share += weights * view(u).array().square() / static_cast<double>(count - first_weak);
    }

    // Each sample's own estimate of its variance, of which the fit has taken its leverage.
    const Eigen::ArrayXd variance = weights * residual.square() / (1 - leverage).max(0.05);
    std::array<double, 3> sums = {variance.sum(), (share * variance).sum(), share.square().sum()};
    samples->communicator().sum(sums.data(), sums.size());
    const auto [total, where_it_decides, concentration] = sums;

    // For even noise, the quotient of the two variances is 1 with the deviation √(2 Σ share²).
    const double effective = static_cast<double>(samples->size()) * where_it_decides;
    if (total <= 1e-18 * beta.squaredNorm() ||
        effective <= total * std::max(1.5, 1 + 5 * std::sqrt(2 * concentration)))
      return {};
    return UnevenNoise{std::sqrt(effective / total), std::sqrt(effective)};
  }
} // namespace wellposed::internal
