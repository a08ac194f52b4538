#include "operators/integral/quadrature/chebyshev_grid.h"

#include "operators/integral/low_rank/dense_products.h"
#include "operators/integral/parallel.h"

namespace wellposed::internal::integral
{
  namespace
  {
    /** The roots of T_n. */
    Eigen::ArrayXd chebyshev_roots(const Eigen::Index n)
    {
      return (Eigen::ArrayXd::LinSpaced(n, 0, n - 1.) * (M_PI / n) + M_PI / (2 * n)).cos();
    }

    Eigen::ArrayXd chebyshev_points(const Box &box, const int axis, const Eigen::Index n)
    {
      return box.center()[axis] + box.sides()[axis] / 2 * chebyshev_roots(n);
    }

    /** T_k(x_i) at (i, k), for k below @p n. */
    Eigen::MatrixXd chebyshev_values(const Eigen::ArrayXd &x, const Eigen::Index n)
    {
      Eigen::ArrayXXd values = Eigen::ArrayXXd::Ones(x.size(), n);
      if (n > 1)
        values.col(1) = x;
      for (Eigen::Index k = 2; k < n; ++k)
        values.col(k) = 2 * x * values.col(k - 1) - values.col(k - 2);
      return values;
    }

    /** Takes values at the roots of T_n to the coefficients of their interpolant. */
    Eigen::MatrixXd chebyshev_transform(const Eigen::Index n)
    {
      Eigen::MatrixXd transform = 2. / n * chebyshev_values(chebyshev_roots(n), n).transpose();
      transform.row(0) /= 2;
      return transform;
    }
  } // namespace

  std::optional<ChebyshevGrid> ChebyshevGrid::resolving(const GuardedKernel &kernel,
                                                        const Variable fixed, const Points &probes,
                                                        const Cluster &cluster,
                                                        const double allowed_error)
  {
    // The last quarter of the coefficients must show that they stay small.
    constexpr Eigen::Index n_samples = 48;
    constexpr Eigen::Index most_points = 36;
    static const Eigen::MatrixXd transform = chebyshev_transform(n_samples);

    const Box &box = cluster.box;
    ChebyshevGrid grid{&cluster, {1, 1, 1}};
    Eigen::VectorXd values(n_samples);
    for (Eigen::Index k = 0; k < probes.rows(); ++k)
      for (int axis = 0; axis < 3; ++axis)
      {
        if (box.sides()[axis] == 0)
          continue;
        // Most kernels vary most where s is nearest to t.
        const Vector3 probe = probes.row(k).transpose();
        const Points still = probes.row(k).replicate(n_samples, 1);
        Points line =
            probe.cwiseMax(box.lower).cwiseMin(box.upper).transpose().replicate(n_samples, 1);
        line.col(axis) = chebyshev_points(box, axis, n_samples);
        kernel.evaluate(fixed == Variable::s ? still : line, fixed == Variable::s ? line : still,
                        values.data());
        Eigen::VectorXd coefficients = Eigen::VectorXd::Zero(n_samples);
        add_product(transform, values.data(), coefficients.data());
        Eigen::Index &count = grid.counts[axis];
        for (Eigen::Index degree = count; degree < n_samples; ++degree)
          if (std::abs(coefficients[degree]) > allowed_error)
            count = degree + 1;
        if (count > most_points)
          return {};
      }
    return grid;
  }

  Points ChebyshevGrid::points() const
  {
    Points all(size(), 3);
    Eigen::Index stride = 1;
    for (int axis = 0; axis < 3; stride *= counts[axis++])
    {
      const Eigen::ArrayXd line = chebyshev_points(cluster->box, axis, counts[axis]);
      for (Eigen::Index k = 0; k < size(); ++k)
        all(k, axis) = line[k / stride % counts[axis]];
    }
    return all;
  }

  Eigen::MatrixXd ChebyshevGrid::weights(const Side &side, const unsigned int order) const
  {
    const Box &box = cluster->box;
    const Eigen::Index n_shapes = side.patches.n_shapes();
    const std::array transforms = {chebyshev_transform(counts[0]), chebyshev_transform(counts[1]),
                                   chebyshev_transform(counts[2])};
    Eigen::MatrixXd result = Eigen::MatrixXd::Zero(size(), cluster->slots.size());

    const auto add_leaf = [&](const Cluster &leaf)
    {
      const Nodes nodes = side.patches.nodes(list_of(leaf.patches), RuleFamily::gauss, order);
      // For each axis, a column for each node.
      std::array<Eigen::MatrixXd, 3> lagrange;
      for (int axis = 0; axis < 3; ++axis)
      {
        const double scale = counts[axis] > 1 ? 2 / box.sides()[axis] : 0;
        const Eigen::ArrayXd x = scale * (nodes.points.col(axis) - box.center()[axis]);
        lagrange[axis] = product(chebyshev_values(x, counts[axis]), transforms[axis]).transpose();
      }

      // The sum over a cell's nodes is a product of the first two axes with the third and e_j.
      Eigen::MatrixXd plane(counts[0] * counts[1], nodes.per_patch());
      Eigen::MatrixXd rest(nodes.per_patch(), counts[2] * n_shapes);
      for (Eigen::Index p = 0; p < nodes.n_patches; ++p)
      {
        for (Eigen::Index q = 0; q < nodes.per_patch(); ++q)
        {
          const Eigen::Index k = q * nodes.n_patches + p;
          for (Eigen::Index b = 0; b < counts[1]; ++b)
            plane.col(q).segment(b * counts[0], counts[0]) = lagrange[1](b, k) * lagrange[0].col(k);
          for (Eigen::Index j = 0; j < n_shapes; ++j)
            rest.row(q).segment(j * counts[2], counts[2]) =
                nodes.weights[k] * (*nodes.shapes)(q, j) * lagrange[2].col(k).transpose();
        }
        const Eigen::MatrixXd sums = product(plane, rest);
        for (Eigen::Index j = 0; j < n_shapes; ++j)
          result.col(side.slot(leaf.patches.begin + p, j) - cluster->slots.begin) +=
              Eigen::Map<const Eigen::VectorXd>(sums.data() + j * size(), size());
      }
    };
    const std::vector<const Cluster *> leaves = side.cut(*cluster, 0);
    parallel_for(0, leaves.size(), [&](const std::size_t k) { add_leaf(*leaves[k]); });
    return result;
  }
} // namespace wellposed::internal::integral
