#include <wellposed/study/convergence_study.h>

#include "algebra/dense.h"
#include "algebra/text.h"
#include "problem/completion.h"
#include "problem/discrete_spaces.h"
#include "problem/mesh_function.h"
#include "problem/source_condition.h"
#include "study/rates.h"
#include "study/study_plan.h"

namespace wellposed::internal
{
  /** White noise of norm 1 on the finest mesh, which every other mesh sees as its projection. */
  class SharedNoise
  {
  public:
    SharedNoise(const DiscreteSpaces &finest, const std::uint64_t seed)
        : home(finest.data_mesh), values(finest.range().white_noise(seed))
    {
      view(values) /= finest.range().norm(values);
    }

    /** Samples are the same for all meshes. */
    Coefficients on(const DiscreteSpaces &spaces)
    {
      if (spaces.data_mesh == home)
        return values;
      if (!function)
        function.emplace(home, values);
      return function->projected_onto(spaces.data_mesh);
    }

  private:
    std::shared_ptr<const Mesh> home;
    Coefficients values;
    std::optional<MeshFunction> function;
  };

  class StudyRunner
  {
  public:
    StudyRunner(const Problem &given, ProblemOptions solver_options, const StudyPlan &study_plan,
                const Communicator &processes)
        : problem(given), options(std::move(solver_options)), plan(study_plan), ranks(processes)
    {
      check_plan(plan, problem);
      stages = grid_stages(plan, problem, ranks);
      // Building the finest spaces first fixes the samples, and refuses at once what is too
      // large.
      problem.mesh = stages.back().mesh;
      finest.emplace(problem, ranks);
      if (problem.source_exponent)
        source = make_source_solution(problem, ranks);
      find_smoothing_order();
      if (plan.path == StudyPath::paper)
        follow_paper();

      if (options.rule == Rule::neubauer && stages.size() > 1 && stages.back().noise.front() > 0)
        study.notes.emplace_back("Neubauer's rule gets the δ of the whole noisy function, of which "
                                 "a coarse mesh sees only a part.");

      if (!finest->window().empty())
        study.notes.emplace_back(
            "x goes on beyond the data's window. Cells and errors are those of "
            "the window; unknowns and bounds include the margin.");

      theory.dimension = finest->mesh->outline().dimension;
      theory.path = plan.path;
      for (const auto &condition : {source, options.prior.source})
        if (condition)
          options.source_exponent = condition->exponent;
      theory.source_exponent = options.source_exponent;
      study.planned_runs = stages.size() * stages.back().noise.size() * step_counts().size();
    }

    Study run(const std::function<void(const Study &)> &after_run)
    {
      for (const StudyStage &stage : stages)
      {
        DiscreteProblem discrete =
            discretize(stage, &stage == &stages.back() ? finest : std::nullopt);
        if (problem.exact_solution && plan.path == StudyPath::grid)
          theory.smoothness = smoothness_of(discrete.norms);
        StudyRun row = describe_mesh(discrete);
        const Coefficients noise = stage.noise.front() > 0 ? unit_level_noise(discrete)
                                                           : Coefficients(discrete.data().size());
        for (const double level : stage.noise)
        {
          Coefficients scaled = noise;
          view(scaled) *= level;
          discrete.set_noise(scaled);
          row.noise = level;
          // Neubauer's rule compares δ with no residual, and takes that of the whole noisy
          // function.
          // With the projection's, its α would grow with every refinement.
          if (options.rule == Rule::neubauer && level > 0)
            discrete.added_delta = std::max(discrete.added_delta, level * *data_norm);
          row.added_delta = discrete.added_delta;
          for (const std::optional<unsigned int> steps : step_counts())
          {
            row.steps = steps;
            solve(discrete, row);
            if (after_run)
              after_run(study);
          }
        }
      }
      return std::move(study);
    }

  private:
    std::vector<std::optional<unsigned int>> step_counts() const
    {
      if (plan.steps.empty())
        return {options.steps};
      const std::vector<unsigned int> counts = distinct(plan.steps);
      return {counts.begin(), counts.end()};
    }

    DiscreteProblem discretize(const StudyStage &stage,
                               const std::optional<DiscreteSpaces> &built) const
    {
      Problem variant = problem;
      variant.mesh = stage.mesh;
      // The least noise sets the tolerance of the assembly.
      variant.data.added_noise = stage.noise.back();
      if (!built)
      {
        const DiscreteSpaces spaces(variant, ranks);
        return {std::move(variant), spaces, source};
      }
      variant.mesh = problem.mesh;
      return {std::move(variant), *built, source};
    }

    /** The finest mesh or, if that is costly, one that is fine enough to tell the norms. */
    DiscreteProblem gauge() const
    {
      StudyStage stage{problem.mesh, stages.back().noise};
      for (unsigned int &cells : stage.mesh.cells)
        cells = std::min(cells, default_cells(stage.mesh.cells.size()));
      stage.mesh.refinements = stages.front().mesh.refinements;
      return discretize(stage, std::nullopt);
    }

    static double norm_of_data(const DiscreteProblem &discrete)
    {
      return discrete.forward_operator().range().norm(discrete.clean_data);
    }

    void find_smoothing_order()
    {
      study.smoothing.order = options.smoothing_order;
      try
      {
        if (!options.smoothing_order)
          study.smoothing = estimate_smoothing_order(problem);
      }
      catch (const InvalidInput &)
      {
        // A kernel may serve at the samples and not between them. Other faults show again below.
      }
      theory.smoothing_order = options.smoothing_order = study.smoothing.order;
      study.notes.push_back(to_string(study.smoothing));
    }

    void follow_paper()
    {
      const DiscreteProblem coarse = gauge();
      const auto h1_norm = options.prior.h1_norm ? options.prior.h1_norm : coarse.norms.h1_norm;
      const auto h2_norm = options.prior.h2_norm ? options.prior.h2_norm : coarse.norms.h2_norm;
      if (!study.smoothing.order || !(h1_norm > 0.))
        throw InvalidInput("study/path = paper needs a finite smoothing order l and a solution "
                           "in H¹. Give operator/smoothing order and prior/h1 norm, or use "
                           "study/path = grid.");
      const bool second_order = h2_norm && finest->mesh->outline().element.degree > 0;
      theory.smoothness = second_order ? 2 : 1;
      data_norm = norm_of_data(coarse);
      stages = paper_stages(plan.noise, problem.mesh,
                            {*data_norm, theory.smoothness, second_order ? *h2_norm : *h1_norm,
                             *study.smoothing.order});
      problem.mesh = stages.back().mesh;
      finest.emplace(problem, ranks);
      if (options.rule == Rule::automatic)
        options.rule = Rule::neubauer;
    }

    /** The noise of relative level 1, as the mesh of @p discrete sees it. */
    Coefficients unit_level_noise(const DiscreteProblem &discrete)
    {
      if (!data_norm)
        data_norm = stages.size() == 1 ? norm_of_data(discrete) : norm_of_data(gauge());
      if (!shared_noise)
        shared_noise.emplace(*finest, problem.data.seed);
      Coefficients noise = shared_noise->on(*discrete.meshes);
      view(noise) *= *data_norm;
      return noise;
    }

    StudyRun describe_mesh(const DiscreteProblem &discrete) const
    {
      const MeshOutline &outline = discrete.meshes->mesh->outline();
      const std::vector<unsigned int> &cells = discrete.problem().mesh.cells;
      StudyRun row;
      row.cells = cells.empty() ? outline.n_cells : cells.front();
      row.degree = outline.element.degree;
      row.mesh_width = outline.width;
      const Mesh &mesh = *discrete.meshes->window_mesh();
      if (const auto &exact = problem.exact_solution)
        row.mesh_error =
            discrete.meshes->euclidean ? 0 : mesh.distance(mesh.project(*exact), *exact);
      if (problem.exact_solution && options.source_exponent)
        row.source_norm = discrete.source_element_norm(*options.source_exponent);
      return row;
    }

    void solve(const DiscreteProblem &discrete, StudyRun row)
    {
      options.steps = row.steps;
      ProblemSolution solution = discrete.solve(options);
      row.report = std::move(solution.report);
      row.error = solution.error;
      row.relative_error = solution.relative_error;
      study.runs.push_back(std::move(row));
      if (!problem.exact_solution)
      {
        const std::shared_ptr<const Mesh> &window = discrete.meshes->window_mesh();
        const Coefficients shown = discrete.meshes->on_window(solution.x);
        solutions.emplace_back(window, shown);
        solution_norms.push_back(window->space().norm(shown));
      }
      if (solutions.size() == study.planned_runs)
        compare_with_finest();
      fit_rates(study, theory);
    }

    /** Each run meets the one with the same steps on the finest mesh, or else the last of all. */
    void compare_with_finest()
    {
      const std::size_t n_references = stages.size() > 1 ? step_counts().size() : 1;
      const std::size_t first_reference = solutions.size() - n_references;
      for (std::size_t i = 0; i < first_reference; ++i)
      {
        const std::size_t reference = first_reference + i % n_references;
        StudyRun &row = study.runs[i];
        row.error = solutions[reference].distance_to(solutions[i]);
        if (const double norm = solution_norms[reference]; norm > 0)
          row.relative_error = *row.error / norm;
      }
      study.notes.emplace_back(stages.size() > 1
                                   ? "There is no exact solution, so the error is the distance "
                                     "to the solution on the finest mesh."
                                   : "There is no exact solution, so the error is the distance "
                                     "to the solution with the most steps.");
    }

    Problem problem;
    ProblemOptions options;
    const StudyPlan &plan;
    Communicator ranks;

    std::vector<StudyStage> stages;
    std::optional<DiscreteSpaces> finest;
    std::optional<SourceCondition> source;
    std::optional<double> data_norm;
    std::optional<SharedNoise> shared_noise;
    /** On the window, and only without an exact solution. */
    std::vector<MeshFunction> solutions;
    std::vector<double> solution_norms;
    StudyTheory theory;
    Study study;
  };
} // namespace wellposed::internal

namespace wellposed
{
  Study run_study(const Problem &problem, const ProblemOptions &options, const StudyPlan &plan,
                  const Communicator &ranks, const std::function<void(const Study &)> &after_run)
  {
    return internal::StudyRunner(problem, options, plan, ranks).run(after_run);
  }
} // namespace wellposed
