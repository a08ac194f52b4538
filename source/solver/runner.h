#pragma once

#include "solver/method.h"

namespace wellposed::internal
{
  /**
   * For each parameter, a gain of the score that is not worth more steps. An image has an error of
   * several percent, to which that adds little in squares.
   */
  inline constexpr double image_gain = 0.3;

  /** One penalty in the race for the best evidence. More steps can only lower its score. */
  class Runner : public Criterion
  {
  public:
    Runner(const MethodInput &input, const PenaltyModel &penalty, const WhiteningPointer &noise,
           Rule choice, Judge measure);

    /** Takes the steps up to the next look. */
    void advance();

    Index steps() const { return problem->steps(); }
    ReductionType type() const { return problem->type(); }
    double applications() const
    {
      return static_cast<double>(steps()) * (type() == ReductionType::arnoldi ? 2 : 4);
    }

    double best_reachable_score() const;

    Index next_look(std::optional<Index> last) const override;
    std::optional<Ending> look() override;
    std::optional<Ending> last_look() override { return {}; }

    HighRankProblem::Outcome outcome() const;

    /** After the ending: see HighRankProblem. */
    Coefficients solution_of_noise() const { return problem->solution_of_noise(); }

    /** The one of the latest look. */
    std::vector<Candidate> candidates;
    double score = HUGE_VAL;
    double parameters = 0;
    /** Whether the last look found x hardly changed, whatever the score did. */
    bool is_at_rest = false;
    /** Empty while it runs. */
    std::optional<Ending> ending;

  private:
    const MethodInput &in;
    Rule rule;
    Judge judge;
    std::shared_ptr<HighRankProblem> problem;
    ChangeWatch changes;
    /** What the last looks did to the score. */
    double gain = HUGE_VAL;
    double earlier_gain = HUGE_VAL;
    Index due;
  };
} // namespace wellposed::internal
