#pragma once

#include <cmath>
#include <cstdint>

namespace wellposed::internal
{
  /** Mixes two numbers into 64 well-spread bits, by the SplitMix64 finalizer. */
  inline std::uint64_t hash(const std::uint64_t a, const std::uint64_t b)
  {
    const auto mix = [](std::uint64_t z)
    {
      z += 0x9e3779b97f4a7c15ULL;
      z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9ULL;
      z = (z ^ (z >> 27U)) * 0x94d049bb133111ebULL;
      return z ^ (z >> 31U);
    };
    return mix(mix(a) ^ b);
  }

  /** Uniform on (0, 1). A function of its arguments alone, and so the same on every rank. */
  inline double uniform_deviate(const std::uint64_t seed, const std::uint64_t label)
  {
    return (static_cast<double>(hash(seed, label) >> 12U) + 0.5) * 0x1p-52;
  }

  /** Standard normal, by the Box–Muller transform. */
  inline double normal_deviate(const std::uint64_t seed, const std::uint64_t label)
  {
    const std::uint64_t stream = hash(seed, label);
    return std::sqrt(-2 * std::log(uniform_deviate(stream, 0))) *
           std::cos(2 * M_PI * uniform_deviate(stream, 1));
  }
} // namespace wellposed::internal
