#include "study_files.h"
#include "values.h"

#include <algorithm>

namespace wellposed::driver
{
  namespace
  {
    using Variable = StudyRate::Variable;
    using Quantity = StudyRate::Quantity;
    using Rows = std::vector<std::vector<std::string>>;

    /** More would hide the others. The tables have them all. */
    constexpr std::size_t max_plots = 12;

    std::string cell_text(const std::optional<double> value, const int digits = 3)
    {
      return value ? number_text(*value, digits) : "–";
    }

    std::string axis_label(const Variable variable)
    {
      return variable == Variable::mesh_width ? "mesh width h"
             : variable == Variable::delta    ? "noise δ"
                                              : "steps ℓ";
    }

    std::string curve_label(const Quantity quantity)
    {
      return quantity == Quantity::h_l ? "h_ℓ" : to_string(quantity);
    }

    Plot logarithmic_plot(const std::string &title, const std::string &x, const std::string &y)
    {
      Plot plot;
      plot.title = title;
      plot.x = {x, Plot::Scale::logarithmic};
      plot.y = {y, Plot::Scale::logarithmic};
      return plot;
    }

    /** One plot for each series, whose rates follow each other. */
    std::vector<Plot> rate_plots(const Study &study)
    {
      std::vector<Plot> plots;
      const StudyRate *previous = nullptr;
      for (const StudyRate &rate : study.rates)
      {
        if (previous == nullptr || previous->variable != rate.variable ||
            previous->series != rate.series)
        {
          plots.push_back(logarithmic_plot("Against the " + axis_label(rate.variable),
                                           axis_label(rate.variable), "L² norm"));
          plots.back().caption = rate.series;
        }
        previous = &rate;
        Plot &plot = plots.back();
        if (rate.predicted)
          plot.slopes.push_back({"predicted slope " + number_text(*rate.predicted, 2),
                                 *rate.predicted, plot.series.size()});
        plot.series.push_back(
            {curve_label(rate.quantity) + ", slope " + number_text(rate.observed, 2),
             rate.variables, rate.quantities, Plot::Style::line_and_points});
      }
      plots.resize(std::min(plots.size(), max_plots));
      return plots;
    }

    Plot smoothing_plot(const SmoothingOrder &smoothing)
    {
      Plot plot = logarithmic_plot("Least singular value", "mesh width h", "σ_min");
      plot.series.push_back({"σ_min", smoothing.mesh_widths, smoothing.least_singular_values,
                             Plot::Style::line_and_points});
      plot.caption = smoothing.order ? "It falls like h^l." : "It falls like no power of h.";
      if (smoothing.order)
        plot.slopes.push_back({"l = " + number_text(*smoothing.order, 3), *smoothing.order, 0});
      return plot;
    }

    Rows rate_rows(const Study &study)
    {
      Rows rows;
      for (const StudyRate &rate : study.rates)
        rows.push_back({curve_label(rate.quantity), axis_label(rate.variable), rate.series,
                        cell_text(rate.observed), cell_text(rate.predicted), rate.theory});
      return rows;
    }

    Rows run_rows(const Study &study)
    {
      Rows rows;
      for (const StudyRun &run : study.runs)
      {
        const Report &report = run.report;
        rows.push_back({std::to_string(run.degree), std::to_string(run.cells),
                        cell_text(report.delta), std::to_string(report.steps),
                        cell_text(report.alpha), cell_text(report.h_l), cell_text(run.error),
                        report.bound ? cell_text(report.bound->total) : "–",
                        report.bound ? to_string(report.bound->kind) : "–",
                        cell_text(run.source_norm), to_string(report.status)});
      }
      return rows;
    }
  } // namespace

  HtmlPage study_page(const Study &study, const Facts &facts)
  {
    HtmlPage page("Convergence study", std::to_string(study.runs.size()) + " runs");
    for (const std::string &warning : study_warnings(study))
      page.add_warning(warning);
    for (const Plot &plot : rate_plots(study))
      page.add_plot(plot);
    if (study.smoothing.mesh_widths.size() > 1)
      page.add_plot(smoothing_plot(study.smoothing));

    page.add_heading("Rates");
    if (!study.rates.empty())
      page.add_table({"of", "against", "along", "observed", "predicted", "theory"},
                     rate_rows(study));
    page.add_list(study.notes);
    page.add_heading("Runs");
    page.add_table({"degree", "cells", "δ", "ℓ", "α", "h_ℓ", "error", "bound", "kind",
                    "source norm", "status"},
                   run_rows(study));
    page.add_heading("Problem");
    Rows inputs;
    for (const auto &[name, value] : facts)
      inputs.push_back({name, value});
    page.add_table({}, inputs);
    return page;
  }
} // namespace wellposed::driver
