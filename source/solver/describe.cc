#include "solver/describe.h"

#include <cmath>

namespace wellposed::internal
{
  namespace
  {
    RuleCurve rule_curve(const Fit &fit)
    {
      RuleCurve curve;
      if (fit.spectrum.empty() || fit.alpha.value_or(0) == 0)
        return curve;
      const Spectrum &spectrum = fit.spectrum;
      std::function<double(double)> function;
      switch (fit.rule)
      {
      case Rule::neubauer:
        curve.quantity = "Neubauer's function";
        function = [&](const double alpha) { return neubauer_function(spectrum, alpha); };
        break;
      case Rule::evidence:
        curve.quantity = "1 + 2 log(best evidence / evidence)";
        function = [&](const double alpha)
        { return 1 + std::abs(evidence_function(spectrum, alpha) - fit.evidence->score); };
        break;
      case Rule::gcv:
        curve.quantity = "GCV function";
        function = [&](const double alpha) { return gcv_function(spectrum, alpha); };
        break;
      case Rule::l_curve:
        curve.quantity = "curvature of the L-curve";
        function = [&](const double alpha) { return l_curve_curvature(spectrum, alpha); };
        break;
      default:
        curve.quantity = "residual";
        function = [&](const double alpha) { return spectrum.residual(alpha); };
      }

      curve.target = fit.target;
      for (int i = -40; i <= 40; ++i)
      {
        const double alpha = *fit.alpha * std::pow(10., i / 10.);
        if (const double value = function(alpha); value < std::numeric_limits<double>::max())
        {
          curve.alphas.push_back(alpha);
          curve.values.push_back(value);
        }
      }
      return curve;
    }
  } // namespace

  Report describe(const Workspace &workspace, const std::size_t set, const Fit &fit)
  {
    const HilbertSpace &X = workspace.A.domain();
    const HilbertSpace &Y = workspace.A.range();
    Report report;
    report.status = fit.status;
    report.warnings = fit.warnings;
    report.unknowns = X.size();
    report.data_values = Y.size();
    report.reduction = fit.reduction;
    report.steps = fit.steps;
    report.rule = fit.rule;
    report.penalty = fit.penalty.type;
    report.penalty_length = fit.penalty.length;
    report.alpha = fit.alpha;
    if (fit.evidence)
      report.estimated_delta = fit.evidence->delta;
    report.rule_curve = rule_curve(fit);

    const Svd H = svd(workspace.process.columns(fit.shared_steps).matrix, SvdShape::full);
    const Column beta = H.left.transpose() * padded(workspace.process.data(set), H.left.rows());
    report.singular_values = to_vector(H.values);
    report.picard_coefficients = to_vector(beta.head(H.values.size()).cwiseAbs());

    const NormEquivalence equivalence = X.norm_equivalence();
    report.c_min = equivalence.c_min;
    report.c_max = equivalence.c_max;
    report.d_max = Y.norm_equivalence().c_max;
    return report;
  }
} // namespace wellposed::internal
