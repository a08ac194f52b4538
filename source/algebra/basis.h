#pragma once

#include "algebra/growing_memory.h"
#include "algebra/tall_products.h"

namespace wellposed::internal
{
  /** In which a Basis keeps its vectors. It computes with them in full precision. */
  enum class Precision
  {
    full,
    /** Half the memory. The vectors are then orthonormal to 1e-7. */
    single
  };

  /**
   * Orthonormal elements V of a Hilbert space, stored one after the other so that BLAS works on
   * all at once. Functions that take a @p count use the first @p count of them.
   */
  class Basis
  {
  public:
    explicit Basis(const HilbertSpace &space, const Precision kept = Precision::full)
        : home(&space), precision(kept), n_rows(static_cast<Index>(space.local_size()))
    {
    }

    const HilbertSpace &space() const { return *home; }
    Index size() const { return n_vectors; }
    Coefficients operator[](Index j) const;

    /** Null unless the precision is full. */
    const double *data() const
    {
      return precision == Precision::full ? storage.as<double>() : nullptr;
    }

    /** V* x, in one reduction. */
    Column coordinates(const Coefficients &x, Index count) const;

    /** V* x for each x, in one reduction and one pass over data(). */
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
     * one reduction each. The first pass starts at @p first_coupled, for callers who know
     * that x is orthogonal to the vectors before it in exact arithmetic.
     */
    Column absorb(Coefficients x, const Threshold &threshold, Index first_coupled = 0);

  private:
    /** Calls @p work with the matrix of @p count vectors from the @p first on. */
    template <typename Work>
    auto on_columns(Index first, Index count, const Work &work) const;

    /** Those of V* x from the @p first on, and behind them ‖x‖². */
    Column coordinates_and_square(Index first, Index count, const Coefficients &x) const;
    void add_from(Index first, const Column &z, Coefficients &x) const;

    const HilbertSpace *home;
    Precision precision;
    Index n_rows;
    GrowingMemory storage;
    Index n_vectors = 0;
  };
} // namespace wellposed::internal
