#include "bounds/asymptotics.h"

#include <cmath>

namespace wellposed::internal
{
  namespace
  {
    /** p(ℓ, ν). For ν = ½, ρ stands for ‖(I − R_ℓ) z‖, which it bounds. */
    double reduction_error(const double gamma, const SourceCondition &source)
    {
      const double nu = source.exponent;
      if (nu == 0)
        return 0;
      const double factor = nu == 0.5 || nu == 1 ? 1 : 4 / M_PI;
      return factor * std::pow(gamma, 2 * nu) * source.norm;
    }
  } // namespace

  Asymptotics asymptotics(const AsymptoticsInput &input, const Prior &prior)
  {
    Asymptotics result;
    result.smoothing_order = input.smoothing_order;
    if (prior.source)
    {
      result.neubauer_rate = 2 * prior.source->exponent / (2 * prior.source->exponent + 1);
      if (input.gamma_l)
        result.reduction_error = reduction_error(*input.gamma_l, *prior.source);
    }

    const std::optional<double> norm = prior.h2_norm ? prior.h2_norm : prior.h1_norm;
    if (!norm)
      return result;
    const double k = prior.h2_norm ? 2 : 1;
    result.smoothness = k;
    if (!input.smoothing_order)
      return result;

    const double l = *input.smoothing_order;
    result.natterer_rate = k / (k + l);
    if (input.delta && *norm > 0)
      result.best_mesh_width = std::pow(*input.delta / *norm, 1 / (k + l));
    if (input.delta && input.mesh_width)
      result.discretization_error =
          std::pow(*input.mesh_width, k) * *norm + std::pow(*input.mesh_width, -l) * *input.delta;
    return result;
  }
} // namespace wellposed::internal
