#pragma once

#include <wellposed/algebra/operator.h>
#include <wellposed/io/html_page.h>
#include <wellposed/io/json_report.h>

#include <array>
#include <functional>
#include <utility>

namespace wellposed
{
  /** What the page of a solve shows beside the Report. All of it is optional. */
  struct ReportDetails
  {
    std::string title = "Regularized solution";
    /** Names and values that describe the problem, such as the kernel and the data file. */
    std::vector<std::pair<std::string, std::string>> inputs;
    /** The names of the data's coordinates, and then of their value. */
    std::vector<std::string> data_labels;
    /** x̂ at a point, whose coordinates beyond its dimension are zero. */
    std::function<double(const std::array<double, 3> &)> exact_solution;
    std::optional<SolutionError> error;
    /** The sum of the baselines, each times its entry of Report::baseline. The fit includes it. */
    std::optional<Coefficients> fitted_baseline = {};
    /** The band is drawn with the solution. */
    std::optional<ErrorBars<Coefficients>> error_bars = {};
    /** What to call each of Report::quantities. */
    std::vector<std::string> quantity_names = {};
    /** The two ends, in each coordinate, of the cells on which x is drawn. Empty for all cells. */
    std::vector<std::array<double, 2>> window = {};
  };

  /**
   * The page of the solve of A x = y: the solution (a curve, a colour map, or a slice in 3D), data
   * and fit, the Picard plot, the rule's curve, and the bound with its parts and assumptions.
   *
   * Collective, and applies A once. Every rank gets the page; one of them should write it.
   */
  HtmlPage html_report(const Operator &A, const Coefficients &x, const Coefficients &y,
                       const Report &report, const ReportDetails &details = {});
} // namespace wellposed
