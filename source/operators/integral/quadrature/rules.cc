#include "operators/integral/quadrature/rules.h"

#include "fe/reference_cell.h"

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>

#include <Eigen/Geometry>

#include <algorithm>
#include <utility>
#include <vector>

namespace wellposed::internal::integral
{
  namespace
  {
    /** A rule on [0, 1]. */
    struct LineRule
    {
      Eigen::ArrayXd points;
      Eigen::ArrayXd weights;
    };

    template <int dim>
    Rule rule_of(const dealii::Quadrature<dim> &quadrature)
    {
      Rule rule{Points::Zero(quadrature.size(), 3), Eigen::ArrayXd(quadrature.size())};
      for (unsigned int k = 0; k < quadrature.size(); ++k)
      {
        for (int d = 0; d < dim; ++d)
          rule.points(k, d) = quadrature.point(k)[d];
        rule.weights[k] = quadrature.weight(k);
      }
      return rule;
    }

    Rule rule_of(const fe::ReferenceRule &reference)
    {
      Rule rule{Points(reference.size(), 3),
                Eigen::ArrayXd::Map(reference.weights.data(), reference.size())};
      for (std::size_t k = 0; k < reference.size(); ++k)
        rule.points.row(k) = to_vector(reference.points[k]);
      return rule;
    }

    LineRule gauss_line(const unsigned int order)
    {
      const Rule rule = rule_of(dealii::QGauss<1>(order));
      return {rule.points.col(0), rule.weights};
    }

    /**
     * The roots of that combination of the Jacobi polynomials P_{n+1}, P_n and P_{n−1} which
     * vanishes just inside both ends. Any such is orthogonal to the degrees below n − 1.
     */
    Eigen::ArrayXd lobatto_points(const unsigned int n, const int alpha)
    {
      using dealii::Polynomials::jacobi_polynomial_value;
      const auto three = [&](const double x)
      {
        return Vector3(jacobi_polynomial_value(n + 1, alpha, 0, x),
                       jacobi_polynomial_value(n, alpha, 0, x),
                       jacobi_polynomial_value(n - 1, alpha, 0, x));
      };
      constexpr double inset = 1e-6;
      const Vector3 factors = three(inset).cross(three(1 - inset));

      // The inner points of the rule that reaches the ends are near enough for the chord method.
      std::vector<double> x =
          dealii::Polynomials::jacobi_polynomial_roots<double>(n - 1, alpha + 1, 1);
      for (double &root : x)
      {
        const double slope = factors.dot(three(root + inset) - three(root - inset)) / (2 * inset);
        for (int step = 0; step < 4; ++step)
          root -= factors.dot(three(root)) / slope;
      }
      x.insert(x.begin(), inset);
      x.push_back(1 - inset);
      return Eigen::Map<Eigen::ArrayXd>(x.data(), x.size());
    }

    /** For the weight function (1 − x)^alpha. A weight is the integral of a Lagrange polynomial. */
    LineRule lobatto_line(const unsigned int order, const int alpha)
    {
      const Eigen::ArrayXd x = lobatto_points(order, alpha);
      const LineRule gauss = gauss_line(order + 1);
      Eigen::ArrayXd weights(x.size());
      for (Eigen::Index i = 0; i < x.size(); ++i)
      {
        Eigen::ArrayXd terms = gauss.weights * (1 - gauss.points).pow(alpha);
        for (Eigen::Index j = 0; j < x.size(); ++j)
          if (j != i)
            terms *= (gauss.points - x[j]) / (x[i] - x[j]);
        weights[i] = terms.sum();
      }
      return {x, weights};
    }

    Rule tensor_rule(const CellShape shape, const unsigned int dim, const LineRule &line)
    {
      const Eigen::Index n = line.points.size();
      const auto size = static_cast<Eigen::Index>(std::lround(std::pow(n, dim)));
      Rule rule{Points::Zero(size, 3), Eigen::ArrayXd::Ones(size)};
      for (Eigen::Index k = 0; k < size; ++k)
      {
        double room = 1;
        for (Eigen::Index d = 0, rest = k; d < dim; ++d, rest /= n)
        {
          rule.points(k, d) = room * line.points[rest % n];
          rule.weights[k] *= room * line.weights[rest % n];
          if (shape == CellShape::simplex)
            room -= rule.points(k, d);
        }
      }
      return rule;
    }

    /** The same rule on each section ξ₀ = const, but for the last, which is all but a point. */
    Rule lobatto_on_simplex(const unsigned int dim, const unsigned int order)
    {
      if (dim == 0)
        return {Points::Zero(1, 3), Eigen::ArrayXd::Ones(1)};
      const LineRule line = lobatto_line(order, dim - 1);
      const Rule section = lobatto_on_simplex(dim - 1, order);
      Rule tip{Points::Zero(1, 3), Eigen::ArrayXd::Constant(1, section.weights.sum())};
      tip.points.leftCols(dim - 1) = 1. / dim;

      const Eigen::Index size = order * section.size() + 1;
      Rule rule{Points(size, 3), Eigen::ArrayXd(size)};
      for (Eigen::Index i = 0; i <= order; ++i)
      {
        const Rule &part = i < order ? section : tip;
        auto points = rule.points.middleRows(i * section.size(), part.size());
        points.col(0) = line.points[i];
        points.rightCols(2) = (1 - line.points[i]) * part.points.leftCols(2);
        rule.weights.segment(i * section.size(), part.size()) = line.weights[i] * part.weights;
      }
      return rule;
    }

    template <CellShape shape, unsigned int dim>
    Rule make_rule(const RuleFamily family, const unsigned int order)
    {
      if constexpr (shape == CellShape::cube)
        return tensor_rule(
            shape, dim, family == RuleFamily::gauss ? gauss_line(order) : lobatto_line(order, 0));
      else
      {
        if (family == RuleFamily::lobatto)
          return lobatto_on_simplex(dim, order);
        constexpr unsigned int highest_symmetric = dim == 2 ? 7 : 5;
        return order <= highest_symmetric ? rule_of(dealii::QWitherdenVincentSimplex<dim>(order))
                                          : rule_of(fe::gauss_rule(dim, shape, order));
      }
    }

    template <CellShape shape, unsigned int dim>
    const std::vector<Rule> &all_rules()
    {
      static const std::vector<Rule> rules = []
      {
        std::vector<Rule> list;
        for (unsigned int order = 1; order <= highest_order(dim); ++order)
          for (const RuleFamily family : {RuleFamily::gauss, RuleFamily::lobatto})
            list.push_back(make_rule<shape, dim>(family, order));
        return list;
      }();
      return rules;
    }
  } // namespace

  double legendre(const unsigned int degree, const double x)
  {
    double previous = 0;
    double value = 1;
    for (unsigned int k = 0; k < degree; ++k)
      previous = std::exchange(value, ((2 * k + 1) * x * value - k * previous) / (k + 1));
    return value;
  }

  unsigned int highest_order(const unsigned int dim)
  {
    constexpr std::array<unsigned int, 4> orders = {1, 20, 14, 8};
    return orders[dim];
  }

  const Rule &reference_rule(const CellShape shape, const unsigned int dim, const RuleFamily family,
                             const unsigned int order)
  {
    constexpr CellShape cube = CellShape::cube;
    constexpr CellShape simplex = CellShape::simplex;
    constexpr std::array lists = {all_rules<cube, 0>, all_rules<cube, 1>,    all_rules<cube, 2>,
                                  all_rules<cube, 3>, all_rules<simplex, 2>, all_rules<simplex, 3>};
    const unsigned int index = 2 * (std::clamp(order, 1U, highest_order(dim)) - 1);
    return lists[shape == simplex && dim > 1 ? dim + 2
                                             : dim]()[index + (family == RuleFamily::lobatto)];
  }

  Rule graded_rule(const CellShape shape, const unsigned int dim, const unsigned int order)
  {
    const Rule &gauss = reference_rule(CellShape::cube, 1, RuleFamily::gauss, order);
    const Eigen::ArrayXd x = gauss.points.col(0);
    return tensor_rule(shape, dim, {x * x * (3 - 2 * x), gauss.weights * 6 * x * (1 - x)});
  }

  Rule composite_rule(const CellShape shape, const unsigned int dim, const unsigned int order,
                      const unsigned int pieces)
  {
    const Rule &gauss = reference_rule(CellShape::cube, 1, RuleFamily::gauss, order);
    const Eigen::Index n = gauss.size();
    LineRule line{Eigen::ArrayXd(n * pieces), Eigen::ArrayXd(n * pieces)};
    for (unsigned int k = 0; k < pieces; ++k)
    {
      line.points.segment(k * n, n) = (gauss.points.col(0) + k) / pieces;
      line.weights.segment(k * n, n) = gauss.weights / pieces;
    }
    return tensor_rule(shape, dim, line);
  }
} // namespace wellposed::internal::integral
