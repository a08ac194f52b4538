#include "algebra/geometry.h"
#include "krylov/projected_operator.h"
#include "solver/edges.h"
#include "tikhonov/convex_rules.h"

namespace wellposed::internal
{
  namespace
  {
    /** The convex problems of one data set, under the noise that the linear fit has found. */
    class ConvexFit
    {
    public:
      ConvexFit(const Model &assumed, const DataSet &set, const ReducedProblem &outcome,
                Reducer &reduction, Fit &result)
          : model(assumed), data(set), reduced(outcome), reducer(reduction), fitted(result)
      {
      }

      /** For the leader's penalty and α. Under Morozov's rule, α falls until the target is met. */
      void constrain_leader()
      {
        ConvexProblem problem = posed(holds_all_that_matters());
        problem.quadratic = posterior.leader().penalty.matrix();
        const ConvexChoice choice = minimize(problem, posterior.alpha);
        posterior.alpha = choice.minimum.alpha;
        take(choice);
      }

      void take_penalty(const Penalty type)
      {
        const ConvexProblem problem = posed_with(type, model.options.constraint);
        take(type, minimize(problem, model.options.alpha.value_or(first_alpha(problem))));
      }

      /** Whether total variation predicts the data clearly better than the leader does. */
      bool try_total_variation()
      {
        // Below this, the two fit alike, and stairs in place of a slope do more harm than blur.
        constexpr double clearly = 3;
        const ConvexProblem problem = posed_with(Penalty::total_variation, Constraint::none);
        const ConvexChoice choice = minimize(problem, first_alpha(problem));
        const Spectrum &linear = posterior.leader().spectrum;
        const double alpha = fitted.evidence->alpha;
        if (!choice.minimum.converged ||
            !has_isolated_jumps(model.A.domain(),
                                to_vector(view(choice.minimum.x) - view(model.guess)),
                                linear.degrees_of_freedom(alpha)) ||
            choice.score + clearly >
                prediction_score(linear.residual(alpha), linear.degrees_of_freedom(alpha), count))
          return false;
        if (breaks_constraint(model, choice.minimum.x))
          take_penalty(Penalty::total_variation);
        else
          take(Penalty::total_variation, choice);
        return true;
      }

      static bool breaks_constraint(const Model &model, const Coefficients &x)
      {
        return model.options.constraint == Constraint::nonnegative &&
               model.A.domain().communicator().min(x.empty() ? 0 : view(x).minCoeff()) < 0;
      }

    private:
      /**
       * Digits need A itself, unless the reduction misses far less than the penalty hides. Twice
       * the steps are cheaper than A in each iteration.
       */
      bool holds_all_that_matters()
      {
        constexpr double hidden_share = 1e-4;
        if (reduced.race)
          return false;
        GrowingReduction &reduction = reducer.shared();
        const KrylovProcess &process = reduction.process;
        const auto suffices = [&]
        { return reduction.unresolved.square_norm() <= hidden_share * posterior.alpha; };
        const Index most = (model.spending == Spending::sparing ? 1 : 2) * process.steps();
        Until enough([&] { return suffices() || process.steps() >= most; },
                     [](const Index steps) { return steps + 4 + steps / 8; });
        reduction.grow(enough);
        return suffices() || !model.may_iterate();
      }

      /** Without its penalty. */
      ConvexProblem posed(const bool on_reduction) const
      {
        const KrylovProcess &process = reducer.shared().process;
        Projection rows =
            process.knows_rows() ? process.rows_in_range(process.steps()) : process.columns();
        std::shared_ptr<const Operator> A = borrowed(model.A);
        Coefficients y = data.y;
        if (on_reduction)
        {
          A = std::make_shared<ProjectedOperator>(rows);
          y = image(*A, model.guess);
          view(y) += view(data.shifted);
        }
        const WhiteningPointer noise = fitted.noise_model();
        if (noise)
        {
          y = image(*noise, y);
          rows.matrix =
              product(reducer.candidates().whitening_on_basis(noise).leftCols(rows.matrix.rows()),
                      rows.matrix);
        }
        return {followed_by(std::move(A), noise),
                std::move(y),
                std::move(rows),
                on_reduction,
                {},
                {},
                model.guess,
                model.options.constraint,
                fitted.x,
                fitted.evidence->delta / std::sqrt(count),
                HighRankProblem::probe(model.noise.sites, noise)};
      }

      ConvexProblem posed_with(const Penalty type, const Constraint constraint)
      {
        // The rows that a complete reduction lacks hold less of an edge than of the noise.
        const bool is_enough =
            model.options.alpha ? holds_all_that_matters() : reduced.ending == Ending::complete;
        const bool is_costly = !model.may_iterate() || !model.is_cheap();
        ConvexProblem problem = posed(!reduced.race && (is_enough || is_costly));
        problem.variation = model.variation(type);
        problem.constraint = constraint;
        return problem;
      }

      /** At the best α, the penalty is worth a few variances for each parameter of the leader. */
      double first_alpha(const ConvexProblem &problem) const
      {
        constexpr double variances = 6;
        const Variation &D = *problem.variation;
        const Communicator &ranks = model.A.domain().communicator();
        const double size =
            ranks.sum(D.norms(D.apply(to_vector(view(fitted.x) - view(model.guess)))).sum());
        const double parameters =
            std::max(posterior.leader().spectrum.degrees_of_freedom(posterior.alpha), 1.);
        return variances * parameters * std::pow(problem.deviation, 2) / (size > 0 ? size : 1);
      }

      bool follows_morozov() const
      {
        return posterior.rule == Rule::morozov && posterior.has_root && !is_failure(reduced.ending);
      }

      ConvexChoice minimize(const ConvexProblem &problem, const double alpha) const
      {
        // Newton's steps pay where a factorization is cheap and the parameters are few.
        const Geometry *mesh = model.A.domain().geometry();
        const bool affords_newton =
            !reduced.race || (!reduced.is_image() && model.may_iterate() && mesh != nullptr &&
                              mesh->has_banded_matrices());
        const ConvexSolver solve =
            affords_newton ? interior_point(problem)
                           : primal_dual(problem, model.budget, model.options.max_steps);
        if (follows_morozov())
          return meeting_residual(solve, alpha, *posterior.input.discrepancy);
        if (problem.variation && !model.options.alpha)
          return best_prediction(solve, alpha, count);
        return {
            solve(alpha, model.options.alpha && !reduced.is_image() ? Aim::digits : Aim::solution)};
      }

      void take(const ConvexChoice &choice)
      {
        fitted.x = choice.minimum.x;
        fitted.is_constrained = model.options.constraint != Constraint::none;
        fitted.iteration_converged = choice.minimum.converged;
        fitted.misses_target = !choice.has_root;
      }

      void take(const Penalty type, const ConvexChoice &choice)
      {
        take(choice);
        const Rule rule = model.options.alpha ? Rule::fixed
                          : follows_morozov() ? Rule::morozov
                                              : Rule::gcv;
        RuleCurve curve = {alpha_rule(rule).quantity,
                           {},
                           {},
                           rule == Rule::morozov ? posterior.input.discrepancy : std::nullopt};
        for (const auto &[alpha, value] : choice.curve)
        {
          curve.alphas.push_back(alpha);
          curve.values.push_back(value);
        }
        // Where an edge lies stays uncertain, however few parameters are left.
        constexpr double least_share = 0.4;
        const double linear = posterior.leader().spectrum.degrees_of_freedom(posterior.alpha);
        const double share =
            choice.minimum.converged && choice.parameters && *choice.parameters < linear
                ? std::max(std::sqrt(std::abs(*choice.parameters) / linear), least_share)
                : 1;
        fitted.sharp = {type, rule, choice.minimum.alpha,
                        curve.alphas.empty() ? RuleCurve() : curve, share};
      }

      const Model &model;
      const DataSet &data;
      const ReducedProblem &reduced;
      Reducer &reducer;
      Fit &fitted;
      Posterior &posterior = *fitted.posterior;
      double count = static_cast<double>(model.data_count());
    };

    /** On a line, where a trial is cheap, and unless the user has said that x is smooth. */
    bool tries_edges(const Model &model, const ReducedProblem &reduced, const Fit &fitted)
    {
      const SolverOptions &options = model.options;
      return fitted.suggests_edges && model.A.domain().geometry()->dimension() == 1 &&
             fitted.posterior->rule == Rule::automatic && !options.penalty_length &&
             !options.steps && !options.prior.h1_norm && !options.prior.h2_norm &&
             !options.prior.source && (!reduced.race || (model.may_iterate() && model.is_cheap()));
    }
  } // namespace

  void fit_convex(const Model &model, const DataSet &data, const ReducedProblem &reduced,
                  Reducer &reducer, Fit &fitted)
  {
    const bool is_outside = ConvexFit::breaks_constraint(model, fitted.x);
    if (!fitted.posterior || model.A.domain().norm(fitted.x) == 0)
    {
      fitted.is_constrained = is_outside;
      if (is_outside)
        view(fitted.x) = view(fitted.x).cwiseMax(0);
      return;
    }
    ConvexFit convex(model, data, reduced, reducer, fitted);
    if (!is_quadratic(model.options.penalty))
      convex.take_penalty(model.options.penalty);
    else if (!(tries_edges(model, reduced, fitted) && convex.try_total_variation()) && is_outside)
      convex.constrain_leader();
    // Where it was tried, the data have had their say.
    fitted.suggests_edges = fitted.suggests_edges && !tries_edges(model, reduced, fitted);
  }
} // namespace wellposed::internal
