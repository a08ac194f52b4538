#pragma once

namespace wellposed
{
  /** How the search space of a reduction grows. */
  enum class ReductionType
  {
    /** Arnoldi where it serves, and Golub–Kahan where A is rectangular or Arnoldi stalls. */
    automatic,
    /** y, A y, A²y, …: needs no adjoint. */
    arnoldi,
    /** A y, A²y, …: Arnoldi without the noise of y in its basis. */
    range_restricted,
    /** A*y, (A*A) A*y, …: needs the adjoint, and serves every operator. */
    golub_kahan
  };
} // namespace wellposed
