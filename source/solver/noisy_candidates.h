#pragma once

#include "noise/noise_learner.h"
#include "solver/method.h"

namespace wellposed::internal
{
  /**
   * What a reduction lacks passes for a slight correlation of the noise. Where much is lacking, a
   * model must gain this for each value, as a correlation of 0.22 does.
   */
  inline constexpr double gain_beyond_doubt = 0.05;

  /** Where much is lacking, no model may take more than this times the estimate for white noise. */
  inline constexpr double over_white_estimate = 5;

  /** The candidates of one data set on the shared reduction, with the noise that they suggest. */
  class NoisyCandidates
  {
  public:
    /** The @p input must outlive this object. */
    explicit NoisyCandidates(const MethodInput &input)
        : learner(input.model.noise, input.model.options.noise_model, input.data.shifted,
                  input.data.whitened),
          in(input)
    {
    }

    /** For white noise and, while it learns(), for the best other model. Valid until the next step.
     */
    const std::vector<Candidate> &current();

    bool learns() const { return is_learning; }
    void stop_learning() { is_learning = false; }
    void start_learning()
    {
      is_learning = true;
      learned_steps.reset();
    }

    const NoiseLearner learner;

  private:
    std::vector<Candidate> learn(const std::vector<Candidate> &white) const;

    const MethodInput &in;
    bool is_learning = false;
    std::optional<Index> learned_steps;
    std::vector<Candidate> learned;
  };
} // namespace wellposed::internal
