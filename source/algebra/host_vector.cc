#include <wellposed/algebra/host_vector.h>

#include "algebra/text.h"

namespace wellposed::internal
{
  void check_host_size(const HilbertSpace &space, const std::size_t size, const std::string &name)
  {
    if (size != space.host_size())
      throw InvalidInput(text("The size of ", name, " is ", size, ", but its space has ",
                              space.host_size(), " unknowns. Give it that size."));
  }

  void check_local_size(const HilbertSpace &space, const Coefficients &x)
  {
    if (x.size() != space.local_size())
      throw InvalidInput(text("There are ", x.size(), " coefficients, but the space has ",
                              space.local_size(), " on this rank. Pass its free unknowns alone."));
  }

  std::vector<double> gather_host_entries(const HilbertSpace &space,
                                          const std::vector<double> &owned)
  {
    const std::vector<double> values = space.communicator().all_gather(owned);
    const std::vector<std::size_t> indices = space.communicator().all_gather(space.host_indices());
    std::vector<double> entries(space.host_size());
    for (std::size_t i = 0; i < indices.size(); ++i)
      entries[indices[i]] = values[i];
    return entries;
  }
} // namespace wellposed::internal
