#include "operators/integral/quadrature/side_grids.h"

#include "algebra/random.h"
#include "operators/integral/low_rank/dense_products.h"
#include "operators/integral/parallel.h"

namespace wellposed::internal::integral
{
  namespace
  {
    /**
     * The share of the allowed error that rules and grids aim for. On surfaces, more digits cost
     * next to nothing and sharpen the bound, down to where rounding would blur the choice.
     */
    double aim_of(const Integration &integration)
    {
      constexpr double finest = 1e-10;
      constexpr double on_surfaces = 0.003;
      return integration.dim == 3 ? 1 : std::clamp(finest / integration.tolerance, on_surfaces, 1.);
    }

    /** Every third is anywhere in the box, since a grid may reach beyond the mesh. */
    Points spread_probes(const Side &side)
    {
      // Enough to meet a lone spot, and so few that the tests cost little against all pairs.
      const std::size_t n = std::clamp<std::size_t>(side.patches.size() / 4, 64, 160);
      const Box &box = side.root().box;
      Points probes(n, 3);
      for (std::size_t k = 0; k < n; ++k)
      {
        constexpr double golden = 0.6180339887;
        const double share = k * golden - std::floor(k * golden);
        probes.row(k) =
            side.patches.generic_point(static_cast<std::size_t>(share * side.patches.size()), k);
        // The corners come first.
        for (std::size_t d = 0, j = k / 3; d < 3 && k % 3 == 0; ++d)
          probes(k, d) =
              box.lower[d] + box.sides()[d] * (j < 8 ? (j >> d) & 1U : uniform_deviate(d, j));
      }
      return probes;
    }
  } // namespace

  SideGrids::SideGrids(const Integration &integration, const Variable fixed_variable,
                       const Side &of_side, const Side &other)
      : side(of_side), kernel(integration.kernel), fixed(fixed_variable),
        allowed_error(integration.allowed_error(integration.extent)),
        aimed_error(aim_of(integration) * allowed_error), other_box(other.root().box),
        probes(spread_probes(other))
  {
  }

  Eigen::ArrayXXd SideGrids::moments(Points at, const Nodes &nodes) const
  {
    const Nodes slices = Nodes::of_points(std::move(at));
    return fixed == Variable::s ? product_moments(kernel, slices, nodes)
                                : product_moments(kernel, nodes, slices);
  }

  Points SideGrids::probes_with(const Vector3 &inner, const Eigen::Index count) const
  {
    Points list(count + (other_box.distance(inner) == 0 ? 1 : 0), 3);
    list.row(0) = inner;
    list.bottomRows(count) = probes.topRows(count);
    return list;
  }

  std::optional<unsigned int> SideGrids::rule_order() const
  {
    constexpr Eigen::Index patches_per_probe = 4;
    const Patches &patches = side.patches;
    const Points at = probes.replicate(patches_per_probe, 1);
    std::vector<std::size_t> sample;
    Eigen::ArrayXd limits(at.rows());
    for (Eigen::Index k = 0; k < at.rows(); ++k)
    {
      sample.push_back(hash(patches.size(), k) % patches.size());
      limits[k] = aimed_error * patches.measure(sample.back()) / patches.n_shapes();
    }
    for (unsigned int order = patches.base_order(); order <= highest_order(patches.dim()); ++order)
    {
      const Eigen::ArrayXd errors =
          largest_differences(moments(at, patches.nodes(sample, RuleFamily::gauss, order)),
                              moments(at, patches.nodes(sample, RuleFamily::lobatto, order)));
      if ((errors / limits).square().mean() <= 1)
        return order;
    }
    return {};
  }

  std::vector<ChebyshevGrid> SideGrids::propose(const std::size_t n_parts) const
  {
    // These only propose a grid, and all the probes confirm it.
    constexpr Eigen::Index n_proposing = 24;
    // They see the worst point of the worst slice. Moments, in the mean, err twenty times less.
    constexpr double leeway = 4;
    std::vector<ChebyshevGrid> grids;
    for (const Cluster *cluster : side.cut(side.root(), (side.patches.size() - 1) / n_parts + 1))
    {
      const std::optional<ChebyshevGrid> grid =
          ChebyshevGrid::resolving(kernel, fixed, probes_with(cluster->box.center(), n_proposing),
                                   *cluster, leeway * aimed_error);
      if (!grid)
        return {};
      grids.push_back(*grid);
    }
    return grids;
  }

  bool SideGrids::confirms(const ChebyshevGrid &grid, const unsigned int order) const
  {
    const Patches &patches = side.patches;
    const Cluster &cluster = *grid.cluster;
    const Points points = grid.points();
    // A point of the grid itself tests what stands in for κ at s = t.
    const Points at = probes_with(points.row(points.rows() / 2).transpose(), n_probes());
    const Eigen::MatrixXd on_grid = fixed == Variable::s
                                        ? kernel.table(at, points)
                                        : Eigen::MatrixXd(kernel.table(points, at).transpose());
    Eigen::MatrixXd errors = product(on_grid, grid.weights(side, order));

    const std::vector<const Cluster *> leaves = side.cut(cluster, 0);
    Eigen::ArrayXd measures = Eigen::ArrayXd::Zero(errors.cols());
    const auto subtract_leaf = [&](const std::size_t l)
    {
      const Range cells = leaves[l]->patches;
      const Nodes nodes = patches.nodes(list_of(cells), RuleFamily::lobatto, order);
      for (Eigen::Index k = 0; k < at.rows(); ++k)
      {
        const Eigen::ArrayXXd exact = moments(at.row(k).replicate(cells.size(), 1), nodes);
        for (std::size_t p = cells.begin; p < cells.end; ++p)
          for (Eigen::Index j = 0; j < exact.cols(); ++j)
          {
            const std::size_t slot = side.slot(p, j) - cluster.slots.begin;
            errors(k, slot) -= exact(p - cells.begin, j);
            if (k == 0)
              measures[slot] += patches.measure(p) / exact.cols();
          }
      }
    };
    parallel_for(0, leaves.size(), subtract_leaf);

    // As for a low-rank block, the mean square counts, and each of two rules may have the error.
    return (errors.array().rowwise() / (2 * allowed_error * measures).transpose())
               .square()
               .mean() <= 1;
  }
} // namespace wellposed::internal::integral
