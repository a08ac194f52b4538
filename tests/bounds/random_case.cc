#include "bounds/random_case.h"

#include <wellposed/fe/sample_space.h>

#include "algebra/checked_operator.h"

#include <set>

namespace wellposed::testing
{
  double CosineSeries::mode(const std::array<int, 2> &waves, const std::array<double, 3> &t) const
  {
    double value = 1;
    for (std::size_t d = 0; d < lengths.size(); ++d)
      value *= std::sqrt((waves[d] == 0 ? 1 : 2) / lengths[d]) *
               std::cos(M_PI * waves[d] * t[d] / lengths[d]);
    return value;
  }

  double CosineSeries::operator()(const std::array<double, 3> &t) const
  {
    double sum = 0;
    for (const Term &term : terms)
      sum += term.factor * mode(term.waves, t);
    return sum;
  }

  double CosineSeries::norm(const int order) const
  {
    double sum = 0;
    for (const Term &term : terms)
    {
      double weight = 1;
      for (std::size_t d = 0; d < lengths.size(); ++d)
        weight += order * std::pow(M_PI * term.waves[d] / lengths[d], 2);
      sum += weight * term.factor * term.factor;
    }
    return std::sqrt(sum);
  }

  double RandomCase::uniform(const double low, const double high)
  {
    return low + (high - low) * static_cast<double>(random() >> 11U) * 0x1p-53;
  }

  int RandomCase::whole(const int low, const int high)
  {
    return low + static_cast<int>(random() % (high - low + 1));
  }

  const HilbertSpace &RandomCase::range() const
  {
    if (samples)
      return *samples;
    return mesh->space();
  }

  RandomCase::RandomCase(const std::uint64_t seed) : random(seed)
  {
    choose_spaces();
    const bool volterra = exact.lengths.size() == 1 && whole(0, 3) == 0;
    const BoxSpace::Function data = volterra ? choose_integral() : choose_expansion();
    if (!options.prior.source)
    {
      const int order = std::min(whole(0, 3), 1);
      (order == 0 ? options.prior.l2_norm : options.prior.h1_norm) = exact.norm(order);
    }

    for (const auto &point : points)
      y.push_back(data(point));
    if (points.empty())
      y = mesh->project(data);
    const double scale = std::pow(A->range().norm(y) / exact.norm(0), 2);
    choose_method(scale);
    add_noise(options.alpha.value_or(1e-3 * scale));
  }

  void RandomCase::choose_spaces()
  {
    const int dim = whole(0, 19) == 0 ? 2 : 1;
    std::vector<std::vector<double>> widths;
    for (int d = 0; d < dim; ++d)
    {
      exact.lengths.push_back(std::pow(10., uniform(-1, 1)));
      const int cells = dim == 1 ? whole(3, 32) : whole(2, 5);
      widths.push_back(cell_widths(cells, uniform(1, 1.8), exact.lengths.back()));
    }
    const int degree = whole(0, 4 - dim);
    const bool continuous = degree > 0 && whole(0, 2) > 0;
    mesh = BoxSpace::make(widths, continuous ? Continuity::continuous : Continuity::discontinuous,
                          degree);

    if (whole(0, 2) > 0)
      return;
    points.resize(whole(5, 60));
    for (auto &point : points)
      for (int d = 0; d < dim; ++d)
        point[d] = uniform(0, exact.lengths[d]);
    samples =
        std::make_unique<SampleSpace>(Samples{static_cast<unsigned int>(dim), points, {}, {}});
  }

  BoxSpace::Function RandomCase::choose_expansion()
  {
    const bool planar = exact.lengths.size() == 2;
    std::set<std::array<int, 2>> chosen;
    for (int k = whole(1, 8); k > 0; --k)
      chosen.insert({whole(0, planar ? 3 : 2 * k), planar ? whole(0, 3) : 0});
    const std::vector<std::array<int, 2>> right(chosen.begin(), chosen.end());
    std::vector<std::array<int, 2>> left = right;
    if (whole(0, 1) == 0)
      std::rotate(left.begin(), left.begin() + whole(0, static_cast<int>(left.size()) - 1),
                  left.end());

    // Samples make another operator, whose source condition is not known in closed form.
    const bool with_source = points.empty() && whole(0, 2) == 0;
    const double nu = with_source ? whole(0, 8) / 8. : 0;
    const double decay = uniform(0.1, 0.8);
    std::vector<double> sigma;
    CosineSeries data = {exact.lengths, {}};
    double source_square = 0;
    for (std::size_t k = 0; k < right.size(); ++k)
    {
      sigma.push_back(uniform(1, 2) * std::pow(decay, k));
      const double v = uniform(-1, 1);
      source_square += v * v;
      exact.terms.push_back({v * std::pow(sigma[k], 2 * nu), right[k]});
      data.terms.push_back({exact.terms[k].factor * sigma[k], left[k]});
    }
    if (with_source)
      options.prior.source = SourceCondition{nu, std::sqrt(source_square)};
    else if (whole(0, 1) == 0) // A part in the null space, which the mesh may not resolve either.
      exact.terms.push_back({uniform(0, 0.1), {whole(17, 40), 0}});

    const auto kernel = [=, basis = data](const PointPairs &pairs, double *values)
    {
      for (std::size_t i = 0; i < pairs.size; ++i)
      {
        values[i] = 0;
        for (std::size_t k = 0; k < sigma.size(); ++k)
          values[i] += sigma[k] * basis.mode(left[k], {pairs.s[0][i], pairs.s[1][i], 0}) *
                       basis.mode(right[k], {pairs.t[0][i], pairs.t[1][i], 0});
      }
    };
    IntegralOperatorOptions quadrature;
    quadrature.tolerance = std::pow(10., uniform(-8, -3));
    A = mesh->integral_operator(range(), Kernel::from_batches(kernel), quadrature);
    return data;
  }

  BoxSpace::Function RandomCase::choose_integral()
  {
    const double roughness = uniform(0, 3);
    for (int k = 0, last = whole(0, 20); k <= last; ++k)
      exact.terms.push_back({uniform(-1, 1) / std::pow(k + 1, roughness), {k, 0}});
    A = mesh->integral_operator(range(), [](double s, double t) { return t < s ? 1. : 0.; });
    return [this](const std::array<double, 3> &s)
    {
      double sum = 0;
      for (const auto &[factor, waves] : exact.terms)
      {
        const double frequency = M_PI * waves[0] / exact.lengths[0];
        sum += factor * exact.mode(waves, {}) *
               (waves[0] == 0 ? s[0] : std::sin(frequency * s[0]) / frequency);
      }
      return sum;
    };
  }

  void RandomCase::choose_method(const double scale)
  {
    options.rule =
        std::array{Rule::fixed, Rule::fixed, Rule::morozov, Rule::automatic}[whole(0, 3)];
    if (options.rule == Rule::fixed)
      options.alpha = scale * std::pow(10., uniform(-8, 1));
    options.penalty =
        std::array{Penalty::l2, Penalty::l2, Penalty::h1, Penalty::automatic}[whole(0, 3)];
    if (whole(0, 2) > 0)
      options.steps = whole(1, 15);
    options.reduction = A->identification()
                            ? std::array{ReductionType::arnoldi, ReductionType::range_restricted,
                                         ReductionType::golub_kahan}[whole(0, 2)]
                            : ReductionType::golub_kahan;
  }

  void RandomCase::add_noise(const double alpha)
  {
    const HilbertSpace &Y = A->range();
    const double delta = Y.norm(y) * std::pow(10., uniform(-5, -0.7));
    Coefficients noise = Y.white_noise(random());
    if (whole(0, 1) == 0)
    {
      // The worst noise e maximizes ‖T e + bias‖ for the Tikhonov map T. Power iteration finds it.
      const Matrix B = orthonormal_matrix(*A);
      const Matrix T =
          inverse(B.transpose() * B + alpha * Matrix::Identity(B.cols(), B.cols())) * B.transpose();
      const Coefficients projected = mesh->project(exact);
      const Column bias =
          T * (factor_matrix(Y) * view(y)) - factor_matrix(A->domain()) * view(projected);
      Column e = view(noise);
      for (int k = 0; k < 20; ++k)
        e = T.transpose() * (delta * (T * e.normalized()) + bias);
      view(noise) = inverse(factor_matrix(Y)) * e;
    }
    view(y) += delta / Y.norm(noise) * view(noise);
    options.noise = Noise::norm(delta);
  }
} // namespace wellposed::testing
