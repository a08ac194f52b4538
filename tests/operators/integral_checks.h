#pragma once

#include <gmock/gmock.h>

#include <wellposed/algebra/exceptions.h>

#include "operators/spaces.h"

namespace wellposed::testing
{
  inline double one(const Coordinates &)
  {
    return 1;
  }

  inline double first_coordinate(const Coordinates &t)
  {
    return t[0];
  }

  inline Coefficients sampled(const SampleSpace &space, const Field &f)
  {
    Coefficients values;
    for (const Coordinates &point : space.samples().points)
      values.push_back(f(point));
    return values;
  }

  /** (1, A 1) = ∫∫ κ */
  template <int dim, int spacedim>
  double double_integral(const OwnedSpace<dim, spacedim> &space, const Kernel &kernel,
                         const IntegralOperatorOptions &options = {})
  {
    const Coefficients ones = space.interpolate(one);
    return space->inner_product(
        ones, applied(IntegralOperator<dim, spacedim>(*space, *space, kernel, options), ones));
  }

  /** ‖A − B‖ from below, by the power method. A null B stands for zero. */
  inline double operator_distance(const Operator &A, const Operator *B)
  {
    Coefficients x = A.domain().white_noise(1);
    Coefficients other(x.size());
    double norm = 0;
    for (int step = 0; step < 8; ++step)
    {
      const double size = A.domain().norm(x);
      if (size == 0)
        return 0;
      Coefficients y = applied(A, x);
      const Coefficients z = B != nullptr ? applied(*B, x) : Coefficients(y.size());
      for (std::size_t i = 0; i < y.size(); ++i)
        y[i] = (y[i] - z[i]) / size;
      norm = A.range().norm(y);
      A.apply_adjoint(x, y);
      if (B != nullptr)
        B->apply_adjoint(other, y);
      for (std::size_t i = 0; i < x.size(); ++i)
        x[i] -= other[i];
    }
    return norm;
  }

  inline double relative_operator_distance(const Operator &A, const Operator &reference)
  {
    return operator_distance(A, &reference) / operator_distance(reference, nullptr);
  }

  template <typename Exception = InvalidInput>
  auto fails_with(const std::string &words)
  {
    return ::testing::ThrowsMessage<Exception>(::testing::HasSubstr(words));
  }
} // namespace wellposed::testing
