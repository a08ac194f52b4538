#include "algebra/checked_operator.h"
#include "tikhonov/newton_system.h"

// The primal–dual iteration of Chambolle and Pock for ½ ‖A x − y‖² + α/2 R(x − x₀). Its metric is
// the lumped mass matrix, in which the constraint acts on each coefficient. The multiplier of the
// quadratic terms is their gradient at a running mean of the iterates.

namespace wellposed::internal
{
  namespace
  {
    /** x with what is linear in it, so that a combination of two costs no product. */
    struct Tracked
    {
      Column x;
      /** A x, and K (x − x₀) for a quadratic penalty. */
      Column fit;
      Column penalty_load;

      /** Moves this @p share of the way to 2 next − last. */
      void approach(const Tracked &next, const Tracked &last, const double share)
      {
        for (Column Tracked::*part : {&Tracked::x, &Tracked::fit, &Tracked::penalty_load})
          this->*part += share * (2 * next.*part - last.*part - this->*part);
      }
    };

    /** The iteration for one data set. */
    struct Descent
    {
      Column y;
      Tracked now;
      Tracked mean;
      /** Of the variation; each group is within the unit ball. */
      Column multipliers;
    };

    class PrimalDual
    {
    public:
      PrimalDual(const ConvexProblem &convex, const Budget &account, const unsigned int steps)
          : problem(convex), budget(account), most_steps(steps),
            curvature(std::pow(svd(problem.reduced.matrix).values[0], 2))
      {
        if (D)
          stiffness = D->majorant(to_vector(lumped.cwiseInverse()))
                          .cwiseMax(std::numeric_limits<double>::min());
      }

      Minimum solve(const double weight, const Aim aim)
      {
        alpha = weight;
        // A second descent, for data with more noise, shows how many parameters follow the noise.
        constexpr double nudge = 0.5;
        const std::size_t count = aim == Aim::score ? 2 : 1;
        const auto can_pay = [&] { return budget.left() > 2 * count; };
        const Column start = allowed(view(problem.start));
        if (!can_pay())
          return {to_vector(descents.empty() ? start : descents[0].now.x), alpha, HUGE_VAL, 0,
                  false};
        if (descents.empty())
        {
          const Tracked first = tracked(start);
          descents.push_back({view(problem.y), first, first, Column::Zero(D ? D->n_rows() : 0)});
        }
        if (descents.size() < count)
          descents.emplace_back(Descent(descents[0])).y +=
              nudge * problem.deviation * view(problem.probe);

        constexpr unsigned int steps_between_looks = 20;
        Descent earlier = descents[0];
        bool converged = false;
        for (unsigned int k = 1; k <= most_steps && !converged && can_pay(); ++k)
        {
          for (std::size_t j = 0; j < count; ++j)
            step(descents[j]);
          if (k % steps_between_looks != 0)
            continue;
          converged = has_settled(descents[0], earlier, aim);
          balance_steps(descents[0], earlier);
          earlier = descents[0];
        }
        const Column &fit = descents[0].now.fit;
        const double parameters =
            count == 1 ? 0
                       : Y.inner_product(problem.probe, to_vector(descents[1].now.fit - fit)) /
                             (nudge * problem.deviation);
        return {to_vector(descents[0].now.x), alpha, Y.norm(to_vector(fit - descents[0].y)),
                parameters, converged};
      }

    private:
      Column allowed(Column x) const
      {
        if (problem.constraint == Constraint::nonnegative)
          x = x.cwiseMax(0);
        return x;
      }

      double square_norm(const Column &x) const { return ranks.sum(x.dot(lumped.cwiseProduct(x))); }

      /** dᵀH d for the difference d of the two, and the Hessian H of the quadratic terms. */
      double bend(const Tracked &a, const Tracked &b) const
      {
        const double of_penalty =
            problem.quadratic ? ranks.sum((a.x - b.x).dot(a.penalty_load - b.penalty_load)) : 0;
        return std::pow(Y.norm(to_vector(a.fit - b.fit)), 2) + alpha * std::abs(of_penalty);
      }

      Tracked tracked(Column x) const
      {
        const Coefficients fit = image(A, to_vector(x));
        Column load = problem.quadratic ? mapped(problem.quadratic->apply, x - view(problem.guess))
                                        : Column();
        return {std::move(x), view(fit), std::move(load)};
      }

      void step(Descent &descent)
      {
        Column gradient =
            view(load_of(X, adjoint_image(A, to_vector(descent.mean.fit - descent.y))));
        if (D)
        {
          const Coefficients pull = D->apply_transposed(descent.multipliers);
          gradient += alpha / 2 * view(pull);
        }
        else
          gradient += alpha * descent.mean.penalty_load;
        const double tau = stride / curvature;
        Tracked next = tracked(allowed(descent.now.x - tau * gradient.cwiseQuotient(lumped)));

        descent.mean.approach(next, descent.now, share / (share + stride));
        if (D)
          ascend(descent.multipliers, 2 * next.x - descent.now.x, (1 - share) / (tau * alpha / 2));
        // Steps that are too long make the sharpest bend grow, and so show it.
        constexpr double margin = 1.2;
        if (const double length = square_norm(next.x - descent.now.x);
            length > epsilon * square_norm(next.x))
          curvature = std::max(curvature, margin * bend(next, descent.now) / length);
        descent.now = std::move(next);
      }

      void ascend(Column &p, const Column &x, const double rate) const
      {
        const Column differences = D->apply(to_vector(x - view(problem.guess)));
        D->for_each_group(
            [&](const Index g, const Index first, const Index end)
            {
              const double own_rate = rate / stiffness[g];
              double square = 0;
              for (Index i = first; i < end; ++i)
              {
                p[i] += own_rate * differences[i];
                square += p[i] * p[i];
              }
              if (square > 1)
                p.segment(first, end - first) /= std::sqrt(square);
            });
      }

      /** x and the multipliers should move equally far, each in its metric (Applegate et al.). */
      void balance_steps(const Descent &descent, const Descent &earlier)
      {
        constexpr double most_change = 2;
        double dual = curvature * bend(descent.mean, earlier.mean) / share;
        if (D)
          dual += alpha * alpha / 4 / (1 - share) *
                  ranks.sum(stiffness.dot(
                      D->norms(descent.multipliers - earlier.multipliers).cwiseAbs2()));
        if (const double primal = square_norm(descent.now.x - earlier.now.x);
            primal > 0 && dual > 0)
          stride *= std::clamp(std::sqrt(curvature * std::sqrt(primal / dual) / stride),
                               1 / most_change, most_change);
      }

      bool has_settled(const Descent &descent, const Descent &earlier, const Aim aim) const
      {
        // A score rests on A x alone, which settles long before x.
        constexpr double of_residual = 0.1;
        const Tracked &now = descent.now;
        const bool fits_alike = Y.norm(to_vector(now.fit - earlier.now.fit)) <=
                                of_residual * Y.norm(to_vector(now.fit - descent.y));
        const double of_solution = aim == Aim::solution ? 5e-3 : 1e-6;
        return fits_alike &&
               (aim == Aim::score || square_norm(now.x - earlier.now.x) <=
                                         of_solution * of_solution * square_norm(now.x));
      }

      const ConvexProblem &problem;
      const std::optional<Variation> &D = problem.variation;
      const Operator &A = *problem.A;
      const HilbertSpace &X = A.domain();
      const HilbertSpace &Y = A.range();
      const Communicator &ranks = X.communicator();
      const Budget &budget;
      unsigned int most_steps;
      const Coefficients weights = lumped_gram(X);
      const Eigen::Map<const Column> lumped = view(weights);

      /** The largest second derivative of the quadratic terms that has been seen, or more. */
      double curvature;
      /** Variation::majorant() in this metric. */
      Column stiffness;
      /** The product of the primal and dual steps is limited. This much goes to the quadratic
       * terms. */
      const double share = D ? 0.5 : 1;
      /** The step of x, over that of a gradient descent. */
      double stride = 10;
      double alpha = 0;
      std::vector<Descent> descents;
    };
  } // namespace

  ConvexSolver primal_dual(const ConvexProblem &problem, const Budget &budget,
                           const unsigned int most_steps)
  {
    return [method = std::make_shared<PrimalDual>(problem, budget, most_steps)](
               const double alpha, const Aim aim) { return method->solve(alpha, aim); };
  }
} // namespace wellposed::internal
