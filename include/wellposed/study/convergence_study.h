#pragma once

#include <wellposed/study/discrete_problem.h>
#include <wellposed/study/smoothing_order.h>

#include <iosfwd>

namespace wellposed
{
  enum class StudyPath
  {
    /** All combinations of the lists. */
    grid,
    /**
     * That of Ramlau and Reichel: each noise level gets the mesh width (δ/‖x̂‖_k)^(1/(k+l)), and
     * Neubauer's rule gets as many steps as make h_ℓ small against δ.
     */
    paper
  };

  /** What a study runs over. An empty list keeps the value of the problem or of the options. */
  struct StudyPlan
  {
    /** Along each side of a box. */
    std::vector<unsigned int> cells;
    /** Of a mesh file. */
    std::vector<unsigned int> refinements;
    std::vector<unsigned int> degrees;
    /** Relative levels of the noise on made data. */
    std::vector<double> noise;
    std::vector<unsigned int> steps;
    StudyPath path = StudyPath::grid;
  };

  /** One solve of a study. */
  struct StudyRun
  {
    /** Along the first side of a box, or all those of a mesh file. */
    std::size_t cells = 0;
    unsigned int degree = 0;
    /** The largest diameter of a cell. */
    double mesh_width = 0;
    /** The relative level of the added noise. */
    double noise = 0;
    /** The norm of the added noise as this mesh sees it; for Neubauer's rule, of all of it. */
    double added_delta = 0;
    /** As the plan asked for them. Those that were taken are in the report. */
    std::optional<unsigned int> steps;
    Report report;

    /** The L² distance to x̂, or without one to the solution on the finest mesh. */
    std::optional<double> error;
    std::optional<double> relative_error;
    /** ‖v_n‖ for x_n = (A_n*A_n)^ν v_n, if ν is given and there is such an element. */
    std::optional<double> source_norm;
  };

  /** The power with which a quantity follows a variable, along some of the runs. */
  struct StudyRate
  {
    enum class Variable
    {
      mesh_width,
      delta,
      steps
    };

    enum class Quantity
    {
      error,
      bound,
      h_l
    };

    Variable variable = Variable::mesh_width;
    Quantity quantity = Quantity::error;
    /** What the runs have in common, such as "degree 1, noise 0.01". */
    std::string series;
    /** Positions in Study::runs, with the values of variable and quantity in each. */
    std::vector<std::size_t> runs;
    std::vector<double> variables;
    std::vector<double> quantities;

    /** The slope of the least-squares line through the logarithms. */
    double observed = 0;
    std::optional<double> predicted;
    /** What the prediction rests on, or why there is none. */
    std::string theory;
  };

  /** The results of run_study(). */
  struct Study
  {
    std::vector<StudyRun> runs;
    std::size_t planned_runs = 0;
    std::vector<StudyRate> rates;
    /** As it was given, or with the meshes that it was estimated on. */
    SmoothingOrder smoothing;
    /** Sentences that help to read the figures. */
    std::vector<std::string> notes;
  };

  /**
   * Solves @p problem as @p plan says, and fits rates to the errors and the bounds.
   *
   * @code
   * StudyPlan plan;
   * plan.cells = {16, 32, 64, 128};
   * std::cout << run_study(test_problem("deriv2"), {}, plan);
   * @endcode
   *
   * All runs share one noisy function: white noise on the finest mesh, which each other mesh gets
   * as its projection. δ is the norm of that projection, but Neubauer's rule gets that of the whole
   * function.
   *
   * @p after_run sees the study as it stands after each run, so that finished runs can be saved.
   */
  Study run_study(const Problem &problem, const ProblemOptions &options, const StudyPlan &plan,
                  const Communicator &ranks = {},
                  const std::function<void(const Study &)> &after_run = {});

  /** The runs as a dealii::ConvergenceTable, and the observed beside the predicted rates. */
  std::ostream &operator<<(std::ostream &out, const Study &study);

  /** "mesh_width", "delta" and "steps"; "error", "bound" and "h_l". */
  std::string to_string(StudyRate::Variable variable);
  std::string to_string(StudyRate::Quantity quantity);
} // namespace wellposed
