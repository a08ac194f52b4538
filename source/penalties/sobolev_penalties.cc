#include "algebra/checked_operator.h"
#include "algebra/dense.h"
#include "algebra/geometry.h"
#include "algebra/random.h"
#include "penalties/penalty.h"

#include <array>

namespace wellposed::internal
{
  namespace
  {
    constexpr std::array sobolev_types = {Penalty::h1, Penalty::h2, Penalty::h3, Penalty::h4};

    /**
     * The penalties ‖(I − λ²Δ)^(k/2) x‖² of one length λ, for k = 1 to 4. Their covariances C_k
     * are those of Matérn's processes.
     *
     * With the mass, stiffness and boundary matrices M, S and B, let R = M + λ²S + λB and
     * W = M + λB/2. On an interval, R⁻¹ is the Green's function of the whole line, and the
     * integrals beyond the ends that its powers contain can be done by hand:
     *
     *     C_1 = R⁻¹,   C_k = R⁻¹ (W C_(k−1) + λB C_(k−2) / 8 + λB C_(k−3) / 16).
     *
     * So no boundary condition is forced on x, one factorization serves all orders, and no matrix
     * with a condition of (λ/h)⁴ is ever formed. Other dimensions use the same formulas.
     */
    class SobolevFamily : public PenaltyFamily
    {
    public:
      SobolevFamily(const HilbertSpace &space, const double relative_length)
          : X(space), mesh(*space.geometry()), lambda(relative_length * mesh.extent())
      {
      }

      std::vector<Coefficients> covariances(const Coefficients &x, const std::size_t last) override
      {
        build();
        Coefficients load = load_of(X, x);
        std::vector<Coefficients> results = {image(maps->solve_robin, load)};
        for (std::size_t k = 1; k <= last; ++k)
        {
          maps->extended_mass(load, results.back());
          if (k >= 2)
          {
            Column earlier = view(results[k - 2]) / 8;
            if (k == 3)
              earlier += view(results[0]) / 16;
            const Coefficients beyond = image(maps->boundary_mass, to_vector(earlier));
            view(load) += view(beyond);
          }
          results.push_back(image(maps->solve_robin, load));
        }
        return results;
      }

      /**
       * By symmetry, two solves give all four orders:
       *
       *     C_3 = C_1 (W C_2 + λB C_1 / 8),
       *     C_4 = C_2 (W C_2 + λB C_1 / 8) + C_1 λB (C_2 / 8 + C_1 / 16).
       */
      std::vector<Matrix> compress(const Basis &V, const Index count,
                                   const std::size_t last) override
      {
        if (last < 2)
          return {};
        build();
        std::vector<Matrix> forms(sobolev_types.size(), Matrix::Zero(count, count));
        Matrix first(X.local_size(), count);
        Matrix second(X.local_size(), count);
        for (Index j = 0; j < count; ++j)
        {
          const auto add = [&](const std::size_t k, const Matrix &images, const Coefficients &load)
          {
            forms[k].col(j).head(j + 1) +=
                transposed_product(TallMatrix(images.data(), images.rows(), j + 1), load);
          };
          Coefficients load = load_of(X, V[j]);
          const Coefficients u = image(maps->solve_robin, load);
          first.col(j) = view(u);
          add(0, first, load);
          maps->extended_mass(load, u);
          add(1, first, load);
          const Coefficients w = image(maps->solve_robin, load);
          second.col(j) = view(w);
          maps->extended_mass(load, w);
          view(load) += view(image(maps->boundary_mass, u)) / 8;
          add(2, first, load);
          add(3, second, load);
          add(3, first, image(maps->boundary_mass, to_vector(view(w) / 8 + view(u) / 16)));
        }
        for (Matrix &form : forms)
          X.communicator().sum(form.data(), form.size());
        return forms;
      }

      /**
       * With independent loads z, η and η′ of the covariances M, λB and λB, the recurrence of the
       * C_k holds for
       *
       *     R u_1 ~ N(0, R),   R u_2 = z + η/√2,   R u_3 = W u_1 + η/√8,   R u_4 = W u_2 + (η +
       * η′)/√32.
       */
      Coefficients draw(const std::size_t member, const std::uint64_t seed)
      {
        build();
        if (!loads)
          loads = mesh.random_loads();
        // A seed gives the same η whatever else the form holds.
        const auto on_boundary = [&](const double share, const std::uint64_t k) {
          return loads({0, 0, share * lambda, {}}, hash(seed, k));
        };
        const bool is_odd = member % 2 == 0;
        Coefficients u =
            image(maps->solve_robin, loads(is_odd ? robin(1) : extended_mass(), hash(seed, 0)));
        if (member < 2)
          return u;
        Coefficients load = image(maps->extended_mass, u);
        for (const Coefficients &eta :
             {on_boundary(is_odd ? 0 : 1. / 32, 0), on_boundary(is_odd ? 1. / 8 : 1. / 32, 1)})
          view(load) += view(eta);
        return image(maps->solve_robin, load);
      }

      void release() override
      {
        maps.reset();
        loads = nullptr;
      }

      /** K = R */
      PenaltyMatrix first_order() const
      {
        return {mesh.product(robin(1)), [this](const double alpha, const Coefficients &d)
                { return mesh.inverse(robin(alpha, d)); }};
      }

      /** K = R W⁻¹ R */
      PenaltyMatrix second_order() const
      {
        const Coefficients lumped = lumped_gram(X);
        const Coefficients sums =
            image(mesh.product(extended_mass()), Coefficients(lumped.size(), 1));
        return {[R = mesh.product(robin(1)), solve_mass = mesh.inverse(extended_mass())](
                    Coefficients &dst, const Coefficients &src)
                { R(dst, image(solve_mass, image(R, src))); },
                [this, w = Column(view(sums).cwiseMax(view(lumped)))](const double alpha,
                                                                      const Coefficients &d)
                { return second_order_inverse(alpha, d, w); }};
      }

    private:
      void build()
      {
        if (!maps)
          maps = {mesh.inverse(robin(1)), mesh.product(extended_mass()),
                  mesh.product({0, 0, lambda, {}})};
      }

      /** α R W⁻¹ R + D ≈ (√α R + √(D W)) W⁻¹ (√α R + √(D W)), as a² + b² ≈ (a + b)². */
      LinearMap second_order_inverse(const double alpha, const Coefficients &d,
                                     const Column &w) const
      {
        const Coefficients root = to_vector(w.cwiseProduct(view(d)).cwiseSqrt());
        return [w, solve = mesh.inverse(robin(std::sqrt(alpha), root))](Coefficients &dst,
                                                                        const Coefficients &src)
        {
          Coefficients half = image(solve, src);
          view(half).array() *= w.array();
          solve(dst, half);
        };
      }

      SobolevForm robin(const double factor, const Coefficients &diagonal = {}) const
      {
        return {factor, factor * lambda * lambda, factor * lambda, diagonal};
      }

      SobolevForm extended_mass() const { return {1, 0, lambda / 2, {}}; }

      struct Maps
      {
        LinearMap solve_robin;
        LinearMap extended_mass;
        LinearMap boundary_mass;
      };

      const HilbertSpace &X;
      const Geometry &mesh;
      double lambda;
      std::optional<Maps> maps;
      RandomLoads loads;
    };

    std::vector<PenaltyModel> sobolev_penalties(const PenaltyRequest &request)
    {
      const Geometry *mesh = request.space.geometry();
      if (mesh == nullptr)
        return {};
      // Each length costs a factorization.
      std::vector<double> lengths = {0.05, 0.3};
      if (mesh->has_banded_matrices())
        lengths = {0.03, 0.1, 0.3, 1};
      if (request.length)
        lengths = {*request.length};

      std::vector<PenaltyModel> penalties;
      for (const double length : lengths)
      {
        const auto family = std::make_shared<SobolevFamily>(request.space, length);
        const std::array<std::function<PenaltyMatrix()>, 4> matrices = {
            [family] { return family->first_order(); },
            [family] { return family->second_order(); }};
        // A long length that few data cannot test would spread a local feature over the domain.
        const double weight = std::sqrt(0.5 / length) / static_cast<double>(lengths.size());
        for (std::size_t k = 0; k < sobolev_types.size(); ++k)
          penalties.push_back({sobolev_types[k], length, family, k, matrices[k], weight,
                               [family, k](const std::uint64_t seed)
                               { return family->draw(k, seed); }});
      }
      return penalties;
    }

    const ListedPenalties listed_sobolev(Penalty::h1, sobolev_penalties);
  } // namespace

  unsigned int sobolev_order(const Penalty penalty)
  {
    const auto found = std::find(sobolev_types.begin(), sobolev_types.end(), penalty);
    return found == sobolev_types.end() ? 0 : found - sobolev_types.begin() + 1;
  }
} // namespace wellposed::internal
