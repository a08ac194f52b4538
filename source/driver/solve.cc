#include "run.h"
#include "solution_image.h"
#include "values.h"

#include <wellposed/io/csv.h>
#include <wellposed/io/html_report.h>
#include <wellposed/io/json_report.h>
#include <wellposed/study/smoothing_order.h>

#include <deal.II/base/thread_management.h>

#include <algorithm>
#include <sstream>

namespace wellposed::driver
{
  namespace
  {
    /** "t", or "t1", "t2" and so on. */
    std::string coordinate_name(const std::string &point, const std::size_t d,
                                const std::size_t dimension)
    {
      return dimension == 1 ? point : point + std::to_string(d + 1);
    }

    /** l where it is known or costs next to nothing. A study also estimates it in 2D and 3D. */
    SmoothingOrder cheap_smoothing_order(const Problem &problem)
    {
      if (problem.model.type == OperatorType::radon)
        return {0.5, {}, {}};
      if (problem.mesh.domain.size() != 1 || problem.model.formula.empty() ||
          problem.data.domain.size() > 1 || problem.data.samples.dimension > 1)
        return {};
      try
      {
        return estimate_smoothing_order(problem);
      }
      catch (const Error &)
      {
        // A kernel may serve at the samples, and yet not between them.
        return {};
      }
    }

    /** The coordinates of the nodes, and a column for each of the named @p functions. */
    std::vector<Column> nodal_table(
        const DiscreteProblem &problem, std::vector<Column> functions,
        const decltype(&DiscreteProblem::nodal_values) values_of = &DiscreteProblem::nodal_values)
    {
      std::vector<std::vector<double>> coordinates;
      for (Column &function : functions)
      {
        DiscreteProblem::NodalValues nodes = (problem.*values_of)(function.values);
        coordinates = std::move(nodes.coordinates);
        function.values = std::move(nodes.values);
      }
      for (std::size_t d = coordinates.size(); d-- > 0;)
        functions.insert(functions.begin(),
                         {coordinate_name("t", d, coordinates.size()), std::move(coordinates[d])});
      return functions;
    }

    std::vector<Column> fit_table(const DiscreteProblem &problem, const ProblemSolution &solution)
    {
      const Operator &A = problem.forward_operator();
      const Samples &samples = problem.problem().data.samples;
      std::vector<Column> columns;
      for (unsigned int d = 0; d < samples.dimension; ++d)
      {
        columns.push_back({coordinate_name("s", d, samples.dimension), {}});
        for (const Field::Point &point : samples.points)
          columns.back().values.push_back(point[d]);
      }
      if (problem.problem().model.type == OperatorType::radon)
      {
        columns[0].header = "angle";
        columns[1].header = "offset";
      }
      Coefficients fit(A.range().local_size());
      A.apply(fit, solution.x);
      std::transform(fit.begin(), fit.end(), solution.fitted_baseline.begin(), fit.begin(),
                     std::plus<>());
      columns.push_back({"data", A.range().communicator().all_gather(problem.data())});
      columns.push_back({"fit", A.range().communicator().all_gather(fit)});
      return columns;
    }

    void write_table(Run &run, const std::string &name, const std::vector<Column> &columns)
    {
      run.write(name, [&](std::ostream &out) { write_csv(out, columns); });
    }

    void write_error_bars(Run &run, const DiscreteProblem &problem,
                          const ErrorBars<Coefficients> &bars)
    {
      write_table(run, "band.csv",
                  nodal_table(problem, {{"lower", bars.lower}, {"upper", bars.upper}}));
      std::vector<Column> samples;
      samples.reserve(bars.samples.size());
      for (const Coefficients &sample : bars.samples)
        samples.push_back({"x" + std::to_string(samples.size() + 1), sample});
      if (!samples.empty())
        write_table(run, "posterior_samples.csv", nodal_table(problem, std::move(samples)));
    }

    using Rendering = dealii::Threads::Task<std::string>;

    /** It takes longer than all other files, and so runs beside them. */
    Rendering start_vtu(const DiscreteProblem &problem, const ProblemSolution &solution)
    {
      return dealii::Threads::new_task(
          [writer = problem.solution_vtu_writer(solution)]
          {
            std::ostringstream out;
            out.exceptions(std::ios::badbit);
            writer(out);
            return out.str();
          });
    }

    void write_vtu(Run &run, const ProblemSolution &solution, Rendering &vtu)
    {
      const auto writer = [&](std::ostream &out) { out << vtu.return_value(); };
      if (run.ranks.size() == 1)
        return run.write("solution.vtu", writer);

      std::vector<std::string> pieces;
      for (unsigned int rank = 0; rank < run.ranks.size(); ++rank)
        pieces.push_back("solution." + std::to_string(rank) + ".vtu");
      run.ranks.fail_together([&] { run.folder->write(pieces[run.ranks.rank()], writer); });
      run.write("solution.pvtu",
                [&](std::ostream &out) { DiscreteProblem::write_pvtu(out, pieces, solution); });
    }

    std::optional<SolutionError> error_of(const ProblemSolution &solution)
    {
      if (!solution.error)
        return {};
      return SolutionError{*solution.error, solution.relative_error.value_or(
                                                std::numeric_limits<double>::quiet_NaN())};
    }

    void write_page(Run &run, const DiscreteProblem &problem, const ProblemSolution &solution)
    {
      ReportDetails details;
      details.inputs = run.job.facts;
      details.data_labels = run.job.data_labels;
      if (const std::optional<Field> &exact = problem.problem().exact_solution)
        details.exact_solution = *exact;
      details.error = error_of(solution);
      details.fitted_baseline = solution.fitted_baseline;
      if (const auto &bars = solution.error_bars)
        details.error_bars = {bars->lower, bars->upper, {}};
      details.quantity_names = split_at(run.input.text("quantity/weights"), ';');
      if (const Problem::Mesh &mesh = problem.problem().mesh; !mesh.whole_domain.empty())
        for (const Interval &side : mesh.domain)
          details.window.push_back({side.lower, side.upper});
      const HtmlPage page = html_report(problem.forward_operator(), solution.x, problem.data(),
                                        solution.report, details);
      run.write("report.html", [&](std::ostream &out) { page.write(out); });
    }

    void write_results(Run &run, const DiscreteProblem &problem, const ProblemSolution &solution)
    {
      Rendering vtu = start_vtu(problem, solution);
      write_table(run, "solution.csv", nodal_table(problem, {{"x", solution.x}}));
      if (!problem.problem().mesh.whole_domain.empty())
        write_table(
            run, "solution_with_margin.csv",
            nodal_table(problem, {{"x", solution.x}}, &DiscreteProblem::nodal_values_with_margin));
      write_images(run, problem, solution.x);
      if (solution.error_bars)
        write_error_bars(run, problem, *solution.error_bars);
      if (!problem.problem().data.samples.points.empty())
        write_table(run, "fit.csv", fit_table(problem, solution));
      run.write("report.json",
                [&](std::ostream &out) { write_json(out, solution.report, error_of(solution)); });
      write_page(run, problem, solution);
      write_vtu(run, solution, vtu);
      run.commit();
    }

    void print_summary(Run &run, const ProblemSolution &solution)
    {
      run.console.print(run.job.facts);
      run.console.out() << solution.report;
      if (solution.error)
        run.console.print(
            {{"true error", number_text(*solution.error) +
                                (solution.relative_error
                                     ? ", or " + number_text(100 * *solution.relative_error, 3) +
                                           "% of the exact solution"
                                     : "")}});
      run.console.print({{"report", (run.folder->path() / "report.html").string()}});
    }

    /** One input file may serve both commands, but a --set was meant for this one. */
    void set_aside_study_keys(const CommandLine &line, Run &run)
    {
      for (const auto &[key, value] : line.settings)
        if (find_key(key).section() == "study" && run.input.has(key))
          throw InvalidInput(joined({key, "=", value, "would have no effect on a single solve.",
                                     "Run `wellposed study`, or remove it."},
                                    " "));
      if (const auto keys = run.input.given_in("study"); !keys.empty())
        run.job.facts.emplace_back("left out", joined(keys, ", ") + ": only for `wellposed study`");
    }
  } // namespace

  ExitStatus solve(const CommandLine &line, const Communicator &ranks)
  {
    Run run(line,
            {"solution.csv", "solution.vtu", "solution.#.vtu", "solution.pvtu", "fit.csv",
             "band.csv", "posterior_samples.csv", "solution_with_margin.csv", "solution_image.tif",
             "solution_image.png", "report.json", "report.html"},
            ranks);
    set_aside_study_keys(line, run);

    const DiscreteProblem problem(
        std::move(run.job.problem), ranks,
        [&](const double share)
        {
          run.console.show_progress("assembling: " + std::to_string(static_cast<int>(100 * share)) +
                                    "%");
        });
    for (const auto &fact : describe(problem.problem()))
      run.job.facts.push_back(fact);

    ProblemOptions &options = run.job.options;
    if (!options.smoothing_order && options.assessment == Assessment::full)
    {
      const SmoothingOrder smoothing = cheap_smoothing_order(problem.problem());
      options.smoothing_order = smoothing.order;
      if (smoothing.order || !smoothing.mesh_widths.empty())
        run.job.facts.emplace_back("smoothing", to_string(smoothing));
    }
    ProblemSolution solution =
        problem.solve(options,
                      [&](const Progress &progress)
                      {
                        run.console.show_progress("solving: step " + std::to_string(progress.step) +
                                                  " of " + to_string(progress.reduction) +
                                                  ", residual " + number_text(progress.residual));
                        return Continuation::proceed;
                      });

    std::vector<std::string> &warnings = solution.report.warnings;
    warnings.insert(warnings.begin(), run.job.warnings.begin(), run.job.warnings.end());

    run.console.show_progress("writing the results");
    write_results(run, problem, solution);
    print_summary(run, solution);
    return solution.report.status == Status::converged ? ExitStatus::solved : ExitStatus::untrusted;
  }
} // namespace wellposed::driver
