#include "operators/integral/side.h"

#include "operators/integral/parallel.h"

#include <algorithm>
#include <tuple>

namespace wellposed::internal::integral
{
  namespace
  {
    struct PlacedCell
    {
      Vector3 center;
      std::size_t cell;
    };

    /** Orders @p cells so that each half of @p range, and each half of that, lies together. */
    void sort_by_bisection(std::vector<PlacedCell> &cells, const Range range)
    {
      if (range.size() < 2)
        return;
      const auto first = cells.begin() + range.begin;
      const auto last = cells.begin() + range.end;
      Box box;
      std::for_each(first, last, [&](const PlacedCell &c) { box.extend({c.center, c.center}); });
      Eigen::Index axis = 0;
      box.sides().maxCoeff(&axis);
      const auto key = [axis](const PlacedCell &c) {
        return std::tie(c.center[axis], c.center[(axis + 1) % 3], c.center[(axis + 2) % 3], c.cell);
      };
      const auto before = [&](const PlacedCell &a, const PlacedCell &b) { return key(a) < key(b); };

      if (box.sides().sum() == box.sides()[axis])
      {
        if (!std::is_sorted(first, last, before))
          std::sort(first, last, before);
        return;
      }
      std::nth_element(first, cells.begin() + range.part(0, 2).end, last, before);
      const auto sort_half = [&](const std::size_t k)
      { sort_by_bisection(cells, range.part(k, 2)); };
      if (range.size() > 4096)
        return parallel_for(0, 2, sort_half);
      sort_half(0);
      sort_half(1);
    }

    /** It depends on the geometry alone, and so not on how ranks share the cells. */
    std::vector<std::size_t> spatial_order(const Patches &patches)
    {
      // Most 1D meshes are in order already.
      bool is_in_order = patches.spacedim() == 1;
      for (std::size_t c = 1; c < patches.size() && is_in_order; ++c)
        is_in_order = patches.box(c - 1).upper[0] <= patches.box(c).lower[0];
      if (is_in_order)
        return list_of({0, patches.size()});

      std::vector<PlacedCell> cells(patches.size());
      for (std::size_t c = 0; c < cells.size(); ++c)
        cells[c] = {patches.position(c, patches.reference_center()), c};
      sort_by_bisection(cells, {0, cells.size()});
      std::vector<std::size_t> order(cells.size());
      std::transform(cells.begin(), cells.end(), order.begin(),
                     [](const PlacedCell &c) { return c.cell; });
      return order;
    }

    /** Branch and bound. Among patches whose boxes are as near, the nearest centre wins. */
    struct NearestPatch
    {
      const Side &side;
      Vector3 x;
      std::size_t nearest;
      std::pair<double, double> least = {infinity, infinity};

      void visit(const Cluster &cluster)
      {
        if (cluster.is_leaf())
          return visit_leaf(cluster);
        const Cluster *children = &side.clusters[cluster.first_child];
        const std::array<double, 2> gaps = {children[0].box.square_distance(x),
                                            children[1].box.square_distance(x)};
        const std::size_t first = gaps[1] < gaps[0] ? 1 : 0;
        for (const std::size_t k : {first, 1 - first})
          if (gaps[k] <= least.first)
            visit(children[k]);
      }

      void visit_leaf(const Cluster &leaf)
      {
        for (std::size_t p = leaf.patches.begin; p < leaf.patches.end; ++p)
        {
          const Box &box = side.patches.box(p);
          const double gap = box.square_distance(x);
          if (gap > least.first)
            continue;
          if (const std::pair key(gap, (box.center() - x).squaredNorm()); key < least)
          {
            least = key;
            nearest = p;
          }
        }
      }
    };

    /** Builds the clusters of a Side and numbers its slots. */
    struct TreeBuilder
    {
      Side &side;
      const CellTable &table;
      std::size_t leaf_size;
      /** One more than the last slot of each dof. */
      std::vector<std::size_t> slot_end_of_dof;

      void fill_leaf(Cluster &leaf)
      {
        for (std::size_t p = leaf.patches.begin; p < leaf.patches.end; ++p)
        {
          leaf.box.extend(side.patches.box(p));
          for (std::size_t i = 0; i < table.element.size; ++i)
          {
            const std::size_t dof = table.dofs[side.cell_of_patch[p] * table.element.size + i];
            if (slot_end_of_dof[dof] <= leaf.slots.begin)
            {
              side.dof_of_slot.push_back(dof);
              slot_end_of_dof[dof] = side.n_slots();
            }
            side.slots.push_back(slot_end_of_dof[dof] - 1);
          }
        }
      }

      void build(const std::size_t index, const Range patches)
      {
        Cluster cluster{patches, {side.n_slots(), 0}, {}};
        if (patches.size() <= leaf_size)
          fill_leaf(cluster);
        else
        {
          cluster.first_child = side.clusters.size();
          side.clusters.resize(cluster.first_child + 2);
          for (const std::size_t k : {0, 1})
          {
            build(cluster.first_child + k, patches.part(k, 2));
            cluster.box.extend(side.clusters[cluster.first_child + k].box);
          }
        }
        cluster.slots.end = side.n_slots();
        side.clusters[index] = cluster;
      }
    };
  } // namespace

  Side::Side(const CellTable &table, const std::size_t leaf_size)
      : patches(table), cell_of_patch(spatial_order(patches)), clusters(1),
        n_dofs(table.n_free() + table.constraints.size())
  {
    patches.reorder(cell_of_patch);
    slots.reserve(table.dofs.size());
    TreeBuilder{*this, table, leaf_size, std::vector<std::size_t>(n_dofs)}.build(
        0, {0, patches.size()});
  }

  std::vector<const Cluster *> Side::cut(const Cluster &cluster, const std::size_t size) const
  {
    std::vector<const Cluster *> found;
    for (std::vector<const Cluster *> open = {&cluster}; !open.empty();)
    {
      const Cluster *next = open.back();
      open.pop_back();
      if (next->is_leaf() || next->patches.size() <= size)
        found.push_back(next);
      else
        open.insert(open.end(), {&clusters[next->first_child + 1], &clusters[next->first_child]});
    }
    return found;
  }

  std::size_t Side::locate(const Cluster &cluster, const Vector3 &x) const
  {
    NearestPatch search{*this, x, cluster.patches.begin};
    search.visit(cluster);
    return search.nearest;
  }
} // namespace wellposed::internal::integral
