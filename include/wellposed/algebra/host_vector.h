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

    /** Throws unless @p x has as many coefficients as @p space on this rank. */
    void check_local_size(const HilbertSpace &space, const Coefficients &x);

    /** All entries of a host vector on every rank, from the @p owned ones. */
    std::vector<double> gather_host_entries(const HilbertSpace &space,
                                            const std::vector<double> &owned);

    /** The entries of @p vector at the host_indices() of @p space. */
    template <typename VectorType>
    std::vector<double> owned_entries(const HilbertSpace &space, const VectorType &vector,
                                      const std::string &name)
    {
      const std::vector<std::size_t> indices = space.host_indices();
      std::vector<double> entries(indices.size());
      space.communicator().fail_together(
          [&]
          {
            check_host_size(space, vector.size(), name);
            if constexpr (is_distributed<VectorType>)
            {
              const auto owned = vector.locally_owned_elements();
              for (const std::size_t index : indices)
                if (owned.size() != vector.size() || !owned.is_element(index))
                  throw InvalidInput("Entry " + std::to_string(index) + " of " + name +
                                     " is not on the rank that owns it in the space. Build the "
                                     "vector on the space's locally owned unknowns.");
            }
            for (std::size_t i = 0; i < indices.size(); ++i)
              entries[i] = vector[indices[i]];
          });
      return entries;
    }

    /** A zero vector that fits @p space and has no ghost entries. */
    template <typename VectorType>
    VectorType zero_host_vector(const HilbertSpace &space)
    {
      if constexpr (is_distributed<VectorType>)
      {
        const std::vector<std::size_t> indices = space.host_indices();
        decltype(std::declval<VectorType>().locally_owned_elements()) owned(space.host_size());
        owned.add_indices(indices.begin(), indices.end());
        owned.compress();
        return VectorType(owned, space.communicator().get());
      }
      else
        return VectorType(space.host_size());
    }

    /** The inverse of owned_entries(), for a @p vector from zero_host_vector(). */
    template <typename VectorType>
    void set_owned_entries(const HilbertSpace &space, std::vector<double> entries,
                           VectorType &vector)
    {
      if (!is_distributed<VectorType> && space.communicator().size() > 1)
        entries = gather_host_entries(space, entries);
      std::copy(entries.begin(), entries.end(), vector.begin());
    }
  } // namespace internal

  /**
   * The coefficients in @p space of a std::vector<double>, a dealii::Vector<double> or a
   * distributed deal.II vector, ghosted or not. A serial vector holds all entries on every rank.
   */
  template <typename VectorType>
  Coefficients to_coefficients(const HilbertSpace &space, const VectorType &vector,
                               const std::string &name = "the vector")
  {
    return space.from_host(internal::owned_entries(space, vector, name));
  }

  /**
   * The inverse of to_coefficients(). A serial vector is resized, and gets all entries on every
   * rank. A distributed one keeps its ghost entries if it fits the space, and is otherwise rebuilt
   * on the space's locally owned unknowns.
   */
  template <typename VectorType>
  void from_coefficients(const HilbertSpace &space, const Coefficients &x, VectorType &vector)
  {
    space.communicator().fail_together([&] { internal::check_local_size(space, x); });
    auto result = internal::zero_host_vector<VectorType>(space);
    internal::set_owned_entries(space, space.to_host(x), result);
    if constexpr (internal::is_distributed<VectorType>)
    {
      const auto owned = vector.locally_owned_elements();
      const bool fits = owned.size() == result.size() && owned == result.locally_owned_elements();
      if (space.communicator().min(fits ? 1 : 0) == 0)
        vector.reinit(result);
    }
    vector = result;
  }
} // namespace wellposed
