#include "solver/workspace.h"

#include <wellposed/algebra/memory.h>

#include "algebra/stopwatch.h"
#include "algebra/text.h"

#include <algorithm>

namespace wellposed::internal
{
  Workspace::Workspace(const CheckedOperator &checked, const SolverOptions &given,
                       const std::vector<Observer> &watchers, const std::vector<Coefficients> &data,
                       const ReductionType type)
      : A(checked), options(given), process(A, data, type), leftover(process),
        penalties(process, options.user_penalty), observers(watchers),
        is_watched(A.domain().communicator().max(observers.empty() ? 0 : 1) > 0)
  {
    const Communicator &ranks = A.domain().communicator();
    const double bytes_per_step =
        sizeof(double) *
        ranks.max(static_cast<double>(A.domain().local_size() + A.range().local_size()));
    const double memory = ranks.min(memory_limit());
    constexpr double modest = 3 * 0x1p30;
    affordable = static_cast<Index>(std::clamp(modest, memory / 8, memory / 3) / bytes_per_step);
    if (const std::optional<Index> steps = fixed_steps())
    {
      limit = *steps;
      const auto size = static_cast<double>(limit);
      ranks.fail_together(
          [&]
          {
            require_memory(size * (bytes_per_step + 8 * sizeof(double) * size),
                           text("A reduction of ", limit, " steps"), "Take fewer steps.");
          });
      return;
    }

    const Index sets = std::max<Index>(process.block_size(), 1);
    limit = std::min(options.max_steps * sets, std::max<Index>(affordable, 2 * sets + 32));
    if (is_on_trial())
      limit = std::min(limit, 60 * sets);
  }

  std::optional<Index> Workspace::fixed_steps() const
  {
    if (!options.steps)
      return {};
    return std::min<Index>(*options.steps * std::max<Index>(process.block_size(), 1),
                           A.domain().size());
  }

  bool Workspace::is_on_trial() const
  {
    return options.reduction == ReductionType::automatic && !process.knows_rows() &&
           A.adjoint() != Adjoint::unavailable;
  }

  bool Workspace::can_grow() const
  {
    return !stopped && !process.is_exhausted() && process.steps() < limit;
  }

  void Workspace::extend_to(const Index target)
  {
    const Stopwatch stopwatch;
    while (process.steps() < target && can_grow() && process.step())
      report_step(process.type(), process.steps(), [this] { return process.least_residual(0); });
    reduction_seconds += stopwatch.seconds();
  }

  bool Workspace::report_step(const ReductionType type, const Index step,
                              const std::function<double()> &residual)
  {
    if (!is_watched)
      return true;
    const Progress progress = {type, static_cast<unsigned int>(step), A.applications(), residual()};
    const Communicator &ranks = A.domain().communicator();
    ranks.fail_together(
        [&]
        {
          for (const Observer &observer : observers)
            if (observer(progress) == Continuation::stop)
              stopped = true;
        });
    stopped = ranks.max(stopped ? 1 : 0) > 0;
    return !stopped;
  }

  std::optional<double> Workspace::distance(const Distance which, const Index steps,
                                            const unsigned int max_applications)
  {
    if (A.adjoint() == Adjoint::unavailable)
    {
      const std::optional<UpperBound> bound = h_l_bound(steps, max_applications);
      return bound ? std::optional(bound->value) : std::nullopt;
    }
    if (const auto known = distances.find({which, steps}); known != distances.end())
      return known->second;
    if (max_applications < 6)
      return {};
    return distances[{which, steps}] =
               iterate_distance(A, process.columns(steps), which,
                                std::min(max_applications, iteration_applications));
  }

  std::optional<UpperBound> Workspace::h_l_bound(const Index steps,
                                                 const unsigned int max_applications)
  {
    if (const auto known = h_bounds.find(steps); known != h_bounds.end())
      return known->second;
    const Projection reduced = process.columns(steps);
    std::optional<UpperBound> bound = frobenius_distance(A, reduced);
    // Fewer probes than four give a bound, but a uselessly large one.
    if (!bound && max_applications >= 4)
      bound = probe_distance(A, reduced, std::min(max_applications, probe_applications));
    if (bound)
      h_bounds[steps] = *bound;
    return bound;
  }
} // namespace wellposed::internal
