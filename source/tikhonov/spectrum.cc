#include "tikhonov/spectrum.h"

#include <algorithm>
#include <cmath>

namespace wellposed::internal
{
  Spectrum::Spectrum(const Svd &B, const Column &data, const std::size_t n_data)
      : sigma(B.values), beta(B.left.transpose() * padded(data, B.left.rows())),
        outside((data - padded(B.left * beta, data.size())).squaredNorm()),
        data_count(static_cast<double>(n_data)), trace_nodes(sigma.cwiseAbs2()),
        trace_weights(Column::Ones(sigma.size()))
  {
  }

  Column Spectrum::solution(const double alpha) const
  {
    return sigma.array() * beta.array() / (sigma.array().square() + alpha);
  }

  double Spectrum::residual(const double alpha) const
  {
    return std::sqrt((damping(alpha) * beta.array()).square().sum() + outside);
  }

  double Spectrum::minimum(const double alpha) const
  {
    return (damping(alpha) * beta.array().square()).sum() + outside;
  }

  double Spectrum::log_determinant(const double alpha) const
  {
    return (trace_weights.array() * (trace_nodes.array() / alpha).log1p()).sum() +
           missing_parameters(alpha);
  }

  double Spectrum::degrees_of_freedom(const double alpha) const
  {
    return (trace_weights.array() * trace_nodes.array() / (trace_nodes.array() + alpha)).sum() +
           missing_parameters(alpha);
  }

  double Spectrum::missing_parameters(const double alpha) const
  {
    // Only what the known rows do not already determine counts.
    const double determined =
        missing_coupling.size() == 0
            ? 0
            : (missing_coupling.rowwise().squaredNorm().array() / (sigma.array().square() + alpha))
                  .sum();
    return std::max(missing_trace - determined, 0.) / alpha;
  }

  double Spectrum::missing_misfit(const double alpha) const
  {
    if (missing_coupling.size() == 0)
      return 0;
    const Column weights = beta.array() / (sigma.array().square() + alpha);
    return data_count * (missing_coupling.transpose() * weights).squaredNorm() / minimum(alpha);
  }
} // namespace wellposed::internal
