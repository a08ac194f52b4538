#pragma once

#include <wellposed/algebra/operator.h>
#include <wellposed/krylov/reduction_type.h>

#include "algebra/basis.h"
#include "krylov/least_squares.h"

#include <memory>

namespace wellposed::internal
{
  /** The low-rank operator  left · matrix · right*,  on as many basis vectors as matrix needs. */
  struct Projection
  {
    const Basis *left;
    Matrix matrix;
    const Basis *right;
  };

  /**
   * Builds A V = U H with orthonormal V and U, where U starts with the data. All reductions are
   * this one loop, and differ in where the next v comes from:
   *
   *     Arnoldi            J u_k
   *     range-restricted   J A v_k, starting from J A J u_1
   *     Golub–Kahan        A* u_k
   *
   * With several data sets, these are the block methods, taken one vector at a time.
   */
  class KrylovProcess
  {
  public:
    /** @p A must outlive the process. `automatic` is Arnoldi if A identifies its spaces. */
    KrylovProcess(const Operator &A, const std::vector<Coefficients> &data, ReductionType type,
                  Precision precision = Precision::full);

    /** Adds a column to H. Returns false, now and from then on, if the space is invariant. */
    bool step();

    /**
     * From now on, Golub–Kahan applies A to C v in place of v. With the @p covariance of a penalty,
     * it then finds first the rows that matter most under that penalty. Empty for the identity.
     */
    void steer(LinearMap covariance) { steering = std::move(covariance); }

    const Operator &op() const { return *full; }
    ReductionType type() const { return kind; }
    Index steps() const { return static_cast<Index>(h_columns.size()); }
    bool is_exhausted() const { return exhausted; }

    /** The number of independent data sets. */
    Index block_size() const { return n_starting; }

    /** U* y for a data set y, which lies in the span of U. */
    Column data(std::size_t set) const { return padded(data_columns[set], U->size()); }

    /** The least ‖A x − y‖ over the span of V. */
    double least_residual(const std::size_t set) const { return least_squares.residual(set); }

    /**
     * A V V* = U H V*, as it was after @p count steps. After a steered step, only its part in the
     * known rows.
     */
    Projection columns(Index count) const;
    Projection columns() const { return columns(steps()); }

    /** Golub–Kahan knows A* U as well, and so does Arnoldi on a self-adjoint operator. */
    bool knows_rows() const { return kind == ReductionType::golub_kahan || is_lanczos; }

    /** U U* A, if knows_rows(). */
    Projection rows() const;

    /**
     * Those along the first @p count images A v. The rest of U is the least residual, which holds
     * all the noise, and whose row would let a solution fit that noise with what the reduction
     * lacks.
     */
    Projection rows_in_range(Index count) const;

  private:
    /** Returns false if the image is not new. */
    bool add_steered_image(Index k);
    bool add_direction();
    bool add_identified_direction();
    bool add_adjoint_direction();

    const Operator *full;
    ReductionType kind;
    LinearMap J;
    bool is_lanczos = false;
    bool exhausted = false;
    LinearMap steering;
    bool was_steered = false;

    std::shared_ptr<Basis> U;
    /** Is U itself where Arnoldi runs in one space. */
    std::shared_ptr<Basis> V;
    std::vector<Column> data_columns;
    Index n_starting = 0;
    std::vector<Column> h_columns;
    /** V* A* u_k */
    std::vector<Column> adjoint_columns;
    Index n_identified = 0;
    /** The largest ‖A v‖ so far, against which a breakdown is judged. */
    double scale = 0;
    LeastSquares least_squares;
  };
} // namespace wellposed::internal
