#pragma once

#include <wellposed/algebra/exceptions.h>
#include <wellposed/algebra/hilbert_space.h>

#include <algorithm>
#include <string>
#include <type_traits>

namespace wellposed
{
  namespace internal
  {
    template <typename VectorType, typename = void>
    inline constexpr bool is_distributed = false;

    template <typename VectorType>
    inline constexpr bool is_distributed<
        VectorType, std::void_t<decltype(std::declval<VectorType>().get_mpi_communicator())>> =
        true;

    /** Throws unless a host vector of @p size entries, named @p name, fits @p space. */
    void check_host_size(const HilbertSpace &space, std::size_t size, const std::string &name);
  } // namespace internal

  /**
   * The coefficients in @p space of a std::vector<double>, a dealii::Vector<double> or a
   * distributed deal.II vector, ghosted or not. A serial vector holds all entries on every rank.
   */
  template <typename VectorType>
  Coefficients to_coefficients(const HilbertSpace &space, const VectorType &vector,
                               const std::string &name = "the vector")
  {
    const std::vector<std::size_t> indices = space.host_indices();
    std::vector<double> entries(indices.size());
    space.communicator().fail_together(
        [&]
        {
          internal::check_host_size(space, vector.size(), name);
          if constexpr (internal::is_distributed<VectorType>)
          {
            const auto owned = vector.locally_owned_elements();
            for (const std::size_t index : indices)
              if (!owned.is_element(index))
                throw InvalidInput("Entry " + std::to_string(index) + " of " + name +
                                   " is not on the rank that owns it in the space. Build the "
                                   "vector on the space's locally owned unknowns.");
          }
          for (std::size_t i = 0; i < indices.size(); ++i)
            entries[i] = vector[indices[i]];
        });
    return space.from_host(entries);
  }

  namespace internal
  {
    /** All entries of the host vector of @p x, on every rank. */
    std::vector<double> gather_host_entries(const HilbertSpace &space, const Coefficients &x);
  } // namespace internal

  /**
   * The inverse of to_coefficients(). A serial vector is resized, and gets all entries on every
   * rank. A distributed one keeps its ghost entries if it fits the space, and is otherwise rebuilt
   * on the space's locally owned unknowns.
   */
  template <typename VectorType>
  void from_coefficients(const HilbertSpace &space, const Coefficients &x, VectorType &vector)
  {
    if constexpr (internal::is_distributed<VectorType>)
    {
      const std::vector<std::size_t> indices = space.host_indices();
      const std::vector<double> entries = space.to_host(x);
      decltype(vector.locally_owned_elements()) owned(space.host_size());
      owned.add_indices(indices.begin(), indices.end());
      owned.compress();

      VectorType result(owned, space.communicator().get());
      std::copy(entries.begin(), entries.end(), result.begin());
      const bool fits = vector.size() == result.size() && vector.locally_owned_elements() == owned;
      if (space.communicator().min(fits ? 1 : 0) == 0)
        vector.reinit(result);
      vector = result;
    }
    else
    {
      const std::vector<double> entries = internal::gather_host_entries(space, x);
      vector = VectorType(entries.begin(), entries.end());
    }
  }
} // namespace wellposed
