#include <wellposed/algebra/exceptions.h>
#include <wellposed/algebra/weighted_space.h>

#include "algebra/text.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace wellposed
{
  WeightedSpace::WeightedSpace(const std::size_t size) : WeightedSpace(std::vector<double>(size, 1))
  {
  }

  WeightedSpace::WeightedSpace(std::vector<double> local_weights, const Communicator &ranks)
      : processes(ranks), diagonal(std::move(local_weights)),
        global_size(static_cast<std::size_t>(ranks.sum(static_cast<double>(diagonal.size()))))
  {
    if (global_size == 0)
      throw InvalidInput("The space has no unknowns. Give it at least one.");
    ranks.fail_together(
        [this]
        {
          for (std::size_t i = 0; i < diagonal.size(); ++i)
            if (!std::isfinite(diagonal[i]) || diagonal[i] <= 0)
              throw InvalidInput(internal::text("Weight ", i, " is ", diagonal[i],
                                                ". Weights must be positive and finite."));
        });
  }

  void WeightedSpace::apply_gram(Coefficients &dst, const Coefficients &src) const
  {
    for (std::size_t i = 0; i < diagonal.size(); ++i)
      dst[i] = src[i] * diagonal[i];
  }

  void WeightedSpace::solve_gram(Coefficients &dst, const Coefficients &src) const
  {
    for (std::size_t i = 0; i < diagonal.size(); ++i)
      dst[i] = src[i] / diagonal[i];
  }

  void WeightedSpace::apply_factor(Coefficients &dst, const Coefficients &src) const
  {
    for (std::size_t i = 0; i < diagonal.size(); ++i)
      dst[i] = src[i] * std::sqrt(diagonal[i]);
  }

  void WeightedSpace::solve_factor(Coefficients &dst, const Coefficients &src) const
  {
    for (std::size_t i = 0; i < diagonal.size(); ++i)
      dst[i] = src[i] / std::sqrt(diagonal[i]);
  }

  double WeightedSpace::gram_trace() const
  {
    return processes.sum(std::accumulate(diagonal.begin(), diagonal.end(), 0.));
  }

  NormEquivalence WeightedSpace::norm_equivalence() const
  {
    double least = std::numeric_limits<double>::max();
    double greatest = 0;
    for (const double weight : diagonal)
    {
      least = std::min(least, weight);
      greatest = std::max(greatest, weight);
    }
    return {std::sqrt(processes.min(least)), std::sqrt(processes.max(greatest))};
  }
} // namespace wellposed
