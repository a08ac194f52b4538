#include "solver/edges.h"

#include "algebra/geometry.h"

namespace wellposed::internal
{
  namespace
  {
    /** About |∇u| at each node times its weight, since u S u − S u²/2 is that of |∇u|². */
    Column weighted_slopes(const HilbertSpace &X, const Coefficients &u,
                           const Coefficients &weights)
    {
      const LinearMap S = X.geometry()->product({0, 1, 0, {}});
      const Coefficients of_u = image(S, u);
      const Coefficients of_square = image(S, to_vector(view(u).cwiseAbs2()));
      return (view(u).cwiseProduct(view(of_u)) - view(of_square) / 2)
          .cwiseMax(0)
          .cwiseProduct(view(weights))
          .cwiseSqrt();
    }
  } // namespace

  bool suggests_edges(const Model &model, const ReducedProblem &reduced, const Fit &fitted)
  {
    const HilbertSpace &X = model.A.domain();
    if (X.geometry() == nullptr || !model.averages() || is_failure(reduced.ending))
      return false;
    // Jumps have the spectrum of H¹ on a line, and lie between H¹ and H² in the plane.
    const unsigned int smoothest = X.geometry()->dimension() == 1 && !reduced.is_image() ? 1 : 2;
    double rough = HUGE_VAL;
    double smooth = HUGE_VAL;
    for (const auto &[candidate, evidence] : fitted.posterior->ranking)
      if (!candidate->penalty.depends_on_operator())
      {
        double &best = sobolev_order(candidate->penalty.type) <= smoothest ? rough : smooth;
        best = std::min(best, evidence.score);
      }
    if (constexpr double no_difference = 2; rough > smooth + no_difference)
      return false;

    const Coefficients weights = lumped_gram(X);
    const Column slopes =
        weighted_slopes(X, to_vector(view(fitted.x) - view(model.guess)), weights);
    std::array sums = {slopes.sum(), slopes.dot(slopes.cwiseQuotient(view(weights))),
                       view(weights).sum()};
    X.communicator().sum(sums.data(), sums.size());
    // The squared mean of |∇u| over its mean square is at least 2/π for a Gaussian field.
    constexpr double uneven = 0.6;
    return sums[0] * sums[0] < uneven * sums[1] * sums[2];
  }

  bool has_isolated_jumps(const HilbertSpace &X, const Coefficients &u, const double parameters)
  {
    const Geometry &mesh = *X.geometry();
    const Coefficients slopes = to_vector(weighted_slopes(X, u, lumped_gram(X)));
    // ∫∫ |u′(s)| |u′(t)| exp(−|s − t|/λ), which for jumps far apart does not depend on λ.
    const auto pairs_within = [&](const double lambda)
    {
      const Coefficients spread = image(mesh.inverse({1, lambda * lambda, lambda, {}}), slopes);
      return 2 * lambda * X.communicator().sum(view(spread).dot(view(slopes)));
    };
    const double resolution = std::max(mesh.extent() / parameters, 5 * mesh.mesh_width());
    // Where the wider pairs span much of the domain, any slope would pass.
    if (constexpr double least_parts = 10; least_parts * resolution > mesh.extent())
      return false;
    // Boxes reach 0.8, and peaks that the data barely resolve 0.65.
    constexpr double mostly = 0.68;
    return pairs_within(resolution / 2) > mostly * pairs_within(2 * resolution);
  }
} // namespace wellposed::internal
