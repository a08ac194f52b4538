#pragma once

#include "algebra/dense.h"

namespace wellposed::internal
{
  /**
   * Orthonormal elements V of a Hilbert space, stored one after the other so that BLAS works on
   * all at once. Functions that take a @p count use the first @p count of them.
   */
  class Basis
  {
  public:
    explicit Basis(const HilbertSpace &space) : home(&space), storage(space.local_size(), 0) {}

    const HilbertSpace &space() const { return *home; }
    Index size() const { return n_vectors; }
    const double *data() const { return storage.data(); }
    Coefficients operator[](Index j) const { return to_vector(storage.col(j)); }

    /** V* x, in one reduction. */
    Column coordinates(const Coefficients &x, Index count) const;

    /** V* x for each x, in one reduction and one pass over V. */
    Matrix coordinates(const std::vector<Coefficients> &xs, Index count) const;

    /** V z */
    Coefficients combine(const Column &z) const;

    /** x −= V z */
    void subtract(Coefficients &x, const Column &z) const;

    /** x −= V V* x */
    void deflate(Coefficients &x, Index count) const { subtract(x, coordinates(x, count)); }

    /** A remainder counts as zero if it is at most relative · max(‖x‖, scale). */
    struct Threshold
    {
      double relative = 16 * epsilon;
      double scale = 0;
    };

    /**
     * Appends the part of @p x that is orthogonal to V, unless it counts as zero, and returns the
     * coordinates of x. Two passes of classical Gram–Schmidt keep V orthonormal to rounding, with
     * three reductions in all. The first pass starts at @p first_coupled, for callers who know
     * that x is orthogonal to the vectors before it in exact arithmetic.
     */
    Column absorb(Coefficients x, const Threshold &threshold, Index first_coupled = 0);

  private:
    Column coordinates_from(Index first, Index count, const Coefficients &x) const;
    void add_from(Index first, const Column &z, Coefficients &x) const;

    const HilbertSpace *home;
    Matrix storage;
    Index n_vectors = 0;
  };
} // namespace wellposed::internal
