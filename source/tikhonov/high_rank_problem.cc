#include "tikhonov/high_rank_problem.h"

#include "algebra/checked_operator.h"
#include "algebra/random.h"

namespace wellposed::internal
{
  namespace
  {
    /**
     * Q Θ^-½ for T = U* A C A* U = Q Θ Qᵀ, the square part of H in A C A* U = U H. The vectors
     * C A* U Q Θ^-½ are orthonormal in the penalty's norm, and A maps them to U H Q Θ^-½.
     */
    Matrix inverse_root(const Matrix &square_part)
    {
      const Eigenpairs T = eigenpairs(square_part);
      const Index rank = (T.values.array() > 16 * epsilon * T.values.cwiseAbs().maxCoeff()).count();
      return T.vectors.rightCols(rank) *
             T.values.tail(rank).cwiseSqrt().cwiseInverse().asDiagonal();
    }
  } // namespace

  HighRankProblem::DataCovariance::DataCovariance(const Operator &forward, PenaltyModel assumed,
                                                  const ReductionType reduction)
      : Operator(forward.range(), forward.range()), A(forward), penalty(std::move(assumed)),
        type(reduction)
  {
  }

  Coefficients HighRankProblem::DataCovariance::pull_back(const Coefficients &y) const
  {
    return type == ReductionType::arnoldi ? image(A.identification(), y)
                                          : penalty.covariance(adjoint_image(A, y));
  }

  void HighRankProblem::DataCovariance::apply(Coefficients &dst, const Coefficients &src) const
  {
    A.apply(dst, pull_back(src));
  }

  HighRankProblem::HighRankProblem(const Operator &forward, const PenaltyModel &penalty,
                                   WhiteningPointer whitening, const Coefficients &y,
                                   const DataSites &sites, const std::size_t free_data,
                                   const ReductionType preferred)
      : A(forward), noise(std::move(whitening)), whitened(followed_by(borrowed(A), noise)),
        data_count(free_data),
        data_covariance(*whitened, penalty,
                        penalty.type == Penalty::l2 && !penalty.family && !noise
                            ? preferred
                            : ReductionType::golub_kahan),
        from_data(data_covariance, {noise ? image(*noise, y) : y}, ReductionType::arnoldi)
  {
    // The traces rest on one random vector, so half the digits of its basis are ample.
    from_noise.emplace(data_covariance, std::vector<Coefficients>{probe(sites, noise)},
                       ReductionType::arnoldi, Precision::single);
  }

  Coefficients HighRankProblem::probe(const DataSites &sites, const WhiteningPointer &noise)
  {
    const std::uint64_t seed = hash(0x7ace, 0);
    return noise ? sites.deviates(seed) : sites.white_noise(seed);
  }

  Eigenpairs HighRankProblem::quadrature() const
  {
    const Matrix H = from_noise->columns().matrix;
    if (type() == ReductionType::arnoldi)
    {
      // Gauss's rule for A would count fewer parameters than a solution in such a space fits.
      const Svd factors = svd(H, SvdShape::full);
      return {padded(factors.values, H.rows()).cwiseAbs2(), factors.left};
    }
    const Eigenpairs gauss = eigenpairs(H.topRows(H.cols()));
    return {gauss.values.cwiseMax(0), gauss.vectors};
  }

  void HighRankProblem::finish(const double alpha)
  {
    const Projection lanczos = from_noise->columns();
    const Eigenpairs T = quadrature();
    const Svd H = svd(lanczos.matrix);
    // Its image has these shares of the probe's modes, or is as close to that as the space allows.
    const auto with_shares = [&](const Column &shares)
    {
      const Column wanted =
          from_noise->data(0)[0] * T.vectors * shares.cwiseProduct(T.vectors.row(0).transpose());
      return lanczos.left->combine(
          H.right * (H.left.transpose() * padded(wanted, H.left.rows())).cwiseQuotient(H.values));
    };
    const Column fitted = T.values.array() / (T.values.array() + alpha);
    draw = with_shares(fitted.cwiseSqrt());
    fitted_probe = with_shares(fitted);
    from_noise.reset();
  }

  bool HighRankProblem::step()
  {
    const bool traces_grew = from_noise->step();
    exhausted = !from_data.step() && !traces_grew;
    n_steps = std::max(from_data.steps(), from_noise->steps());
    return !exhausted;
  }

  Candidate HighRankProblem::candidate(const std::shared_ptr<const HighRankProblem> &problem)
  {
    const KrylovProcess &data = problem->from_data;
    const Projection lanczos = data.columns();
    const Matrix normalize = problem->type() == ReductionType::arnoldi
                                 ? Matrix::Identity(data.steps(), data.steps())
                                 : inverse_root(lanczos.matrix.topRows(data.steps()));
    const Svd factors = svd(product(lanczos.matrix, normalize));

    Spectrum spectrum(factors, data.data(0), problem->data_count);
    spectrum.noise_score = problem->noise ? problem->noise->score() : 0;
    spectrum.least_relative_alpha = least_relative_alpha_of_squares;
    const Eigenpairs rule = problem->quadrature();
    spectrum.trace_nodes = rule.values;
    spectrum.trace_weights = spectrum.data_count * rule.vectors.row(0).cwiseAbs2();
    Candidate result = {problem->data_covariance.penalty, std::move(spectrum),
                        product(normalize, factors.right),
                        [problem, U = lanczos.left](const Column &z)
                        { return problem->data_covariance.pull_back(U->combine(z)); }};
    result.noise = problem->noise;
    result.images = [problem](const Candidate &self, const Evidence &evidence)
    {
      Coefficients drawn = image(problem->A, problem->data_covariance.pull_back(problem->draw));
      view(drawn) *= evidence.delta / std::sqrt(self.spectrum.data_count);
      return std::vector{image(problem->A, self.solution(evidence.alpha)), drawn};
    };
    return result;
  }

  Coefficients HighRankProblem::sample(const Operator &forward, const Outcome &outcome,
                                       const Coefficients &y, const DataSites &sites,
                                       const unsigned int k)
  {
    const auto &[penalty, noise, alpha, deviation, steps] = outcome;
    Coefficients u = penalty.draw(hash(0x5a3c, k));
    view(u) *= deviation / std::sqrt(alpha);
    Coefficients left = image(forward, u);
    view(left) = view(y) - view(left);
    if (noise)
      left = image(*noise, left);
    const std::uint64_t seed = hash(0x5a3d, k);
    const Coefficients fresh = noise ? sites.deviates(seed) : sites.white_noise(seed);
    view(left) += deviation * view(fresh);

    const std::shared_ptr<const Operator> whitened = followed_by(borrowed(forward), noise);
    const DataCovariance data_covariance(*whitened, penalty, ReductionType::golub_kahan);
    KrylovProcess lanczos(data_covariance, {left}, ReductionType::arnoldi);
    while (lanczos.steps() < steps && lanczos.step())
      ;
    const Projection reduced = lanczos.columns();
    const Eigenpairs T = eigenpairs(reduced.matrix.topRows(lanczos.steps()));
    const Column z = T.vectors.row(0).transpose().array() / (T.values.array().max(0) + alpha);
    const Coefficients change =
        data_covariance.pull_back(reduced.left->combine(lanczos.data(0)[0] * T.vectors * z));
    view(u) += view(change);
    return u;
  }
} // namespace wellposed::internal
