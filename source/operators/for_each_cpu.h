#pragma once

#include <cstdlib> // defines __GLIBC__

/** Compiles a function once for each width of vector, and picks one when the library is loaded. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define WELLPOSED_HAVE_CPU_CLONES
#define WELLPOSED_FOR_EACH_CPU __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define WELLPOSED_FOR_EACH_CPU
#endif
