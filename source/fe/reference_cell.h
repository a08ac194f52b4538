#pragma once

#include "fe/position.h"

#include <functional>
#include <optional>

namespace wellposed::internal::fe
{
  /** The highest degree of a PolynomialBasis. */
  constexpr unsigned int max_degree = 15;

  /** A quadrature rule on a reference cell. */
  struct ReferenceRule
  {
    std::vector<Position> points;
    std::vector<double> weights;

    std::size_t size() const { return points.size(); }
  };

  /** With @p n points a direction, and exact up to the degree 2n − 1 on either shape. */
  ReferenceRule gauss_rule(unsigned int dim, CellShape shape, unsigned int n);

  /** The product of @p n Gauss–Lobatto points a direction on the cube. */
  ReferenceRule lobatto_rule(unsigned int dim, unsigned int n);

  /** Moves @p point from the cube to the simplex by Duffy's map, and returns the Jacobian. */
  double collapse(unsigned int dim, Position &point);

  Position centre(unsigned int dim, CellShape shape);

  /** Points that determine a polynomial of @p degree. For degree 1, the vertices in their order. */
  std::vector<Position> lattice(unsigned int dim, CellShape shape, unsigned int degree);

  /** Points that lie on no lattice(), to test an interpolant at. */
  std::vector<Position> test_points(unsigned int dim, CellShape shape);

  /** The Lagrange polynomials of @p degree for @p nodes, which are as many as in the lattice(). */
  PolynomialBasis lagrange_basis(unsigned int dim, CellShape shape, unsigned int degree,
                                 const std::vector<Position> &nodes);

  /** The @p size functions value(i, ξ) as polynomials of @p degree; empty if they are none. */
  std::optional<PolynomialBasis>
  as_polynomials(unsigned int dim, CellShape shape, unsigned int degree, std::size_t size,
                 const std::function<double(std::size_t, const Position &)> &value);
} // namespace wellposed::internal::fe
