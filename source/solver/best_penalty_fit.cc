#include "solver/convergence.h"
#include "solver/regularize.h"

#include <algorithm>
#include <numeric>

namespace wellposed::internal
{
  namespace
  {
    Evidence judge(const Spectrum &spectrum, const Request &request)
    {
      const Evidence evidence = best_evidence(spectrum, request.effective_delta);
      // Morozov's rule fits nothing below the given δ, so that is not worth any steps.
      if (request.rule == Rule::morozov && request.noise.delta() > evidence.delta)
        return best_evidence(spectrum, request.noise.delta());
      return evidence;
    }

    /** The candidates on the reduction as it stands, judged by their evidence. */
    class Contest
    {
    public:
      Contest(Workspace &workspace, const Request &request)
          : candidates(
                workspace.penalties.candidates(request.penalties, request.set, workspace.leftover)),
            ranking(candidates.size())
      {
        for (const Candidate &candidate : candidates)
          evidence.push_back(judge(candidate.spectrum, request));
        average_over_lengths();
        std::iota(ranking.begin(), ranking.end(), 0);
        // Rounding the scores lets the simplest of equally good penalties win on every machine.
        const auto grade = [&](const std::size_t i)
        { return std::round(1e3 * (evidence[i].score - evidence.front().score)); };
        std::stable_sort(ranking.begin(), ranking.end(),
                         [&](const std::size_t a, const std::size_t b)
                         { return grade(a) < grade(b); });
      }

      bool empty() const { return candidates.empty(); }
      const Candidate &winner() const { return candidates[ranking.front()]; }

      /**
       * About how many parameters the data determine that the reduction has not found, for the
       * winner and for each rival that might overtake it in a larger space.
       */
      double missing_parameters() const
      {
        double most = 0;
        for (std::size_t i = 0; i < candidates.size(); ++i)
        {
          const Spectrum &spectrum = candidates[i].spectrum;
          const double missing = spectrum.missing_parameters(evidence[i].alpha);
          if (evidence[i].score - missing / 2 <= evidence[ranking.front()].score)
            most = std::max(most, missing + spectrum.missing_misfit(evidence[i].alpha));
        }
        return most;
      }

      /** L², H¹ and H², each at its best length; or the winner, if it is the only kind. */
      std::vector<PenaltyChoice> finalists() const
      {
        std::vector<PenaltyChoice> choices;
        for (const Penalty type : {Penalty::l2, Penalty::h1, Penalty::h2})
          if (const auto best = std::find_if(ranking.begin(), ranking.end(),
                                             [&](const std::size_t i)
                                             { return candidates[i].penalty.type == type; });
              best != ranking.end())
            choices.push_back(candidates[*best].penalty);
        if (choices.empty())
          choices.push_back(winner().penalty);
        return choices;
      }

    private:
      /**
       * A penalty that is tried at several lengths has several chances to win by luck. So its best
       * length gets the mean of the likelihoods of all.
       */
      void average_over_lengths()
      {
        std::map<Penalty, std::vector<double>> scores;
        for (std::size_t i = 0; i < candidates.size(); ++i)
          scores[candidates[i].penalty.type].push_back(evidence[i].score);
        for (std::size_t i = 0; i < candidates.size(); ++i)
        {
          const auto of_type = view(std::as_const(scores[candidates[i].penalty.type])).array();
          evidence[i].score -=
              2 * std::log(((of_type.minCoeff() - of_type) / 2).max(-50).exp().mean());
        }
      }

      std::vector<Candidate> candidates;
      std::vector<Evidence> evidence;
      std::vector<std::size_t> ranking;
    };

    bool may_leave_reduction(const Workspace &workspace, const Request &request)
    {
      const Penalty first = request.penalties.front().type;
      return workspace.process.knows_rows() && !workspace.fixed_steps() &&
             !workspace.was_stopped() && workspace.options.reduction != ReductionType::arnoldi &&
             first != Penalty::source_half && first != Penalty::source_one;
    }

    /** The evidence cannot see signal that Arnoldi's space fails to reach: it takes it for noise.
     */
    bool arnoldi_falls_short(Workspace &workspace, const std::size_t set)
    {
      if (workspace.process.knows_rows() || workspace.was_stopped())
        return false;
      Candidate l2 = l2_candidate(workspace.process.columns(), workspace.process.data(set));
      l2.spectrum.missing_trace = workspace.leftover.square_norm();
      return misses_solution(workspace, set, l2, best_evidence(l2.spectrum).alpha);
    }
  } // namespace

  Fit best_penalty_fit(Workspace &workspace, const Request &request)
  {
    const KrylovProcess &process = workspace.process;
    // The evidence is a log-likelihood, on whose scale this is no difference. Columns that are
    // left out change the solution more than rows do.
    const double negligible = process.knows_rows() ? 2 : 0.2;
    const Index block = process.block_size();
    ChangeWatch changes;
    StallWatch watch;

    for (Index target = workspace.fixed_steps().value_or(block + 11);;
         target = process.steps() + std::max<Index>(block + 3, process.steps() / 4))
    {
      workspace.extend_to(target);
      const Contest contest(workspace, request);
      if (contest.empty())
        return null_space_fit(workspace, request);
      const Candidate &winner = contest.winner();
      const std::optional<double> alpha = choose_alpha(winner.spectrum, request, workspace.options);

      // With a given α, users compare digits, and the evidence only picks the length.
      double missing = request.rule == Rule::fixed ? 0 : contest.missing_parameters();
      if (alpha)
        missing = std::max(missing, request.rule == Rule::fixed
                                        ? 1e4 * winner.spectrum.missing_trace / *alpha
                                        : winner.spectrum.missing_parameters(*alpha));
      const bool falls_short = arnoldi_falls_short(workspace, request.set);
      if (missing <= negligible && !falls_short)
        return make_fit(workspace, request, winner, alpha);

      const Index own_steps = process.steps() - block + 1;
      const bool far_from_all = own_steps >= 40 && missing > 2 * static_cast<double>(own_steps);
      if (may_leave_reduction(workspace, request) &&
          (far_from_all || own_steps >= 200 || process.is_exhausted()))
        return high_rank_fit(
            workspace, {request.set, request.y, request.noise, request.rule, contest.finalists()});
      if (may_leave_reduction(workspace, request) && workspace.can_grow())
        continue;

      Fit fit = make_fit(workspace, request, winner, alpha);
      const Candidate l2 = l2_candidate(process.columns(), process.data(request.set));
      // The evidence takes for noise whatever a short reduction leaves out.
      const auto data_count = static_cast<double>(workspace.A.range().size());
      if (const double left = data_count - static_cast<double>(process.steps()); left >= 1)
        fit.evidence->delta = std::min(fit.evidence->delta, process.least_residual(request.set) *
                                                                std::sqrt(data_count / left));
      const double change = changes.observe(workspace.A.domain(), fit.x);
      const bool stalled = watch.has_stalled(workspace, request.set, l2);
      // Arnoldi's solution also stands still while it stalls.
      const bool settled = process.knows_rows() && change <= ChangeWatch::settled;
      if (!stalled && !settled && workspace.can_grow())
        continue;

      const bool cut_short =
          workspace.was_stopped() || !(workspace.fixed_steps() || process.is_exhausted());
      if (stalled || falls_short)
        fail_stalled(fit, workspace);
      else if (cut_short && change > ChangeWatch::tolerable && missing > 10 * negligible)
        fail_unsettled(fit, workspace);
      return fit;
    }
  }
} // namespace wellposed::internal
