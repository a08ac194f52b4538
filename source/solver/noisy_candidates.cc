#include "solver/noisy_candidates.h"

#include "tikhonov/noise_search.h"

namespace wellposed::internal
{
  const std::vector<Candidate> &NoisyCandidates::current()
  {
    const std::vector<Candidate> &white = in.builder.candidates(in.data.index);
    if (!is_learning || white.empty())
      return white;
    if (const Index steps = in.reduction.process.steps();
        std::exchange(learned_steps, steps) != steps)
      learned = learn(white);
    return learned;
  }

  std::vector<Candidate> NoisyCandidates::learn(const std::vector<Candidate> &white) const
  {
    const DataSet &data = in.data;
    const Posterior first(white, data.rule, data.figures);
    const Spectrum &spectrum = first.leader().spectrum;
    const Evidence &evidence = first.ranking.front().evidence;
    if (data.is_rounding(evidence.delta))
      return white;

    // A fit that takes less than this share of the data cannot hide a correlation.
    constexpr double harmless_share = 1. / 40;
    const bool may_hide =
        (1 - spectrum.damping(evidence.alpha)).sum() > harmless_share * spectrum.data_count;
    constexpr double few_missing = 20;
    const bool lacks_much = spectrum.missing_parameters(evidence.alpha) > few_missing;
    // A revision costs no application here, so that even a slight one is tried.
    constexpr double slight_gain = 2e-4;
    constexpr unsigned int most_revisions = 10;
    const NoiseSearch search = {
        learner, [&](const auto &noise) { return in.builder.candidates(data.index, noise); },
        lacks_much ? gain_beyond_doubt : 0, slight_gain, most_revisions};
    std::vector<Candidate> found = search.run(
        white, [&] { return learner.guesses(); },
        may_hide ? Guessing::always : Guessing::on_suspicion);

    // No model may take far more for noise than a stated size that white noise bears out, nor
    // than a reduction that is still short has left.
    constexpr double over_stated = 2;
    const double stated = data.figures.delta.value_or(0);
    const double taken = Posterior(found, Rule::evidence, {}).ranking.front().evidence.delta;
    const bool takes_too_much =
        (taken > over_stated * stated && stated > 0 &&
         (lacks_much || agrees_with_data(spectrum, stated))) ||
        (lacks_much && taken > over_white_estimate * std::max(evidence.delta, stated));
    if (takes_too_much && !learner.is_stated())
      return white;
    return found;
  }
} // namespace wellposed::internal
