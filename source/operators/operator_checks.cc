#include "operators/operator_checks.h"

#include <wellposed/algebra/exceptions.h>
#include <wellposed/algebra/memory.h>

#include "algebra/text.h"

namespace wellposed::internal
{
  const Communicator &common_ranks(const HilbertSpace &domain, const HilbertSpace &range)
  {
    const Communicator &ranks = domain.communicator();
    const Communicator &others = range.communicator();
    int likeness = ranks.size() == others.size() ? MPI_IDENT : MPI_UNEQUAL;
    if (likeness == MPI_IDENT && ranks.size() > 1)
      MPI_Comm_compare(ranks.get(), others.get(), &likeness);
    if (likeness != MPI_IDENT && likeness != MPI_CONGRUENT)
      throw InvalidInput(text("The domain is split among ", ranks.size(),
                              " rank(s), but the range among ", others.size(),
                              " of another communicator. Build both on the same communicator."));
    return ranks;
  }

  void check_coefficient_count(const HilbertSpace &space, const Coefficients &x, const char *name)
  {
    if (x.size() != space.local_size())
      throw InvalidInput(text("The vector for the operator's ", name, " has ", x.size(),
                              " coefficients, but that space has ", space.local_size(),
                              " here. Size it with local_size()."));
  }

  void require_memory_of_machine(const Communicator &ranks, const double own_bytes,
                                 const std::string &what, const std::string &cure)
  {
    double bytes = ranks.sum(own_bytes);
    if (bytes <= ranks.min(memory_limit()))
      return;
    if (ranks.size() > 1)
    {
      MPI_Comm machine = MPI_COMM_NULL;
      if (MPI_Comm_split_type(ranks.get(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine) !=
          MPI_SUCCESS)
        throw ComputationFailed("MPI could not tell which ranks share a machine.");
      bytes = Communicator(machine).sum(own_bytes);
      MPI_Comm_free(&machine);
    }
    ranks.fail_together([&] { require_memory(bytes, what, cure); });
  }
} // namespace wellposed::internal
