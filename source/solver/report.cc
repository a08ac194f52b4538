#include <wellposed/solver/report.h>

#include "algebra/text.h"

#include <ostream>
#include <set>

namespace wellposed
{
  using internal::first_values;
  using internal::text;

  namespace
  {
    constexpr std::size_t most_listed = 20;

    std::string figure(const std::optional<double> value)
    {
      return value ? text(*value) : "-";
    }

    /** A label, and beside it @p content broken into lines of at most 100 characters. */
    void print_entry(std::ostream &out, std::string label, std::string content)
    {
      constexpr std::size_t indent = 12;
      constexpr std::size_t width = 100 - indent;
      label.resize(indent, ' ');
      for (std::size_t end = 0;
           content.size() > width && (end = content.rfind(' ', width)) != std::string::npos;)
      {
        out << label << content.substr(0, end) << '\n';
        content.erase(0, end + 1);
        label.assign(indent, ' ');
      }
      out << label << content << '\n';
    }

    std::string kind_text(const BoundKind kind, const double failure_probability)
    {
      return to_string(kind) + (kind == BoundKind::probabilistic
                                    ? text(", fails with probability ", failure_probability)
                                    : "");
    }

    void print_quantities(std::ostream &out, const std::vector<QuantityReport> &quantities)
    {
      std::set<std::string> assumptions;
      for (std::size_t k = 0; k < quantities.size(); ++k)
      {
        const QuantityReport &quantity = quantities[k];
        print_entry(out, k == 0 ? "quantities" : "",
                    text(k + 1, ": ", quantity.value, ", from ", quantity.lower, " to ",
                         quantity.upper, " (",
                         kind_text(quantity.kind, quantity.failure_probability), ")"));
        assumptions.insert(quantity.assumptions.begin(), quantity.assumptions.end());
      }
      for (const std::string &assumption : assumptions)
        print_entry(out, "  assume", assumption);
    }

    void print_bound(std::ostream &out, const ErrorBound &bound)
    {
      print_entry(out, "bound",
                  text(bound.total, " (", kind_text(bound.kind, bound.failure_probability), "): ",
                       bound.is_split
                           ? text("Natterer ", bound.natterer, ", Neubauer ", bound.neubauer)
                           : "this prior gives no split into two terms"));
      if (bound.total > 0)
      {
        const auto percent = [&](const double share)
        { return text(static_cast<int>(100 * share / bound.total + 0.499), "%"); };
        const BoundShares &shares = bound.shares;
        print_entry(out, "  shares",
                    text("noise ", percent(shares.noise), ", bias ", percent(shares.bias),
                         ", reduction ", percent(shares.reduction), ", mesh ", percent(shares.mesh),
                         ", quadrature ", percent(shares.quadrature)));
      }
      for (const std::string &assumption : bound.assumptions)
        print_entry(out, "  assumes", assumption);
      std::string estimated;
      for (const std::string &part : bound.estimated_parts)
        estimated += (estimated.empty() ? "" : "; ") + part;
      if (!estimated.empty())
        print_entry(out, "  estimates", estimated);
      print_entry(out, "  advice", bound.advice);
    }
  } // namespace

  std::ostream &operator<<(std::ostream &out, const Report &report)
  {
    print_entry(out, "status", to_string(report.status));
    print_entry(out, "size",
                text(report.unknowns, " unknowns, ", report.data_values, " data values"));
    print_entry(out, "reduction",
                text(to_string(report.reduction), ", ", report.steps, " steps, h_l ",
                     figure(report.h_l), ", gamma_l ", figure(report.gamma_l)));
    const Applications &spent = report.applications;
    print_entry(out, "cost",
                text(report.operator_applications, " operator applications: reduction ",
                     spent.reduction, ", probes ", spent.probes, ", test ", spent.test, ", fit ",
                     spent.fit, ", bound ", report.bound_applications));
    print_entry(out, "alpha",
                text(figure(report.alpha), " by the rule ", to_string(report.rule), ", penalty ",
                     to_string(report.penalty),
                     report.penalty_length ? text(" of length ", *report.penalty_length) : ""));
    print_entry(out, "norms",
                text("solution ", report.solution_norm, ", data ", report.data_norm, ", residual ",
                     report.residual));
    print_entry(out, "noise",
                text("given ", figure(report.delta), ", estimated ", figure(report.estimated_delta),
                     ", ", report.noise.description));
    if (!report.noise.outliers.empty())
      print_entry(out, "  outliers", "rows " + first_values(report.noise.outliers, most_listed, 1));
    if (!report.baseline.empty())
      print_entry(out, "baseline", "multiples " + first_values(report.baseline, most_listed));
    print_entry(out, "c_min",
                text(report.c_min, ", c_max ", report.c_max, ", ratio ",
                     report.c_max / report.c_min, ", d_max ", report.d_max));
    if (report.likely_error)
      print_entry(
          out, "error",
          text("likely ", *report.likely_error, ", by the posterior: statistics, and no bound"));
    if (report.bound)
      print_bound(out, *report.bound);
    print_quantities(out, report.quantities);
    for (const std::string &warning : report.warnings)
      print_entry(out, "warning", warning);
    for (const std::string &suggestion : report.suggestions)
      print_entry(out, "suggestion", suggestion);
    return out;
  }

  std::string to_string(const Status value)
  {
    return internal::name_of(value, {{Status::converged, "converged"},
                                     {Status::noise_exceeds_data, "noise-exceeds-data"},
                                     {Status::no_root, "no-root"},
                                     {Status::stalled, "stalled"},
                                     {Status::step_limit, "step-limit"},
                                     {Status::stopped, "stopped"},
                                     {Status::misfit, "misfit"}});
  }

  std::string to_string(const ReductionType value)
  {
    return internal::name_of(value, {{ReductionType::automatic, "auto"},
                                     {ReductionType::arnoldi, "arnoldi"},
                                     {ReductionType::range_restricted, "range-restricted"},
                                     {ReductionType::golub_kahan, "golub-kahan"}});
  }

  std::string to_string(const Rule value)
  {
    return internal::name_of(value, {{Rule::automatic, "auto"},
                                     {Rule::morozov, "morozov"},
                                     {Rule::neubauer, "neubauer"},
                                     {Rule::evidence, "evidence"},
                                     {Rule::gcv, "gcv"},
                                     {Rule::l_curve, "l-curve"},
                                     {Rule::fixed, "fixed"}});
  }

  std::string to_string(const Penalty value)
  {
    return internal::name_of(value, {{Penalty::automatic, "auto"},
                                     {Penalty::l2, "L2"},
                                     {Penalty::h1, "H1"},
                                     {Penalty::h2, "H2"},
                                     {Penalty::h3, "H3"},
                                     {Penalty::h4, "H4"},
                                     {Penalty::source_half, "source-half"},
                                     {Penalty::source_one, "source-one"},
                                     {Penalty::user, "user"},
                                     {Penalty::total_variation, "total-variation"},
                                     {Penalty::sparse, "sparse"}});
  }

  std::string to_string(const NoiseModel value)
  {
    return internal::name_of(value, {{NoiseModel::automatic, "auto"},
                                     {NoiseModel::white, "white"},
                                     {NoiseModel::nodal, "nodal"},
                                     {NoiseModel::correlated, "correlated"},
                                     {NoiseModel::counts, "counts"},
                                     {NoiseModel::uneven, "uneven"},
                                     {NoiseModel::outliers, "outliers"}});
  }

  std::string to_string(const BoundKind value)
  {
    return internal::name_of(value, {{BoundKind::guaranteed, "guaranteed"},
                                     {BoundKind::probabilistic, "probabilistic"},
                                     {BoundKind::estimate, "estimate"}});
  }

  std::string to_string(const BoundMethod value)
  {
    return internal::name_of(value, {{BoundMethod::source_condition, "source-condition"},
                                     {BoundMethod::ball_and_data, "ball-and-data"},
                                     {BoundMethod::posterior, "posterior"}});
  }
} // namespace wellposed
