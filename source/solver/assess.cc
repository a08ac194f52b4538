#include "solver/assess.h"

#include "algebra/text.h"
#include "bounds/asymptotics.h"
#include "bounds/combined_bound.h"

#include <algorithm>
#include <cmath>

namespace wellposed::internal
{
  namespace
  {
    /** Fewer rows give a weaker bound that still holds. These keep its dense algebra small. */
    constexpr Index most_rows = 160;

    class Assessor
    {
    public:
      Assessor(Workspace &shared, const Assessed &given, const unsigned int budget, Report &result)
          : workspace(shared), process(shared.process), A(shared.A), solution(given),
            report(result), first_application(A.applications()), allowed(budget),
            row_basis(A.domain())
      {
      }

      void add_bound()
      {
        const Prior &prior = workspace.options.prior;
        NoiseBound noise = solution.trust_noise ? solution.noise.bound() : estimated_noise();
        extend(noise.value);

        std::optional<StandIn> columns;
        std::optional<StandIn> sharpest = rows();
        if (!sharpest || prior.source)
          columns = bounded_columns();
        BoundInput input = {solution.x,
                            noise,
                            report.data_norm,
                            A.accuracy(),
                            sharpest ? *sharpest : *columns,
                            columns,
                            unresolved()};

        CombinedBound result = combined_bound(input, prior);
        if (!noise.is_estimate)
          for (const std::string &statement : result.contradicted)
            report.warnings.push_back(text("The prior and the noise level contradict the data: no "
                                           "solution that ",
                                           statement, " comes within ", noise.value,
                                           " of them. Raise one of the two."));
        if (!result.bound && !noise.is_estimate)
        {
          if (result.contradicted.empty())
            report.warnings.push_back(text("The noise level contradicts the data: no plausible "
                                           "solution comes within ",
                                           noise.value, " of them."));
          input.noise = estimated_noise();
          result = combined_bound(input, prior);
        }
        else if (noise.is_estimate)
          for (const std::string &statement : result.contradicted)
            report.warnings.push_back(text("The prior contradicts the data: no solution that ",
                                           statement, " fits them. The bound does not use it."));
        report.bound = std::move(result.bound);
      }

      void add_distances()
      {
        report.h_l = workspace.distance(Distance::domain, solution.steps, left());
        report.gamma_l = workspace.distance(Distance::range, solution.steps, left());
        // Both are estimates from below, and γ_ℓ ≤ h_ℓ.
        if (report.h_l && report.gamma_l)
          report.h_l = std::max(report.h_l, report.gamma_l);
        if (const std::optional<UpperBound> bound = workspace.h_l_bound(solution.steps, 0))
          report.h_l_bound = bound->value;
      }

    private:
      unsigned int left() const
      {
        return allowed - std::min(allowed, A.applications() - first_application);
      }

      NoiseBound estimated_noise() const
      {
        return solution.noise.estimated_bound(report.estimated_delta.value_or(report.residual));
      }

      /** About h_ℓ, at no cost: the size of the last columns of H. */
      double unresolved() const
      {
        if (process.is_exhausted() || process.steps() == static_cast<Index>(A.domain().size()))
          return 0;
        const Matrix H = process.columns(std::min(process.steps(), most_rows)).matrix;
        return H.rightCols(std::min<Index>(H.cols(), 1)).norm();
      }

      /** A solve may stop before the reduction holds all that the data say about the error. */
      void extend(const double delta)
      {
        const Index most =
            std::min({2 * solution.steps + 10, most_rows, process.steps() + left() / 6,
                      workspace.fixed_steps() ? most_rows : workspace.step_limit()});
        while (process.steps() < most && !workspace.was_stopped() && left() > 4 &&
               (process.steps() == 0 || unresolved() * report.solution_norm > 0.1 * delta) &&
               process.step())
          ;
      }

      StandIn stand_in(Projection reduced) const
      {
        Column data = reduced.left->coordinates(solution.y, reduced.matrix.rows());
        return {std::move(reduced), std::move(data), {}, false};
      }

      /** U U* A, which leaves nothing out. */
      std::optional<StandIn> rows()
      {
        if (process.knows_rows())
        {
          Projection known = process.rows();
          // Row i has no entry beyond column i + block size.
          const Index count = std::min(known.matrix.rows(), most_rows);
          const Index width = std::min(known.matrix.cols(), count + process.block_size());
          known.matrix = known.matrix.topLeftCorner(count, width).eval();
          return stand_in(std::move(known));
        }

        const Basis &U = *process.columns(0).left;
        const Index count = std::min(U.size(), most_rows);
        if (A.adjoint() == Adjoint::unavailable || left() < count)
          return {};
        Matrix matrix(count, count);
        for (Index i = 0; i < count; ++i)
          matrix.row(i) = padded(row_basis.absorb(adjoint_image(A, U[i]), {}), count);
        return stand_in({&U, matrix.leftCols(row_basis.size()), &row_basis});
      }

      /** A V V*, with a bound on h_ℓ. */
      StandIn bounded_columns()
      {
        const Index steps = std::min(process.steps(), 3 * most_rows);
        StandIn columns = stand_in(process.columns(steps));

        const std::optional<UpperBound> leak = workspace.h_l_bound(steps, left());
        columns.leak = leak.value_or(UpperBound{unresolved(), 0});
        columns.leak_is_estimate = !leak;
        return columns;
      }

      Workspace &workspace;
      KrylovProcess &process;
      const CheckedOperator &A;
      const Assessed &solution;
      Report &report;
      unsigned int first_application;
      unsigned int allowed;
      Basis row_basis;
    };
  } // namespace

  void assess(Workspace &workspace, const Assessed &solution, const unsigned int budget,
              Report &report)
  {
    Assessor assessor(workspace, solution, budget, report);
    assessor.add_bound();
    assessor.add_distances();

    const Geometry *mesh = workspace.A.domain().geometry();
    report.asymptotics =
        asymptotics({mesh != nullptr ? std::optional(mesh->mesh_width()) : std::nullopt,
                     workspace.options.smoothing_order,
                     report.delta ? report.delta : report.estimated_delta, report.gamma_l},
                    workspace.options.prior);
  }
} // namespace wellposed::internal
