#pragma once

#include <wellposed/algebra/operator.h>

#include "algebra/budget.h"

namespace wellposed::internal
{
  /**
   * Another operator, with its applications counted and checked: an exception or a value that is
   * not finite, on any rank, throws on all.
   */
  class CheckedOperator : public Operator
  {
  public:
    explicit CheckedOperator(const Operator &A);

    /** Throws unless the adjoint is absent, right by construction, or passes a random test. */
    void verify_adjoint() const;

    /** What is left of the data @p y for A x to explain. */
    Coefficients without_offset(Coefficients y) const;

    std::string likely_adjoint_fault() const override { return original.likely_adjoint_fault(); }

    void apply(Coefficients &y, const Coefficients &x) const override;
    void apply_adjoint(Coefficients &x, const Coefficients &y) const override;
    Adjoint adjoint() const override { return original.adjoint(); }
    LinearMap identification() const override { return J; }
    std::optional<double> frobenius_norm() const override { return original.frobenius_norm(); }
    OperatorAccuracy accuracy() const override { return original.accuracy(); }
    bool is_cheap() const override { return original.is_cheap(); }
    bool adjoint_is_trusted() const override
    {
      return adjoint() == Adjoint::unavailable || original.adjoint_is_trusted();
    }

    mutable Budget budget;

  private:
    const Operator &original;
    LinearMap J;
  };

  /** Throws InvalidInput on all ranks unless @p x, named @p name, is an element of @p space. */
  void check_element(const HilbertSpace &space, const Coefficients &x, const std::string &name);

  /** The row sums of the Gram matrix, kept positive: a diagonal matrix of about its size. */
  Coefficients lumped_gram(const HilbertSpace &space);

  /** G x, the inner products of @p x with the basis. */
  Coefficients load_of(const HilbertSpace &space, const Coefficients &x);

  /** A x */
  Coefficients image(const Operator &A, const Coefficients &x);

  /** A* y */
  Coefficients adjoint_image(const Operator &A, const Coefficients &y);

  /** The value of a @p map from a space to itself. */
  Coefficients image(const LinearMap &map, const Coefficients &x);
} // namespace wellposed::internal
