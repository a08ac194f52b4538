#include "fe/cell_table.h"

#include "fe/reference_cell.h"

#include <algorithm>

namespace wellposed::internal
{
  namespace
  {
    /** (ξ_d − ½)^k at [d][k] */
    using PowerTable = std::array<std::array<double, fe::max_degree + 1>, 3>;

    void tabulate_powers(PowerTable &powers, const Position &xi, const unsigned int degree)
    {
      for (unsigned int d = 0; d < 3; ++d)
      {
        powers[d][0] = 1;
        for (unsigned int k = 1; k <= degree; ++k)
          powers[d][k] = powers[d][k - 1] * (xi[d] - 0.5);
      }
    }
  } // namespace

  void PolynomialBasis::values(const Position &xi, double *out) const
  {
    PowerTable powers;
    tabulate_powers(powers, xi, degree);
    std::fill_n(out, size, 0.);
    const std::size_t n_monomials = exponents.size();
    for (std::size_t k = 0; k < n_monomials; ++k)
    {
      const auto [a, b, c] = exponents[k];
      const double monomial = powers[0][a] * powers[1][b] * powers[2][c];
      for (std::size_t i = 0; i < size; ++i)
        out[i] += coefficients[i * n_monomials + k] * monomial;
    }
  }

  void PolynomialBasis::gradients(const Position &xi, Position *out) const
  {
    PowerTable powers;
    tabulate_powers(powers, xi, degree);
    std::fill_n(out, size, Position{});
    const std::size_t n_monomials = exponents.size();
    for (std::size_t k = 0; k < n_monomials; ++k)
    {
      const auto [a, b, c] = exponents[k];
      const Position gradient = {a == 0 ? 0 : a * powers[0][a - 1] * powers[1][b] * powers[2][c],
                                 b == 0 ? 0 : b * powers[0][a] * powers[1][b - 1] * powers[2][c],
                                 c == 0 ? 0 : c * powers[0][a] * powers[1][b] * powers[2][c - 1]};
      for (std::size_t i = 0; i < size; ++i)
        for (unsigned int d = 0; d < 3; ++d)
          out[i][d] += coefficients[i * n_monomials + k] * gradient[d];
    }
  }
} // namespace wellposed::internal
