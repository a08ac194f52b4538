#include "algebra/checked_operator.h"
#include "tikhonov/newton_system.h"

// A primal–dual path to the minimum of ½ ‖A x − y‖² + α/2 R(x − x₀). Each inequality has a
// multiplier, and along the path their product is μ times its share of the domain. So the path
// does not depend on the mesh, and the functional exceeds its minimum by about μ.

namespace wellposed::internal
{
  namespace
  {
    /** What one kind of term adds to a Newton system. */
    struct NewtonTerms
    {
      Column right_side;
      Column diagonal;
    };

    /** The largest s for which ‖u + s du‖ ≤ t + s dt, from a point inside that cone. */
    template <typename Vector>
    double step_in_cone(const double t, const Vector &u, const double dt, const Vector &du)
    {
      const double c = (t - u.norm()) * (t + u.norm());
      const double b = t * dt - u.dot(du);
      const double discriminant = b * b - (dt * dt - du.squaredNorm()) * c;
      const double divisor = std::sqrt(std::max(discriminant, 0.)) - b;
      return divisor > 0 ? c / divisor : HUGE_VAL;
    }

    /** x ≥ 0, with the multipliers z. */
    class Orthant
    {
    public:
      Orthant(Column weights, const Column &x, const double mu)
          : shares(std::move(weights)), z(mu * shares.cwiseQuotient(x))
      {
      }

      double gap(const Column &x) const { return x.dot(z); }

      void linearize(const Column &x, const double mu, NewtonTerms &terms)
      {
        aim = mu * shares.cwiseQuotient(x);
        terms.right_side += aim;
        terms.diagonal += z.cwiseQuotient(x);
      }

      /** Returns how far a step may go. */
      double follow(const Column &x, const Column &dx)
      {
        dz = aim - z - z.cwiseProduct(dx).cwiseQuotient(x);
        double fastest = 0;
        for (Index i = 0; i < x.size(); ++i)
          fastest = std::max({fastest, -dx[i] / x[i], -dz[i] / z[i]});
        return fastest > 0 ? 1 / fastest : HUGE_VAL;
      }

      void advance(const double length) { z += length * dz; }

    private:
      Column shares;
      Column z;
      Column aim;
      Column dz;
    };

    /**
     * The term a Σ t_g with ‖u_g‖ ≤ t_g for u = D (x − x₀), and with the multipliers ‖p_g‖ ≤ 1. In
     * the scaling of Nesterov and Todd, a Newton step has dp = B du + offset for a symmetric B.
     */
    class Cones
    {
    public:
      Cones(const Variation &variation, const double weight, Column weights, Column differences,
            const double mu)
          : D(variation), a(weight), shares(std::move(weights)), u(std::move(differences)),
            t(D.norms(u) + mu / a * shares), p(Column::Zero(u.size())), scale(t.size()),
            b(u.size()), offset(u.size()), t_offset(t.size()), t_slope(t.size())
      {
      }

      double gap() const { return a * (t.sum() - u.dot(p)); }
      double value() const { return a * t.sum(); }

      void linearize(const double mu, NewtonTerms &terms)
      {
        for (Index g = 0; g < t.size(); ++g)
        {
          const auto u_g = D.group(u, g);
          const auto p_g = D.group(p, g);
          const double primal = std::sqrt((t[g] - u_g.norm()) * (t[g] + u_g.norm()));
          const double dual = std::sqrt(1 - p_g.squaredNorm());
          auto w = D.group(b, g);
          w = (u_g / primal + p_g / dual) /
              std::sqrt(2 + 2 * (t[g] - u_g.dot(p_g)) / (primal * dual));
          const double square = w.squaredNorm();
          const double aim = mu * shares[g] / (a * dual * dual);
          scale[g] = dual / primal;
          w *= std::sqrt(2 / (1 + 2 * square));
          D.group(offset, g) = u_g - aim * p_g;
          t_offset[g] = aim - t[g];
          t_slope[g] = std::sqrt(2 * (1 + square) * (1 + 2 * square)) / scale[g];
        }
        offset = times_B(std::move(offset));
        const Coefficients pull = D.apply_transposed(p + offset);
        terms.right_side -= a * view(pull);
      }

      void apply(Coefficients &dst, const Coefficients &src) const
      {
        dst = D.apply_transposed(a * times_B(D.apply(src)));
      }

      LinearMap inverse(const Column &diagonal) const
      {
        return D.inverse(a * scale, b, to_vector(diagonal));
      }

      /** Returns how far a step may go. */
      double follow(const Column &dx)
      {
        du = D.apply(to_vector(dx));
        dp = times_B(du) + offset;
        dt = t_offset;
        double length = HUGE_VAL;
        for (Index g = 0; g < t.size(); ++g)
        {
          dt[g] += t_slope[g] * D.group(b, g).dot(D.group(dp, g));
          length = std::min({length, step_in_cone(t[g], D.group(u, g), dt[g], D.group(du, g)),
                             step_in_cone(1, D.group(p, g), 0, D.group(dp, g))});
        }
        return length;
      }

      void advance(const double length)
      {
        u += length * du;
        t += length * dt;
        p += length * dp;
      }

    private:
      /** B = scale (I − b bᵀ) in each group. */
      Column times_B(Column rows) const
      {
        for (Index g = 0; g < t.size(); ++g)
        {
          auto v = D.group(rows, g);
          const double along = D.group(b, g).dot(v);
          v = scale[g] * (v - along * D.group(b, g));
        }
        return rows;
      }

      const Variation &D;
      double a;
      Column shares;
      Column u, t, p;
      Column du, dt, dp;
      /** dt = t_offset + t_slope bᵀdp */
      Column scale, b, offset, t_offset, t_slope;
    };

    class CentralPath
    {
    public:
      CentralPath(const ConvexProblem &convex, NewtonSystem &newton, const double weight)
          : problem(convex), system(newton), alpha(weight)
      {
        const Coefficients weights = lumped_gram(X);
        lumped = view(weights);
        const double volume = ranks.sum(lumped.sum());
        const double size = X.norm(problem.start) / X.norm(Coefficients(lumped.size(), 1));
        x = view(problem.guess);
        if (problem.constraint == Constraint::nonnegative)
          x.setConstant(size);
        update_gradient();

        // About what the functional can fall from here.
        const double mu =
            std::max(
                size * std::sqrt(volume * ranks.sum(gradient.dot(gradient.cwiseQuotient(lumped)))),
                std::pow(problem.A->range().norm(problem.y), 2)) /
            10;
        if (problem.constraint == Constraint::nonnegative)
          orthant.emplace(lumped / volume, x, mu);
        if (const std::optional<Variation> &D = problem.variation)
          cones.emplace(*D, alpha / 2, D->volumes / ranks.sum(D->volumes.sum()),
                        D->apply(to_vector(x - view(problem.guess))), mu);
        // A quadratic functional exceeds its minimum by α ‖x − x_α‖² at least.
        quadratic_end = 1e-14 * alpha * size * size * volume;
      }

      Minimum follow(const Aim aim)
      {
        constexpr unsigned int most_steps = 100;
        // A faster fall of μ leaves the path, and the steps then become short.
        constexpr double fastest_fall = 0.12;
        constexpr double settled = 3e-3;
        constexpr double blocked = 0.1;
        double length = 0;
        double infeasibility = 1;
        bool converged = false;
        for (unsigned int k = 0; k < most_steps && !converged; ++k)
        {
          const double falling = gap() * std::max(fastest_fall, std::pow(1 - length, 2));
          const double end = last_gap(aim);
          const Column dx = newton_step(std::max(falling, end));
          length = advance(dx);
          infeasibility *= 1 - length;
          // Only rounding cuts a step short that starts on the path and near its end.
          if (length < blocked && is_near_end(aim, infeasibility))
            break;
          converged = falling <= end && infeasibility <= 1e-12 &&
                      X.norm(to_vector(dx)) <=
                          settled * std::max(X.norm(to_vector(x)), settled * X.norm(problem.start));
        }
        converged = converged || is_near_end(aim, infeasibility);
        return {to_vector(x), alpha, residual, aim == Aim::score ? system.parameters() : 0,
                converged};
      }

    private:
      bool is_near_end(const Aim aim, const double infeasibility) const
      {
        // The end of a quadratic problem is at seven digits of x, and three will do.
        return gap() <= (cones ? 1e2 : 1e8) * last_gap(aim) && infeasibility <= 1e-8;
      }

      double gap() const
      {
        const double sum = ranks.sum((orthant ? orthant->gap(x) : 0) + (cones ? cones->gap() : 0));
        return orthant && cones ? sum / 2 : sum;
      }

      /**
       * The noise cannot tell apart functionals that differ by a few variances. A path that ends
       * there spreads each edge over the places that it may have, which lowers the error.
       */
      double last_gap(const Aim aim) const
      {
        constexpr double variances = 4;
        constexpr double digits = 1e-6;
        if (!cones)
          return quadratic_end;
        const double rounding = digits * (residual * residual / 2 + ranks.sum(cones->value()));
        return aim == Aim::digits ? rounding
                                  : std::max(rounding, variances * std::pow(problem.deviation, 2));
      }

      void update_gradient()
      {
        Coefficients misfit = image(*problem.A, to_vector(x));
        view(misfit) -= view(problem.y);
        residual = problem.A->range().norm(misfit);
        gradient = view(load_of(X, adjoint_image(*problem.A, misfit)));
        if (problem.quadratic)
          gradient += alpha * mapped(problem.quadratic->apply, x - view(problem.guess));
      }

      Column newton_step(const double mu)
      {
        NewtonTerms terms = {-gradient, Column::Zero(x.size())};
        if (orthant)
          orthant->linearize(x, mu, terms);
        if (cones)
          cones->linearize(mu, terms);
        // Only A holds what a variation does not see. Woodbury's formula loses as many digits.
        constexpr double share_of_operator = 1e-10;
        system.set(
            [this, diagonal = terms.diagonal](Coefficients &dst, const Coefficients &src)
            {
              if (cones)
                cones->apply(dst, src);
              else
                view(dst) = alpha * mapped(problem.quadratic->apply, view(src));
              view(dst) += diagonal.cwiseProduct(view(src));
            },
            cones ? cones->inverse(terms.diagonal + share_of_operator * system.square_norm * lumped)
                  : problem.quadratic->shifted_inverse(alpha, to_vector(terms.diagonal)));
        return system.solve(terms.right_side);
      }

      /** Returns the share of the step that was taken. */
      double advance(const Column &dx)
      {
        constexpr double short_of_boundary = 0.95;
        const double room = ranks.min(std::min(orthant ? orthant->follow(x, dx) : HUGE_VAL,
                                               cones ? cones->follow(dx) : HUGE_VAL));
        const double length = std::min(1., short_of_boundary * room);
        x += length * dx;
        if (orthant)
          orthant->advance(length);
        if (cones)
          cones->advance(length);
        update_gradient();
        return length;
      }

      const ConvexProblem &problem;
      const HilbertSpace &X = problem.A->domain();
      const Communicator &ranks = X.communicator();
      NewtonSystem &system;
      double alpha;
      double quadratic_end;
      Column lumped;

      Column x;
      /** Of the misfit and a quadratic penalty. */
      Column gradient;
      double residual = 0;
      std::optional<Orthant> orthant;
      std::optional<Cones> cones;
    };
  } // namespace

  ConvexSolver interior_point(const ConvexProblem &problem)
  {
    return [&problem, system = std::make_shared<NewtonSystem>(problem)](const double alpha,
                                                                        const Aim aim)
    { return CentralPath(problem, *system, alpha).follow(aim); };
  }
} // namespace wellposed::internal
