#include "operators/integral/low_rank/grid_tiles.h"

#include "operators/integral/low_rank/dense_products.h"
#include "operators/integral/parallel.h"
#include "operators/integral/quadrature/side_grids.h"

#include <map>
#include <set>

namespace wellposed::internal::integral
{
  namespace
  {
    /** Work is counted in values of the kernel. One takes about as long as so many terms of a
     * product. */
    constexpr double terms_per_value = 80;

    /** The grids of one side, and the rule that makes their weights. */
    struct GriddedSide
    {
      const ChebyshevGrid &grid_of(const Cluster &part) const
      {
        return *std::partition_point(grids.begin(), grids.end(),
                                     [&](const ChebyshevGrid &grid)
                                     { return grid.cluster->patches.end <= part.patches.begin; });
      }

      double n_nodes() const { return source->side.patches.rule(RuleFamily::gauss, order).size(); }

      double work_of_weights(const ChebyshevGrid &grid) const
      {
        // 64 MB, of which each thread holds a few at a time.
        constexpr double most_weights = 1U << 23U;
        if (1. * grid.size() * grid.cluster->slots.size() > most_weights)
          return infinity;
        return n_nodes() * grid.cluster->patches.size() * source->side.patches.n_shapes() *
               grid.size() / terms_per_value;
      }

      double work_of_tests() const
      {
        const Patches &patches = source->side.patches;
        double work = 1. * source->n_probes() * patches.size() *
                      patches.rule(RuleFamily::lobatto, order).size();
        for (const ChebyshevGrid &grid : grids)
          work += work_of_weights(grid) + 1. * source->n_probes() * grid.size() *
                                              (1 + grid.cluster->slots.size() / terms_per_value);
        return work;
      }

      /** The clusters whose grids fail their tests. */
      std::set<const Cluster *> refuted() const
      {
        std::vector<const Cluster *> failed(grids.size());
        parallel_for(0, grids.size(),
                     [&](const std::size_t k) {
                       failed[k] = source->confirms(grids[k], order) ? nullptr : grids[k].cluster;
                     });
        return {failed.begin(), failed.end()};
      }

      const SideGrids *source;
      unsigned int order;
      std::vector<ChebyshevGrid> grids;
    };

    /** The grids of one depth, the groups that gain from them, and the work that is saved in all.
     */
    struct GridOffer
    {
      GridOffer(GriddedSide in_s, GriddedSide in_t, const std::vector<ClusterPair> &tiles)
          : rows(std::move(in_s)), columns(std::move(in_t)),
            gain(-rows.work_of_tests() - columns.work_of_tests())
      {
        std::map<std::array<const ChebyshevGrid *, 2>, std::vector<std::size_t>> members;
        for (std::size_t k = 0; k < tiles.size(); ++k)
          members[{&rows.grid_of(*tiles[k].rows), &columns.grid_of(*tiles[k].columns)}].push_back(
              k);

        // Most pairs of cells do with a lower rule than the roughest.
        const double work_of_pair = rows.n_nodes() * columns.n_nodes() / 2;
        for (auto &[grids, list] : members)
        {
          const ChebyshevGrid &s = *grids[0];
          const ChebyshevGrid &t = *grids[1];
          const double terms =
              1. * s.size() * t.cluster->slots.size() * (t.size() + s.cluster->slots.size());
          double saved = -rows.work_of_weights(s) - columns.work_of_weights(t) -
                         1. * s.size() * t.size() - terms / terms_per_value;
          for (const std::size_t k : list)
            saved +=
                work_of_pair * tiles[k].rows->patches.size() * tiles[k].columns->patches.size();
          if (saved > 0)
          {
            gain += saved;
            groups.push_back({s, t, std::move(list)});
          }
        }
      }

      GridPlan confirmed(const Symmetry symmetry) const
      {
        const std::set<const Cluster *> in_s = rows.refuted();
        const std::set<const Cluster *> in_t =
            symmetry == Symmetry::mirrored ? in_s : columns.refuted();
        GridPlan plan{{}, rows.order, columns.order};
        for (const GridPlan::Group &group : groups)
          if (in_s.count(group.rows.cluster) + in_t.count(group.columns.cluster) == 0)
            plan.groups.push_back(group);
        return plan;
      }

      GriddedSide rows;
      GriddedSide columns;
      double gain;
      std::vector<GridPlan::Group> groups;
    };

    /** That of the depth which gains most, if any does. */
    GridPlan best_plan(const BlockFactory &factory, const std::vector<ClusterPair> &tiles)
    {
      const SideGrids rows(factory.integration, Variable::t, factory.rows, factory.columns);
      const SideGrids columns(factory.integration, Variable::s, factory.columns, factory.rows);
      const bool is_mirrored = factory.symmetry == Symmetry::mirrored;
      // A kernel that needs more grids than this is better left to low-rank blocks.
      constexpr std::size_t most_grids = 512;
      const std::size_t n_clusters =
          std::max(factory.rows.clusters.size(), factory.columns.clusters.size());
      std::optional<unsigned int> s_order;
      std::optional<unsigned int> t_order;
      std::optional<GridOffer> best;
      for (std::size_t n = 1; n <= std::min(n_clusters, most_grids); n *= 2)
      {
        std::vector<ChebyshevGrid> in_s = rows.propose(n);
        std::vector<ChebyshevGrid> in_t = is_mirrored || in_s.empty() ? in_s : columns.propose(n);
        if (in_t.empty())
          continue;
        if (!s_order)
        {
          s_order = rows.rule_order();
          t_order = is_mirrored ? s_order : columns.rule_order();
        }
        if (!s_order || !t_order)
          return {};
        GridOffer offer({&rows, *s_order, std::move(in_s)}, {&columns, *t_order, std::move(in_t)},
                        tiles);
        if (offer.gain > (best ? best->gain : 0))
          best = std::move(offer);
        else if (best)
          break;
      }
      return best ? best->confirmed(factory.symmetry) : GridPlan{};
    }

    /**
     * Nothing if @p work throws. A kernel need not exist where a grid leaves the mesh, and a fault
     * within the mesh recurs on the pairs of cells.
     */
    template <typename Work>
    auto unless_it_throws(const Work &work) -> std::optional<decltype(work())>
    {
      try
      {
        return work();
      }
      catch (const std::exception &)
      {
        return {};
      }
    }

    /** K W_t, without ever holding all of K. */
    Eigen::MatrixXd integrals_on_grid(const GuardedKernel &kernel, const Points &s, const Points &t,
                                      const Eigen::MatrixXd &weights)
    {
      // A multiple of what product() and formulas take at once.
      constexpr std::size_t rows_at_once = 120;
      const auto n = static_cast<std::size_t>(s.rows());
      Eigen::MatrixXd integrals(n, weights.cols());
      parallel_for(0, (n - 1) / rows_at_once + 1,
                   [&](const std::size_t k)
                   {
                     const std::size_t first = k * rows_at_once;
                     const std::size_t count = std::min(rows_at_once, n - first);
                     integrals.middleRows(first, count) =
                         product(kernel.table(s.middleRows(first, count), t), weights);
                   });
      return integrals;
    }

  } // namespace

  std::size_t GridPlan::n_tiles() const
  {
    std::size_t count = 0;
    for (const Group &group : groups)
      count += group.tiles.size();
    return count;
  }

  GridPlan plan_grids(const BlockFactory &factory, const std::vector<ClusterPair> &tiles)
  {
    const Integration &integration = factory.integration;
    // Intervals and points have hardly more nodes than unknowns.
    if (factory.compression == Compression::never || factory.columns.patches.dim() < 2 ||
        tiles.empty() || integration.survey.diagonal != Diagonal::mild ||
        integration.kernel.is_volterra())
      return {};
    return unless_it_throws([&] { return best_plan(factory, tiles); }).value_or(GridPlan{});
  }

  std::vector<std::optional<Block>> fill_from_grids(const BlockFactory &factory,
                                                    const GridPlan &plan,
                                                    const std::vector<ClusterPair> &tiles,
                                                    const Range own,
                                                    const std::function<void()> &on_tile)
  {
    std::vector<std::optional<Block>> blocks(own.size());
    const auto fill_group = [&](const std::size_t g)
    {
      const GridPlan::Group &group = plan.groups[g];
      const auto first = std::lower_bound(group.tiles.begin(), group.tiles.end(), own.begin);
      const auto last = std::lower_bound(first, group.tiles.end(), own.end);
      if (first == last)
        return;
      const ChebyshevGrid &s = group.rows;
      const ChebyshevGrid &t = group.columns;
      const std::optional<Eigen::MatrixXd> over_t = unless_it_throws(
          [&]
          {
            return integrals_on_grid(factory.integration.kernel, s.points(), t.points(),
                                     t.weights(factory.columns, plan.column_order));
          });
      if (!over_t)
        return;
      const Eigen::MatrixXd entries =
          product(s.weights(factory.rows, plan.row_order).transpose(), *over_t);
      for (auto tile = first; tile != last; ++tile)
      {
        const ClusterPair &pair = tiles[*tile];
        const Range r = pair.rows->slots;
        const Range c = pair.columns->slots;
        Eigen::MatrixXd part = (factory.is_on_mirror(pair) ? 0.5 : 1) *
                               entries.block(r.begin - s.cluster->slots.begin,
                                             c.begin - t.cluster->slots.begin, r.size(), c.size());
        blocks[*tile - own.begin] = Block{r, c, std::move(part), 0, {}, {}};
        on_tile();
      }
    };
    parallel_for(0, plan.groups.size(), fill_group);
    return blocks;
  }
} // namespace wellposed::internal::integral
