#include "algebra/geometry.h"
#include "solver/fit.h"

namespace wellposed::internal
{
  namespace
  {
    std::optional<double> residual_correlation(const Model &model, const DataSet &data,
                                               const Fit &fitted)
    {
      const Candidate &leader = fitted.posterior->leader();
      if (!fitted.noise || leader.noise)
        return {};
      // Where α or a constraint leaves signal, the fit with the best evidence does not, unless its
      // reduction is too short.
      Coefficients residual = fitted.residual;
      if (leaves_signal(model.options.rule) || fitted.is_constrained || fitted.is_held_to_norm)
      {
        constexpr double few_missing = 2;
        if (leader.shadow.size() == 0 ||
            leader.spectrum.missing_parameters(fitted.evidence->alpha) > few_missing)
          return {};
        const Coefficients fit = leader.images(leader, *fitted.evidence).front();
        view(residual) = view(data.shifted) - view(fit);
      }
      // A correlation must matter, and be four standard deviations of that of white noise.
      const double notable = std::max(0.25, 4 / std::sqrt(leader.spectrum.data_count));
      const std::optional<double> correlation = model.A.range().neighbour_correlation(residual);
      return correlation > notable ? correlation : std::nullopt;
    }

    double best_score(const std::vector<Candidate> &candidates)
    {
      return candidates.empty()
                 ? HUGE_VAL
                 : Posterior(candidates, Rule::evidence, {}).ranking.front().evidence.score;
    }

    double offset_gain(const Model &model, const DataSet &data, CandidateBuilder &builder,
                       const Fit &fitted)
    {
      const HilbertSpace &Y = model.A.range();
      Coefficients constant(Y.local_size(), 1);
      if (model.covariance)
        constant = image(*model.covariance, constant);
      const double whole = Y.norm(constant);
      if (model.noise.projector)
        constant = image(*model.noise.projector, constant);
      if (constexpr double rounding = 1e-8; Y.norm(constant) <= rounding * whole)
        return 0;

      // The price of an offset that may be as large as the data.
      const double price = std::log(static_cast<double>(Y.size())) +
                           2 * std::log(data.shifted_norm / fitted.evidence->delta);
      const auto scores = [&](const WhiteningPointer &noise)
      {
        return std::pair(best_score(noise ? builder.candidates(data.index, noise)
                                          : builder.candidates(data.index)),
                         best_score(builder.candidates(data.index, noise, constant)) + price);
      };
      const auto [without, with] = scores(nullptr);
      if (!fitted.noise_model())
        return without - with;
      // A model of the noise may have absorbed the offset. It must then do clearly better.
      constexpr double clearly = 10;
      const auto [learned, learned_with] = scores(fitted.noise_model());
      if (with < learned + clearly)
        return without - with;
      return fitted.noise_model()->is_very_smooth() ? 0 : learned - learned_with;
    }

    double boundary_excess(const HilbertSpace &X, const Coefficients &x)
    {
      if (X.geometry() == nullptr)
        return 0;
      const LinearMap boundary_mass = X.geometry()->product({0, 0, 1, {}});
      const auto on_boundary = [&](const Coefficients &u)
      {
        const Coefficients load = image(boundary_mass, u);
        const double inside = X.inner_product(u, u);
        return inside > 0 ? X.communicator().sum(view(load).dot(view(u))) / inside : 0;
      };
      const double of_constant = on_boundary(Coefficients(x.size(), 1));
      return of_constant > 0 ? on_boundary(x) / of_constant : 0;
    }
  } // namespace

  Symptoms find_symptoms(const Model &model, const DataSet &data, const ReducedProblem &reduced,
                         CandidateBuilder &builder, const Fit &fitted)
  {
    Symptoms found = {residual_correlation(model, data, fitted)};
    const bool is_odd = found.correlation || fitted.noise_model();
    // A rough penalty also gains from an offset where x is just large. Smooth ones make up for it.
    const bool has_smooth_rivals =
        model.A.domain().geometry() != nullptr && model.penalties.size() > 1;
    const bool is_cut_short =
        reduced.race || (model.options.steps && reduced.ending != Ending::complete);
    if (fitted.noise && !is_cut_short && (is_odd || has_smooth_rivals))
      found.offset_gain = offset_gain(model, data, builder, fitted);
    if (!is_odd)
      return found;

    const Spectrum &spectrum = fitted.posterior->leader().spectrum;
    found.determined_share = (1 - spectrum.damping(fitted.evidence->alpha)).sum() /
                             static_cast<double>(model.A.domain().size());
    // A model of the noise takes up the misfit that x would otherwise strain after.
    Coefficients strained = fitted.x;
    if (fitted.noise_model() && !builder.candidates(data.index).empty())
      strained = Mixture(Posterior(builder.candidates(data.index), Rule::evidence, {})).mean();
    found.boundary_excess = boundary_excess(model.A.domain(), strained);
    return found;
  }
} // namespace wellposed::internal
