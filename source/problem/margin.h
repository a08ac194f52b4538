#pragma once

#include "problem/mesh.h"

namespace wellposed::internal
{
  /** What is to be said of the cells on which x goes on beyond the window. */
  struct MarginNotes
  {
    /** The largest share of the kernel's weight that a sample has beyond a side of the margin. */
    double share_beyond = 0;
    /** The level on which x stands, as far as it is large beside the changes of x. */
    double pedestal = 0;
    std::vector<std::string> warnings;
  };

  /** Whether mesh/domain is the user's word on where x lives, or follows the data. */
  enum class DomainOrigin
  {
    given,
    data
  };

  /** Decides where x goes on, for a @p problem whose mesh is complete, and widens the @p plan. */
  MarginNotes complete_margin(Problem &problem, DomainOrigin origin, MeshPlan &plan,
                              const Communicator &ranks);

  /** @p f on the @p window, and beyond it the value at the nearest point. No window means all. */
  Field held_beyond(const Box &window, const Field &f);

  /** The same with zero beyond it. */
  Field zero_beyond(const Box &window, const Field &f);

  /** Makes @p bound say on which domain it holds, and what it leaves out. */
  void qualify_bound(ErrorBound &bound, const Problem::Mesh &mesh, const MarginNotes &margin);
} // namespace wellposed::internal
