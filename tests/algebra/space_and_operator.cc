#include <wellposed/algebra/host_vector.h>
#include <wellposed/algebra/memory.h>
#include <wellposed/algebra/weighted_space.h>

#include "algebra/basis.h"
#include "algebra/tall_products.h"
#include "support/dense_reference.h"

namespace wellposed::testing
{
  TEST(WeightedSpace, HasTheNormOfItsWeights)
  {
    const WeightedSpace space(std::vector<double>{1, 4, 9});
    EXPECT_DOUBLE_EQ(space.norm({2, 1, -1}), std::sqrt(17.));
    EXPECT_DOUBLE_EQ(space.norm_equivalence().c_min, 1);
    EXPECT_DOUBLE_EQ(space.norm_equivalence().c_max, 3);
  }

  TEST(WeightedSpace, RefusesWeightsThatGiveNoNorm)
  {
    EXPECT_THAT(
        [] {
          WeightedSpace(std::vector<double>{1, -2});
        },
        throws_naming<InvalidInput>("Weight 1 is -2"));
    EXPECT_THAT([] { WeightedSpace(0); }, throws_naming<InvalidInput>("no unknowns"));
  }

  TEST(HilbertSpace, WhiteNoiseHasUnitVarianceInEveryDirection)
  {
    const DenseSpace space(DenseSpace::graded_mass_matrix(6));
    constexpr int draws = 20000;
    Matrix samples(6, draws);
    for (int seed = 0; seed < draws; ++seed)
    {
      const Coefficients noise = space.white_noise(seed);
      samples.col(seed) = view(noise);
    }
    samples = factor_matrix(space) * samples;
    const Matrix covariance = samples * samples.transpose() / draws;
    EXPECT_LT((covariance - Matrix::Identity(6, 6)).cwiseAbs().maxCoeff(),
              5 * std::sqrt(2. / draws));
  }

  TEST(Basis, StaysOrthonormalForNearlyDependentVectors)
  {
    const DenseSpace space(DenseSpace::graded_mass_matrix(40));
    internal::Basis basis(space);
    Matrix V(40, 14);
    for (Index j = 0; j < V.cols(); ++j)
    {
      const Coefficients monomial = to_vector(DenseSpace::graded_nodes(40).array().pow(j));
      const Column coordinates = basis.absorb(monomial, {});
      EXPECT_LT(relative_distance(space, basis.combine(coordinates), monomial), 1e-14);
      const Coefficients v = basis[j];
      V.col(j) = view(v);
    }
    EXPECT_LT((V.transpose() * gram_matrix(space) * V - Matrix::Identity(14, 14)).norm(), 1e-13);
  }

  TEST(Basis, KeepsItsVectorsInEitherPrecisionWhileItGrows)
  {
    const Matrix vectors = random_matrix(2048 + 37, 30, 4);
    const WeightedSpace space(vectors.rows());
    for (const auto &[precision, rounding] : {std::pair(internal::Precision::full, 1e-14),
                                              std::pair(internal::Precision::single, 1e-7)})
    {
      internal::Basis basis(space, precision);
      std::vector<Column> coordinates;
      for (Index j = 0; j < vectors.cols(); ++j)
        coordinates.push_back(basis.absorb(to_vector(vectors.col(j)), {}));
      for (Index j = 0; j < vectors.cols(); ++j)
      {
        EXPECT_LT(
            relative_distance(space, basis.combine(coordinates[j]), to_vector(vectors.col(j))),
            rounding);
        EXPECT_LT(
            (basis.coordinates(basis[j], basis.size()) - Column::Unit(basis.size(), j)).norm(),
            rounding);
      }
    }
  }

  TEST(Basis, MultipliesAcrossTheEdgesOfItsTiles)
  {
    const Matrix V = random_matrix(3 * 2048 + 5, 23, 1);
    const internal::TallMatrix tall(V.data(), V.rows(), V.cols());
    const Column z = random_matrix(V.cols(), 1, 2);
    Coefficients x = to_vector(random_matrix(V.rows(), 1, 3));
    EXPECT_LT((internal::transposed_product(tall, x) - V.transpose() * view(x)).norm(), 1e-10);
    const Column expected = view(x) + V * z;
    internal::add_product(tall, z, x);
    EXPECT_LT((view(x) - expected).norm(), 1e-10);
  }

  TEST(Operator, IdentifiesOnlySpacesWithProportionalGramMatrices)
  {
    const Matrix G = DenseSpace::graded_mass_matrix(8);
    const DenseSpace X(G);
    const DenseSpace scaled(G / 4);
    const WeightedSpace other(8);
    const LinearMap J = DenseOperator(X, scaled, Matrix::Identity(8, 8)).identification();
    EXPECT_LT((matrix_of(J, 8, 8) - Matrix::Identity(8, 8) / 2).norm(), 1e-14);
    EXPECT_FALSE(DenseOperator(X, other, Matrix::Identity(8, 8)).identification());
  }

  TEST(Operator, TellsAnAdjointFromATranspose)
  {
    const DenseSpace X(DenseSpace::graded_mass_matrix(20));
    DenseOperator A(X, X, random_matrix(20, 20, 1));
    EXPECT_LT(adjoint_mismatch(A), 1e-12);
    A.adjoint_matrix = A.matrix.transpose();
    EXPECT_GT(adjoint_mismatch(A), 1e-2);
  }

  TEST(HostVector, OfTheWrongSizeIsRefused)
  {
    EXPECT_THAT([] { to_coefficients(WeightedSpace(3), std::vector<double>(2), "y"); },
                throws_naming<InvalidInput>("size of y is 2"));
  }

  TEST(Memory, BeyondTheMachineIsRefusedWithTheEstimate)
  {
    EXPECT_THAT([] { require_memory(0x1p60, "This", "Take less."); },
                throws_naming<TooLarge>("1.074e+09 GiB"));
  }
} // namespace wellposed::testing
