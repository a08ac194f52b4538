#include "fe/gram_matrix.h"

#include <wellposed/algebra/exceptions.h>

#include "algebra/eigenvalue_bound.h"
#include "algebra/random.h"
#include "algebra/text.h"
#include "fe/tensor_product.h"

#include <algorithm>
#include <limits>
#include <numeric>

namespace wellposed::internal::fe
{
  namespace
  {
    constexpr double full_accuracy = 1e-15;
  }

  GramMatrix::GramMatrix(const SharedMatrix &gram, std::vector<std::uint64_t> labels,
                         std::function<BlockMap()> make_solver)
      : unknowns(gram->partition), names(std::move(labels)), assembler([gram] { return gram; }),
        solver_factory(std::move(make_solver)), is_diagonal(gram->is_diagonal())
  {
    set_diagonal(gram->diagonal());
  }

  GramMatrix::GramMatrix(const TensorProduct &product, std::vector<std::uint64_t> labels,
                         std::function<SharedMatrix()> assemble)
      : unknowns(product.unknowns()), names(std::move(labels)), assembler(std::move(assemble)),
        solver_factory([&product] { return product.mass_solver(); }), factors(&product),
        is_diagonal(product.has_diagonal_mass())
  {
    set_diagonal(product.diagonal({1, 0, 0, {}}));
    if (!is_diagonal)
      fast_product = product.product({1, 0, 0, {}});
  }

  void GramMatrix::set_diagonal(Coefficients entries)
  {
    roots = std::move(entries);
    sum_of_diagonal = unknowns->ranks().sum(std::accumulate(roots.begin(), roots.end(), 0.));
    unknowns->ranks().fail_together(
        [this]
        {
          for (double &value : roots)
          {
            if (!(value > 0) || !std::isfinite(value))
              throw InvalidInput(text("The mass matrix has ", value,
                                      " on its diagonal. It must be positive definite."));
            value = std::sqrt(value);
          }
        });
  }

  void GramMatrix::check_size(const Coefficients &x) const
  {
    if (x.size() != roots.size())
      throw InvalidInput(text("There are ", x.size(), " coefficients, but the space has ",
                              roots.size(),
                              " on this rank. Make them from a vector with to_coefficients()."));
  }

  Coefficients GramMatrix::random_vector(const std::uint64_t seed) const
  {
    Coefficients x(names.size());
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] = uniform_deviate(seed, names[i]) - 0.5;
    return x;
  }

  Coefficients GramMatrix::diagonal() const
  {
    return to_vector(view(roots).cwiseAbs2());
  }

  const SharedMatrix &GramMatrix::scaled_matrix() const
  {
    return scaled.get(
        [this]
        {
          const std::vector<double> local_roots = unknowns->with_ghosts(roots);
          auto S = std::make_shared<SymmetricMatrix>(*matrix());
          double *entry = S->values.data();
          matrix()->for_each_entry([&](const std::size_t row, const std::size_t column, double)
                                   { *entry++ /= local_roots[row] * local_roots[column]; });
          return S;
        });
  }

  LinearMap GramMatrix::scaled_product() const
  {
    return [&S = *scaled_matrix()](Coefficients &dst, const Coefficients &src)
    { S.vmult(dst, src); };
  }

  const Interval &GramMatrix::scaled_spectrum() const
  {
    return spectrum.get(
        [this]
        {
          // After 15 √κ steps, an eigenvalue beyond the margins would have grown to light even
          // from a share of 10⁻⁴ in the start vector.
          ExtremeEigenvalues lanczos(scaled_product(), *unknowns, random_vector(0));
          for (std::size_t steps = 15;;)
          {
            const Interval ritz = lanczos.after(steps);
            if (!(ritz.lower > 1e-6 * ritz.upper))
              throw InvalidInput(
                  text("Scaled to a unit diagonal, the mass matrix has eigenvalues from ",
                       ritz.lower, " to ", ritz.upper,
                       ". It must be positive definite with a condition below 1e6: use a nodal "
                       "basis."));
            const auto needed = static_cast<std::size_t>(15 * std::sqrt(ritz.upper / ritz.lower));
            if (steps >= needed)
              return Interval{0.9 * ritz.lower, 1.05 * ritz.upper};
            steps = std::min(2 * steps, needed + needed / 20);
          }
        });
  }

  Coefficients GramMatrix::unscale(Coefficients x) const
  {
    std::transform(x.begin(), x.end(), roots.begin(), x.begin(), std::divides<>());
    return x;
  }

  Coefficients GramMatrix::scaled_power(const double exponent, const Coefficients &x,
                                        const double tolerance) const
  {
    if (is_diagonal)
      return x;
    if (factors == nullptr)
      return MatrixPower(exponent, scaled_spectrum(), tolerance).apply(scaled_product(), x);
    Coefficients result(x.size());
    factors->scaled_mass_power(exponent, tolerance)(result, x);
    return result;
  }

  void GramMatrix::apply(Coefficients &dst, const Coefficients &src) const
  {
    check_size(src);
    dst.resize(src.size());
    if (fast_product)
      fast_product(dst, src);
    else
      matrix()->vmult(dst, src);
  }

  void GramMatrix::solve_to(const double tolerance, Coefficients &dst,
                            const Coefficients &src) const
  {
    check_size(src);
    dst.resize(src.size());
    if (is_diagonal)
      for (std::size_t i = 0; i < dst.size(); ++i)
        dst[i] = src[i] / (roots[i] * roots[i]);
    else if (const BlockMap &solver = fast_solver.get(solver_factory))
      solver(dst, src);
    else
      dst = unscale(scaled_power(-1, unscale(src), tolerance));
  }

  void GramMatrix::solve(Coefficients &dst, const Coefficients &src) const
  {
    solve_to(full_accuracy, dst, src);
  }

  Matrix GramMatrix::solve(const Matrix &loads) const
  {
    if (!is_diagonal)
      if (const BlockMap &solver = fast_solver.get(solver_factory))
        return solver(loads);
    return by_columns([this](auto &dst, auto &src) { solve(dst, src); }, loads, loads.rows());
  }

  void GramMatrix::apply_factor(Coefficients &dst, const Coefficients &src) const
  {
    check_size(src);
    Coefficients weighted(src.size());
    std::transform(src.begin(), src.end(), roots.begin(), weighted.begin(), std::multiplies<>());
    dst = scaled_power(0.5, weighted, full_accuracy);
  }

  void GramMatrix::solve_factor(Coefficients &dst, const Coefficients &src) const
  {
    check_size(src);
    dst = unscale(scaled_power(-0.5, src, full_accuracy));
  }

  NormEquivalence GramMatrix::norm_equivalence() const
  {
    return equivalence.get(
        [this]() -> NormEquivalence
        {
          const Partition &partition = *unknowns;
          if (is_diagonal)
          {
            const auto [least, greatest] = std::minmax_element(roots.begin(), roots.end());
            return {partition.ranks().min(roots.empty() ? HUGE_VAL : *least),
                    partition.ranks().max(roots.empty() ? 0 : *greatest)};
          }
          // The largest eigenvalue converges like 1/steps² whatever the condition, and so however
          // the mesh is graded. The least one of G is therefore taken from G⁻¹.
          const auto largest = [&](const LinearMap &product)
          { return ExtremeEigenvalues(product, partition, random_vector(1)).after(30).upper; };
          return {
              1 / std::sqrt(largest([this](auto &dst, auto &src) { solve_to(2e-3, dst, src); })),
              std::sqrt(largest([this](auto &dst, auto &src) { apply(dst, src); }))};
        });
  }

  NormEquivalence
  GramMatrix::safe_norm_equivalence(const std::function<Coefficients()> &minorant) const
  {
    if (is_diagonal)
      return norm_equivalence();
    const Communicator &ranks = unknowns->ranks();
    const auto least_eigenvalue = [&]
    {
      if (minorant)
      {
        double least = HUGE_VAL;
        for (const double entry : minorant())
          least = std::min(least, entry);
        return ranks.min(least);
      }
      Coefficients noise(names.size());
      for (std::size_t i = 0; i < noise.size(); ++i)
        noise[i] = normal_deviate(2, names[i]);
      constexpr double excess = 1.5;
      return 1 / largest_eigenvalue_bound({[this](auto &dst, auto &src) { solve(dst, src); },
                                           [](auto &dst, auto &src) { dst = src; }, ranks},
                                          std::move(noise), excess);
    };
    return safe_equivalence.get(
        [&]() -> NormEquivalence
        {
          std::vector<double> sums(matrix()->rows.size());
          matrix()->for_each_entry([&](const std::size_t row, std::size_t, const double value)
                                   { sums[row] += std::abs(value); });
          double largest = 0;
          for (const double sum : unknowns->to_owners(std::move(sums)))
            largest = std::max(largest, sum);
          return {std::sqrt(least_eigenvalue()), std::sqrt(ranks.max(largest))};
        });
  }
} // namespace wellposed::internal::fe
