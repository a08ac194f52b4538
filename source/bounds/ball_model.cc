#include "bounds/ball_model.h"

#include "algebra/checked_operator.h"
#include "algebra/geometry.h"
#include "algebra/random.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace wellposed::internal
{
  namespace
  {
    /** The accuracy of Geometry::laplace_modes(), with a margin. */
    constexpr double mode_accuracy = 1e-9;

    /** x/‖x‖ beside V, for a Gram matrix of entries that are all of size 1. */
    struct Extended
    {
      Extended(const Basis &V, const Index count, const Coefficients &x)
          : norm(V.space().norm(x)), unit(x), gram(Matrix::Identity(count + 1, count + 1))
      {
        if (norm > 0)
          view(unit) /= norm;
        gram.col(count).head(count) = V.coordinates(unit, count);
        gram.row(count) = gram.col(count).transpose().eval();
      }

      void store(const Matrix &coordinates, BallModel &model) const
      {
        model.basis = coordinates.leftCols(coordinates.cols() - 1);
        model.solution = norm * coordinates.rightCols(1);
      }

      double norm;
      Coefficients unit;
      Matrix gram;
    };

    /** In the eigenfunctions φ_j of the Laplacian, and a basis of what V and x have beyond them. */
    std::optional<BallModel> ball_from_modes(const Basis &V, const Index count,
                                             const Coefficients &x, const H1Weights &weights)
    {
      const Geometry &geometry = *V.space().geometry();
      const std::size_t wanted = std::clamp<Index>(3 * count, 128, 384);
      const Extended extended(V, count, x);
      const std::optional<LaplaceModes> modes =
          geometry.laplace_modes(wanted, extended.unit.data(), 1);
      if (!modes)
        return {};

      const auto k = static_cast<Index>(modes->eigenvalues.size());
      Matrix products(k, count + 1);
      products.col(count) = view(modes->products);
      if (count > 0)
      {
        const std::optional<LaplaceModes> of_basis =
            geometry.laplace_modes(wanted, V.data(), count);
        products.leftCols(count) = view(of_basis->products).reshaped(k, count);
      }

      // Enlarging the Gram matrix of the remainders covers the errors of the products.
      Matrix remainders = extended.gram - product(products.transpose(), products);
      remainders.diagonal().array() += mode_accuracy;
      Matrix coordinates(k + count + 1, count + 1);
      coordinates << products, square_root(remainders).transpose();

      BallModel model;
      const auto semiaxis = [&](const double eigenvalue)
      { return 1 / std::sqrt(weights.mass + weights.stiffness * eigenvalue); };
      model.tail = semiaxis(modes->next_eigenvalue);
      model.semiaxes = Column::Constant(coordinates.rows(), model.tail);
      model.semiaxes.head(k) = view(modes->eigenvalues).unaryExpr(semiaxis);
      model.coordinate_error = mode_accuracy;
      extended.store(coordinates, model);
      return model;
    }

    /** By Rayleigh–Ritz for the ball's covariance C, on V, x and a Krylov space of C. */
    BallModel ball_from_matrices(const Basis &V, const Index count, const Coefficients &x,
                                 const H1Weights &weights)
    {
      const HilbertSpace &X = V.space();
      const LinearMap solve = X.geometry()->inverse({weights.mass, weights.stiffness, 0, {}});
      const auto covariance = [&](const Coefficients &u)
      {
        Coefficients load(u.size());
        X.apply_gram(load, u);
        return image(solve, load);
      };

      Basis W(X);
      std::vector<Column> coordinates;
      for (Index j = 0; j <= count; ++j)
        coordinates.push_back(W.absorb(j < count ? V[j] : x, {1e-10, 0}));
      W.absorb(covariance(X.white_noise(hash(0xba11, 0))), {});

      constexpr Index krylov_steps = 16;
      const Index capacity = W.size() + krylov_steps;
      Matrix compressed = Matrix::Zero(capacity, capacity);
      for (Index j = 0; j < W.size(); ++j)
      {
        Coefficients result = covariance(W[j]);
        compressed.col(j).head(j + 1) = W.coordinates(result, j + 1);
        if (j + 1 == W.size() && W.size() < capacity)
          W.absorb(std::move(result), {1e-10, 0});
      }

      // ‖(I − W W*) C (I − W W*)‖ by power iteration.
      double beyond = 0;
      Coefficients u = X.white_noise(hash(0xba11, 1));
      for (unsigned int k = 0; k < 6 && W.size() < static_cast<Index>(X.size()); ++k)
      {
        W.deflate(u, W.size());
        view(u) /= X.norm(u);
        const Coefficients previous = std::exchange(u, covariance(u));
        beyond = std::abs(X.inner_product(previous, u));
      }

      // The ball of H¹(Ω) is thicker than that of the space, by about the approximation constant.
      const double thickening =
          std::pow(X.geometry()->approximation_constant(1).value, 2) / weights.stiffness;
      const Eigenpairs axes = eigenpairs(compressed.topLeftCorner(W.size(), W.size()));
      BallModel model;
      model.semiaxes =
          (axes.values.array().max(0) + (X.geometry()->has_exact_inner_product() ? thickening : 0))
              .sqrt();
      model.basis.resize(W.size(), count);
      for (Index j = 0; j < count; ++j)
        model.basis.col(j) = axes.vectors.transpose() * padded(coordinates[j], W.size());
      model.solution = axes.vectors.transpose() * padded(coordinates.back(), W.size());
      model.uncovered = std::sqrt(beyond);
      model.proved = false;
      return model;
    }
  } // namespace

  BallModel l2_ball(const Basis &V, const Index count, const Coefficients &x)
  {
    const Column inside = V.coordinates(x, count);
    Coefficients rest = x;
    V.subtract(rest, inside);

    BallModel model;
    model.semiaxes = Column::Ones(count + 1);
    model.tail = 1;
    model.basis = Matrix::Identity(count + 1, count);
    model.solution = padded(inside, count + 1);
    model.solution[count] = V.space().norm(rest);
    return model;
  }

  BallModel h1_ball(const Basis &V, const Index count, const Coefficients &x,
                    const H1Weights &weights)
  {
    const Geometry &geometry = *V.space().geometry();
    if (geometry.has_exact_inner_product())
      if (std::optional<BallModel> model = ball_from_modes(V, count, x, weights))
        return *model;

    // On a domain far smaller than the unit of length, the matrix would be singular to rounding.
    // The mass term is then raised until it has a thousandth of the gradient's weight.
    const double least_mass = 1e-3 * weights.stiffness / std::pow(geometry.extent(), 2);
    return ball_from_matrices(V, count, x, {std::max(weights.mass, least_mass), weights.stiffness});
  }
} // namespace wellposed::internal
