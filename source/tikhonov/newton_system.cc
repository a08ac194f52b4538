#include "tikhonov/newton_system.h"

#include "algebra/checked_operator.h"
#include "algebra/conjugate_gradients.h"
#include "algebra/tall_products.h"

namespace wellposed::internal
{
  Column mapped(const LinearMap &map, const Column &x)
  {
    const Coefficients result = image(map, to_vector(x));
    return view(result);
  }

  NewtonSystem::NewtonSystem(const ConvexProblem &convex) : problem(convex), X(problem.A->domain())
  {
    const Svd factors = svd(problem.reduced.matrix);
    square_norm = padded(factors.values, 1).squaredNorm();
    Z.resize(X.local_size(), factors.values.size());
    for (Index j = 0; j < Z.cols(); ++j)
      Z.col(j) = view(
          load_of(X, problem.reduced.right->combine(factors.values[j] * factors.right.col(j))));
  }

  Eigenpairs NewtonSystem::coupling(Matrix &Y) const
  {
    for (Index j = 0; j < Y.cols(); ++j)
      Y.col(j) = mapped(solve_P, Z.col(j));
    Matrix products = transposed_product({Z.data(), Z.rows(), Y.cols()}, Y);
    X.communicator().sum(products.data(), products.size());
    Eigenpairs pairs = eigenpairs(products);
    pairs.values = pairs.values.cwiseMax(0);
    return pairs;
  }

  void NewtonSystem::set(LinearMap product_with_P, LinearMap inverse)
  {
    P = std::move(product_with_P);
    solve_P = std::move(inverse);
    // Woodbury's formula. Each column costs a solve, and saves at most one iteration.
    constexpr Index most_columns = 64;
    Matrix Y(Z.rows(), std::min(Z.cols(), most_columns));
    const Eigenpairs pairs = coupling(Y);
    // The difference cancels. Taking a little less away keeps it definite.
    const Column factors =
        (1 + pairs.values.array() * (1 + 1e-9) + 1e-13 * pairs.values.sum()).rsqrt();
    W = product(Y, pairs.vectors * factors.asDiagonal());
  }

  Column NewtonSystem::solve(const Column &right_side) const
  {
    const auto matrix = [&](Coefficients &dst, const Coefficients &src)
    {
      P(dst, src);
      view(dst) += view(load_of(X, adjoint_image(*problem.A, image(*problem.A, src))));
    };
    const auto precondition = [&](Coefficients &dst, const Coefficients &src)
    {
      Column z = W.transpose() * view(src);
      X.communicator().sum(z.data(), z.size());
      solve_P(dst, src);
      view(dst) -= W * z;
    };
    // The outer iteration corrects an inexact step, also one that has run out of iterations.
    constexpr CgControl control = {1e-4, 500};
    Coefficients step(right_side.size());
    conjugate_gradients(X.communicator(), matrix, precondition, step, to_vector(right_side),
                        control);
    return view(step);
  }

  double NewtonSystem::parameters() const
  {
    if (problem.is_reduced)
    {
      Matrix Y(Z.rows(), Z.cols());
      const Eigen::ArrayXd theta = coupling(Y).values;
      return (theta / (1 + theta)).sum();
    }
    const Column load = view(load_of(X, adjoint_image(*problem.A, problem.probe)));
    return X.communicator().sum(load.dot(solve(load)));
  }
} // namespace wellposed::internal
