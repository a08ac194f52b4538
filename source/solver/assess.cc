#include "solver/assess.h"

#include "algebra/geometry.h"
#include "algebra/text.h"
#include "bounds/asymptotics.h"
#include "bounds/combined_bound.h"
#include "bounds/stand_ins.h"
#include "solver/quantities.h"
#include "solver/spread.h"

namespace wellposed::internal
{
  namespace
  {
    class Assessor
    {
    public:
      Assessor(const Model &assumed, Reducer &reducer)
          : model(assumed), reduction(reducer.shared()), spreads(model, reducer)
      {
        // A few more rows sharpen the bound, and without the adjoint it needs its probes.
        constexpr double sparing_share = 0.12;
        const double spent = std::max(budget.spent, 1U);
        const double least =
            model.A.adjoint() == Adjoint::unavailable ? 1.25 * probe_applications : 3;
        budget.kept = 0;
        if (model.spending == Spending::storing)
          return;
        if (options.bound_share)
          budget.limit = limit_after(*options.bound_share * spent);
        else if (is_sparing())
          budget.kept = budget.limit - limit_after(std::max(sparing_share * spent, least));
      }

      /** Adds error bars, and all that rests on the posterior for want of a prior. */
      void add_statistics(const DataSet &data, Answer &answer)
      {
        const bool wants_bound = options.assessment == Assessment::full;
        Band band = model.questions.band;
        if (band == Band::if_cheap && wants_bound && has_nodal_values() &&
            (spreads.are_cheap(answer) ||
             (mesh != nullptr ? mesh->has_banded_matrices() : !answer.race)))
          band = Band::always;
        const bool will_prove = wants_bound && has_prior();
        if (band == Band::always ||
            (!will_prove && (wants_bound || !model.questions.weights.empty())))
          add_spread(data, answer, band);
      }

      /** The bounds need memory of their own, and no penalty. */
      void release_penalties() const { spreads.release(); }

      void add_bounds(const DataSet &data, Answer &answer)
      {
        Report &report = answer.solution.report;
        if (options.assessment == Assessment::none)
        {
          report.h_l = reduction.distance(Distance::domain, answer.shared_steps, 0);
          return;
        }
        if (has_prior())
          add_bound_from_prior(data, answer);
        if (has_prior() && !report.bound)
          add_spread(data, answer, Band::none);
        if (report.bound && model.noise.projector)
          report.bound->assumptions.emplace_back(
              "The data hold any multiples of the baselines, and A stands for the operator with "
              "these projected out.");
        add_distances(answer, report);
        report.asymptotics =
            asymptotics({mesh != nullptr ? std::optional(mesh->mesh_width()) : std::nullopt,
                         options.smoothing_order,
                         report.delta ? report.delta : report.estimated_delta, report.gamma_l},
                        prior);
      }

    private:
      bool has_prior() const
      {
        return prior.l2_norm || prior.h1_norm || prior.h2_norm || prior.source;
      }
      bool has_nodal_values() const { return mesh == nullptr || model.A.domain().sites(); }

      bool is_sparing() const
      {
        return model.spending == Spending::sparing || reduction.growth.was_stopped();
      }

      unsigned int limit_after(const double applications) const
      {
        return static_cast<unsigned int>(
            std::min<double>(budget.limit, budget.spent + applications));
      }

      static NoiseBound estimated_noise(const DataSet &data, const Answer &answer)
      {
        const Report &report = answer.solution.report;
        return data.noise.estimated_bound(report.estimated_delta.value_or(report.residual),
                                          answer.noise);
      }

      static NoiseBound noise_of(const DataSet &data, const Answer &answer)
      {
        return answer.trusts_stated_noise ? data.noise.bound(answer.noise)
                                          : estimated_noise(data, answer);
      }

      /** A bound from a prior, and its quantities, replace what this gives of them. */
      void add_spread(const DataSet &data, Answer &answer, const Band band)
      {
        auto &[x, report, error_bars] = answer.solution;
        std::optional<Spread> spread = spreads.of(data, answer, band);
        if (!spread)
        {
          if (model.questions.band == Band::always || !model.questions.weights.empty())
            report.warnings.emplace_back(
                "There is no posterior for error bars or quantities to rest on, since the data or "
                "the operator are zero. Check both.");
          return;
        }
        report.likely_error = spread->likely_error;
        report.quantities = std::move(spread->quantities);
        if (options.assessment == Assessment::full)
          report.bound = posterior_bound(model.A.domain(), x, spread->likely_error, spread->causes,
                                         noise_of(data, answer));
        if (!spread->error_bars)
          return;
        error_bars = std::move(spread->error_bars);
        if (!has_nodal_values())
          report.warnings.emplace_back(
              "The element has no support points, so the band is for its coefficients and not for "
              "values. Evaluate the samples of the posterior, or take FE_Q or FE_DGQ.");
      }

      /**
       * The fit takes the errors of mesh and operator for noise, and may so reject a true level. If
       * what the bound pays for them explains the excess, the @p input gets that level back.
       */
      std::optional<CombinedBound> bound_with_stated_noise(BoundInput &input, const DataSet &data,
                                                           const Answer &answer) const
      {
        const Report &report = answer.solution.report;
        const NoiseBound estimated = std::exchange(input.noise, data.noise.bound(answer.noise));
        CombinedBound result = combined_bound(input, prior);
        if (result.bound && result.contradicted.empty() &&
            input.noise.value + input.model_error(*result.bound) >= report.estimated_delta)
          return result;
        input.noise = estimated;
        return {};
      }

      void add_bound_from_prior(const DataSet &data, Answer &answer)
      {
        Report &report = answer.solution.report;
        const NoiseBound noise = noise_of(data, answer);
        const bool overrules = data.noise.delta() && !answer.trusts_stated_noise;
        // Where matrices are banded, a few hundred rows still resolve an operator of high rank.
        const bool reaches_further =
            report.steps != answer.shared_steps && mesh != nullptr && mesh->has_banded_matrices();
        stand_ins.most_rows = (reaches_further ? 2 : 1) * StandIns::usual_rows;
        // What moves the data by a tenth of the noise adds next to nothing to the bound.
        constexpr double share_of_noise = 0.1;
        if (report.solution_norm > 0)
          stand_ins.extend(std::max<Index>(answer.shared_steps, reaches_further ? report.steps : 0),
                           share_of_noise * noise.value / report.solution_norm);

        const std::optional<StandIn> by_rows = stand_ins.rows(data.y);
        const std::optional<StandIn> by_columns =
            !by_rows || prior.source ? std::optional(stand_ins.columns(data.y)) : std::nullopt;
        const StandIn &sharpest = by_rows ? *by_rows : *by_columns;
        BoundInput input{answer.solution.x, noise,      report.data_norm,       model.A.accuracy(),
                         sharpest,          by_columns, stand_ins.last_column()};

        std::optional<CombinedBound> restored =
            overrules ? bound_with_stated_noise(input, data, answer) : std::nullopt;
        CombinedBound result = restored ? std::move(*restored) : combined_bound(input, prior);
        for (const std::string &statement : result.contradicted)
          report.warnings.push_back(
              text("The prior and the noise level contradict the data: no solution that ",
                   statement, " comes within ", noise.value, " of them. Raise one of the two."));
        if (!result.bound && !noise.is_estimate)
        {
          input.noise = estimated_noise(data, answer);
          result = combined_bound(input, prior);
        }
        if (!result.bound)
          return;
        report.bound = std::move(result.bound);
        if (model.questions.weights.empty())
          return;
        // What a sparing solve holds back may go to quantities, since the user has asked for them.
        const unsigned int kept = std::exchange(budget.kept, 0);
        const unsigned int before = budget.spent;
        report.quantities = quantities.of(
            input, data.y, result.contradicted.empty() ? prior : Prior(), *report.bound);
        budget.kept = kept - std::min(kept, budget.spent - before);
      }

      void add_distances(const Answer &answer, Report &report)
      {
        // No result rests on them, so that a sparing solve takes what further steps show of them.
        const Index steps = answer.shared_steps;
        const bool spares = is_sparing() || answer.is_image();
        if (spares)
        {
          reduction.growth.limit = {steps + 1, Ending::settled};
          Until one_more([] { return true; }, [](const Index last) { return last; });
          reduction.grow(one_more);
        }
        const auto allowed = [&] { return spares ? 0 : budget.left(); };
        report.h_l = reduction.distance(Distance::domain, steps, allowed());
        report.gamma_l = reduction.distance(Distance::range, steps, allowed());
        // Both are estimates from below, and γ_ℓ ≤ h_ℓ.
        if (report.h_l)
          report.h_l = std::max(report.h_l, report.gamma_l);
        if (const std::optional<UpperBound> bound = reduction.h_l_bound(steps, 0))
          report.h_l_bound = bound->value;
      }

      const Model &model;
      const SolverOptions &options = model.options;
      const Prior &prior = model.prior();
      const Geometry *mesh = model.A.domain().geometry();
      Budget &budget = model.budget;
      GrowingReduction &reduction;
      Spreads spreads;
      StandIns stand_ins{model.A, reduction, budget};
      QuantityBounds quantities{model.A, model.questions.weights};
    };
  } // namespace

  std::vector<Solution> assess(const Model &model, Reducer &reducer, std::vector<Answer> answers)
  {
    Assessor assessor(model, reducer);
    for (const DataSet &data : model.data)
      assessor.add_statistics(data, answers[data.index]);
    assessor.release_penalties();
    std::vector<Solution> solutions;
    for (const DataSet &data : model.data)
    {
      assessor.add_bounds(data, answers[data.index]);
      solutions.push_back(std::move(answers[data.index].solution));
    }
    return solutions;
  }
} // namespace wellposed::internal
