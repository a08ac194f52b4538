#include "algebra/stopwatch.h"
#include "solver/convergence.h"
#include "solver/regularize.h"
#include "tikhonov/high_rank_problem.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <tuple>
#include <utility>

namespace wellposed::internal
{
  namespace
  {
    /** One penalty in the race for the best evidence. More steps can only lower its score. */
    class Runner
    {
    public:
      Runner(Workspace &shared, const Request &asked, const PenaltyChoice &penalty)
          : workspace(&shared), request(&asked),
            problem(std::make_unique<HighRankProblem>(
                shared.A, penalty, shared.penalties.covariance(penalty), asked.y))
      {
      }

      bool is_running() const { return problem != nullptr; }
      Index stored_steps() const { return is_running() ? problem->steps() : 0; }
      double score() const { return latest.evidence ? latest.evidence->score : HUGE_VAL; }
      const Fit &fit() const { return latest; }

      /** The score that it may yet reach: gains stay level at first, and then fall ever faster. */
      double hope() const
      {
        if (!is_running())
          return score();
        if (gain <= 0)
          return score();
        const bool falling = std::isfinite(earlier_gain) && gain < 0.75 * earlier_gain;
        return falling ? score() - 4 * gain : -HUGE_VAL;
      }

      /** Takes a third more steps, and looks at the result. */
      void advance()
      {
        const bool exhausted = !extend_to(std::max<Index>(15, problem->steps() * 4 / 3));
        const Candidate candidate = problem->candidate();
        if (candidate.spectrum.empty())
        {
          latest = null_space_fit(*workspace, *request);
          problem.reset();
          return;
        }

        const double previous_score = score();
        latest = make_fit(*workspace, *request, candidate,
                          choose_alpha(candidate.spectrum, *request, workspace->options));
        latest.reduction = ReductionType::golub_kahan;
        latest.steps = problem->steps();
        earlier_gain = std::exchange(gain, previous_score - score());
        change = changes.observe(workspace->A.domain(), latest.x);

        if (exhausted || has_settled())
          problem.reset();
        else if (workspace->was_stopped() || problem->steps() >= workspace->step_limit())
          retire();
      }

      /** Keeps the solution as it stands, and frees the bases. */
      void retire()
      {
        if (is_running() && change > ChangeWatch::tolerable)
          fail_unsettled(latest, *workspace);
        problem.reset();
      }

    private:
      /** Returns false if the spaces are invariant. */
      bool extend_to(const Index target)
      {
        const Stopwatch stopwatch;
        bool grew = true;
        while (grew && problem->steps() < std::min(target, workspace->step_limit()) &&
               (problem->steps() == 0 || !workspace->was_stopped()))
        {
          grew = problem->step();
          workspace->report_step(ReductionType::golub_kahan, problem->steps(),
                                 [&] { return problem->least_residual(); });
        }
        workspace->reduction_seconds += stopwatch.seconds();
        return grew;
      }

      /**
       * On the scale of the score, the noise moves each parameter that the data determine by
       * about 1. A gain that is small against their number changes x by less than its error.
       */
      bool has_settled() const
      {
        if (request->rule == Rule::fixed)
          return change <= 1e-6;
        const double parameters = latest.spectrum.degrees_of_freedom(latest.evidence->alpha);
        return gain <= 0.1 * parameters && change <= 0.02;
      }

      Workspace *workspace;
      const Request *request;
      std::unique_ptr<HighRankProblem> problem;
      Fit latest;
      ChangeWatch changes;
      /** What the last look did to the score and, relatively, to x. */
      double gain = HUGE_VAL;
      double change = 1;
      double earlier_gain = HUGE_VAL;
    };

    bool has_better_hope(const Runner &a, const Runner &b)
    {
      return std::pair(a.hope(), a.fit().steps) < std::pair(b.hope(), b.fit().steps);
    }

    /** Where the memory does not hold all runners, only one goes on. */
    void thin_out(std::vector<Runner> &runners, const Index affordable_steps)
    {
      Index stored = 0;
      for (const Runner &runner : runners)
        stored += runner.stored_steps();
      if (stored <= affordable_steps)
        return;

      // L² leads early in nearly every race, so its score says little.
      const auto rank = [](const Runner &runner)
      {
        return std::tuple(!runner.is_running(), runner.fit().penalty.type == Penalty::l2,
                          runner.score());
      };
      const Runner &kept =
          *std::min_element(runners.begin(), runners.end(),
                            [&](const Runner &a, const Runner &b) { return rank(a) < rank(b); });
      for (Runner &runner : runners)
        if (&runner != &kept)
          runner.retire();
    }
  } // namespace

  Fit high_rank_fit(Workspace &workspace, const Request &request)
  {
    std::vector<Runner> runners;
    runners.reserve(request.penalties.size());
    for (const PenaltyChoice &penalty : request.penalties)
      runners.emplace_back(workspace, request, penalty);

    // Only the runner with the best hope takes steps, so that the losers cost little.
    while (true)
    {
      Runner &leader = *std::min_element(runners.begin(), runners.end(), has_better_hope);
      if (!leader.is_running())
        return leader.fit();
      leader.advance();
      if (!leader.fit().evidence || workspace.was_stopped())
        return leader.fit();
      thin_out(runners, workspace.affordable_steps());
    }
  }
} // namespace wellposed::internal
