#pragma once

#include <wellposed/algebra/hilbert_space.h>

#include <memory>

namespace wellposed::internal::fe
{
  /**
   * How unknowns are split among ranks. A *local* vector holds the owned entries and behind them
   * copies of other ranks' entries, the ghosts. With one rank, nothing here calls MPI.
   */
  class Partition
  {
  public:
    /** @p size unknowns on one process. */
    explicit Partition(std::size_t size);

    /** The unknowns go by any unique names. Throws InvalidInput if nobody owns a ghost. */
    Partition(const Communicator &communicator, const std::vector<std::size_t> &owned,
              const std::vector<std::size_t> &ghosts);
    ~Partition();

    const Communicator &ranks() const { return processes; }
    std::size_t n_owned() const { return first[processes.rank() + 1] - first[processes.rank()]; }
    std::size_t n_local() const { return n_owned() + n_ghosts; }
    std::size_t n_global() const { return first.back(); }

    /** Numbering the unknowns rank after rank, rank r owns those from [r] to before [r + 1]. */
    const std::vector<std::size_t> &first_of_rank() const { return first; }

    /** The number of each local entry in that numbering. */
    std::vector<std::size_t> global_indices() const;

    /** The local vector with the owned entries @p x. */
    std::vector<double> with_ghosts(Coefficients x) const;

    enum class Combine
    {
      sum,
      minimum
    };

    /** The owned entries of @p local, combined with their ghosts on other ranks. */
    Coefficients to_owners(std::vector<double> local, Combine combine = Combine::sum) const;

    /** The Euclidean product of two vectors of owned entries. */
    double dot(const Coefficients &u, const Coefficients &v) const;

  private:
    struct Exchange;

    Communicator processes;
    std::vector<std::size_t> first;
    std::size_t n_ghosts = 0;
    /** Null if no rank has ghosts. */
    std::unique_ptr<const Exchange> exchange;
  };

  /** Throws ComputationFailed if Trilinos returned the error @p code. */
  void check_trilinos(int code);
} // namespace wellposed::internal::fe
