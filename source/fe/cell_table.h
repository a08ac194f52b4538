#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace wellposed::internal
{
  /** A point of real or reference space. Coordinates beyond its dimension are zero. */
  using Position = std::array<double, 3>;

  /** deal.II's reference cells: [0, 1]^dim, and the simplex spanned by the unit vectors. */
  enum class CellShape
  {
    cube,
    simplex
  };

  /** Polynomials on the reference cell, in monomials of ξ − ½. */
  struct PolynomialBasis
  {
    std::size_t size = 0;
    unsigned int degree = 0;
    std::vector<std::array<unsigned int, 3>> exponents;
    /** The factor of monomial k in polynomial i, at i · exponents.size() + k. */
    std::vector<double> coefficients;

    /** Writes `size` values. */
    void values(const Position &xi, double *out) const;
    /** Writes `size` gradients. */
    void gradients(const Position &xi, Position *out) const;
  };

  /**
   * A scalar finite element space as plain arrays, whole on every rank. An integral operator
   * couples each cell with all others, and this lets it do so without deal.II's heavy headers.
   *
   * The free unknowns are numbered rank after rank, in the order of the space's Coefficients: a
   * Communicator::all_gather() of these is the whole vector.
   */
  struct CellTable
  {
    unsigned int dim = 0;
    unsigned int spacedim = 0;
    CellShape shape = CellShape::cube;
    std::size_t n_cells = 0;

    /** Cell c is the image of Σ_k geometry_k(ξ) nodes[c · geometry.size + k]. */
    PolynomialBasis geometry;
    std::vector<Position> nodes;

    /** Shape function i of cell c belongs to dofs[c · element.size + i]. */
    PolynomialBasis element;
    std::vector<std::size_t> dofs;
    /** The element's support points on the reference cell; empty if it has none. */
    std::vector<Position> unit_support_points;

    /** Rank r owns the free unknowns from first_of_rank[r] to before first_of_rank[r + 1]. */
    std::vector<std::size_t> first_of_rank;
    std::size_t n_free() const { return first_of_rank.back(); }

    /** Dof n_free() + k is constrained to the sum of weight · dof over constraints[k]. */
    struct Term
    {
      std::size_t dof;
      double weight;
    };
    std::vector<std::vector<Term>> constraints;
  };
} // namespace wellposed::internal
