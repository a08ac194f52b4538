#include <wellposed/algebra/exceptions.h>
#include <wellposed/algebra/weighted_space.h>
#include <wellposed/operators/matrix_operator.h>

#include <gtest/gtest.h>

#include <cmath>

using namespace wellposed;

namespace
{
  /** A symmetric matrix with zeros, unless it has a @p tilt. */
  double matrix_entry(const std::size_t i, const std::size_t j, const double tilt)
  {
    return (i + j) % 3 == 1 ? 0
                            : std::cos(static_cast<double>(i * j)) + tilt * static_cast<double>(i);
  }

  StoredMatrix dense_example(const std::size_t m, const std::size_t n, const double tilt)
  {
    StoredMatrix matrix{m, n, {}, {}, {}};
    for (std::size_t k = 0; k < m * n; ++k)
      matrix.values.push_back(matrix_entry(k / n, k % n, tilt));
    return matrix;
  }

  StoredMatrix without_zeros(const StoredMatrix &dense)
  {
    StoredMatrix sparse{dense.n_rows, dense.n_columns, {}, {0}, {}};
    for (std::size_t k = 0; k < dense.values.size(); ++k)
    {
      if (dense.values[k] != 0)
      {
        sparse.values.push_back(dense.values[k]);
        sparse.columns.push_back(k % dense.n_columns);
      }
      if ((k + 1) % dense.n_columns == 0)
        sparse.row_starts.push_back(sparse.values.size());
    }
    return sparse;
  }

  std::vector<double> rising_weights(const std::size_t n)
  {
    std::vector<double> weights(n);
    for (std::size_t i = 0; i < n; ++i)
      weights[i] = 0.5 + static_cast<double>(i);
    return weights;
  }
} // namespace

TEST(MatrixOperator, AgreesWithThePlainSums)
{
  for (const auto &[m, n] : {std::pair(1U, 1U), {7U, 7U}, {3U, 10U}, {603U, 603U}, {801U, 205U}})
    for (const double tilt : {0., 1e-3})
    {
      const WeightedSpace X(rising_weights(n));
      const WeightedSpace Y(rising_weights(m));
      const Coefficients x = X.white_noise(1);
      const StoredMatrix dense = dense_example(m, n, tilt);
      for (const StoredMatrix &matrix : {dense, without_zeros(dense)})
      {
        const MatrixOperator A(X, Y, matrix);
        Coefficients y(m, NAN);
        A.apply(y, x);
        double squares = 0;
        for (std::size_t i = 0; i < m; ++i)
        {
          double sum = 0;
          for (std::size_t j = 0; j < n; ++j)
          {
            const double entry = dense.values[i * n + j];
            sum += entry * x[j];
            squares += entry * entry * Y.weights()[i] / X.weights()[j];
          }
          ASSERT_NEAR(y[i], sum, 1e-12);
        }
        EXPECT_LT(adjoint_mismatch(A), 1e-12);
        EXPECT_NEAR(A.frobenius_norm().value(), std::sqrt(squares), 1e-12 * std::sqrt(squares));
        EXPECT_EQ(static_cast<bool>(A.identification()), m == n);
      }
    }
}

TEST(MatrixOperator, IsSelfAdjointOnlyWhereMatrixAndSpacesAllowIt)
{
  const WeightedSpace plain(70);
  const WeightedSpace scaled(std::vector<double>(70, 0.1));
  const WeightedSpace graded(rising_weights(70));
  for (const double tilt : {0., 1e-10})
    for (const StoredMatrix &matrix :
         {dense_example(70, 70, tilt), without_zeros(dense_example(70, 70, tilt))})
    {
      EXPECT_EQ(MatrixOperator(plain, scaled, matrix).adjoint() == Adjoint::self, tilt == 0);
      EXPECT_EQ(MatrixOperator(graded, graded, matrix).adjoint(), Adjoint::available);
      EXPECT_EQ(MatrixOperator(plain, graded, matrix).adjoint(), Adjoint::available);
    }
}

TEST(MatrixOperator, RefusesAMatrixThatCannotServe)
{
  const WeightedSpace X(2);
  for (const StoredMatrix &matrix : std::vector<StoredMatrix>{{2, 1, {1, 2}, {}, {}},
                                                              {2, 2, {1, 2, 3}, {}, {}},
                                                              {2, 2, {1, 2, 3, NAN}, {}, {}},
                                                              {2, 2, {1}, {0, 1, 1}, {2}},
                                                              {2, 2, {1}, {0, 5, 1}, {0}}})
    EXPECT_THROW(MatrixOperator(X, X, matrix), InvalidInput);
}

TEST(MatrixOperator, RefusesVectorsOfAnotherSize)
{
  const WeightedSpace X(2);
  const WeightedSpace Y(1);
  const MatrixOperator A(X, Y, {1, 2, {1, 2}, {}, {}});
  Coefficients x(2);
  Coefficients y(1);
  EXPECT_THROW(A.apply(y, Coefficients(1)), InvalidInput);
  EXPECT_THROW(A.apply_adjoint(x, Coefficients(2)), InvalidInput);
}
