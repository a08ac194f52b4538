#pragma once

#include <wellposed/solver/arnoldi_tikhonov.h>

#include "algebra/checked_operator.h"
#include "krylov/distances.h"
#include "tikhonov/penalty_set.h"

#include <map>

namespace wellposed::internal
{
  /** One reduction, with all that the stages of a solve and its data sets share about it. */
  class Workspace
  {
  public:
    /** The first three arguments must outlive the workspace. */
    Workspace(const CheckedOperator &checked, const SolverOptions &given,
              const std::vector<Observer> &watchers, const std::vector<Coefficients> &data,
              ReductionType type);
    Workspace(const Workspace &) = delete;
    Workspace &operator=(const Workspace &) = delete;

    /** ℓ, if the user has fixed it. */
    std::optional<Index> fixed_steps() const;

    /** The most steps that the options and the memory allow. */
    Index step_limit() const { return limit; }

    /** The steps whose bases fit into our share of the memory: the host needs its own. */
    Index affordable_steps() const { return affordable; }

    /** Whether Arnoldi runs only as long as it serves, with Golub–Kahan behind it. */
    bool is_on_trial() const;

    /** Takes steps up to @p target, within the limit and watched by the observers. */
    void extend_to(Index target);

    bool can_grow() const;

    /** Tells the observers of a step, and returns whether the iteration may go on. */
    bool report_step(ReductionType type, Index step, const std::function<double()> &residual);

    bool was_stopped() const { return stopped; }

    /**
     * h_ℓ or γ_ℓ after @p steps steps: by iteration or, without an adjoint, h_l_bound(). Empty if
     * it is not cached and @p max_applications are too few.
     */
    std::optional<double> distance(Distance which, Index steps,
                                   unsigned int max_applications = iteration_applications);

    /** An upper bound on h_ℓ, if the cache, the Frobenius norm or @p max_applications give one. */
    std::optional<UpperBound> h_l_bound(Index steps, unsigned int max_applications);

    const CheckedOperator &A;
    const SolverOptions &options;
    KrylovProcess process;
    Leftover leftover;
    PenaltySet penalties;
    /** The time spent in extend_to() and in other Krylov steps. */
    double reduction_seconds = 0;

  private:
    const std::vector<Observer> &observers;
    bool is_watched;
    bool stopped = false;
    Index affordable;
    Index limit;
    std::map<std::pair<Distance, Index>, double> distances;
    std::map<Index, UpperBound> h_bounds;
  };
} // namespace wellposed::internal
