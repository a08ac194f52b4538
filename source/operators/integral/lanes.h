#pragma once

#include <cstddef>

/** Compiles a function with and without AVX2, and picks one when the library is loaded. */
#if defined(__x86_64__) && defined(__gnu_linux__) && !defined(__clang__) && __GNUC__ >= 12
#define WELLPOSED_VECTOR_CLONES [[gnu::target_clones("arch=x86-64-v3", "default")]]
#elif defined(__x86_64__) && defined(__gnu_linux__) && !defined(__clang__)
#define WELLPOSED_VECTOR_CLONES [[gnu::target_clones("avx2", "default")]]
#else
#define WELLPOSED_VECTOR_CLONES
#endif

namespace wellposed::internal::integral
{
  inline constexpr std::ptrdiff_t n_lanes = 4;

  /** Numbers on which arithmetic acts side by side. */
  using Lanes [[gnu::vector_size(n_lanes * sizeof(double))]] = double;
} // namespace wellposed::internal::integral
