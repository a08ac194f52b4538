#pragma once

#include "fe/partition.h"

#include <cstdint>

namespace wellposed::internal::fe
{
  /** Lists of indices, one behind the other. */
  struct IndexLists
  {
    std::vector<std::size_t> starts = {0};
    std::vector<std::uint32_t> indices;

    std::size_t size() const { return starts.size() - 1; }
    void end_list() { starts.push_back(indices.size()); }
  };

  /**
   * A sparse symmetric matrix that is the sum of one part a rank. A part has a row and a column
   * for each local unknown, ghosts included, so that assembly needs no messages.
   */
  struct SymmetricMatrix
  {
    std::shared_ptr<const Partition> partition;
    /** The columns of each row, rising. */
    IndexLists rows;
    std::vector<double> values;

    /** The zero matrix with room for all couplings within each of the @p groups of unknowns. */
    static SymmetricMatrix with_couplings(std::shared_ptr<const Partition> partition,
                                          const IndexLists &groups);

    static SymmetricMatrix from_diagonal(std::shared_ptr<const Partition> partition,
                                         const Coefficients &diagonal);

    /** An entry that has room. */
    double &entry(std::uint32_t row, std::uint32_t column);

    /** Adds @p factor times @p other, making room for it. */
    void add(double factor, const SymmetricMatrix &other);

    /** Removes the entries that are rounding errors beside the diagonal ones. */
    void drop_negligible_entries();

    /** These are collective. */
    void vmult(Coefficients &dst, const Coefficients &src) const;
    Coefficients diagonal() const;
    bool is_diagonal() const;

    /** Calls visit(row, column, value) for the entries of this rank's part. */
    template <typename Visit>
    void for_each_entry(const Visit &visit) const
    {
      for (std::size_t row = 0; row < rows.size(); ++row)
        for (std::size_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k)
          visit(row, rows.indices[k], values[k]);
    }
  };

  using SharedMatrix = std::shared_ptr<const SymmetricMatrix>;
} // namespace wellposed::internal::fe
