#include <wellposed/operators/integral_operator.h>

#include "algebra/random.h"
#include "algebra/stopwatch.h"
#include "fe/lazy.h"
#include "operators/integral/accuracy/accuracy.h"
#include "operators/integral/assemble.h"
#include "operators/integral/identification.h"
#include "operators/operator_checks.h"

#include <tbb/task_arena.h>

namespace wellposed
{
  namespace
  {
    using internal::check_coefficient_count;
    using internal::integral::own_part;
    using internal::integral::Problem;

    /**
     * With a symmetric matrix M, G A = G R S_Yᵀ M S_X is symmetric if S_Y Rᵀ G is a multiple of
     * S_X. Nyström's weights and a lumped inner product are one such case.
     */
    bool is_self_adjoint(const Problem &problem)
    {
      if (problem.symmetry != internal::integral::Symmetry::mirrored ||
          problem.domain.inner_product_type() != problem.range_elements->inner_product_type())
        return false;
      if (problem.is_weak_form)
        return true;
      Coefficients probe;
      for (const std::uint64_t label : problem.domain.labels())
        probe.push_back(1 + internal::uniform_deviate(0, label));
      const std::vector<double> left = problem.from_range(probe).values;
      const std::vector<double> right =
          problem.column_map->to_slots(problem.ranks.all_gather(probe)).values;
      const Eigen::Map<const Eigen::ArrayXd> u(left.data(), left.size());
      const Eigen::Map<const Eigen::ArrayXd> v(right.data(), right.size());
      return ((u * (v.sum() / u.sum()) - v).abs() <= 1e-11 * v.abs()).all();
    }

    /** While this thread holds the lock, it must not pick up a host's task that wants it too. */
    template <typename Value, typename Compute>
    Value computed_once(const internal::fe::Lazy<Value> &lazy, const Compute &compute)
    {
      return tbb::this_task_arena::isolate([&]() -> Value { return lazy.get(compute); });
    }
  } // namespace

  struct IntegralOperatorBase::Implementation
  {
    Implementation(const FiniteElementSpace &domain, const HilbertSpace &range,
                   const Kernel &kernel, const AdditionalData &options, const Structure structure)
        : problem(domain, range, kernel, options, structure == Structure::convolution),
          matrix(assemble(problem)), has_symmetric_form(is_self_adjoint(problem)),
          seconds(stopwatch.seconds())
    {
    }

    internal::Stopwatch stopwatch;
    const Problem problem;
    const std::unique_ptr<const internal::integral::SlotMatrix> matrix;
    const bool has_symmetric_form;
    const double seconds;

    bool is_self = false;
    internal::fe::Lazy<LinearMap> identification;
    internal::fe::Lazy<std::optional<double>> frobenius_norm;
    internal::fe::Lazy<OperatorAccuracy> accuracy;
  };

  IntegralOperatorBase::IntegralOperatorBase(const FiniteElementSpace &domain,
                                             const HilbertSpace &range, const Kernel &kernel,
                                             const AdditionalData &options,
                                             const Structure structure)
      : Operator(domain, range),
        implementation(std::make_shared<Implementation>(domain, range, kernel, options, structure))
  {
    // Two spaces on one mesh may still differ in the quadrature of their mass matrices.
    implementation->is_self = implementation->has_symmetric_form && Operator::identification();
  }

  void IntegralOperatorBase::apply(Coefficients &y, const Coefficients &x) const
  {
    check_coefficient_count(domain(), x, "domain");
    const Problem &problem = implementation->problem;
    const internal::integral::DofMap &columns = *problem.column_map;
    y = problem.to_range(implementation->matrix->multiply(
        problem.ranks.size() == 1 ? columns.to_slots(x)
                                  : columns.to_slots(problem.ranks.all_gather(x))));
  }

  void IntegralOperatorBase::apply_adjoint(Coefficients &x, const Coefficients &y) const
  {
    check_coefficient_count(range(), y, "range");
    const Problem &problem = implementation->problem;
    std::vector<double> moments = problem.column_map->from_slots(
        implementation->matrix->multiply_transposed(problem.from_range(y)));
    problem.ranks.sum(moments.data(), moments.size());
    x.resize(domain().local_size());
    domain().solve_gram(x, own_part(domain(), problem.domain_table, std::move(moments)));
  }

  Adjoint IntegralOperatorBase::adjoint() const
  {
    return implementation->is_self ? Adjoint::self : Adjoint::available;
  }

  LinearMap IntegralOperatorBase::identification() const
  {
    const Problem &problem = implementation->problem;
    return implementation->identification.get(
        [&]
        {
          return problem.range_samples != nullptr ? read_samples_as_function(problem)
                                                  : Operator::identification();
        });
  }

  std::optional<double> IntegralOperatorBase::frobenius_norm() const
  {
    const auto compute = [&]() -> std::optional<double>
    {
      // The sum of squares over an orthonormal basis of the smaller space.
      const bool is_wide = range().size() < domain().size();
      const HilbertSpace &from = is_wide ? range() : domain();
      const HilbertSpace &to = is_wide ? domain() : range();
      const Problem &problem = implementation->problem;
      const double n = from.size();
      if (n * n * to.size() > 4e7 || n * to.size() > 4e5)
        return {};

      const std::size_t first = (is_wide ? *problem.range_table : problem.domain_table)
                                    .first_of_rank[problem.ranks.rank()];
      Coefficients unit(from.local_size());
      Coefficients element(from.local_size());
      Coefficients image(to.local_size());
      double sum = 0;
      for (std::size_t j = 0; j < from.size(); ++j)
      {
        for (std::size_t i = 0; i < unit.size(); ++i)
          unit[i] = first + i == j ? 1 : 0;
        from.solve_factor(element, unit);
        is_wide ? apply_adjoint(image, element) : apply(image, element);
        sum += to.inner_product(image, image);
      }
      // Some spaces solve with their factor by iteration.
      return std::sqrt(sum) * (1 + 1e-12);
    };
    return computed_once(implementation->frobenius_norm, compute);
  }

  OperatorAccuracy IntegralOperatorBase::accuracy() const
  {
    return computed_once(
        implementation->accuracy,
        [&] { return measure_accuracy(implementation->problem, *implementation->matrix, *this); });
  }

  double IntegralOperatorBase::assembly_seconds() const
  {
    return implementation->seconds;
  }

  Coefficients IntegralOperatorBase::apply_to_function(
      const std::function<double(const std::array<double, 3> &)> &x) const
  {
    const auto at_each =
        [&x, values = std::vector<double>()](
            const std::vector<internal::Position> &points) mutable -> const std::vector<double> &
    {
      values.resize(points.size());
      std::transform(points.begin(), points.end(), values.begin(), std::cref(x));
      return values;
    };
    return internal::integral::apply_to_function(implementation->problem, at_each,
                                                 internal::Callers::one_thread);
  }

  Coefficients IntegralOperatorBase::apply_to_batches(const Batches &x) const
  {
    return internal::integral::apply_to_function(implementation->problem, x,
                                                 internal::Callers::all_threads);
  }

  std::size_t IntegralOperatorBase::memory_consumption() const
  {
    return implementation->matrix->bytes();
  }
} // namespace wellposed
