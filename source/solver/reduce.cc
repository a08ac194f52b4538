#include "solver/reduce.h"

#include "krylov/step_limit.h"

namespace wellposed::internal
{
  namespace
  {
    Growth::Watcher watcher_for(const std::vector<Observer> &observers, const Model &model)
    {
      const Communicator &ranks = model.A.domain().communicator();
      if (ranks.max(observers.empty() ? 0 : 1) == 0)
        return {};
      return [&](const ReductionType type, const Index step, const double residual)
      {
        const Progress progress = {type, static_cast<unsigned int>(step), model.budget.spent,
                                   residual};
        int stops = 0;
        ranks.fail_together(
            [&]
            {
              for (const Observer &observer : observers)
                stops += observer(progress) == Continuation::stop ? 1 : 0;
            });
        return ranks.max(stops) == 0;
      };
    }

    bool fails_trial(const DataSet &data, Method &method, const Ending ending)
    {
      if (data.is_all_noise)
        return false;
      if (is_failure(ending))
        return true;
      const ReducedProblem reduced = method.problem(ending);
      return !Posterior(reduced.candidates, data.rule, reduced.figures).has_root;
    }
  } // namespace

  Reducer::Reducer(const Model &assumed, const std::vector<Observer> &observers)
      : model(assumed), growth(watcher_for(observers, model))
  {
    // The evidence needs the rows of A. Golub–Kahan has them anyway, so for an operator that is
    // not self-adjoint, Arnoldi would save nothing there.
    const SolverOptions &options = model.options;
    // Nor is a trial worth applications that are limited, or data that were mapped.
    const bool needs_rows = options.reduction == ReductionType::automatic &&
                            model.A.adjoint() == Adjoint::available &&
                            (!model.is_classical(options.rule) || options.max_applications ||
                             model.mapped != model.forward);
    if (needs_rows || !reduce_by(options.reduction))
      reduce_by(ReductionType::golub_kahan);
  }

  bool Reducer::reduce_by(const ReductionType type)
  {
    std::vector<Coefficients> starts;
    for (const DataSet &data : model.data)
      starts.push_back(data.shifted);
    // Arnoldi reads data as solutions, and would miss those that look like a baseline.
    if (type != ReductionType::golub_kahan)
      starts.insert(starts.end(), model.noise.baselines.begin(), model.noise.baselines.end());
    outcomes.clear();
    const unsigned int before = model.budget.spent;
    reduction.emplace(model.A, starts, type, growth,
                      [&](const std::uint64_t seed)
                      { return model.noise.sites.white_noise(seed); });
    probe_count += model.budget.spent - before;
    const bool may_end_short = model.budget.limit != Budget::unlimited;
    builder.emplace(*reduction, model.penalties, model.data_count(),
                    may_end_short || model.averages() || !is_quadratic(model.options.penalty)
                        ? RowUse::in_range
                        : RowUse::all);
    const bool is_on_trial = type == ReductionType::automatic && !reduction->process.knows_rows() &&
                             model.A.adjoint() != Adjoint::unavailable;

    // Arnoldi halves the cost of a step. If it needs more than these, Golub–Kahan is faster.
    constexpr unsigned int trial_steps = 60;
    const SolverOptions &options = model.options;
    const Index sets = std::max<Index>(reduction->process.block_size(), 1);
    const Index allowed =
        is_on_trial ? std::min(options.max_steps, trial_steps) : options.max_steps;
    growth.limit = options.steps ? fixed_limit(model.A, *options.steps * sets)
                                 : automatic_limit(model.A, allowed, sets);

    for (const DataSet &data : model.data)
    {
      const MethodInput input = {model, data, *reduction, *builder, is_on_trial};
      auto &[method, ending] = outcomes.emplace_back(nullptr, Ending::complete);
      if (data.shifted_norm == 0)
        continue;
      method = model.is_classical(data.rule) ? classical_method(input) : evidence_method(input);
      ending = reduction->grow(*method);
      if (is_on_trial && !growth.was_stopped() && fails_trial(data, *method, ending))
        return false;
    }
    return true;
  }

  ReducedProblem Reducer::problem(const DataSet &data)
  {
    const auto &[method, ending] = outcomes[data.index];
    ReducedProblem result = method ? method->problem(ending) : ReducedProblem();
    result.shared_steps = reduction->process.steps();
    if (!result.race)
      result.steps = result.shared_steps;
    return result;
  }
} // namespace wellposed::internal
