#include "fe/spectrum.h"

#include <wellposed/algebra/exceptions.h>

#include "algebra/dense.h"
#include "algebra/parallel_for.h"

#include <lapacke.h>

#include <cmath>

namespace wellposed::internal::fe
{
  ExtremeEigenvalues::ExtremeEigenvalues(LinearMap product, const Partition &unknowns,
                                         Coefficients start)
      : matrix(std::move(product)), partition(unknowns), previous(start.size()),
        current(std::move(start)), next(current.size())
  {
    const double norm = std::sqrt(partition.dot(current, current));
    for (double &value : current)
      value /= norm;
  }

  void ExtremeEigenvalues::step()
  {
    matrix(next, current);
    const double alpha = partition.dot(next, current);
    const double last_beta = off_diagonal.empty() ? 0 : off_diagonal.back();
    for (std::size_t i = 0; i < next.size(); ++i)
      next[i] -= alpha * current[i] + last_beta * previous[i];
    const double beta = std::sqrt(partition.dot(next, next));
    diagonal.push_back(alpha);
    off_diagonal.push_back(beta);
    is_invariant = beta <= 1e-10 * std::max(std::abs(alpha), last_beta);
    if (is_invariant)
      return;
    previous.swap(current);
    for (std::size_t i = 0; i < next.size(); ++i)
      current[i] = next[i] / beta;
  }

  Interval ExtremeEigenvalues::after(const std::size_t steps)
  {
    while (diagonal.size() < steps && !is_invariant)
      step();
    std::vector<double> ritz_values = diagonal;
    std::vector<double> work = off_diagonal;
    if (LAPACKE_dsterf(ritz_values.size(), ritz_values.data(), work.data()) != 0)
      throw ComputationFailed("The eigenvalues of the mass matrix are not finite. Choose a unit "
                              "of length in which the cells are closer to size 1.");
    return {ritz_values.front(), ritz_values.back()};
  }

  MatrixPower::MatrixPower(const double exponent, const Interval &spectrum, const double tolerance)
      : middle((spectrum.upper + spectrum.lower) / 2), radius((spectrum.upper - spectrum.lower) / 2)
  {
    // The singularity at 0 makes the terms fall like ((√κ − 1)/(√κ + 1))^k.
    const double root = std::sqrt(spectrum.upper / spectrum.lower);
    const double decay = std::log((root + 1) / (root - 1));
    const auto n = static_cast<std::size_t>(std::log(2 * root / tolerance) / decay) + 2;

    // Interpolation in the n Chebyshev points.
    std::vector<double> cosines(4 * n);
    for (std::size_t k = 0; k < cosines.size(); ++k)
      cosines[k] = static_cast<double>(std::cos(M_PIl * k / (2 * n)));
    series.resize(n);
    for (std::size_t j = 0; j < n; ++j)
    {
      const double value = std::pow(middle + radius * cosines[2 * j + 1], exponent);
      for (std::size_t k = 0; k < n; ++k)
        series[k] += value * cosines[k * (2 * j + 1) % (4 * n)] * (k == 0 ? 1 : 2) / n;
    }
  }

  Coefficients MatrixPower::apply(const LinearMap &matrix, const Coefficients &x) const
  {
    // Clenshaw's recurrence b_k = c_k x + 2 T b_{k+1} − b_{k+2} with T = (A − middle)/radius. The
    // last step has T in place of 2 T.
    Coefficients newer(x.size());
    Coefficients older(x.size());
    Coefficients product(x.size());
    for (std::size_t k = series.size(); k-- > 0;)
    {
      if (k + 1 < series.size())
        matrix(product, newer);
      const double factor = (k == 0 ? 1 : 2) / radius;
      parallel_ranges(x.size(), 1U << 16U,
                      [&](const std::size_t begin, const std::size_t end)
                      {
                        const auto part = [&](auto &v)
                        { return view(v).segment(begin, end - begin); };
                        part(older) = series[k] * part(x) +
                                      factor * (part(product) - middle * part(newer)) - part(older);
                      });
      newer.swap(older);
    }
    return newer;
  }
} // namespace wellposed::internal::fe
