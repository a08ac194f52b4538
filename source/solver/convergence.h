#pragma once

#include "solver/workspace.h"

#include <utility>

namespace wellposed::internal
{
  /** An L² Tikhonov solution x = V z on the columns of a reduction, with its residual U ρ. */
  struct Iterate
  {
    /** @p l2 may stand on fewer columns than the reduction has. */
    Iterate(const Workspace &workspace, std::size_t set, const Candidate &l2, double parameter);

    /**
     * A bound on the distance to the Tikhonov solution of the whole operator, relative to ‖x‖.
     * Where the process knows its rows, it must be a block of steps ahead of the iterate.
     */
    double relative_distance(Workspace &workspace) const;

    double alpha;
    Column z;
    Column rho;
    /** ‖A‖ ‖y‖, for the size of rounding errors. */
    double scale;
  };

  /** Whether Arnoldi's solution for @p alpha is far from that of the whole operator. */
  bool misses_solution(Workspace &workspace, std::size_t set, const Candidate &l2, double alpha);

  /** Notices that Arnoldi's residual has stopped falling, though A could still lower it. */
  class StallWatch
  {
  public:
    bool has_stalled(Workspace &workspace, std::size_t set, const Candidate &l2);

  private:
    /** Steps and least residual at each call. */
    std::vector<std::pair<Index, double>> history;
  };

  /** Follows how much a solution changes from one look to the next. */
  class ChangeWatch
  {
  public:
    /** Returns ‖x − x_before‖ / ‖x‖, or 1 on the first call. */
    double observe(const HilbertSpace &X, Coefficients x);

    /** A change that no longer matters, and one that is accepted when the steps run out. */
    static constexpr double settled = 3e-3;
    static constexpr double tolerable = 5e-2;

  private:
    std::optional<Coefficients> previous;
  };
} // namespace wellposed::internal
