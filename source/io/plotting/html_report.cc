#include <wellposed/algebra/exceptions.h>
#include <wellposed/io/html_report.h>

#include "algebra/text.h"
#include "io/plotting/drawing.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

namespace wellposed
{
  namespace
  {
    using internal::Drawing;
    using internal::text;
    using NamedRows = std::vector<std::vector<std::string>>;

    std::string figure_text(const std::optional<double> &value)
    {
      return value && std::isfinite(*value) ? text(*value) : "–";
    }

    std::vector<double> abscissas(const Drawing &drawing)
    {
      std::vector<double> x(drawing.points.size());
      std::transform(drawing.points.begin(), drawing.points.end(), x.begin(),
                     [](const auto &p) { return p[0]; });
      return x;
    }

    std::vector<double> subtracted(std::vector<double> a, const std::vector<double> &b)
    {
      std::transform(a.begin(), a.end(), b.begin(), a.begin(), std::minus<>());
      return a;
    }

    /** The names of the two coordinates of a map, or of the one of a curve. */
    std::array<std::string, 2> coordinate_names(const Drawing &drawing, const std::string &letter,
                                                const std::vector<std::string> &given = {})
    {
      if (drawing.kind == Drawing::Kind::numbered)
        return {"number", ""};
      std::array<std::string, 2> names;
      for (std::size_t i = 0; i < 2; ++i)
      {
        const std::size_t d = drawing.axes[i];
        names[i] = d + 1 < given.size()                 ? given[d]
                   : drawing.kind == Drawing::Kind::map ? text(letter, d + 1)
                                                        : letter;
      }
      return names;
    }

    ColourMap map_of(const Drawing &drawing, const std::array<std::string, 2> &names,
                     const std::string &title, std::vector<double> values)
    {
      ColourMap map = drawing.raster;
      map.title = title;
      map.caption = drawing.view;
      map.x.label = names[0];
      map.y.label = names[1];
      map.values = std::move(values);
      return map;
    }

    Plot plot_of(const std::string &title, const std::string &x_label, const std::string &y_label,
                 std::vector<Plot::Series> series)
    {
      return {title, {}, {x_label}, {y_label}, std::move(series), {}, {}};
    }

    constexpr const char *band_caption =
        "The band holds the true solution at each point with a probability of 95%, if that is a "
        "draw from the posterior. This is statistics; a proved bound is not.";

    /** @p drawing holds the solution and, if there is a band, its two edges. */
    void add_solution_curve(HtmlPage &page, const Drawing &drawing, const ReportDetails &details)
    {
      const std::string name = coordinate_names(drawing, "t")[0];
      Plot plot =
          plot_of("Solution", name, "x", {{"computed", abscissas(drawing), drawing.values[0]}});
      if (details.error_bars)
      {
        // A gap parts the two edges of the one series.
        Plot::Series band = {"95% band", {}, {}, Plot::Style::dashed};
        for (const std::size_t edge : {1, 2})
        {
          band.x.insert(band.x.end(), plot.series[0].x.begin(), plot.series[0].x.end());
          band.y.insert(band.y.end(), drawing.values[edge].begin(), drawing.values[edge].end());
          band.x.push_back(band.x.back());
          band.y.push_back(std::nan(""));
        }
        plot.series.push_back(std::move(band));
        plot.caption = band_caption;
      }
      if (!details.exact_solution || drawing.kind == Drawing::Kind::numbered)
        return page.add_plot(plot);

      Plot::Series exact = {"exact", {}, {}, Plot::Style::dashed};
      Plot::Series error;
      const std::size_t stride = 1 + drawing.points.size() / 20000;
      for (std::size_t i = 0; i < drawing.points.size(); i += stride)
      {
        exact.x.push_back(drawing.points[i][0]);
        exact.y.push_back(details.exact_solution(drawing.points[i]));
        error.y.push_back(drawing.values[0][i] - exact.y.back());
      }
      error.x = exact.x;
      error.label = "computed − exact";
      plot.series.push_back(exact);
      page.add_plot(plot);
      page.add_plot(plot_of("Error", name, "x − x̂", {error}));
    }

    void add_solution_map(HtmlPage &page, const Drawing &drawing, const ReportDetails &details)
    {
      const std::array<std::string, 2> names = coordinate_names(drawing, "t");
      page.add_map(map_of(drawing, names, "Solution", drawing.values[0]));
      if (details.error_bars)
      {
        ColourMap width = map_of(drawing, names, "Width of the 95% band",
                                 subtracted(drawing.values[2], drawing.values[1]));
        width.caption += text(' ', band_caption);
        page.add_map(width);
      }
      if (!details.exact_solution)
        return;
      std::vector<double> exact = drawing.values[0];
      for (std::size_t i = 0; i < exact.size(); ++i)
        if (!std::isnan(exact[i]))
          exact[i] = details.exact_solution(drawing.points[i]);
      page.add_map(map_of(drawing, names, "Exact solution", exact));
      page.add_map(
          map_of(drawing, names, "Error: computed − exact", subtracted(drawing.values[0], exact)));
    }

    /** @p drawing holds the data and the fit. */
    void add_data(HtmlPage &page, const Drawing &drawing, const std::vector<std::string> &labels)
    {
      const std::array<std::string, 2> names = coordinate_names(drawing, "s", labels);
      const std::vector<double> &data = drawing.values[0];
      const std::vector<double> &fit = drawing.values[1];
      const std::string advice = "A good fit leaves noise without a pattern.";
      if (drawing.kind == Drawing::Kind::map)
      {
        page.add_map(map_of(drawing, names, "Data", data));
        page.add_map(map_of(drawing, names, "Fit", fit));
        ColourMap residual = map_of(drawing, names, "Residual: data − fit", subtracted(data, fit));
        residual.caption += ' ' + advice;
        return page.add_map(residual);
      }
      const std::vector<double> s = abscissas(drawing);
      const std::string value = labels.empty() ? "y" : labels.back();
      const Plot::Style style =
          drawing.kind == Drawing::Kind::curve ? Plot::Style::line : Plot::Style::points;
      page.add_plot(
          plot_of("Data and fit", names[0], value, {{"data", s, data, style}, {"fit", s, fit}}));
      Plot residual =
          plot_of("Residual", names[0], value, {{"data − fit", s, subtracted(data, fit), style}});
      residual.caption = advice;
      page.add_plot(residual);
    }

    Plot picard_plot(const Report &report)
    {
      const auto series =
          [](const char *label, const std::vector<double> &values, const Plot::Style style)
      {
        std::vector<double> index(values.size());
        std::iota(index.begin(), index.end(), 1);
        return Plot::Series{label, index, values, style};
      };
      Plot plot = plot_of("Singular values and Picard coefficients", "i", "",
                          {series("σᵢ", report.singular_values, Plot::Style::line_and_points),
                           series("|(uᵢ, y)|", report.picard_coefficients, Plot::Style::points)});
      plot.y.scale = Plot::Scale::logarithmic;
      plot.caption =
          "The data carry information as long as the coefficients fall with the singular "
          "values. Where they level off, they are noise.";
      return plot;
    }

    Plot rule_plot(const Report &report)
    {
      const RuleCurve &curve = report.rule_curve;
      Plot plot = plot_of("Choice of α by the rule " + to_string(report.rule), "α", "",
                          {{curve.quantity, curve.alphas, curve.values}});
      plot.x.scale = Plot::Scale::logarithmic;
      if (std::none_of(curve.values.begin(), curve.values.end(),
                       [](const double v) { return v <= 0; }))
        plot.y.scale = Plot::Scale::logarithmic;
      if (curve.target)
        plot.series.push_back({"target",
                               {curve.alphas.front(), curve.alphas.back()},
                               {*curve.target, *curve.target},
                               Plot::Style::dashed});
      if (report.alpha)
        plot.marks.push_back({text("α = ", *report.alpha), *report.alpha});
      return plot;
    }

    std::vector<HtmlPage::Figure> key_figures(const Report &report, const ReportDetails &details)
    {
      std::vector<HtmlPage::Figure> figures = {
          {"Status", to_string(report.status),
           text(report.steps, " steps, ", to_string(report.reduction))},
          {"Parameter α", figure_text(report.alpha),
           to_string(report.rule) + ", penalty " + to_string(report.penalty)},
          {"Residual", figure_text(report.residual),
           report.delta ? "noise " + figure_text(report.delta)
                        : "estimated noise " + figure_text(report.estimated_delta)}};
      if (report.bound)
        figures.push_back(
            {"Error bound", figure_text(report.bound->total), to_string(report.bound->kind)});
      if (report.likely_error)
        figures.push_back(
            {"Likely error", figure_text(report.likely_error), "statistics, and no bound"});
      if (details.error)
        figures.push_back({"True error", figure_text(details.error->absolute),
                           figure_text(100 * details.error->relative) + "% of the exact solution"});
      else
        figures.push_back({"Norm of the solution", figure_text(report.solution_norm),
                           text(report.unknowns, " unknowns")});
      return figures;
    }

    void add_bound(HtmlPage &page, const ErrorBound &bound)
    {
      page.add_heading("Error bound");
      NamedRows rows = {
          {"Bound on the L² error", figure_text(bound.total) + " (" + to_string(bound.kind) + ")"}};
      if (bound.is_split)
        rows.insert(rows.end(),
                    {{"Natterer term: discretization", figure_text(bound.natterer)},
                     {"Neubauer term: regularization, reduction", figure_text(bound.neubauer)}});
      else
        rows.push_back({"Its two terms", "This prior does not tell them apart."});
      if (bound.failure_probability > 0)
        rows.push_back({"Chance that it fails", figure_text(bound.failure_probability)});
      for (const std::string &part : bound.estimated_parts)
        rows.push_back({"Only estimated", part});
      if (!bound.advice.empty())
        rows.push_back({"To lower it", bound.advice});
      page.add_table({}, rows);
      page.add_paragraph("The causes of error share in it as follows.");
      page.add_bars({{"Noise in the data", bound.shares.noise},
                     {"Bias: what the data cannot tell", bound.shares.bias},
                     {"Reduction to a Krylov space", bound.shares.reduction},
                     {"Quadrature, compression, inexact solves", bound.shares.quadrature},
                     {"What the mesh cannot represent", bound.shares.mesh}});
      page.add_paragraph("It rests on these assumptions.");
      page.add_list(bound.assumptions);
    }

    void add_quantities(HtmlPage &page, const std::vector<QuantityReport> &quantities,
                        const std::vector<std::string> &names)
    {
      NamedRows rows;
      std::set<std::string> assumptions;
      for (std::size_t k = 0; k < quantities.size(); ++k)
      {
        const QuantityReport &quantity = quantities[k];
        rows.push_back({k < names.size() ? names[k] : text(k + 1), figure_text(quantity.value),
                        figure_text(quantity.lower), figure_text(quantity.upper),
                        to_string(quantity.kind), figure_text(quantity.failure_probability)});
        assumptions.insert(quantity.assumptions.begin(), quantity.assumptions.end());
      }
      page.add_heading("Quantities");
      page.add_table({"Weight g", "∫ g x", "From", "To", "Kind", "Chance that it fails"}, rows);
      page.add_paragraph(assumptions.empty()
                             ? "They rest on the assumptions of the bound."
                             : "They rest on the assumptions of the bound, and on these.");
      page.add_list({assumptions.begin(), assumptions.end()});
    }

    NamedRows data_figures(const Report &report)
    {
      constexpr std::size_t most = 40;
      NamedRows rows = {{"Model of the noise", report.noise.description}};
      if (!report.noise.outliers.empty())
        rows.push_back({"Outlying rows of the data, counted from 1",
                        internal::first_values(report.noise.outliers, most, 1)});
      if (!report.baseline.empty())
        rows.push_back(
            {"Fitted multiples of the baselines", internal::first_values(report.baseline, most)});
      return rows;
    }

    NamedRows further_figures(const Report &report)
    {
      const Applications &spent = report.applications;
      NamedRows rows = {
          {"Unknowns, data values", text(report.unknowns, ", ", report.data_values)},
          {"Operator applications",
           text(report.operator_applications, ": test of the adjoint ", spent.test, ", reduction ",
                spent.reduction, ", probes ", spent.probes, ", fit ", spent.fit, ", bound ",
                report.bound_applications)},
          {"c_min, c_max, d_max", text(report.c_min, ", ", report.c_max, ", ", report.d_max)}};
      const Asymptotics &theory = report.asymptotics;
      const std::vector<std::pair<const char *, std::optional<double>>> figures = {
          {"Norm of the data", report.data_norm},
          {"Norm of the solution", report.solution_norm},
          {"Noise as given, δ", report.delta},
          {"Noise as the data suggest it", report.estimated_delta},
          {"Length of the penalty", report.penalty_length},
          {"h_ℓ, by iteration", report.h_l},
          {"h_ℓ, upper bound", report.h_l_bound},
          {"γ_ℓ", report.gamma_l},
          {"Smoothness of the solution, k", theory.smoothness},
          {"Smoothing order of the operator, l", theory.smoothing_order},
          {"Error by discretization alone, up to a constant", theory.discretization_error},
          {"Best mesh width, up to a constant", theory.best_mesh_width},
          {"Predicted rate by discretization alone", theory.natterer_rate},
          {"Predicted rate with Neubauer's rule", theory.neubauer_rate},
          {"p(ℓ, ν)", theory.reduction_error}};
      for (const auto &[name, value] : figures)
        if (value)
          rows.push_back({name, figure_text(value)});
      const Report::Seconds &time = report.seconds;
      rows.push_back(
          {"Seconds", text(time.total, ": assemble ", time.assemble, ", reduce ", time.reduce,
                           ", regularize ", time.regularize, ", bound ", time.bound)});
      return rows;
    }
  } // namespace

  HtmlPage html_report(const Operator &A, const Coefficients &x, const Coefficients &y,
                       const Report &report, const ReportDetails &details)
  {
    const Communicator &ranks = A.domain().communicator();
    std::vector<Coefficients> drawn = {x};
    if (details.error_bars)
      drawn.insert(drawn.end(), {details.error_bars->lower, details.error_bars->upper});
    ranks.fail_together(
        [&]
        {
          const auto misfits = [&](const Coefficients &u)
          { return u.size() != A.domain().local_size(); };
          if (std::any_of(drawn.begin(), drawn.end(), misfits) ||
              y.size() != A.range().local_size() ||
              (details.fitted_baseline && details.fitted_baseline->size() != y.size()))
            throw InvalidInput(
                "The solution, band, data or baseline of a report do not fit the operator's "
                "spaces. Pass what to_coefficients() gives.");
        });
    Coefficients fit(y.size());
    A.apply(fit, x);
    if (const auto &baseline = details.fitted_baseline)
      std::transform(fit.begin(), fit.end(), baseline->begin(), fit.begin(), std::plus<>());
    const Drawing solution = internal::draw(A.domain(), drawn, details.window);
    const Drawing data = internal::draw(A.range(), {y, fit});

    HtmlPage page(details.title,
                  text(report.unknowns, " unknowns from ", report.data_values, " data values"));
    page.add_figures(key_figures(report, details));
    for (const std::string &warning : report.warnings)
      page.add_warning(warning);
    for (const std::string &suggestion : report.suggestions)
      page.add_paragraph(suggestion);
    ranks.fail_together(
        [&]
        {
          if (solution.kind == Drawing::Kind::map)
            add_solution_map(page, solution, details);
          else
            add_solution_curve(page, solution, details);
        });
    add_data(page, data, details.data_labels);
    if (!report.singular_values.empty())
      page.add_plot(picard_plot(report));
    if (!report.rule_curve.alphas.empty())
      page.add_plot(rule_plot(report));
    if (report.bound)
      add_bound(page, *report.bound);
    if (!report.quantities.empty())
      add_quantities(page, report.quantities, details.quantity_names);

    page.add_heading("Noise and baseline");
    page.add_table({}, data_figures(report));
    if (!report.baseline.empty() && !details.fitted_baseline)
      page.add_paragraph("The plots show the fit without the baseline.");

    if (!details.inputs.empty())
    {
      NamedRows rows;
      for (const auto &[name, value] : details.inputs)
        rows.push_back({name, value});
      page.add_heading("Problem");
      page.add_table({}, rows);
    }
    page.add_heading("Further figures");
    page.add_table({}, further_figures(report));
    return page;
  }
} // namespace wellposed
