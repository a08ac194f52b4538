#include "support/dense_reference.h"

#include "algebra/checked_operator.h"
#include "algebra/random.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <Eigen/SVD>

namespace wellposed::testing
{
  Matrix random_matrix(const Index rows, const Index columns, const std::uint64_t seed)
  {
    Matrix matrix(rows, columns);
    for (Index k = 0; k < matrix.size(); ++k)
      matrix(k) = internal::normal_deviate(seed, k);
    return matrix;
  }

  Matrix matrix_of(const LinearMap &map, const Index rows, const Index columns)
  {
    Matrix matrix(rows, columns);
    for (Index j = 0; j < columns; ++j)
    {
      Coefficients unit(columns);
      Coefficients result(rows);
      unit[j] = 1;
      map(result, unit);
      matrix.col(j) = view(result);
    }
    return matrix;
  }

  Column singular_values(const Matrix &matrix)
  {
    Matrix square = Matrix::Zero(std::max(matrix.rows(), matrix.cols()),
                                 std::max(matrix.rows(), matrix.cols()));
    square.topLeftCorner(matrix.rows(), matrix.cols()) = matrix;
    return Eigen::JacobiSVD<Matrix, Eigen::NoQRPreconditioner>(square).singularValues();
  }

  Matrix inverse(const Matrix &matrix)
  {
    return matrix.inverse();
  }

  DenseSpace::DenseSpace(Matrix gram)
      : G(std::move(gram)), factor(G.llt().matrixU()), inverse_factor(inverse(factor))
  {
    const Column values = singular_values(factor);
    equivalence = {values.minCoeff(), values.maxCoeff()};
  }

  Column DenseSpace::graded_nodes(const Index n)
  {
    return Column::LinSpaced(n, 0, 1).array().pow(1.7);
  }

  Matrix DenseSpace::graded_mass_matrix(const Index n)
  {
    const Column nodes = graded_nodes(n);
    Matrix mass = Matrix::Zero(n, n);
    for (Index i = 0; i + 1 < n; ++i)
      mass.block(i, i, 2, 2) +=
          (nodes[i + 1] - nodes[i]) / 6 * (Matrix::Ones(2, 2) + Matrix::Identity(2, 2));
    return mass;
  }

  void DenseSpace::apply_gram(Coefficients &dst, const Coefficients &src) const
  {
    view(dst) = G * view(src);
  }

  void DenseSpace::solve_gram(Coefficients &dst, const Coefficients &src) const
  {
    view(dst) = inverse_factor * (inverse_factor.transpose() * view(src));
  }

  void DenseSpace::apply_factor(Coefficients &dst, const Coefficients &src) const
  {
    view(dst) = factor * view(src);
  }

  void DenseSpace::solve_factor(Coefficients &dst, const Coefficients &src) const
  {
    view(dst) = inverse_factor * view(src);
  }

  DenseOperator::DenseOperator(const HilbertSpace &X, const HilbertSpace &Y, Matrix coefficients,
                               const Adjoint declared)
      : Operator(X, Y), matrix(std::move(coefficients)),
        adjoint_matrix(inverse(gram_matrix(X)) * matrix.transpose() * gram_matrix(Y)),
        kind(declared)
  {
  }

  void DenseOperator::apply(Coefficients &y, const Coefficients &x) const
  {
    ++applications;
    view(y) = matrix * view(x);
  }

  void DenseOperator::apply_adjoint(Coefficients &x, const Coefficients &y) const
  {
    if (kind != Adjoint::available)
      return Operator::apply_adjoint(x, y);
    ++applications;
    view(x) = adjoint_matrix * view(y);
  }

  Matrix graded_kernel_matrix(const Index n, const std::function<double(double, double)> &kernel)
  {
    const Column nodes = DenseSpace::graded_nodes(n);
    Matrix values(n, n);
    for (Index i = 0; i < n; ++i)
      for (Index j = 0; j < n; ++j)
        values(i, j) = kernel(nodes[i], nodes[j]);
    return values * DenseSpace::graded_mass_matrix(n);
  }

  Matrix gram_matrix(const HilbertSpace &space)
  {
    return matrix_of([&](auto &dst, const auto &src) { space.apply_gram(dst, src); }, space.size(),
                     space.size());
  }

  Matrix factor_matrix(const HilbertSpace &space)
  {
    return gram_matrix(space).llt().matrixU();
  }

  Matrix orthonormal_matrix(const Operator &A)
  {
    return factor_matrix(A.range()) *
           matrix_of([&](auto &dst, const auto &src) { A.apply(dst, src); }, A.range().size(),
                     A.domain().size()) *
           inverse(factor_matrix(A.domain()));
  }

  Coefficients dense_tikhonov(const Operator &A, const Coefficients &y, const double alpha,
                              const Matrix &K)
  {
    const Matrix B = matrix_of([&](auto &dst, const auto &src) { A.apply(dst, src); },
                               A.range().size(), A.domain().size());
    const Matrix weighted = B.transpose() * gram_matrix(A.range());
    const Matrix normal = weighted * B + alpha * (K.size() > 0 ? K : gram_matrix(A.domain()));
    return to_vector(normal.llt().solve(Column(weighted * view(y))));
  }

  double relative_distance(const HilbertSpace &space, const Coefficients &x,
                           const Coefficients &reference)
  {
    return space.norm(to_vector(view(x) - view(reference))) / space.norm(reference);
  }

  NoisyData::NoisyData(const Operator &A, const Coefficients &x, const double level,
                       const std::uint64_t seed)
      : y(internal::image(A, x)), delta(level * A.range().norm(y))
  {
    const Coefficients noise = A.range().white_noise(seed);
    view(y) += delta / A.range().norm(noise) * view(noise);
  }
} // namespace wellposed::testing
