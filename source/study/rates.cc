#include "study/rates.h"

#include "algebra/text.h"

#include <cmath>
#include <map>
#include <numeric>

namespace wellposed::internal
{
  namespace
  {
    using Variable = StudyRate::Variable;
    using Quantity = StudyRate::Quantity;

    struct Prediction
    {
      std::optional<double> rate;
      std::string theory;
    };

    /** Runs that differ in one variable. */
    struct RunSeries
    {
      Variable variable;
      std::string name;
      std::vector<std::size_t> runs;
    };

    double value_of(const StudyRun &run, const Variable variable)
    {
      if (variable == Variable::steps)
        return run.report.steps;
      return variable == Variable::delta ? run.added_delta : run.mesh_width;
    }

    double value_of(const StudyRun &run, const Quantity quantity)
    {
      if (quantity == Quantity::bound)
        return run.report.bound ? run.report.bound->total : 0;
      return (quantity == Quantity::error ? run.error : run.report.h_l).value_or(0);
    }

    std::optional<double> logarithmic_slope(std::vector<double> x, std::vector<double> y)
    {
      for (std::vector<double> *values : {&x, &y})
      {
        for (double &value : *values)
          value = std::log(value);
        const double mean = std::accumulate(values->begin(), values->end(), 0.) /
                            static_cast<double>(values->size());
        for (double &value : *values)
          value -= mean;
      }
      const double spread = std::inner_product(x.begin(), x.end(), x.begin(), 0.);
      if (spread < 1e-12)
        return {};
      return std::inner_product(x.begin(), x.end(), y.begin(), 0.) / spread;
    }

    /** What @p run shares with the other runs of its series. */
    std::string series_name(const StudyRun &run, const Variable variable, const bool mesh_is_fixed)
    {
      std::string name = text("degree ", run.degree);
      if (mesh_is_fixed)
        name += text(", ", run.cells, " cells");
      if (variable != Variable::delta && run.noise > 0)
        name += text(", noise ", run.noise);
      if (variable != Variable::steps && run.steps)
        name += text(", ", *run.steps, " steps");
      return name;
    }

    /** In the order in which they first appear. */
    std::vector<RunSeries> series_of(const std::vector<StudyRun> &runs, const Variable variable,
                                     const bool mesh_is_fixed)
    {
      std::vector<RunSeries> all;
      std::map<std::string, std::size_t> positions;
      for (std::size_t i = 0; i < runs.size(); ++i)
      {
        const std::string name = series_name(runs[i], variable, mesh_is_fixed);
        const auto [position, is_new] = positions.emplace(name, all.size());
        if (is_new)
          all.push_back({variable, name, {}});
        all[position->second].runs.push_back(i);
      }
      return all;
    }

    /** Keeps for each noise level the run with the least error. */
    RunSeries on_best_meshes(RunSeries series, const std::vector<StudyRun> &runs)
    {
      std::map<double, std::size_t, std::greater<>> best;
      for (const std::size_t i : series.runs)
        if (runs[i].error)
          if (std::size_t &kept = best.emplace(runs[i].noise, i).first->second;
              runs[i].error < runs[kept].error)
            kept = i;
      series.name += ", the best mesh for each noise level";
      series.runs.clear();
      for (const auto &[level, run] : best)
        series.runs.push_back(run);
      return series;
    }

    Prediction natterer_rate(const double k, const StudyTheory &theory)
    {
      if (const auto l = theory.smoothing_order)
        return {k / (k + *l), text("k/(k + l) with k = ", k, " and l = ", *l)};
      return {{}, "no finite l is known; give a source exponent for Neubauer's rate"};
    }

    Prediction rate_in_delta(const StudyRun &run, const StudyTheory &theory,
                             const bool mesh_is_fixed)
    {
      if (run.report.rule == Rule::fixed)
      {
        if (run.report.alpha == 0. && !mesh_is_fixed)
          return natterer_rate(theory.order(run.degree), theory);
        return {1, "a fixed α passes the noise on in proportion, as long as it dominates"};
      }

      // The norms of a prior reach H², and that is what the paper's mesh width goes by.
      Prediction by_mesh = natterer_rate(
          std::min(theory.order(run.degree), theory.path == StudyPath::paper ? 2. : 1.), theory);
      if (by_mesh.rate)
        by_mesh.theory += ", the worst case";
      if (!theory.source_exponent)
        return by_mesh;
      // The discrepancy principle gains nothing from a ν above ½.
      const double nu =
          std::min(*theory.source_exponent, run.report.rule == Rule::morozov ? 0.5 : 1);
      const Prediction by_source{2 * nu / (2 * nu + 1), text("2ν/(2ν + 1) with ν = ", nu)};
      return theory.path == StudyPath::paper && by_mesh.rate && by_mesh.rate < by_source.rate
                 ? by_mesh
                 : by_source;
    }

    Prediction predict(const StudyRate &rate, const StudyRun &run, const StudyTheory &theory,
                       const bool mesh_is_fixed)
    {
      if (rate.variable == Variable::steps)
      {
        if (rate.quantity == Quantity::h_l && theory.smoothing_order)
          return {-*theory.smoothing_order / theory.dimension,
                  "−l/d, the decay of the singular values"};
        return {{},
                rate.quantity == Quantity::h_l ? "no finite l is known"
                                               : "it settles once h_ℓ is small against δ"};
      }
      if (rate.quantity == Quantity::bound)
        return {{}, "it follows the prior, and not the solution"};
      if (rate.variable == Variable::delta)
        return rate_in_delta(run, theory, mesh_is_fixed);
      return {theory.order(run.degree),
              std::isfinite(theory.smoothness) && theory.smoothness < run.degree + 1
                  ? "the smoothness of the solution, until noise or regularization dominate"
                  : "the degree + 1, until noise or regularization dominate"};
    }

    /** Values of zero, and those that do not exist, have no logarithm and are left out. */
    std::optional<StudyRate> fit(const RunSeries &series, const Quantity quantity,
                                 const std::vector<StudyRun> &runs)
    {
      StudyRate rate;
      rate.variable = series.variable;
      rate.quantity = quantity;
      rate.series = series.name;
      for (const std::size_t i : series.runs)
        if (const double x = value_of(runs[i], series.variable), y = value_of(runs[i], quantity);
            x > 0 && y > 0 && std::isfinite(y))
        {
          rate.runs.push_back(i);
          rate.variables.push_back(x);
          rate.quantities.push_back(y);
        }
      const auto slope =
          rate.runs.size() < 2 ? std::nullopt : logarithmic_slope(rate.variables, rate.quantities);
      if (!slope)
        return {};
      rate.observed = *slope;
      return rate;
    }
  } // namespace

  double smoothness_of(const Prior &norms)
  {
    return norms.h2_norm ? std::numeric_limits<double>::infinity() : norms.h1_norm ? 1.5 : 0.5;
  }

  std::vector<StudyRate> fit_rates(const std::vector<StudyRun> &runs, const StudyTheory &theory)
  {
    std::vector<StudyRate> rates;
    const auto add = [&](const RunSeries &series, const bool mesh_is_fixed)
    {
      for (const Quantity quantity : {Quantity::error, Quantity::bound, Quantity::h_l})
        if (auto rate = fit(series, quantity, runs);
            rate && (quantity != Quantity::h_l || series.variable == Variable::steps))
        {
          const Prediction prediction =
              predict(*rate, runs[rate->runs.back()], theory, mesh_is_fixed);
          rate->predicted = prediction.rate;
          rate->theory = prediction.theory;
          rates.push_back(std::move(*rate));
        }
    };

    if (theory.path == StudyPath::paper)
    {
      for (RunSeries &series : series_of(runs, Variable::delta, false))
      {
        series.name += ", mesh and steps following δ";
        add(series, false);
      }
      return rates;
    }

    const auto differ = [&](const auto member)
    {
      return std::any_of(runs.begin(), runs.end(),
                         [&](const StudyRun &run) { return run.*member != runs[0].*member; });
    };
    if (differ(&StudyRun::cells) && differ(&StudyRun::noise))
      for (const RunSeries &series : series_of(runs, Variable::delta, false))
        add(on_best_meshes(series, runs), false);
    for (const Variable variable : {Variable::mesh_width, Variable::delta, Variable::steps})
      for (const RunSeries &series : series_of(runs, variable, variable != Variable::mesh_width))
        add(series, true);
    return rates;
  }
} // namespace wellposed::internal
