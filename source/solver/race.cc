#include "solver/race.h"

#include "algebra/geometry.h"
#include "krylov/step_limit.h"
#include "solver/noisy_candidates.h"
#include "tikhonov/high_rank_problem.h"
#include "tikhonov/noise_search.h"

#include <list>

namespace wellposed::internal
{
  namespace
  {
    /**
     * For each parameter, a gain of the score that is not worth more steps. An image has an error
     * of several percent, to which that adds little in squares.
     */
    constexpr double image_gain = 0.3;

    /** One penalty in the race for the best evidence. More steps can only lower its score. */
    class Runner : public Criterion
    {
    public:
      Runner(const MethodInput &input, const PenaltyModel &penalty, const WhiteningPointer &noise,
             const Rule choice, const Judge measure)
          : in(input), rule(choice), judge(measure),
            problem(std::make_shared<HighRankProblem>(in.model.A, penalty, noise, in.data.shifted,
                                                      in.model.noise.sites, in.model.data_count(),
                                                      in.reduction.process.type()))
      {
      }

      void advance()
      {
        ending = in.reduction.growth.advance(*problem, *this,
                                             steps() > 0 ? std::optional(steps()) : std::nullopt);
        if (ending && !candidates.empty() && ending != Ending::empty)
          problem->finish(best_evidence(candidates.front().spectrum).alpha);
      }

      Index steps() const { return problem->steps(); }
      ReductionType type() const { return problem->type(); }
      double applications() const
      {
        return static_cast<double>(steps()) * (type() == ReductionType::arnoldi ? 2 : 4);
      }

      /** Gains stay level at first, and then fall ever faster, by a quarter or more each time. */
      double best_reachable_score() const
      {
        constexpr double decay = 0.75;
        if (ending || gain <= 0)
          return score;
        return std::isfinite(earlier_gain) && gain < decay * earlier_gain
                   ? score - gain / (1 - decay)
                   : -HUGE_VAL;
      }

      Index next_look(const std::optional<Index> last) const override
      {
        return std::max<Index>(15, last.value_or(0) * 4 / 3);
      }

      std::optional<Ending> look() override
      {
        // A look that a limit has brought forward would find little change, for no good reason.
        const bool is_early =
            steps() < std::exchange(due, next_look(steps())) && !problem->is_exhausted();
        if (problem->steps() == 0)
          return ending_if(problem->is_exhausted(), Ending::empty);
        candidates = {HighRankProblem::candidate(problem)};
        Spectrum &spectrum = candidates.front().spectrum;
        spectrum.judge = judge;
        if (spectrum.empty())
          return Ending::empty;
        const Evidence evidence = best_evidence(spectrum);
        earlier_gain = std::exchange(gain, score - evidence.score);
        score = evidence.score;
        parameters = spectrum.degrees_of_freedom(evidence.alpha);
        if (is_early || in.model.budget.left() == 0)
          return {};
        const double alpha = Posterior(candidates, rule, in.data.figures).alpha;
        change = changes.observe(in.model.A.domain(), candidates.front().solution(alpha));

        // On the scale of the score, the noise moves each parameter that the data determine by
        // about 1. A gain that is small against their number changes x by less than its error.
        const double small_gain = judge == Judge::prediction ? image_gain : 0.1;
        const double small_change = judge == Judge::prediction ? 0.04 : 0.02;
        constexpr double change_in_digits = 1e-6;
        if (in.data.figures.given_alpha)
          return ending_if(change <= change_in_digits);
        return ending_if(gain <= small_gain * parameters && change <= small_change);
      }

      std::optional<Ending> last_look() override { return {}; }

      HighRankProblem::Outcome outcome() const
      {
        const Candidate &last = candidates.front();
        const Evidence evidence = best_evidence(last.spectrum);
        return {last.penalty, last.noise, evidence.alpha,
                evidence.delta / std::sqrt(last.spectrum.data_count), steps()};
      }

      /**
       * Of a runner that has settled: whether x predicts better without its finest details. These
       * are then noise, the true x is smooth, and a prior of longer reach pays.
       */
      bool gains_from_smoothing() const
      {
        const Operator &A = in.model.A;
        const Geometry &mesh = *A.domain().geometry();
        // About the coarser half of the modes passes.
        const double length =
            mesh.extent() / std::pow(std::max(parameters, 1.), 1. / mesh.dimension());
        const LinearMap solve = mesh.inverse({1, length * length, 0, {}});
        const LinearMap stiffness = mesh.product({0, length * length, 0, {}});
        const auto image_of_details = [&](Coefficients u)
        {
          constexpr unsigned int order = 4;
          for (unsigned int k = 0; k < order; ++k)
            u = image(solve, image(stiffness, u));
          return image(A, u);
        };

        const Candidate &last = candidates.front();
        const double alpha = outcome().alpha;
        const Coefficients x = last.solution(alpha);
        const Coefficients fit = image(A, x);
        const Coefficients lost = image_of_details(x);
        const double residual =
            A.range().norm(to_vector(view(in.data.shifted) - view(fit) + view(lost)));
        const double saved =
            A.range().inner_product(HighRankProblem::probe(in.model.noise.sites, nullptr),
                                    image_of_details(problem->solution_of_noise()));
        return prediction_score(residual, parameters - saved, last.spectrum.data_count) <
               score - image_gain * parameters;
      }

      /** The one of the latest look. */
      std::vector<Candidate> candidates;
      double score = HUGE_VAL;
      double parameters = 0;
      /** Empty while it runs. */
      std::optional<Ending> ending;

    private:
      const MethodInput &in;
      Rule rule;
      Judge judge;
      std::shared_ptr<HighRankProblem> problem;
      ChangeWatch changes;
      /** What the last looks did to the score and, relatively, to x. */
      double gain = HUGE_VAL;
      double earlier_gain = HUGE_VAL;
      double change = 1;
      Index due = next_look({});
    };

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

    /**
     * Under a prior of long reach, the variances of an image's modes span so many decades that
     * Lanczos needs hundreds of steps. A length near that of the finest details smooths those just
     * as well, and the data alone fix the coarser ones. H¹ and H² then differ little, so that only
     * the better one runs.
     */
    std::vector<PenaltyModel> finalists_for_image(const Model &model, const Posterior &posterior)
    {
      const HilbertSpace &X = model.A.domain();
      const auto rank = static_cast<double>(std::min(X.size(), model.data_count()));
      const double parameters =
          std::min(posterior.leader().spectrum.missing_parameters(posterior.alpha), rank);
      // The size of those details, times the range of finer ones that the prior must hold down.
      constexpr double share_of_detail = 0.7;
      const double reach = share_of_detail *
                           std::pow(rank / parameters / parameters, 1. / X.geometry()->dimension());
      std::vector<PenaltyModel> penalties;
      for (const PenaltyModel &penalty : model.penalties)
        if (penalty.type == Penalty::l2)
          penalties.push_back(penalty);
      for (const Posterior::Entry &entry : posterior.ranking)
        if (const PenaltyModel &penalty = entry.candidate->penalty;
            penalty.matrix && penalty.length)
        {
          const double length = reach / sobolev_order(penalty.type);
          penalties.push_back(model.penalty_of(penalty.type, std::min(length, *penalty.length)));
          break;
        }
      return penalties;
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
      // With so few parameters, a process soon ends under any prior.
      constexpr double few_parameters = 400;
      const Budget &budget = input.model.budget;
      if (judge == Judge::prediction && !noise && result.ending == Ending::settled &&
          budget.left() > budget.spent &&
          (leader->parameters < few_parameters || leader->gains_from_smoothing()))
        return {Ending::high_rank, input.data.figures};
      // Prediction overestimates the noise, and must not refute a size that the fit can reach.
      if (judge == Judge::prediction)
        result.noise_left = std::sqrt(leader->candidates.front().spectrum.outside);
      result.belief =
          belief && !leader->candidates.front().penalty.length ? *belief : leader->outcome();
      result.candidates = std::move(leader->candidates);
      result.own_process = leader->type();
      result.is_high_rank = true;
      result.steps = leader->steps();
      return result;
    }
  } // namespace

  bool is_image(const MethodInput &input, const Posterior &shared, const Rule rule)
  {
    const Model &model = input.model;
    // This count is a few times too high, and the race checks it.
    constexpr double many_parameters = 1000;
    const auto has_rival = [](const PenaltyModel &penalty)
    { return penalty.matrix && penalty.type != Penalty::user; };
    // It is far too high where singular values fall fast. The known rows then outweigh the
    // rest.
    return model.A.domain().geometry() != nullptr && !model.options.penalty_length &&
           (rule == Rule::automatic || rule == Rule::morozov || rule == Rule::gcv) &&
           std::any_of(model.penalties.begin(), model.penalties.end(), has_rival) &&
           shared.leader().spectrum.missing_parameters(shared.alpha) >= many_parameters &&
           input.reduction.unresolved.square_norm() >
               input.reduction.process.rows().matrix.squaredNorm();
  }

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
    if (learner != nullptr && results[nullptr].ending == Ending::settled &&
        budget.left() > (most_revisions + 1) * budget.spent)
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
