#include "fe/partition.h"

#include <wellposed/algebra/exceptions.h>

#include "algebra/text.h"

#include <Epetra_Import.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>

#include <algorithm>
#include <limits>
#include <numeric>

namespace wellposed::internal::fe
{
  namespace
  {
    Epetra_Map map_of(const std::vector<std::size_t> &names, const Communicator &ranks)
    {
      const std::size_t largest = names.empty() ? 0 : *std::max_element(names.begin(), names.end());
      if (ranks.max(static_cast<double>(largest)) >= std::numeric_limits<int>::max())
        throw TooLarge("A distributed space is limited to 2^31 unknowns. Use a coarser mesh.");
      const std::vector<int> indices(names.begin(), names.end());
      return {-1, static_cast<int>(indices.size()), indices.data(), 0, Epetra_MpiComm(ranks.get())};
    }

    void check_ghosts_are_owned(const Epetra_Map &owned, const Epetra_Map &ghosts,
                                const Communicator &ranks)
    {
      std::vector<int> owners(ghosts.NumMyElements());
      std::vector<int> positions(owners.size());
      check_trilinos(owned.RemoteIDList(ghosts.NumMyElements(), ghosts.MyGlobalElements(),
                                        owners.data(), positions.data()));
      ranks.fail_together(
          [&]
          {
            for (int i = 0; i < ghosts.NumMyElements(); ++i)
              if (owners[i] < 0)
                throw InvalidInput(text("Unknown ", ghosts.GID(i), " is free on rank ",
                                        ranks.rank(),
                                        " but not on its owner. Give each rank the constraints of "
                                        "all its locally relevant unknowns."));
          });
    }
  } // namespace

  void check_trilinos(const int code)
  {
    // Positive codes are only warnings.
    if (code < 0)
      throw ComputationFailed(text("A Trilinos call failed with error code ", code, "."));
  }

  struct Partition::Exchange
  {
    Exchange(const Epetra_Map &owned, const Epetra_Map &ghosts) : plan(ghosts, owned) {}

    /** Views of both parts of a local vector. Epetra wants a valid address even for no entries. */
    struct Views
    {
      Views(const Epetra_Import &import, std::vector<double> &local)
          : owned(View, import.SourceMap(), local.empty() ? &nothing : local.data()),
            ghosts(View, import.TargetMap(), owned.Values() + owned.MyLength())
      {
      }

      double nothing = 0;
      Epetra_Vector owned;
      Epetra_Vector ghosts;
    };

    Epetra_Import plan;
  };

  Partition::Partition(const std::size_t size) : first{0, size} {}

  Partition::Partition(const Communicator &communicator, const std::vector<std::size_t> &owned,
                       const std::vector<std::size_t> &ghosts)
      : processes(communicator), first(processes.all_gather(std::vector{owned.size()})),
        n_ghosts(ghosts.size())
  {
    first.insert(first.begin(), 0);
    std::partial_sum(first.begin(), first.end(), first.begin());
    if (n_global() == 0)
      throw InvalidInput("The space has no free unknown. Refine the mesh or constrain less.");
    if (processes.max(static_cast<double>(n_local())) >= std::numeric_limits<int>::max())
      throw TooLarge("One rank is limited to 2^31 unknowns. Use a coarser mesh.");
    if (processes.max(static_cast<double>(n_ghosts)) == 0)
      return;
    const Epetra_Map owned_map = map_of(owned, processes);
    const Epetra_Map ghost_map = map_of(ghosts, processes);
    check_ghosts_are_owned(owned_map, ghost_map, processes);
    exchange = std::make_unique<Exchange>(owned_map, ghost_map);
  }

  Partition::~Partition() = default;

  std::vector<std::size_t> Partition::global_indices() const
  {
    Coefficients indices(n_owned());
    std::iota(indices.begin(), indices.end(), static_cast<double>(first[processes.rank()]));
    indices = with_ghosts(std::move(indices));
    return {indices.begin(), indices.end()};
  }

  std::vector<double> Partition::with_ghosts(Coefficients x) const
  {
    x.resize(n_local());
    if (exchange)
    {
      Exchange::Views views(exchange->plan, x);
      check_trilinos(views.ghosts.Import(views.owned, exchange->plan, Insert));
    }
    return x;
  }

  Coefficients Partition::to_owners(std::vector<double> local, const Combine combine) const
  {
    if (exchange)
    {
      Exchange::Views views(exchange->plan, local);
      check_trilinos(views.owned.Export(views.ghosts, exchange->plan,
                                        combine == Combine::sum ? Add : Epetra_Min));
    }
    local.resize(n_owned());
    return local;
  }

  double Partition::dot(const Coefficients &u, const Coefficients &v) const
  {
    return processes.sum(std::transform_reduce(u.begin(), u.end(), v.begin(), 0.));
  }
} // namespace wellposed::internal::fe
