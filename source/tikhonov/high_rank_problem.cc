#include "tikhonov/high_rank_problem.h"

#include "algebra/checked_operator.h"
#include "algebra/random.h"

namespace wellposed::internal
{
  HighRankProblem::DataCovariance::DataCovariance(const Operator &forward, LinearMap covariance)
      : Operator(forward.range(), forward.range()), A(forward), C(std::move(covariance))
  {
  }

  Coefficients HighRankProblem::DataCovariance::pull_back(const Coefficients &y) const
  {
    return image(C, adjoint_image(A, y));
  }

  void HighRankProblem::DataCovariance::apply(Coefficients &dst, const Coefficients &src) const
  {
    A.apply(dst, pull_back(src));
  }

  HighRankProblem::HighRankProblem(const Operator &A, const PenaltyChoice &choice,
                                   LinearMap covariance, const Coefficients &y)
      : penalty(choice), data_covariance(A, std::move(covariance)),
        from_data(data_covariance, {y}, ReductionType::arnoldi),
        // All penalties see the same vector, so that much of its chance cancels between them.
        from_noise(data_covariance, {A.range().white_noise(hash(0x7ace, 0))},
                   ReductionType::arnoldi)
  {
  }

  bool HighRankProblem::step()
  {
    const bool traces_grew = from_noise.step();
    return from_data.step() || traces_grew;
  }

  Candidate HighRankProblem::candidate() const
  {
    // A C A* U = U H, and T = U* A C A* U = Q Θ Qᵀ is the square part of H. The vectors
    // C A* U Q Θ^-½ are orthonormal in the penalty's norm, and A maps them to U H Q Θ^-½.
    const Projection lanczos = from_data.columns();
    const Eigenpairs T = eigenpairs(lanczos.matrix.topRows(steps()));
    const Index rank = (T.values.array() > 16 * epsilon * T.values.cwiseAbs().maxCoeff()).count();
    const Matrix normalize =
        T.vectors.rightCols(rank) * T.values.tail(rank).cwiseSqrt().cwiseInverse().asDiagonal();
    const Svd factors = svd(product(lanczos.matrix, normalize));

    Spectrum spectrum(factors, from_data.data(0), data_covariance.range().size());
    spectrum.least_relative_alpha = 1e-13;
    const Eigenpairs gauss = eigenpairs(from_noise.columns().matrix.topRows(from_noise.steps()));
    spectrum.trace_nodes = gauss.values.cwiseMax(0);
    spectrum.trace_weights = spectrum.data_count * gauss.vectors.row(0).cwiseAbs2();
    return {penalty, std::move(spectrum), product(normalize, factors.right),
            [this, U = lanczos.left](const Column &z)
            { return data_covariance.pull_back(U->combine(z)); }};
  }
} // namespace wellposed::internal
