#include "operators/integral/quadrature/local_polynomials.h"

#include <wellposed/algebra/exceptions.h>

#include "algebra/text.h"
#include "operators/integral/low_rank/dense_products.h"
#include "operators/integral/quadrature/cubature.h"

#include <numeric>

namespace wellposed::internal::integral
{
  namespace
  {
    PolynomialBasis monomial_basis(const unsigned int dim, const unsigned int degree)
    {
      PolynomialBasis basis;
      for (unsigned int k = 0; k <= (dim > 2 ? degree : 0); ++k)
        for (unsigned int j = 0; j <= (dim > 1 ? degree - k : 0); ++j)
          for (unsigned int i = 0; i + j + k <= degree; ++i)
            basis.exponents.push_back({i, j, k});
      basis.size = basis.exponents.size();
      basis.degree = degree;
      basis.coefficients.resize(basis.size * basis.size);
      for (std::size_t i = 0; i < basis.size; ++i)
        basis.coefficients[i * basis.size + i] = 1;
      return basis;
    }

    Eigen::MatrixXd mass_matrix(const Eigen::MatrixXd &shapes, const Eigen::ArrayXd &weights)
    {
      return product(shapes.transpose() * weights.matrix().asDiagonal(), shapes);
    }

    /** Gauss–Jordan elimination, which needs no pivoting for a definite matrix. */
    Eigen::MatrixXd definite_inverse(Eigen::MatrixXd A)
    {
      Eigen::MatrixXd inverse = Eigen::MatrixXd::Identity(A.rows(), A.cols());
      for (Eigen::Index k = 0; k < A.cols(); ++k)
      {
        const double pivot = A(k, k);
        A.col(k) /= pivot;
        inverse.col(k) /= pivot;
        for (Eigen::Index j = 0; j < A.cols(); ++j)
          if (const double factor = A(k, j); j != k)
          {
            A.col(j) -= factor * A.col(k);
            inverse.col(j) -= factor * inverse.col(k);
          }
      }
      return inverse;
    }

    /** Takes points of the unit cube into the reference cell, and returns the Jacobians. */
    Eigen::ArrayXd collapse(const CellShape shape, const unsigned int dim, Points &points)
    {
      Eigen::ArrayXd jacobians = Eigen::ArrayXd::Ones(points.rows());
      Eigen::ArrayXd room = jacobians;
      for (unsigned int d = 0; d < dim && shape == CellShape::simplex; ++d)
      {
        jacobians *= room;
        points.col(d) *= room;
        room -= points.col(d);
      }
      return jacobians;
    }

    struct CellFunction
    {
      /** x times the Jacobian determinant. */
      Eigen::VectorXd at(const std::size_t p, const Points &xi)
      {
        points.resize(xi.rows());
        for (Eigen::Index k = 0; k < xi.rows(); ++k)
          points[k] = to_position(cells.position(p, xi.row(k).transpose()));
        const Eigen::Map<const Eigen::ArrayXd> values(x(points).data(), xi.rows());
        for (Eigen::Index k = 0; k < xi.rows(); ++k)
          if (const Position &t = points[k]; !std::isfinite(values[k]))
            throw InvalidInput(text("The function to integrate is ", values[k], " at t = ", t[0],
                                    cells.spacedim() > 1 ? text(", ", t[1]) : "",
                                    cells.spacedim() > 2 ? text(", ", t[2]) : "",
                                    ". It must be finite on the whole mesh."));
        return values * cells.densities_at(p, xi);
      }

      PointValues x;
      const Patches &cells;
      std::vector<Position> points = {};
    };
  } // namespace

  Eigen::MatrixXd projector(const Eigen::MatrixXd &shapes, const Eigen::ArrayXd &weights)
  {
    return product(definite_inverse(mass_matrix(shapes, weights)),
                   shapes.transpose() * weights.matrix().asDiagonal());
  }

  double mass_matrix_margin(const Patches &patches)
  {
    const Rule &rule = patches.rule(RuleFamily::gauss, patches.element().degree + 2);
    const Eigen::MatrixXd M = mass_matrix(patches.shape_values(rule.points), rule.weights);
    const Eigen::VectorXd roots = M.diagonal().cwiseSqrt();
    // The trace of the 64th power of the scaled inverse bounds its largest eigenvalue.
    Eigen::MatrixXd power = roots.asDiagonal() * definite_inverse(M) * roots.asDiagonal();
    const double unit = power.trace();
    power /= unit;
    for (int k = 0; k < 6; ++k)
      power = product(power, power);
    return 1 / (unit * std::pow(power.trace(), 1. / 64));
  }

  LocalPolynomials project_on_cells(const PointValues &x, const Callers callers,
                                    const Patches &cells, const unsigned int degree,
                                    const Communicator &ranks)
  {
    const unsigned int dim = cells.dim();
    LocalPolynomials result{monomial_basis(dim, degree), {}};
    result.coefficients.setZero(result.basis.size, cells.size());
    const Rule &rule = reference_rule(cells.shape(), dim, RuleFamily::gauss, degree + 1);
    const Eigen::MatrixXd shapes = polynomial_values(result.basis, rule.points);
    const Eigen::MatrixXd from_values = projector(shapes, rule.weights);
    const Eigen::MatrixXd from_moments = definite_inverse(mass_matrix(shapes, rule.weights));
    // A jump shows at the corners, where the projection then misses the function.
    const Rule &corners = reference_rule(cells.shape(), dim, RuleFamily::lobatto, 1);
    const Eigen::MatrixXd to_corners = polynomial_values(result.basis, corners.points);
    Points both(rule.size() + corners.size(), 3);
    both << rule.points, corners.points;

    const auto project = [&](CellFunction &function, const std::size_t p, const double accuracy)
    {
      double *coefficients = result.coefficients.col(p).data();
      const Eigen::VectorXd values = function.at(p, both);
      add_product(from_values, values.data(), coefficients);
      Eigen::VectorXd misses = -values.tail(corners.size());
      const double size = values.cwiseAbs().maxCoeff();
      add_product(to_corners, coefficients, misses.data());
      if (misses.cwiseAbs().maxCoeff() <= accuracy * size)
        return;
      const Integrand f = [&](Points xi, Eigen::MatrixXd &products)
      {
        const Eigen::ArrayXd jacobians = collapse(cells.shape(), dim, xi);
        products = polynomial_values(result.basis, xi);
        products.array().colwise() *= jacobians * function.at(p, xi).array();
      };
      const unsigned int order = degree + (cells.shape() == CellShape::simplex ? 2 : 1);
      const Goal goal{0, 1e-3 * accuracy,
                      dim == 1              ? 200U
                      : cells.size() < 5000 ? 200U / (dim * dim)
                                            : 9U};
      result.coefficients.col(p) =
          product(from_moments, Cubature::get(dim, order).integrate(f, goal).value);
    };
    const Range own = Range{0, cells.size()}.part(ranks.rank(), ranks.size());
    const Eigen::VectorXd integrals =
        product(rule.weights.matrix().transpose(), shapes).transpose();
    const auto project_stretch = [&](const std::size_t begin, const std::size_t end)
    {
      CellFunction function{x, cells};
      double sizes = 0;
      for (std::size_t p = own.begin + begin; p < own.begin + end; ++p)
      {
        project(function, p, dim == 1 ? 1e-9 : 1e-3);
        sizes += std::abs(integrals.dot(result.coefficients.col(p))) / cells.measure(p);
      }
      return sizes;
    };
    std::vector<double> sizes;
    ranks.fail_together([&] { sizes = on_stretches(own.size(), callers, project_stretch); });
    ranks.sum(result.coefficients.data(), result.coefficients.size());
    result.mean_size = ranks.sum(std::accumulate(sizes.begin(), sizes.end(), 0.)) / cells.size();
    return result;
  }
} // namespace wellposed::internal::integral
