#include "solver/runner.h"

namespace wellposed::internal
{
  namespace
  {
    constexpr Index first_look_of_runner = 15;
  }

  Runner::Runner(const MethodInput &input, const PenaltyModel &penalty,
                 const WhiteningPointer &noise, const Rule choice, const Judge measure)
      : in(input), rule(choice), judge(measure),
        problem(std::make_shared<HighRankProblem>(in.model.A, penalty, noise, in.data.shifted,
                                                  in.model.noise.sites, in.model.data_count(),
                                                  in.reduction.process.type())),
        due(first_look_of_runner)
  {
  }

  void Runner::advance()
  {
    ending = in.reduction.growth.advance(*problem, *this,
                                         steps() > 0 ? std::optional(steps()) : std::nullopt);
    if (ending && !candidates.empty() && ending != Ending::empty)
      problem->finish(best_evidence(candidates.front().spectrum).alpha);
  }

  double Runner::best_reachable_score() const
  {
    // Gains stay level at first, and then fall ever faster, by a quarter or more each time.
    constexpr double decay = 0.75;
    if (ending || gain <= 0)
      return score;
    return std::isfinite(earlier_gain) && gain < decay * earlier_gain ? score - gain / (1 - decay)
                                                                      : -HUGE_VAL;
  }

  Index Runner::next_look(const std::optional<Index> last) const
  {
    return std::max(first_look_of_runner, last.value_or(0) * 4 / 3);
  }

  std::optional<Ending> Runner::look()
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
    const Posterior posterior(candidates, rule, in.data.figures);
    const double change =
        changes.observe(in.model.A.domain(), candidates.front().solution(posterior.alpha));

    // On the scale of the score, the noise moves each parameter that the data determine by
    // about 1. A gain that is small against their number changes x by less than its error.
    const double small_gain = judge == Judge::prediction ? image_gain : 0.1;
    const double small_change = judge == Judge::prediction ? 0.04 : 0.02;
    constexpr double change_in_digits = 1e-6;
    is_at_rest = change <= (in.data.figures.given_alpha ? change_in_digits : small_change);
    // Morozov's rule fits nothing below the stated noise, whatever the score gains there.
    const bool is_past_target = judge == Judge::prediction && rule == Rule::morozov &&
                                posterior.has_root && in.data.figures.delta > evidence.delta;
    return ending_if(is_at_rest && (in.data.figures.given_alpha || is_past_target ||
                                    gain <= small_gain * parameters));
  }

  HighRankProblem::Outcome Runner::outcome() const
  {
    const Candidate &last = candidates.front();
    const Evidence evidence = best_evidence(last.spectrum);
    return {last.penalty, last.noise, evidence.alpha,
            evidence.delta / std::sqrt(last.spectrum.data_count), steps()};
  }
} // namespace wellposed::internal
