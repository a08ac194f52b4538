#include <wellposed/io/json_report.h>

#include <nlohmann/json.hpp>

#include <ostream>

namespace wellposed
{
  namespace
  {
    /** Writes null for a number that is not finite. */
    using Json = nlohmann::ordered_json;

    Json or_null(const std::optional<double> &value)
    {
      return value ? Json(*value) : Json();
    }

    Json bound_json(const ErrorBound &bound)
    {
      return {{"total", bound.total},
              {"natterer", bound.natterer},
              {"neubauer", bound.neubauer},
              {"is_split", bound.is_split},
              {"kind", to_string(bound.kind)},
              {"assumptions", bound.assumptions},
              {"failure_probability", bound.failure_probability},
              {"estimated_parts", bound.estimated_parts},
              {"method", to_string(bound.method)},
              {"coefficients", bound.coefficients},
              {"shares",
               {{"noise", bound.shares.noise},
                {"reduction", bound.shares.reduction},
                {"bias", bound.shares.bias},
                {"quadrature", bound.shares.quadrature},
                {"mesh", bound.shares.mesh}}},
              {"advice", bound.advice}};
    }

    Json quantities_json(const std::vector<QuantityReport> &quantities)
    {
      Json list = Json::array();
      for (const QuantityReport &quantity : quantities)
        list.push_back({{"value", quantity.value},
                        {"lower", quantity.lower},
                        {"upper", quantity.upper},
                        {"kind", to_string(quantity.kind)},
                        {"failure_probability", quantity.failure_probability},
                        {"assumptions", quantity.assumptions}});
      return list;
    }

    Json noise_json(const NoiseReport &noise)
    {
      Json models = Json::array();
      for (const NoiseModel model : noise.models)
        models.push_back(to_string(model));
      Json rows = Json::array();
      for (const std::size_t entry : noise.outliers)
        rows.push_back(entry + 1);
      return {{"models", models},
              {"description", noise.description},
              {"correlation", or_null(noise.correlation)},
              {"signal_power", or_null(noise.signal_power)},
              {"deviation_ratio", or_null(noise.deviation_ratio)},
              {"outlying_rows", rows}};
    }

    Json asymptotics_json(const Asymptotics &asymptotics)
    {
      return {{"smoothness", or_null(asymptotics.smoothness)},
              {"smoothing_order", or_null(asymptotics.smoothing_order)},
              {"discretization_error", or_null(asymptotics.discretization_error)},
              {"best_mesh_width", or_null(asymptotics.best_mesh_width)},
              {"natterer_rate", or_null(asymptotics.natterer_rate)},
              {"neubauer_rate", or_null(asymptotics.neubauer_rate)},
              {"reduction_error", or_null(asymptotics.reduction_error)}};
    }

    Json curve_json(const RuleCurve &curve)
    {
      if (curve.alphas.empty())
        return {};
      return {{"quantity", curve.quantity},
              {"target", or_null(curve.target)},
              {"alphas", curve.alphas},
              {"values", curve.values}};
    }
  } // namespace

  void write_json(std::ostream &out, const Report &report,
                  const std::optional<SolutionError> &error)
  {
    const Json json = {
        {"format", 1},
        {"status", to_string(report.status)},
        {"warnings", report.warnings},
        {"suggestions", report.suggestions},
        {"unknowns", report.unknowns},
        {"data_values", report.data_values},
        {"reduction", to_string(report.reduction)},
        {"steps", report.steps},
        {"operator_applications", report.operator_applications},
        {"bound_applications", report.bound_applications},
        {"applications",
         {{"test", report.applications.test},
          {"reduction", report.applications.reduction},
          {"probes", report.applications.probes},
          {"fit", report.applications.fit},
          {"bound", report.bound_applications}}},
        {"rule", to_string(report.rule)},
        {"penalty", to_string(report.penalty)},
        {"penalty_length", or_null(report.penalty_length)},
        {"alpha", or_null(report.alpha)},
        {"delta", or_null(report.delta)},
        {"estimated_delta", or_null(report.estimated_delta)},
        {"noise", noise_json(report.noise)},
        {"baseline", report.baseline},
        {"data_norm", report.data_norm},
        {"residual", report.residual},
        {"solution_norm", report.solution_norm},
        {"h_l", or_null(report.h_l)},
        {"h_l_bound", or_null(report.h_l_bound)},
        {"gamma_l", or_null(report.gamma_l)},
        {"norm_equivalence",
         {{"c_min", report.c_min}, {"c_max", report.c_max}, {"d_max", report.d_max}}},
        {"error",
         error ? Json{{"absolute", error->absolute}, {"relative", error->relative}} : Json()},
        {"bound", report.bound ? bound_json(*report.bound) : Json()},
        {"likely_error", or_null(report.likely_error)},
        {"quantities", quantities_json(report.quantities)},
        {"asymptotics", asymptotics_json(report.asymptotics)},
        {"seconds",
         {{"assemble", report.seconds.assemble},
          {"reduce", report.seconds.reduce},
          {"regularize", report.seconds.regularize},
          {"bound", report.seconds.bound},
          {"total", report.seconds.total}}},
        {"singular_values", report.singular_values},
        {"picard_coefficients", report.picard_coefficients},
        {"rule_curve", curve_json(report.rule_curve)}};
    out << json.dump(2, ' ', false, Json::error_handler_t::replace) << '\n';
  }
} // namespace wellposed
