#pragma once

#include <wellposed/study/convergence_study.h>

#include <algorithm>

namespace wellposed::internal
{
  /** One mesh of a study, with the noise levels that it is solved at. */
  struct StudyStage
  {
    Problem::Mesh mesh;
    std::vector<double> noise;
  };

  /** Throws InvalidInput if @p plan is empty, or has a list that @p problem cannot follow. */
  void check_plan(const StudyPlan &plan, const Problem &problem);

  /** Degree after degree and from coarse to fine, so that the finest mesh comes last. */
  std::vector<StudyStage> grid_stages(const StudyPlan &plan, const Problem &problem,
                                      const Communicator &ranks);

  /** What the paper's mesh width (δ/‖x̂‖_k)^(1/(k+l)) is made of. */
  struct PaperScales
  {
    double data_norm = 0;
    double smoothness = 1;
    double solution_norm = 0;
    double smoothing_order = 0;
  };

  /** One stage for each of the falling noise @p levels, on the box of a completed @p mesh. */
  std::vector<StudyStage> paper_stages(std::vector<double> levels, const Problem::Mesh &mesh,
                                       const PaperScales &scales);

  /** Sorted by @p order, and each value once. */
  template <typename Value, typename Order = std::less<>>
  std::vector<Value> distinct(std::vector<Value> values, const Order order = {})
  {
    std::sort(values.begin(), values.end(), order);
    values.erase(std::unique(values.begin(), values.end()), values.end());
    return values;
  }
} // namespace wellposed::internal
