#include "algebra/checked_operator.h"

#include <wellposed/algebra/exceptions.h>

#include "algebra/adjoint_test.h"
#include "algebra/text.h"

#include <algorithm>
#include <cmath>

namespace wellposed::internal
{
  namespace
  {
    Coefficients::const_iterator first_non_finite(const Coefficients &x)
    {
      return std::find_if(x.begin(), x.end(), [](double v) { return !std::isfinite(v); });
    }

    void check_result(const HilbertSpace &space, const Coefficients &result, const char *name)
    {
      if (result.size() != space.local_size())
        throw InvalidInput(text(name, " returned ", result.size(), " values for a space with ",
                                space.local_size(), ". It must leave the output's size alone."));
      if (const auto bad = first_non_finite(result); bad != result.end())
        throw ComputationFailed(text(name, " returned ", *bad, " at entry ", bad - result.begin(),
                                     " for a finite input. Look for a division by zero, an "
                                     "overflow or a failed solve in it."));
    }
  } // namespace

  CheckedOperator::CheckedOperator(const Operator &A)
      : Operator(A.domain(), A.range()), original(A), J(A.identification())
  {
    if (domain().communicator().size() != range().communicator().size())
      throw InvalidInput(text("The operator's domain lives on ", domain().communicator().size(),
                              " ranks and its range on ", range().communicator().size(),
                              ". Build both spaces on one communicator."));
    domain().check_unchanged();
    range().check_unchanged();
  }

  void CheckedOperator::verify_adjoint() const
  {
    if (!adjoint_is_trusted())
      AdjointTest(*this).require_to_pass();
  }

  Coefficients CheckedOperator::without_offset(Coefficients y) const
  {
    if (const std::optional<Coefficients> known = original.offset())
    {
      check_element(range(), *known, "the operator's offset");
      std::transform(y.begin(), y.end(), known->begin(), y.begin(), std::minus<>());
    }
    return y;
  }

  void CheckedOperator::apply(Coefficients &y, const Coefficients &x) const
  {
    budget.spend();
    range().communicator().fail_together(
        [&]
        {
          original.apply(y, x);
          check_result(range(), y, "The operator");
        });
  }

  void CheckedOperator::apply_adjoint(Coefficients &x, const Coefficients &y) const
  {
    budget.spend();
    range().communicator().fail_together(
        [&]
        {
          original.apply_adjoint(x, y);
          check_result(domain(), x, "The operator's adjoint");
        });
  }

  void check_element(const HilbertSpace &space, const Coefficients &x, const std::string &name)
  {
    space.communicator().fail_together(
        [&]
        {
          if (x.size() != space.local_size())
            throw InvalidInput(text("There are ", x.size(), " coefficients in ", name,
                                    ", but its space has ", space.local_size(),
                                    ". Make it with to_coefficients()."));
          if (const auto bad = first_non_finite(x); bad != x.end())
            throw InvalidInput(text("Entry ", bad - x.begin(), " of ", name, " is ", *bad,
                                    ". Replace it by a finite value, or leave that sample out."));
        });

    double largest = 0;
    for (const double value : x)
      largest = std::max(largest, std::abs(value));
    largest = space.communicator().max(largest);
    if (largest > 1e100 || (largest > 0 && largest < 1e-100))
      throw InvalidInput(text("The largest entry of ", name, " is ", largest,
                              ". Choose a unit that puts it between 1e-100 and 1e100."));
  }

  Coefficients load_of(const HilbertSpace &space, const Coefficients &x)
  {
    Coefficients load(x.size());
    space.apply_gram(load, x);
    return load;
  }

  Coefficients lumped_gram(const HilbertSpace &space)
  {
    Coefficients sums = load_of(space, Coefficients(space.local_size(), 1));
    const double least = std::pow(space.norm_equivalence().c_min, 2);
    for (double &sum : sums)
      sum = std::max(sum, least);
    return sums;
  }

  Coefficients image(const Operator &A, const Coefficients &x)
  {
    Coefficients y(A.range().local_size());
    A.apply(y, x);
    return y;
  }

  Coefficients adjoint_image(const Operator &A, const Coefficients &y)
  {
    Coefficients x(A.domain().local_size());
    A.apply_adjoint(x, y);
    return x;
  }

  Coefficients image(const LinearMap &map, const Coefficients &x)
  {
    Coefficients result(x.size());
    map(result, x);
    return result;
  }
} // namespace wellposed::internal
