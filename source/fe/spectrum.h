#pragma once

#include "fe/partition.h"

namespace wellposed::internal::fe
{
  struct Interval
  {
    double lower = 0;
    double upper = 0;
  };

  /** Lanczos' method for the extreme eigenvalues of a symmetric matrix, in three vectors. */
  class ExtremeEigenvalues
  {
  public:
    ExtremeEigenvalues(LinearMap product, const Partition &unknowns, Coefficients start);

    /** The extreme Ritz values after @p steps in all. They lie within the spectrum. */
    Interval after(std::size_t steps);

  private:
    void step();

    LinearMap matrix;
    const Partition &partition;
    Coefficients previous;
    Coefficients current;
    Coefficients next;
    std::vector<double> diagonal;
    std::vector<double> off_diagonal;
    bool is_invariant = false;
  };

  /** A^p by a Chebyshev series, for a symmetric A with positive eigenvalues in a known interval. */
  class MatrixPower
  {
  public:
    /** The relative error is about @p tolerance. */
    MatrixPower(double exponent, const Interval &spectrum, double tolerance);

    /** Takes no inner product, and so no global reduction. */
    Coefficients apply(const LinearMap &matrix, const Coefficients &x) const;

  private:
    double middle;
    double radius;
    std::vector<double> series;
  };
} // namespace wellposed::internal::fe
