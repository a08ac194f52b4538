#include "tikhonov/spectrum.h"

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
           missing_trace / alpha;
  }

  double Spectrum::degrees_of_freedom(const double alpha) const
  {
    return (trace_weights.array() * trace_nodes.array() / (trace_nodes.array() + alpha)).sum() +
           missing_trace / alpha;
  }
} // namespace wellposed::internal
