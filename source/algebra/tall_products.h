#pragma once

#include "algebra/dense.h"

/** Matrices of many rows and few columns. Products with a vector are shared among TBB's threads. */
namespace wellposed::internal
{
  using TallMatrix = Eigen::Map<const Matrix>;
  using SingleTallMatrix = Eigen::Map<const Eigen::MatrixXf>;

  /** Vᵀ x. The result does not depend on the number of threads. */
  Column transposed_product(const TallMatrix &V, const Coefficients &x);
  Column transposed_product(const SingleTallMatrix &V, const Coefficients &x);

  /** x += V z */
  void add_product(const TallMatrix &V, const Column &z, Coefficients &x);
  void add_product(const SingleTallMatrix &V, const Column &z, Coefficients &x);

  /** The same for a block of vectors, in one pass over V. */
  Matrix transposed_product(const TallMatrix &V, const Matrix &x);
  void add_product(const TallMatrix &V, const Matrix &z, Matrix &x);

  /** The values of @p map, of @p size entries each, at the columns of @p x. */
  Matrix by_columns(const LinearMap &map, const Matrix &x, Index size);

  /**
   * A LinearMap from a space to itself that also takes a block of vectors. Sparse factors are then
   * read once for several, and reading them is most of a solve.
   */
  class BlockMap
  {
  public:
    using OnBlock = std::function<Matrix(const Matrix &)>;

    /** A wider block saves no more time for each vector. */
    static constexpr Index width = 8;

    BlockMap() = default;
    explicit BlockMap(LinearMap map) : on_vector(std::move(map)) {}
    explicit BlockMap(OnBlock map) : on_block(std::move(map)) {}

    explicit operator bool() const { return on_vector || on_block; }
    void operator()(Coefficients &dst, const Coefficients &src) const;
    Matrix operator()(const Matrix &x) const;

  private:
    /** One of the two does the work of both. */
    LinearMap on_vector;
    OnBlock on_block;
  };
} // namespace wellposed::internal
