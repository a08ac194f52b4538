#include "tikhonov/sobolev_penalty.h"

#include "algebra/checked_operator.h"
#include "algebra/dense.h"

#include <cmath>

namespace wellposed::internal
{
  unsigned int sobolev_order(const Penalty penalty)
  {
    switch (penalty)
    {
    case Penalty::h1:
      return 1;
    case Penalty::h2:
      return 2;
    case Penalty::h3:
      return 3;
    case Penalty::h4:
      return 4;
    default:
      return 0;
    }
  }

  Coefficients lumped_gram(const HilbertSpace &space)
  {
    Coefficients sums(space.local_size());
    space.apply_gram(sums, Coefficients(sums.size(), 1));
    view(sums) = view(sums).cwiseMax(std::pow(space.norm_equivalence().c_min, 2));
    return sums;
  }

  SobolevPenalty::SobolevPenalty(const HilbertSpace &space, const double relative_length)
      : X(&space), lambda(relative_length * space.geometry()->extent()),
        solve_robin(space.geometry()->inverse(robin_form(1))),
        extended_mass(space.geometry()->product({1, 0, lambda / 2, {}})),
        boundary_mass(space.geometry()->product({0, 0, lambda, {}}))
  {
  }

  SobolevForm SobolevPenalty::robin_form(const double factor) const
  {
    return {factor, factor * lambda * lambda, factor * lambda, {}};
  }

  std::vector<Coefficients> SobolevPenalty::covariances(const Coefficients &x,
                                                        const unsigned int order) const
  {
    Coefficients load(x.size());
    X->apply_gram(load, x);
    std::vector<Coefficients> results = {image(solve_robin, load)};
    while (results.size() < order)
    {
      extended_mass(load, results.back());
      if (const std::size_t k = results.size(); k >= 2)
      {
        Column earlier = view(results[k - 2]) / 8;
        if (k == 3)
          earlier += view(results[0]) / 16;
        const Coefficients beyond = image(boundary_mass, to_vector(earlier));
        view(load) += view(beyond);
      }
      results.push_back(image(solve_robin, load));
    }
    return results;
  }

  LinearMap SobolevPenalty::matrix(const unsigned int order) const
  {
    LinearMap robin = X->geometry()->product(robin_form(1));
    if (order == 1)
      return robin;
    return [robin, solve_mass = X->geometry()->inverse({1, 0, lambda / 2, {}})](
               Coefficients &dst, const Coefficients &src)
    { robin(dst, image(solve_mass, image(robin, src))); };
  }

  LinearMap SobolevPenalty::shifted_inverse(const unsigned int order, const double alpha,
                                            const Coefficients &d) const
  {
    if (order == 1)
    {
      SobolevForm form = robin_form(alpha);
      form.diagonal = d;
      return X->geometry()->inverse(form);
    }

    // α R W⁻¹ R + D ≈ (√α R + √(D W)) W⁻¹ (√α R + √(D W)), as a² + b² ≈ (a + b)².
    const Coefficients weights = image(extended_mass, Coefficients(d.size(), 1));
    const Coefficients lumped = lumped_gram(*X);
    const Column w = view(weights).cwiseMax(view(lumped));
    SobolevForm form = robin_form(std::sqrt(alpha));
    form.diagonal = to_vector(w.cwiseProduct(view(d)).cwiseSqrt());
    return [w, solve = X->geometry()->inverse(form)](Coefficients &dst, const Coefficients &src)
    {
      Coefficients half = image(solve, src);
      view(half).array() *= w.array();
      solve(dst, half);
    };
  }
} // namespace wellposed::internal
