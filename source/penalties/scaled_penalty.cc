#include "algebra/checked_operator.h"
#include "algebra/dense.h"
#include "penalties/penalty.h"

namespace wellposed::internal
{
  namespace
  {
    /** D C D* for the product D with the scale. Without a family, C is the identity. */
    class ScaledFamily : public PenaltyFamily
    {
    public:
      ScaledFamily(const HilbertSpace &space, std::shared_ptr<PenaltyFamily> unscaled,
                   const Coefficients &sizes)
          : X(space), family(std::move(unscaled)), scale(view(sizes))
      {
      }

      std::vector<Coefficients> covariances(const Coefficients &x, const std::size_t last) override
      {
        Coefficients pulled_back(x.size());
        X.solve_gram(pulled_back, scaled(load_of(X, x)));
        std::vector<Coefficients> results = family ? family->covariances(pulled_back, last)
                                                   : std::vector<Coefficients>{pulled_back};
        for (Coefficients &result : results)
          result = scaled(std::move(result));
        return results;
      }

      void release() override
      {
        if (family)
          family->release();
      }

      Coefficients scaled(Coefficients x) const
      {
        view(x).array() *= scale.array();
        return x;
      }

      /** D⁻¹ K D⁻¹ */
      PenaltyMatrix matrix(const PenaltyMatrix &K) const
      {
        return {between(K.apply, scale.cwiseInverse()),
                [this, K](const double alpha, const Coefficients &d)
                {
                  return between(
                      K.shifted_inverse(alpha, to_vector(view(d).cwiseProduct(scale.cwiseAbs2()))),
                      scale);
                }};
      }

    private:
      static LinearMap between(const LinearMap &map, const Column &diagonal)
      {
        return [=](Coefficients &dst, const Coefficients &src)
        {
          map(dst, to_vector(diagonal.cwiseProduct(view(src))));
          view(dst).array() *= diagonal.array();
        };
      }

      const HilbertSpace &X;
      std::shared_ptr<PenaltyFamily> family;
      Column scale;
    };
  } // namespace

  std::vector<PenaltyModel> with_scale(const std::vector<PenaltyModel> &penalties,
                                       const HilbertSpace &X, const Coefficients &scale)
  {
    std::vector<PenaltyModel> results;
    std::map<std::shared_ptr<PenaltyFamily>, std::shared_ptr<ScaledFamily>> families;
    for (const PenaltyModel &penalty : penalties)
    {
      if (penalty.depends_on_operator())
        continue;
      std::shared_ptr<ScaledFamily> &family = families[penalty.family];
      if (!family)
        family = std::make_shared<ScaledFamily>(X, penalty.family, scale);
      results.push_back(
          {penalty.type, penalty.length, family, penalty.member, {}, penalty.prior_weight});
      if (penalty.matrix)
        results.back().matrix = [family, K = penalty.matrix] { return family->matrix(K()); };
      if (penalty.draw)
        results.back().draw = [family, draw = penalty.draw](const std::uint64_t seed)
        { return family->scaled(draw(seed)); };
    }
    return results;
  }
} // namespace wellposed::internal
