#pragma once

#include "operators/integral/quadrature/patches.h"

namespace wellposed::internal::integral
{
  /** Patches that lie together. */
  struct Cluster
  {
    Range patches;
    Range slots;
    Box box;
    /** The index of the first of two children, or 0 for a leaf. */
    std::size_t first_child = 0;

    bool is_leaf() const { return first_child == 0; }
  };

  /**
   * The rows or the columns of a matrix: patches in the order of a binary tree of clusters.
   *
   * A matrix is indexed by *slots*. Each leaf has a slot of its own for every dof that it touches,
   * so that the slots of a cluster are contiguous and no two blocks overlap.
   */
  struct Side
  {
    Side(const CellTable &table, std::size_t leaf_size);

    const Cluster &root() const { return clusters.front(); }
    std::size_t n_slots() const { return dof_of_slot.size(); }
    std::size_t slot(const std::size_t p, const std::size_t shape) const
    {
      return slots[p * patches.n_shapes() + shape];
    }
    std::size_t dof(const std::size_t p, const std::size_t shape) const
    {
      return dof_of_slot[slot(p, shape)];
    }

    /** The largest clusters within @p cluster that are leaves or have at most @p size patches. */
    std::vector<const Cluster *> cut(const Cluster &cluster, std::size_t size) const;

    /** The patch of @p cluster whose box is nearest to @p x. */
    std::size_t locate(const Cluster &cluster, const Vector3 &x) const;

    Patches patches;
    /** Patch p is this cell of the table. */
    std::vector<std::size_t> cell_of_patch;
    std::vector<Cluster> clusters;
    std::vector<std::size_t> slots;
    std::vector<std::size_t> dof_of_slot;
    /** Free and constrained ones. */
    std::size_t n_dofs;
  };
} // namespace wellposed::internal::integral
