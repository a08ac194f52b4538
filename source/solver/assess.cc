#include "solver/assess.h"

#include "algebra/text.h"
#include "bounds/asymptotics.h"
#include "bounds/combined_bound.h"

#include <algorithm>

namespace wellposed::internal
{
  namespace
  {

    StandIn stand_in(Projection reduced, const Coefficients &y)
    {
      Column data = reduced.left->coordinates(y, reduced.matrix.rows());
      return {std::move(reduced), std::move(data), {}, false};
    }
  } // namespace

  Assessor::Assessor(Workspace &shared, const unsigned int budget)
      : workspace(shared), process(shared.process), A(shared.A),
        last_application(A.applications() + budget), row_basis(A.domain())
  {
  }

  void Assessor::assess(const Assessed &solution, Report &report)
  {
    add_bound(solution, report);
    add_distances(solution.steps, report);

    const Geometry *mesh = A.domain().geometry();
    report.asymptotics =
        asymptotics({mesh != nullptr ? std::optional(mesh->mesh_width()) : std::nullopt,
                     workspace.options.smoothing_order,
                     report.delta ? report.delta : report.estimated_delta, report.gamma_l},
                    workspace.options.prior);
  }

  void Assessor::add_bound(const Assessed &solution, Report &report)
  {
    const Prior &prior = workspace.options.prior;
    const NoiseBound estimated_noise =
        solution.noise.estimated_bound(report.estimated_delta.value_or(report.residual));
    const NoiseBound noise = solution.trust_noise ? solution.noise.bound() : estimated_noise;
    // In one dimension, a few hundred rows still resolve an operator of high rank.
    Index steps = solution.steps;
    if (const Geometry *mesh = A.domain().geometry();
        solution.own_steps != steps && mesh != nullptr && mesh->dimension() == 1)
    {
      steps = std::max(steps, solution.own_steps);
      most_rows = 320;
    }
    if (report.solution_norm > 0)
      extend(steps, 0.1 * noise.value / report.solution_norm);

    const std::optional<StandIn> by_rows = rows(solution.y);
    const std::optional<StandIn> by_columns =
        !by_rows || prior.source ? std::optional(columns(solution.y)) : std::nullopt;
    BoundInput input = {
        solution.x, noise,       report.data_norm, A.accuracy(), by_rows ? *by_rows : *by_columns,
        by_columns, unresolved()};

    CombinedBound result = combined_bound(input, prior);
    for (const std::string &statement : result.contradicted)
      report.warnings.push_back(
          text("The prior and the noise level contradict the data: no solution that ", statement,
               " comes within ", noise.value, " of them. Raise one of the two."));
    if (!result.bound && !noise.is_estimate)
    {
      if (result.contradicted.empty())
        report.warnings.push_back(text("The noise level contradicts the data: no plausible "
                                       "solution comes within ",
                                       noise.value, " of them. Raise it."));
      input.noise = estimated_noise;
      result = combined_bound(input, prior);
    }
    report.bound = std::move(result.bound);
  }

  void Assessor::add_distances(const Index steps, Report &report)
  {
    report.h_l = workspace.distance(Distance::domain, steps, left());
    report.gamma_l = workspace.distance(Distance::range, steps, left());
    // Both are estimates from below, and γ_ℓ ≤ h_ℓ.
    if (report.h_l)
      report.h_l = std::max(report.h_l, report.gamma_l);
    if (const std::optional<UpperBound> bound = workspace.h_l_bound(steps, 0))
      report.h_l_bound = bound->value;
  }

  unsigned int Assessor::left() const
  {
    return last_application - std::min(last_application, A.applications());
  }

  double Assessor::unresolved() const
  {
    if (process.is_exhausted() || process.steps() == static_cast<Index>(A.domain().size()))
      return 0;
    const Matrix H = process.columns(std::min(process.steps(), most_rows)).matrix;
    return H.rightCols(std::min<Index>(H.cols(), 1)).norm();
  }

  void Assessor::extend(const Index steps, const double enough)
  {
    // Known rows are all that the bound needs. Otherwise most of the budget must go to probes.
    const unsigned int step_cost = process.type() == ReductionType::golub_kahan ? 2 : 1;
    const Index affordable = process.knows_rows() ? left() / 3 * 2 / step_cost : left() / 6;
    const Index most = std::min({2 * steps + 10, most_rows, process.steps() + affordable,
                                 workspace.fixed_steps() ? most_rows : workspace.step_limit()});
    while (process.steps() < most && !workspace.was_stopped() && unresolved() > enough &&
           process.step())
      ;
  }

  std::optional<StandIn> Assessor::rows(const Coefficients &y)
  {
    if (process.knows_rows())
    {
      Projection known = process.rows();
      // Row i has no entry beyond column i + block size.
      const Index count = std::min(known.matrix.rows(), most_rows);
      const Index width = std::min(known.matrix.cols(), count + process.block_size());
      known.matrix = known.matrix.topLeftCorner(count, width).eval();
      return stand_in(std::move(known), y);
    }

    const Basis &U = *process.columns(0).left;
    const Index count = std::min(U.size(), most_rows);
    const auto known = static_cast<Index>(row_coordinates.size());
    if (A.adjoint() == Adjoint::unavailable || left() < count - known)
      return {};
    for (Index i = known; i < count; ++i)
      row_coordinates.push_back(row_basis.absorb(adjoint_image(A, U[i]), {}));
    return stand_in(
        {&U, side_by_side(row_coordinates, count, row_basis.size()).transpose(), &row_basis}, y);
  }

  StandIn Assessor::columns(const Coefficients &y)
  {
    const Index steps = std::min(process.steps(), 3 * most_rows);
    StandIn result = stand_in(process.columns(steps), y);
    const std::optional<UpperBound> leak = workspace.h_l_bound(steps, left());
    result.leak = leak.value_or(UpperBound{unresolved(), 0});
    result.leak_is_estimate = !leak;
    return result;
  }
} // namespace wellposed::internal
