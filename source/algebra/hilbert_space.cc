#include <wellposed/algebra/hilbert_space.h>

#include "algebra/parallel_for.h"
#include "algebra/random.h"

#include <cmath>
#include <numeric>

namespace wellposed
{
  std::vector<std::size_t> HilbertSpace::host_indices() const
  {
    const auto sizes = communicator().all_gather(std::vector<std::size_t>{local_size()});
    std::vector<std::size_t> indices(local_size());
    std::iota(
        indices.begin(), indices.end(),
        std::accumulate(sizes.begin(), sizes.begin() + communicator().rank(), std::size_t(0)));
    return indices;
  }

  std::vector<std::uint64_t> HilbertSpace::labels() const
  {
    const std::vector<std::size_t> indices = host_indices();
    return {indices.begin(), indices.end()};
  }

  double HilbertSpace::noise_degrees_of_freedom() const
  {
    return gram_trace() / std::pow(safe_norm_equivalence().c_max, 2);
  }

  double HilbertSpace::inner_product(const Coefficients &u, const Coefficients &v) const
  {
    Coefficients weighted(local_size());
    apply_gram(weighted, v);
    return communicator().sum(std::inner_product(u.begin(), u.end(), weighted.begin(), 0.));
  }

  double HilbertSpace::norm(const Coefficients &x) const
  {
    return std::sqrt(std::abs(inner_product(x, x)));
  }

  Coefficients HilbertSpace::white_noise(const std::uint64_t seed) const
  {
    const std::vector<std::uint64_t> names = labels();
    Coefficients deviates(names.size());
    internal::parallel_ranges(names.size(), 1U << 14U,
                              [&](const std::size_t begin, const std::size_t end)
                              {
                                for (std::size_t i = begin; i < end; ++i)
                                  deviates[i] = internal::normal_deviate(seed, names[i]);
                              });
    Coefficients noise(local_size());
    solve_factor(noise, deviates);
    return noise;
  }
} // namespace wellposed
