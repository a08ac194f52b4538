#include "tikhonov/candidate.h"

#include "algebra/checked_operator.h"

#include <algorithm>
#include <cmath>

namespace wellposed::internal
{
  Candidate l2_candidate(const Projection &reduced, const Column &data)
  {
    Svd factors = svd(reduced.matrix);
    Spectrum spectrum(factors, data, reduced.left->space().size());
    return {{Penalty::l2, {}},
            std::move(spectrum),
            std::move(factors.right),
            [V = reduced.right](const Column &z) { return V->combine(z); }};
  }

  Candidate source_candidate(const Candidate &l2, const Penalty penalty)
  {
    const double power = penalty == Penalty::source_half ? 1 : 2;
    const Column &sigma = l2.spectrum.sigma;
    const Column factors = sigma.array().pow(power);

    Candidate result = l2;
    result.penalty.type = penalty;
    result.synthesis = l2.synthesis * factors.asDiagonal();
    result.spectrum.sigma = sigma.cwiseProduct(factors);
    result.spectrum.trace_nodes = result.spectrum.sigma.cwiseAbs2();
    result.spectrum.least_relative_alpha = std::pow(1e-20, power + 1);
    // No missing σ² exceeds their sum, nor those that the reduction has begun to find.
    const double largest_missing =
        std::min(l2.spectrum.missing_trace, std::pow(sigma[2 * sigma.size() / 3], 2));
    result.spectrum.missing_trace *= std::pow(largest_missing, power);
    return result;
  }

  Candidate covariance_candidate(const Projection &reduced, const Column &data,
                                 const PenaltyChoice &penalty, const Matrix &compressed,
                                 const LinearMap &covariance)
  {
    const Svd factors = svd(product(reduced.matrix, square_root(compressed)));
    Spectrum spectrum(factors, data, reduced.left->space().size());
    // V* C V holds squares, and is only as accurate as the solves behind C.
    spectrum.least_relative_alpha = 1e-13;
    return {penalty, std::move(spectrum),
            product(reduced.matrix.transpose(), factors.left) *
                factors.values.cwiseInverse().asDiagonal(),
            [V = reduced.right, covariance](const Column &z)
            { return image(covariance, V->combine(z)); }};
  }
} // namespace wellposed::internal
