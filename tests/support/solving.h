#pragma once

#include <wellposed/solver/arnoldi_tikhonov.h>

#include "support/dense_reference.h"

namespace wellposed::testing
{
  using Solver = ArnoldiTikhonov<Coefficients>;
  using Options = Solver::AdditionalData;

  struct Solved
  {
    Solved(const Operator &A, const Coefficients &y, const Options &options = {})
        : report(Solver(options).solve(A, x, y))
    {
    }

    Coefficients x;
    Report report;
  };

  inline Options with_alpha(const double alpha)
  {
    Options options;
    options.rule = Rule::fixed;
    options.alpha = alpha;
    return options;
  }

  inline Options with_noise(const double delta, const Rule rule = Rule::automatic)
  {
    Options options;
    options.rule = rule;
    options.noise = Noise::norm(delta);
    return options;
  }

  inline auto warns_of(const std::string &part)
  {
    return ::testing::Field(&Report::warnings, ::testing::Contains(::testing::HasSubstr(part)));
  }

  /** A smooth kernel on a graded mesh, with a smooth solution. Symmetric only for Adjoint::self. */
  struct Blur
  {
    explicit Blur(const Adjoint adjoint = Adjoint::available, const Index n = 120)
        : X(DenseSpace::graded_mass_matrix(n)),
          A(X, X,
            graded_kernel_matrix(n,
                                 [&](const double s, const double t) {
                                   return std::exp(-30 * (s - t) * (s - t)) *
                                          (adjoint == Adjoint::self ? 1 : 1 + s / 2);
                                 }),
            adjoint),
          exact(to_vector((3 * DenseSpace::graded_nodes(n).array()).sin())), data(A, exact, 1e-2)
    {
    }

    DenseSpace X;
    DenseOperator A;
    Coefficients exact;
    NoisyData data;
  };
} // namespace wellposed::testing
