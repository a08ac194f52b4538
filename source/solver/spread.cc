#include "solver/spread.h"

#include "algebra/geometry.h"
#include "bounds/stand_ins.h"

#include <boost/math/distributions/students_t.hpp>

namespace wellposed::internal
{
  namespace
  {
    /** Of the band at each point, and of an interval. */
    constexpr double bar_risk = 0.05;

    /** Draw number k of x̂ − x₀. */
    using Sampler = std::function<Coefficients(unsigned int)>;

    Spread spread_of(const Model &model, const Answer &answer, const Sampler &sampler,
                     const unsigned int count, const Band band)
    {
      const HilbertSpace &X = model.A.domain();
      const Coefficients &x = answer.solution.x;
      const std::vector<QuantityWeight> &weights = model.questions.weights;
      double square_norms = 0;
      Column at_nodes = Column::Zero(view(x).size());
      Column of_quantities = Column::Zero(static_cast<Index>(weights.size()));
      std::vector<Coefficients> samples;
      for (unsigned int k = 0; k < count; ++k)
      {
        Coefficients error = sampler(k);
        view(error) += view(model.guess) - view(x);
        // A mean over a region is no better known for being made of edges.
        for (Index j = 0; j < of_quantities.size(); ++j)
          of_quantities[j] += std::pow(X.inner_product(weights[j].projection, error), 2);
        view(error) *= answer.error_share;
        if (band == Band::always && k < model.options.posterior_samples)
          samples.push_back(to_vector(view(x) + view(error)));
        square_norms += X.inner_product(error, error);
        at_nodes += view(error).cwiseAbs2();
      }

      // The true error is one more draw, so that its ratio to their mean square is Student's.
      const double factor =
          quantile(boost::math::students_t(count), 1 - bar_risk / 2) / std::sqrt(count);
      Spread spread = {std::sqrt(square_norms / count), {}, {}, {}};
      for (Index j = 0; j < of_quantities.size(); ++j)
      {
        const double value = X.inner_product(weights[j].projection, x);
        const double reach = factor * std::sqrt(of_quantities[j]);
        spread.quantities.push_back({value,
                                     value - reach,
                                     value + reach,
                                     BoundKind::estimate,
                                     bar_risk,
                                     {"The true solution is a draw from the posterior."}});
      }
      if (band != Band::always)
        return spread;
      const Column reach = factor * at_nodes.cwiseSqrt();
      const double least = model.options.constraint == Constraint::nonnegative ? 0 : -HUGE_VAL;
      spread.error_bars = {to_vector((view(x) - reach).cwiseMax(least)), to_vector(view(x) + reach),
                           std::move(samples)};
      return spread;
    }

    /**
     * What serves the solution well need not be a good belief about x̂. White noise has no values at
     * points, and a source condition is certain of all that A hides. So where there are Sobolev
     * priors, they alone count.
     */
    std::vector<Candidate> as_beliefs(std::vector<Candidate> candidates)
    {
      const auto others =
          std::stable_partition(candidates.begin(), candidates.end(),
                                [](const Candidate &c) { return c.penalty.length.has_value(); });
      if (others != candidates.begin())
        candidates.erase(others, candidates.end());
      // Short lengths are favoured for keeping features local, which makes them no likelier.
      for (Candidate &candidate : candidates)
        candidate.penalty.prior_weight = 1;
      return candidates;
    }

    /** The root mean square of what the noise adds to the solutions of a @p mixture. */
    double error_from_noise(const Mixture &mixture)
    {
      double sum = 0;
      for (const auto &[candidate, alpha, weight, evidence] : mixture.parts)
      {
        const Column kept = (1 - candidate->spectrum.damping(evidence.alpha)).sqrt();
        sum += weight *
               (candidate->shadow * candidate->deviations(evidence).cwiseProduct(kept).asDiagonal())
                   .squaredNorm();
      }
      return std::sqrt(sum);
    }

    /** What is not @p from_noise of the likely error goes to the @p other_cause. */
    void share_out(Spread &spread, const double from_noise, double &other_cause)
    {
      spread.causes.noise = std::min(from_noise, spread.likely_error);
      other_cause = spread.likely_error - spread.causes.noise;
    }
  } // namespace

  Spreads::Spreads(const Model &assumed, Reducer &reducer)
      : model(assumed), other_priors(model.other_priors()),
        builder(other_priors.empty() ? reducer.candidates()
                                     : own_builder.emplace(reducer.shared(), other_priors,
                                                           model.data_count(), RowUse::in_range))
  {
    if (own_builder)
      own_builder->most_steps = StandIns::usual_rows;
  }

  std::optional<Spread> Spreads::of(const DataSet &data, const Answer &answer, const Band band)
  {
    const unsigned int wanted = band == Band::always ? model.options.posterior_samples : 0;
    if (answer.race && !own_builder)
    {
      const HighRankProblem::Outcome &belief = answer.race->belief;
      // Each draw costs a solve. The error has so many directions that one draw gives its norm.
      constexpr unsigned int draws_for_bars = 8;
      const bool needs_bars = band == Band::always || !model.questions.weights.empty();
      const unsigned int count = std::max(wanted, needs_bars ? draws_for_bars : 1);
      if (count <= model.budget.left() / belief.applications_of_sample())
      {
        Spread spread = spread_of(
            model, answer,
            [&](const unsigned int k) {
              return HighRankProblem::sample(model.A, belief, data.shifted, model.noise.sites, k);
            },
            count, band);
        share_out(spread, answer.race->error_from_noise.value_or(0),
                  is_failure(answer.ending) ? spread.causes.reduction : spread.causes.bias);
        return spread;
      }
    }

    // On a reduction that lacks rows, the posterior keeps the prior's uncertainty about them.
    if (data.shifted_norm == 0)
      return {};
    const std::vector<Candidate> candidates =
        as_beliefs(answer.noise ? builder.candidates(data.index, answer.noise)
                                : builder.candidates(data.index));
    if (candidates.empty())
      return {};
    RuleInput figures = {answer.trusts_stated_noise ? data.figures.delta : std::nullopt};
    figures.selection =
        is_failure(answer.ending) || own_builder ? Selection::wary_average : Selection::average;
    const Mixture mixture(Posterior(candidates, Rule::evidence, figures));

    // 256 draws give a deviation to 4%, and 32 to 12%. Large problems take the fewer.
    constexpr double values_drawn = 5e5;
    const auto count = static_cast<unsigned int>(
        std::clamp(values_drawn / static_cast<double>(model.A.domain().size()), 32., 256.));
    Spread spread = spread_of(
        model, answer, [&](const unsigned int k) { return mixture.sample(k); },
        std::max(count, wanted), band);
    const bool lacks_rows = is_failure(answer.ending) || answer.race;
    share_out(spread, error_from_noise(mixture),
              lacks_rows ? spread.causes.reduction : spread.causes.bias);
    return spread;
  }

  void Spreads::release() const
  {
    for (const std::vector<PenaltyModel> *penalties : {&model.penalties, &other_priors})
      for (const PenaltyModel &penalty : *penalties)
        if (penalty.family)
          penalty.family->release();
  }
} // namespace wellposed::internal
