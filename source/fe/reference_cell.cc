#include "fe/reference_cell.h"

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>

#include <Eigen/LU>

#include <utility>

namespace wellposed::internal::fe
{
  namespace
  {
    using MultiIndex = std::array<unsigned int, 3>;

    /** The exponents of the polynomials of @p degree on a cell, the first running fastest. */
    std::vector<MultiIndex> multi_indices(const unsigned int dim, const CellShape shape,
                                          const unsigned int degree)
    {
      std::vector<MultiIndex> indices;
      for (unsigned int c = 0; c <= (dim > 2 ? degree : 0); ++c)
        for (unsigned int b = 0; b <= (dim > 1 ? degree : 0); ++b)
          for (unsigned int a = 0; a <= (dim > 0 ? degree : 0); ++a)
            if (shape == CellShape::cube || a + b + c <= degree)
              indices.push_back({a, b, c});
      return indices;
    }

    ReferenceRule product_rule(const unsigned int dim, const dealii::Quadrature<1> &line)
    {
      ReferenceRule rule;
      for (const MultiIndex &index : multi_indices(dim, CellShape::cube, line.size() - 1))
      {
        Position point = {};
        double weight = 1;
        for (unsigned int d = 0; d < dim; ++d)
        {
          point[d] = line.point(index[d])[0];
          weight *= line.weight(index[d]);
        }
        rule.points.push_back(point);
        rule.weights.push_back(weight);
      }
      return rule;
    }

    /** Gauss–Jacobi rules take up the Jacobian of collapse(), and so keep the degree 2n − 1. */
    ReferenceRule conical_rule(const unsigned int dim, const unsigned int n)
    {
      using namespace dealii::Polynomials;
      ReferenceRule rule = {{Position{}}, {1.}};
      for (unsigned int d = 0; d < dim; ++d)
      {
        const ReferenceRule section = std::exchange(rule, {});
        const auto alpha = static_cast<int>(d);
        for (const double x : jacobi_polynomial_roots<double>(n, alpha, 0))
        {
          const double slope = (n + d + 1) * jacobi_polynomial_value(n - 1, alpha + 1, 1, x);
          for (std::size_t q = 0; q < section.size(); ++q)
          {
            rule.points.push_back((1 - x) * section.points[q]);
            rule.points.back()[d] = x;
            rule.weights.push_back(section.weights[q] / (x * (1 - x) * slope * slope));
          }
        }
      }
      return rule;
    }

    /** The polynomials of @p degree whose values at @p nodes are the columns of @p values. */
    PolynomialBasis interpolating_basis(const unsigned int dim, const CellShape shape,
                                        const unsigned int degree,
                                        const std::vector<Position> &nodes,
                                        const Eigen::MatrixXd &values)
    {
      PolynomialBasis basis;
      basis.size = values.cols();
      basis.degree = degree;
      basis.exponents = multi_indices(dim, shape, degree);

      // Extended precision makes up for the condition of the Vandermonde matrix.
      using Matrix = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;
      Matrix vandermonde = Matrix::Ones(nodes.size(), nodes.size());
      for (Eigen::Index i = 0; i < vandermonde.rows(); ++i)
        for (Eigen::Index k = 0; k < vandermonde.cols(); ++k)
          for (unsigned int d = 0; d < dim; ++d)
            for (unsigned int power = 0; power < basis.exponents[k][d]; ++power)
              vandermonde(i, k) *= nodes[i][d] - 0.5L;
      const Eigen::MatrixXd coefficients =
          vandermonde.partialPivLu().solve(Matrix(values.cast<long double>())).cast<double>();
      basis.coefficients.assign(coefficients.data(), coefficients.data() + coefficients.size());
      return basis;
    }
  } // namespace

  double collapse(const unsigned int dim, Position &point)
  {
    double jacobian = 1;
    double rest = 1;
    for (unsigned int d = dim; d-- > 0;)
    {
      jacobian *= rest;
      point[d] *= rest;
      rest -= point[d];
    }
    return jacobian;
  }

  ReferenceRule gauss_rule(const unsigned int dim, const CellShape shape, const unsigned int n)
  {
    return shape == CellShape::simplex ? conical_rule(dim, n)
                                       : product_rule(dim, dealii::QGauss<1>(n));
  }

  ReferenceRule lobatto_rule(const unsigned int dim, const unsigned int n)
  {
    return product_rule(dim, dealii::QGaussLobatto<1>(n));
  }

  Position centre(const unsigned int dim, const CellShape shape)
  {
    Position point = {};
    std::fill_n(point.begin(), dim, shape == CellShape::cube ? 0.5 : 1. / (dim + 1));
    return point;
  }

  std::vector<Position> lattice(const unsigned int dim, const CellShape shape,
                                const unsigned int degree)
  {
    if (degree == 0)
      return {centre(dim, shape)};
    if (shape == CellShape::cube)
      return lobatto_rule(dim, degree + 1).points;
    std::vector<Position> points;
    const double intervals = degree;
    for (const auto &[a, b, c] : multi_indices(dim, shape, degree))
      points.push_back({a / intervals, b / intervals, c / intervals});
    return points;
  }

  std::vector<Position> test_points(const unsigned int dim, const CellShape shape)
  {
    std::vector<Position> points = {
        {0.137, 0.291, 0.413}, {0.871, 0.059, 0.677}, {0.383, 0.929, 0.101}};
    for (Position &point : points)
    {
      std::fill(point.begin() + dim, point.end(), 0.);
      if (shape == CellShape::simplex)
        collapse(dim, point);
    }
    return points;
  }

  PolynomialBasis lagrange_basis(const unsigned int dim, const CellShape shape,
                                 const unsigned int degree, const std::vector<Position> &nodes)
  {
    return interpolating_basis(dim, shape, degree, nodes,
                               Eigen::MatrixXd::Identity(nodes.size(), nodes.size()));
  }

  std::optional<PolynomialBasis>
  as_polynomials(const unsigned int dim, const CellShape shape, const unsigned int degree,
                 const std::size_t size,
                 const std::function<double(std::size_t, const Position &)> &value)
  {
    if (degree > max_degree)
      return {};
    const std::vector<Position> nodes = lattice(dim, shape, degree);
    Eigen::MatrixXd values(nodes.size(), size);
    for (Eigen::Index i = 0; i < values.cols(); ++i)
      for (Eigen::Index k = 0; k < values.rows(); ++k)
        values(k, i) = value(i, nodes[k]);
    PolynomialBasis basis = interpolating_basis(dim, shape, degree, nodes, values);

    std::vector<double> interpolated(size);
    for (const Position &xi : test_points(dim, shape))
    {
      basis.values(xi, interpolated.data());
      for (std::size_t i = 0; i < size; ++i)
        if (!(std::abs(interpolated[i] - value(i, xi)) < 1e-9))
          return {};
    }
    return basis;
  }
} // namespace wellposed::internal::fe
