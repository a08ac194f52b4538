#include <wellposed/algebra/exceptions.h>
#include <wellposed/algebra/weighted_space.h>
#include <wellposed/krylov/reduction.h>

#include "support/dense_reference.h"

namespace wellposed::testing
{
  namespace
  {
    constexpr Index n = 40;

    double symmetric_kernel(const double s, const double t)
    {
      return std::exp(-5 * std::abs(s - t));
    }

    double skew_kernel(const double s, const double t)
    {
      return symmetric_kernel(s, t) * (1 + s) + s * t * t;
    }

    /** V, U and H in orthonormal coordinates. */
    struct Factors
    {
      Factors(const Operator &A, const Reduction &reduction)
          : H(reduction.matrix().size(), reduction.steps()), V(A.domain().size(), H.cols()),
            U(A.range().size(), H.rows())
      {
        for (Index i = 0; i < H.rows(); ++i)
        {
          const Coefficients row = reduction.matrix()[i];
          const Coefficients u = reduction.range_vector(i);
          H.row(i) = view(row);
          U.col(i) = factor_matrix(A.range()) * view(u);
        }
        for (Index j = 0; j < H.cols(); ++j)
        {
          const Coefficients v = reduction.domain_vector(j);
          V.col(j) = factor_matrix(A.domain()) * view(v);
        }
      }

      Matrix H;
      Matrix V;
      Matrix U;
    };

    struct Method
    {
      ReductionType type;
      Adjoint adjoint;
      /** Of the data space's Gram matrix to the domain's; 1 for one and the same space. */
      double ratio;
    };

    class EveryReduction : public ::testing::TestWithParam<Method>
    {
    protected:
      DenseSpace X{DenseSpace::graded_mass_matrix(n)};
      DenseSpace scaled{GetParam().ratio * DenseSpace::graded_mass_matrix(n)};
      DenseOperator A{X, GetParam().ratio == 1 ? X : scaled,
                      graded_kernel_matrix(n, GetParam().adjoint == Adjoint::self ? symmetric_kernel
                                                                                  : skew_kernel),
                      GetParam().adjoint};
      Coefficients y = NoisyData(A, to_vector(DenseSpace::graded_nodes(n)), 1e-2).y;
      Reduction reduction{A, y, GetParam().type};
    };

    TEST_P(EveryReduction, FactorsTheOperatorWithOrthonormalBases)
    {
      reduction.extend(5);
      reduction.extend(20);
      ASSERT_EQ(reduction.steps(), 25U);
      const auto [H, V, U] = Factors(A, reduction);
      EXPECT_LT((V.transpose() * V - Matrix::Identity(25, 25)).norm(), 1e-13);
      EXPECT_LT((U.transpose() * U - Matrix::Identity(26, 26)).norm(), 1e-13);
      EXPECT_LT((orthonormal_matrix(A) * V - U * H).norm(), 1e-13 * H.norm());
    }

    TEST_P(EveryReduction, ReportsTheDistancesAndTheResidualOfADenseComputation)
    {
      reduction.extend(6);
      const auto [H, V, U] = Factors(A, reduction);
      const Matrix B = orthonormal_matrix(A);
      const Matrix beside_range = Matrix::Identity(n, n) - U * H * inverse(H.transpose() * H) *
                                                               H.transpose() * U.transpose();
      const double h = singular_values(B - U * H * V.transpose())[0];
      const double gamma = singular_values(beside_range * B)[0];

      const double residual = (beside_range * factor_matrix(A.range()) * view(y)).norm();
      EXPECT_NEAR(reduction.least_residual(), residual, 1e-8 * residual);
      EXPECT_GE(reduction.h_l_bound(), h);
      EXPECT_LE(reduction.h_l_bound(), 20 * h);
      if (GetParam().adjoint != Adjoint::unavailable)
      {
        EXPECT_NEAR(reduction.h_l(), h, 1e-3 * h);
        EXPECT_NEAR(reduction.gamma_l(), gamma, 1e-3 * gamma);
      }
    }

    INSTANTIATE_TEST_SUITE_P(
        Reduction, EveryReduction,
        ::testing::Values(Method{ReductionType::arnoldi, Adjoint::self, 1},
                          Method{ReductionType::arnoldi, Adjoint::self, 0.5},
                          Method{ReductionType::arnoldi, Adjoint::available, 0.5},
                          Method{ReductionType::arnoldi, Adjoint::unavailable, 1},
                          Method{ReductionType::range_restricted, Adjoint::unavailable, 1},
                          Method{ReductionType::range_restricted, Adjoint::self, 1},
                          Method{ReductionType::golub_kahan, Adjoint::available, 0.5}));

    TEST(Reduction, RangeRestrictedStartsFromTheImageOfTheData)
    {
      const DenseSpace X(DenseSpace::graded_mass_matrix(n));
      const DenseOperator A(X, X, graded_kernel_matrix(n, skew_kernel), Adjoint::unavailable);
      const Coefficients y = X.white_noise(1);
      Reduction reduction(A, y, ReductionType::range_restricted);
      reduction.extend(1);
      Coefficients expected = to_vector(A.matrix * view(y));
      view(expected) /= X.norm(expected);
      EXPECT_LT(relative_distance(X, reduction.domain_vector(0), expected), 1e-14);
    }

    TEST(Reduction, BoundsTheDistanceByTheFrobeniusNormWhereThatIsKnown)
    {
      struct WithNorm : DenseOperator
      {
        using DenseOperator::DenseOperator;
        std::optional<double> frobenius_norm() const override { return matrix.norm(); }
      };
      const WeightedSpace X(n);
      const WithNorm A(X, X, graded_kernel_matrix(n, skew_kernel));
      Reduction reduction(A, Coefficients(n, 1));
      reduction.extend(8);
      const auto [H, V, U] = Factors(A, reduction);
      const double expected = (A.matrix - U * H * V.transpose()).norm();
      EXPECT_NEAR(reduction.h_l_bound(), expected, 1e-8 * expected);
    }

    TEST(Reduction, JudgesABreakdownAgainstTheSizeOfTheOperator)
    {
      const WeightedSpace X(4);
      for (const double scale : {1e-20, 1., 1e20})
      {
        const DenseOperator A(X, X, scale * Eigen::Vector4d(1, 1, 2, 2).asDiagonal());
        Reduction reduction(A, {1, 2, 3, 4});
        reduction.extend(4);
        EXPECT_EQ(reduction.steps(), 2U);
        EXPECT_EQ(reduction.matrix().size(), 2U);
        EXPECT_TRUE(reduction.is_exhausted());
      }
    }

    TEST(Reduction, NamesTheOtherChoiceWhereOneCannotServe)
    {
      const WeightedSpace X(3);
      const WeightedSpace Y(5);
      const DenseOperator rectangular(X, Y, random_matrix(5, 3, 1));
      const DenseOperator forward_only(X, X, random_matrix(3, 3, 1), Adjoint::unavailable);
      EXPECT_THAT([&] { Reduction(rectangular, Coefficients(5, 1), ReductionType::arnoldi); },
                  throws_naming<InvalidInput>("golub-kahan"));
      EXPECT_THAT([&] { Reduction(forward_only, Coefficients(3, 1), ReductionType::golub_kahan); },
                  throws_naming<InvalidInput>("arnoldi"));
      EXPECT_EQ(Reduction(rectangular, Coefficients(5, 1)).type(), ReductionType::golub_kahan);
    }
  } // namespace
} // namespace wellposed::testing
