#include "solver/race.h"

#include "krylov/step_limit.h"
#include "solver/images.h"
#include "solver/noisy_candidates.h"
#include "tikhonov/noise_search.h"

#include <list>

namespace wellposed::internal
{
  namespace
  {
    template <typename Rank>
    Runner &first_by(std::list<Runner> &runners, const Rank rank)
    {
      return *std::min_element(runners.begin(), runners.end(),
                               [&](const Runner &a, const Runner &b) { return rank(a) < rank(b); });
    }

    /**
     * No penalty gains more over another than that one has parameters. A runner that is many times
     * as far behind a settled one is not worth the wait. At less cost it may be further behind.
     */
    void drop_laggards(std::list<Runner> &runners)
    {
      constexpr double far_behind = 4;
      const Runner &leader = first_by(runners, std::mem_fn(&Runner::score));
      const auto lags = [&](const Runner &runner)
      {
        const double lead = std::max(leader.applications() / runner.applications(), 1.);
        return runner.score > leader.score + far_behind * lead * lead * leader.parameters;
      };
      if (leader.ending)
        runners.remove_if([&](const Runner &runner) { return runner.steps() > 0 && lags(runner); });
    }

    /** Drops the runners that have lost. Where the memory does not hold the rest, one goes on. */
    void thin_out(std::list<Runner> &runners, const Index affordable)
    {
      const double best = first_by(runners, std::mem_fn(&Runner::score)).score;
      runners.remove_if([&](const Runner &runner) { return runner.ending && runner.score > best; });
      Index stored = 0;
      for (const Runner &runner : runners)
        stored += runner.steps();
      if (stored <= affordable)
        return;

      // L² leads early in nearly every race, so its score says little.
      const auto rank = [](const Runner &r)
      { return std::pair(r.steps() == 0 || !r.candidates.front().penalty.family, r.score); };
      const Runner &kept = first_by(runners, rank);
      runners.remove_if([&](const Runner &runner) { return &runner != &kept; });
    }

    /** Of each kind that iterations can bear, the best length; or else the leading penalty. */
    std::vector<PenaltyModel> finalists(const Posterior &posterior)
    {
      std::map<Penalty, PenaltyModel> best;
      for (const Posterior::Entry &entry : posterior.ranking)
        if (const PenaltyModel &penalty = entry.candidate->penalty; penalty.matrix)
          best.emplace(penalty.type, penalty);
      std::vector<PenaltyModel> penalties(best.size());
      std::transform(best.begin(), best.end(), penalties.begin(),
                     [](const auto &entry) { return entry.second; });
      return best.empty() ? std::vector{posterior.leader().penalty} : penalties;
    }

    /** Ends in `high_rank`, with no candidate, if the judge should have been the evidence. */
    ReducedProblem race_under(const MethodInput &input, const std::vector<PenaltyModel> &penalties,
                              const WhiteningPointer &noise, const Rule rule, const Judge judge)
    {
      const Index affordable = affordable_steps(input.model.A);
      std::list<Runner> runners;
      for (const PenaltyModel &penalty : penalties)
        runners.emplace_back(input, penalty, noise, rule, judge);

      // Only the runner that may end best takes steps, so that the losers cost little.
      const auto favourite = [&]() -> Runner &
      {
        // A score of prediction need not fall with each step, so the best one runs to its end.
        if (Runner &ahead = first_by(runners, std::mem_fn(&Runner::score));
            judge == Judge::prediction && !ahead.ending)
          return ahead;
        return first_by(runners,
                        [](const Runner &runner) {
                          return std::pair(runner.best_reachable_score(), runner.applications());
                        });
      };
      std::optional<HighRankProblem::Outcome> belief;
      Runner *leader = &favourite();
      for (; !leader->ending; leader = &favourite())
      {
        leader->advance();
        if (leader->ending == Ending::empty)
          return {Ending::empty, input.data.figures};
        if (leader->ending == Ending::stopped || leader->ending == Ending::application_limit)
          break;
        // White noise is no model of a function, even where it serves the solution.
        if (!leader->candidates.empty() && leader->candidates.front().penalty.length)
          belief = leader->outcome();
        if (judge == Judge::prediction)
          drop_laggards(runners);
        thin_out(runners, affordable);
      }

      ReducedProblem result = {*leader->ending, input.data.figures};
      if (result.ending == Ending::stopped || result.ending == Ending::application_limit)
      {
        leader = &first_by(runners, std::mem_fn(&Runner::score));
        if (leader->steps() < input.reduction.process.steps())
          return result;
      }
      const Budget &budget = input.model.budget;
      std::optional<Coefficients> of_noise;
      if (leader->ending && budget.left() > 0)
        of_noise = leader->solution_of_noise();
      // With so few parameters, a process soon ends under any prior.
      constexpr double few_parameters = 400;
      if (judge == Judge::prediction && !noise && result.ending == Ending::settled && of_noise &&
          budget.left() > budget.spent &&
          (leader->parameters < few_parameters || gains_from_smoothing(input, *leader, *of_noise)))
        return {Ending::high_rank, input.data.figures};
      // Prediction overestimates the noise, and must not refute a size that the fit can reach.
      if (judge == Judge::prediction)
        result.noise_left = std::sqrt(leader->candidates.front().spectrum.outside);
      const HighRankProblem::Outcome own = leader->outcome();
      result.race = {leader->type(),
                     judge,
                     belief && !own.penalty.length ? *belief : own,
                     {},
                     leader->is_at_rest};
      if (of_noise)
        result.race->error_from_noise = own.deviation * input.model.A.domain().norm(*of_noise);
      result.candidates = std::move(leader->candidates);
      result.steps = leader->steps();
      return result;
    }
  } // namespace

  ReducedProblem race(const MethodInput &input, const Posterior &shared, const Rule rule,
                      const NoiseLearner *const learner)
  {
    Budget &budget = input.model.budget;
    Judge judge = is_image(input, shared, rule) ? Judge::prediction : Judge::evidence;
    std::vector<PenaltyModel> penalties =
        judge == Judge::prediction ? finalists_for_image(input.model, shared) : finalists(shared);
    for (const PenaltyModel &penalty : input.model.penalties)
      if (judge == Judge::prediction && penalty.family)
        penalty.family->release();
    // The solution of a race takes an application too, and a convex problem most of all.
    const unsigned int kept =
        1 +
        (input.model.is_convex() && budget.limit != Budget::unlimited ? budget.left() / 3 * 2 : 0);
    std::map<WhiteningPointer, ReducedProblem> results;
    double most_noise = HUGE_VAL;
    const auto run = [&](const WhiteningPointer &noise)
    {
      budget.kept += kept;
      ReducedProblem &result = results[noise] = race_under(
          input, noise && judge == Judge::prediction ? std::vector{penalties.back()} : penalties,
          noise, rule, judge);
      budget.kept -= kept;
      // A smooth enough noise can stand for a whole image.
      const auto size = [](const ReducedProblem &r)
      { return best_evidence(r.candidates.front().spectrum).delta; };
      if (!result.candidates.empty() && !noise)
        most_noise =
            std::max(over_white_estimate * size(result), 2 * input.data.figures.delta.value_or(0));
      if (!result.candidates.empty() && noise && size(result) > most_noise && !learner->is_stated())
        result.candidates.clear();
      return std::exchange(result.candidates, {});
    };
    std::vector<Candidate> winners = run(nullptr);
    if (results[nullptr].ending == Ending::high_rank)
    {
      judge = Judge::evidence;
      penalties = finalists(shared);
      winners = run(nullptr);
    }

    // Each model costs a race, and what is left of a limit is better spent on the first.
    constexpr unsigned int most_revisions = 3;
    // An x that takes correlated noise for signal never comes to rest. With little noise, only the
    // score goes on falling, and a model would take the finest details for noise.
    const ReducedProblem &white = results[nullptr];
    const bool ran_out =
        white.race && (white.ending == Ending::step_limit || white.ending == Ending::memory_limit);
    if (learner != nullptr && budget.left() > (most_revisions + 1) * budget.spent &&
        (white.ending == Ending::settled ||
         (ran_out && (!white.race->is_at_rest || learner->is_stated()))))
    {
      // The shared reduction may have taken signal for noise. With few data, a race can tell.
      constexpr std::size_t few_data = 10000;
      const auto guesses = [noise = shared.leader().noise]
      { return std::vector(noise ? 1 : 0, noise); };
      // The short race of an image leaves signal in the residual. There a model must gain as much
      // as a correlation of 0.37 along both axes does.
      const double gain = judge == Judge::prediction ? 0.3 : gain_beyond_doubt;
      winners = NoiseSearch{*learner, run, gain, gain / 5, most_revisions}.run(
          std::move(winners), guesses,
          input.model.data_count() <= few_data ? Guessing::always : Guessing::on_suspicion);
    }
    if (winners.empty())
      return results[nullptr];
    const Posterior finish(winners, Rule::evidence, {});
    ReducedProblem result = results[finish.leader().noise];
    result.candidates = {finish.leader()};
    return result;
  }
} // namespace wellposed::internal
