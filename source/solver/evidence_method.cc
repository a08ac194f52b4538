#include "solver/images.h"
#include "solver/noisy_candidates.h"
#include "solver/race.h"
#include "tikhonov/mixture.h"

namespace wellposed::internal
{
  namespace
  {
    /** About the norm of the leader's posterior deviation. */
    double uncertainty(const Posterior &posterior)
    {
      // Missing parameters are as uncertain as the weakest known ones, but are counted too high.
      constexpr double most_missing_share = 3;
      const Candidate &leader = posterior.leader();
      const Evidence &evidence = posterior.ranking.front().evidence;
      const double missing_share = leader.spectrum.missing_parameters(evidence.alpha) /
                                   static_cast<double>(leader.spectrum.sigma.size());
      return (leader.shadow * leader.deviations(evidence).asDiagonal()).norm() *
             std::sqrt(1 + std::min(missing_share, most_missing_share));
    }

    class EvidenceMethod : public Method
    {
    public:
      using Method::Method;

      Index next_look(const std::optional<Index> last) const override
      {
        // Where applications count, a look before the first verdict lets a penalty steer the steps.
        if (!last)
          return model.budget.limit != Budget::unlimited ? block + 2 : first_verdict();
        if (is_sparing())
          return *last + std::max(block + 1, *last / 6);
        return std::max(*last + std::max(block + 3, *last / 4), first_verdict());
      }

      std::optional<Ending> look() override
      {
        if (builder.candidates(set).empty())
          return Ending::empty;
        // A look that a limit has brought forward would find little change, for no good reason.
        is_early = process.steps() < std::exchange(due, next_look(process.steps()));
        const std::optional<Ending> ending = judge();
        if (process.steps() < first_verdict() && !process.is_exhausted() &&
            !reduction.growth.is_fixed())
          return {};
        if (!candidates.learns() && is_well_posed() && (process.steps() < rank() || may_be_exact()))
        {
          takes_data_at_word = process.steps() >= rank() || !may_race() || !affords_race();
          return takes_data_at_word ? Ending::settled : Ending::high_rank;
        }

        if (!candidates.learns() && model.learns_noise(rule) && shows_noise(ending))
          candidates.start_learning();
        else if (!candidates.learns() || !trusts_stated_size())
          return ending;
        if (trusts_stated_size())
        {
          smooth_noise = posterior().leader().noise;
          rule = Rule::morozov;
          candidates.stop_learning();
        }
        else if (!posterior().leader().noise)
          return ending;
        changes = {};
        uncertain_changes.fill(HUGE_VAL);
        return judge();
      }

      std::optional<Ending> last_look() override
      {
        return falls_short ? Ending::stalled
                           : ending_if(is_certain_enough() || missing <= negligible());
      }

      ReducedProblem problem(const Ending ending) override
      {
        if (takes_data_at_word)
          return {ending, data.figures, {least_squares()}};
        if (model.options.noise_model != NoiseModel::automatic && model.learns_noise(rule))
          candidates.start_learning();
        ReducedProblem result = {ending, data.figures};
        if (ending == Ending::high_rank)
          result = reduction.growth.was_stopped()
                       ? ReducedProblem{Ending::stopped, data.figures}
                       : race(*this, posterior(), rule,
                              model.learns_noise(rule) && !is_well_posed() ? &candidates.learner
                                                                           : nullptr);
        result.smooth_noise = smooth_noise;
        if (smooth_noise || is_failure(result.ending))
          result.figures = data.figures.wary();
        if (result.race || result.ending == Ending::empty)
          return result;
        result.candidates = candidates.current();
        if (ending == Ending::complete || result.candidates.empty())
          return result;
        result.noise_left =
            noise_behind(process.least_residual(set), static_cast<double>(model.data_count()),
                         static_cast<double>(process.steps()));
        if (!is_certain_enough() && !posterior().leader().noise)
          result.most_noise = result.noise_left;
        return result;
      }

    private:
      bool is_sparing() const { return model.spending == Spending::sparing; }

      /** After fewer steps, all that they have not found may pass for noise. */
      Index first_verdict() const { return block + 11; }

      /** Until the reduction is about to end, its residual is more signal than noise. */
      bool shows_noise(const std::optional<Ending> ending) const
      {
        if (falls_short || ending == Ending::stalled)
          return false;
        if (process.is_exhausted() || reduction.growth.is_fixed())
          return missing <= negligible();
        // What a short reduction leaves of an image would pass for noise. A race tells them apart.
        if (ending == Ending::high_rank && model.noise.sites.neighbours().dimension > 1)
          return false;
        return ending ||
               (lacks_most() && (is_sparing() || model.noise.sites.neighbours().dimension == 1));
      }

      Posterior posterior()
      {
        return {candidates.current(), rule, smooth_noise ? data.figures.wary() : data.figures};
      }

      /**
       * Correlated noise looks like signal if it has no white part, or if a sparing reduction is
       * too short to tell. A stated size then says more, unless the residual is clearly larger.
       */
      bool trusts_stated_size()
      {
        constexpr double least_share = 0.7;
        if (!data.figures.delta)
          return false;
        const Posterior weighed = posterior();
        const WhiteningPointer &noise = weighed.leader().noise;
        const bool is_unresolved =
            is_sparing() && weighed.leader().spectrum.missing_parameters(weighed.alpha) >
                                static_cast<double>(own_steps());
        return noise && noise->report().correlation > 0. &&
               (noise->is_very_smooth() || is_unresolved) &&
               *data.figures.delta >= least_share * weighed.ranking.front().evidence.delta;
      }

      /** Whether least squares has fitted the data, and could not amplify their noise much. */
      bool is_well_posed() const
      {
        constexpr double small_residual = 1e-4;
        return rule == Rule::automatic &&
               process.least_residual(set) <= small_residual * data.shifted_norm &&
               condition() <= harmless_condition;
      }

      /** Whether data that the reduction holds whole are about as likely with no noise as with
       * some. */
      bool may_be_exact()
      {
        const Spectrum &best = posterior().leader().spectrum;
        return !data.figures.delta && process.steps() >= static_cast<Index>(model.data_count()) &&
               explains_without_noise(least_squares().spectrum, best_evidence(best));
      }

      double condition() const
      {
        const Column sigma = svd(process.columns().matrix).values;
        return sigma.size() > 0 ? sigma[0] / sigma.minCoeff() : HUGE_VAL;
      }

      /** The L² penalty, as if the data had no other dimensions than those of the reduction. */
      Candidate least_squares() const
      {
        Candidate l2 = builder.on_columns(set, process.steps());
        l2.spectrum.data_count = static_cast<double>(l2.spectrum.sigma.size());
        l2.spectrum.outside = 0;
        return l2;
      }

      std::optional<Ending> judge()
      {
        const Posterior weighed = posterior();
        missing = missing_parameters(weighed);
        falls_short = arnoldi_falls_short();
        if (missing <= negligible() && !falls_short)
          return Ending::complete;
        // Under learned noise, rough penalties that mimic the noise stay rivals to the end.
        const Candidate &leader = weighed.leader();
        const bool leader_is_resolved =
            leader.noise && 2 * leader.spectrum.missing_parameters(weighed.alpha) < own_steps();
        // The evidence of a short reduction takes for noise what least squares has long fitted.
        constexpr double least_left = 0.4;
        is_outrun =
            !smooth_noise && missing > static_cast<double>(own_steps()) &&
            process.least_residual(set) < least_left * weighed.ranking.front().evidence.delta;
        // A race under noise with no white part would drown in rounding.
        const bool stays =
            leader.noise && (leader.noise->is_very_smooth() || (leader_is_resolved && may_grow()));
        if (stays && !may_grow())
          return Ending::settled;
        if (may_race() && !stays && (has_high_rank() || shows_image(weighed)))
          return Ending::high_rank;

        if (!is_early && (!may_race() || stays || model.budget.limit != Budget::unlimited))
        {
          Coefficients x = Mixture(weighed).mean();
          const double size = model.A.domain().norm(x);
          change = changes.observe(model.A.domain(), std::move(x));
          uncertain_changes = {uncertain_changes[1], change * size / uncertainty(weighed)};
        }
        steer_by(leader.penalty);
        if (watch.has_stalled(reduction, set))
          return Ending::stalled;
        // Arnoldi's solution also stands still while it stalls.
        if (is_sparing() || stays)
          return ending_if(is_certain_enough() && !falls_short);
        return ending_if(!may_race() && process.knows_rows() && change <= ChangeWatch::settled);
      }

      /** Where applications count. The bound from a source condition needs the plain columns. */
      void steer_by(const PenaltyModel &penalty)
      {
        if (model.budget.limit == Budget::unlimited || model.prior().source ||
            process.type() != ReductionType::golub_kahan || reduction.growth.is_fixed())
          return;
        // Members smoother than H2 would starve the rougher rivals of their rows.
        PenaltyModel mild = penalty;
        mild.member = std::min<std::size_t>(mild.member, 1);
        reduction.process.steer(mild.family ? [mild](Coefficients &dst, const Coefficients &src)
                                    { dst = mild.covariance(src); }
                                            : LinearMap());
      }

      /** Whether the last two looks have changed x by no noticeable part of its uncertainty. */
      bool is_certain_enough() const
      {
        // Added in squares, so much raises the error by an eighth.
        constexpr double noticeable = 0.5;
        return !data.figures.given_alpha && !is_outrun &&
               std::max(uncertain_changes[0], uncertain_changes[1]) <= noticeable;
      }

      /**
       * The evidence is a log-likelihood, on whose scale this is no difference. Columns that are
       * left out change the solution more than rows do.
       */
      double negligible() const { return process.knows_rows() ? 2 : 0.2; }

      double missing_parameters(const Posterior &weighed) const
      {
        // With a given α, users compare digits, and the evidence only picks the length.
        constexpr double weight_for_digits = 1e4;
        const Spectrum &spectrum = weighed.leader().spectrum;
        if (data.figures.given_alpha)
          return weight_for_digits * spectrum.missing_trace / weighed.alpha;
        return std::max(weighed.missing_parameters(),
                        weighed.has_root ? spectrum.missing_parameters(weighed.alpha) : 0);
      }

      /** The evidence takes signal that Arnoldi's space fails to reach for noise. */
      bool arnoldi_falls_short() const
      {
        if (process.knows_rows())
          return false;
        Candidate l2 = builder.on_columns(set, process.steps());
        l2.spectrum.missing_trace = reduction.unresolved.square_norm();
        return misses_solution(reduction, set, l2.iterate(best_evidence(l2.spectrum).alpha));
      }

      bool may_race() const
      {
        const Growth &growth = reduction.growth;
        return process.knows_rows() && !growth.is_fixed() && !growth.was_stopped() &&
               model.options.reduction != ReductionType::arnoldi &&
               !model.penalties.front().depends_on_operator();
      }

      Index rank() const { return std::min<Index>(model.A.domain().size(), model.data_count()); }
      Index own_steps() const { return process.steps() - block + 1; }

      /** The count of missing parameters is too high at first. */
      bool lacks_most() const
      {
        constexpr Index least_steps = 40;
        return own_steps() >= least_steps && missing > 2 * static_cast<double>(own_steps());
      }

      /** Past so many steps, the dense algebra of all candidates costs more than a race. */
      static constexpr Index most_steps = 200;
      bool may_grow() const { return own_steps() < most_steps && !process.is_exhausted(); }

      /** Three penalties must get twice as far as the shared reduction, at four for a step. */
      bool affords_race() const { return model.budget.left() >= own_steps() * 3 * 2 * 4; }

      bool has_high_rank() const
      {
        // A sparing solve races only where that is short, since the operator is well conditioned.
        const auto pays = [&] {
          return !is_sparing() ||
                 (is_outrun && condition() < harmless_condition * harmless_condition);
        };
        return affords_race() && (!may_grow() || (lacks_most() && rank() > most_steps && pays()));
      }

      /** An image shows early, and each further step would cost the solves of all penalties. */
      bool shows_image(const Posterior &weighed) const
      {
        return !is_sparing() && affords_race() && is_image(*this, weighed, rule);
      }

      NoisyCandidates candidates{*this};
      Rule rule = data.rule;
      WhiteningPointer smooth_noise;
      bool takes_data_at_word = false;
      bool is_outrun = false;

      ChangeWatch changes;
      StallWatch watch{StallWatch::long_patience};
      Index due = next_look({});
      bool is_early = false;
      double missing = 0;
      /** Of x at the last look, relative to its norm; and at the last two, to its uncertainty. */
      double change = 1;
      std::array<double, 2> uncertain_changes = {HUGE_VAL, HUGE_VAL};
      bool falls_short = false;
    };
  } // namespace

  std::unique_ptr<Method> evidence_method(const MethodInput &input)
  {
    return std::make_unique<EvidenceMethod>(input);
  }
} // namespace wellposed::internal
