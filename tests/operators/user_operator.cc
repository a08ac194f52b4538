// Before deal.II, whose macro Assert is the name of a function here.
#include <gmock/gmock.h>

#include <wellposed/algebra/weighted_space.h>
#include <wellposed/fe/mass_matrix_space.h>
#include <wellposed/operators/user_operator.h>
#include <wellposed/solver/arnoldi_tikhonov.h>

#include "fe/meshes.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/linear_operator.h>
#include <deal.II/lac/sparse_matrix.h>

namespace wellposed::testing
{
  using dealii::FullMatrix;
  using HostVector = dealii::Vector<double>;

  namespace
  {
    /** A u = u + ∂u/∂x on a mesh with hanging nodes and zero boundary values. */
    class UserOperators : public ::testing::Test
    {
    protected:
      UserOperators()
      {
        mesh.box({3, 3}, {1, 1}, 1.4).refine_corner(2).with(dealii::FE_Q<2>(2));
        dealii::DoFTools::make_hanging_node_constraints(mesh.dofs, constraints);
        dealii::DoFTools::make_zero_boundary_constraints(mesh.dofs, constraints);
        constraints.close();
        space.emplace(mesh.dofs, constraints);
      }

      /** The matrix of u + @p drift ∂u/∂x. */
      FullMatrix<double> assemble(const dealii::AffineConstraints<double> &applied,
                                  const double drift = 1) const
      {
        FullMatrix<double> matrix(mesh.dofs.n_dofs());
        dealii::FEValues<2> values(mesh.dofs.get_fe(), dealii::QGauss<2>(3),
                                   dealii::update_values | dealii::update_gradients |
                                       dealii::update_JxW_values);
        std::vector<dealii::types::global_dof_index> indices(values.dofs_per_cell);
        for (const auto &cell : mesh.dofs.active_cell_iterators())
        {
          values.reinit(cell);
          FullMatrix<double> local(indices.size());
          for (const unsigned int q : values.quadrature_point_indices())
            for (const unsigned int i : values.dof_indices())
              for (const unsigned int j : values.dof_indices())
                local(i, j) += values.shape_value(i, q) * values.JxW(q) *
                               (values.shape_value(j, q) + drift * values.shape_grad(j, q)[0]);
          cell->get_dof_indices(indices);
          applied.distribute_local_to_global(local, indices, matrix);
        }
        return matrix;
      }

      static dealii::AffineConstraints<double> none()
      {
        dealii::AffineConstraints<double> empty;
        empty.close();
        return dealii::AffineConstraints<double>(empty);
      }

      /** A bubble lies in the space, and so A has a known projection of it. */
      void expect_right_image(const Operator &A) const
      {
        const auto bubble = [](const auto &p) { return p[0] * (1 - p[0]) * p[1] * (1 - p[1]); };
        const auto exact = [=](const auto &p)
        { return bubble(p) + (1 - 2 * p[0]) * p[1] * (1 - p[1]); };
        Coefficients y(space->size());
        A.apply(y, space->interpolate(function<2>(bubble)));
        EXPECT_LT(relative_difference(y, space->project(function<2>(exact))), 1e-12);
        if (A.adjoint() != Adjoint::unavailable)
        {
          EXPECT_LT(adjoint_mismatch(A), 1e-12);
        }
      }

      /** The map between the host's vectors that @p A stands for. */
      FullMatrix<double> coefficient_matrix(const Operator &A) const
      {
        FullMatrix<double> matrix(space->host_size());
        for (std::size_t j = 0; j < matrix.n(); ++j)
        {
          std::vector<double> unit(matrix.n());
          unit[j] = 1;
          Coefficients y(space->size());
          A.apply(y, space->from_host(unit));
          const std::vector<double> column = space->to_host(y);
          for (std::size_t i = 0; i < matrix.m(); ++i)
            matrix(i, j) = column[i];
        }
        return matrix;
      }

      UserOperator weak_form(const double drift) const
      {
        UserOperator::AdditionalData options;
        options.assembled = Assembled::with_constraints;
        return from_weak_form<HostVector>(*space, *space, assemble(constraints, drift), options);
      }

      Mesh<2> mesh;
      dealii::AffineConstraints<double> constraints;
      std::optional<Space<2>> space;
    };

    void shift(std::vector<double> &dst, const std::vector<double> &src)
    {
      std::copy(src.begin(), src.end() - 1, dst.begin() + 1);
    }
  } // namespace

  TEST_F(UserOperators, WeakFormWithConstraintsOrWithout)
  {
    expect_right_image(weak_form(1));
    const FullMatrix<double> raw = assemble(none());
    UserOperator::AdditionalData options;
    EXPECT_THAT([&] { from_weak_form<HostVector>(*space, *space, raw, options); },
                is_refused_with("Assembled::with_constraints"));
    options.assembled = Assembled::without_constraints;
    const UserOperator A = from_weak_form<HostVector>(*space, *space, raw, options);
    EXPECT_EQ(A.adjoint(), Adjoint::available);
    expect_right_image(A);
    EXPECT_THAT([&] { from_coefficient_map<HostVector>(*space, *space, raw, options); },
                is_refused_with("from_weak_form"));
  }

  TEST_F(UserOperators, TransposeAndAdjointAreToldApart)
  {
    const FullMatrix<double> T = coefficient_matrix(weak_form(1));
    // With zero boundary values, the adjoint of ∂/∂x is −∂/∂x.
    const FullMatrix<double> T_star = coefficient_matrix(weak_form(-1));
    const auto forward = [&](HostVector &dst, const HostVector &src) { T.vmult(dst, src); };
    const auto transpose = [&](HostVector &dst, const HostVector &src) { T.Tvmult(dst, src); };
    const auto adjoint = [&](HostVector &dst, const HostVector &src) { T_star.vmult(dst, src); };
    const auto make = [&](auto &&map)
    { return from_coefficient_map<HostVector>(*space, *space, std::forward<decltype(map)>(map)); };

    EXPECT_EQ(make(forward).adjoint(), Adjoint::unavailable);
    expect_right_image(make(forward));
    for (const UserOperator &A :
         {make(T), make(dealii::linear_operator(T)), make(with_transpose(forward, transpose)),
          make(with_adjoint(forward, adjoint))})
    {
      EXPECT_EQ(A.adjoint(), Adjoint::available);
      expect_right_image(A);
    }

    const UserOperator confused = make(with_adjoint(forward, transpose));
    EXPECT_GT(adjoint_mismatch(confused), 1e-2);
    HostVector x;
    HostVector y;
    from_coefficients(*space, space->white_noise(1), y);
    SolverOptions options;
    options.reduction = ReductionType::golub_kahan;
    EXPECT_THAT([&] { ArnoldiTikhonov<HostVector>(options).solve(confused, x, y); },
                is_refused_with("adjoint is wrong"));
  }

  TEST_F(UserOperators, UnsetMembersOfALinearOperatorAreDetected)
  {
    dealii::LinearOperator<HostVector> map;
    const auto make = [&] { return from_coefficient_map<HostVector>(*space, *space, map); };
    EXPECT_THAT(make, is_refused_with("vmult of the LinearOperator is unset"));
    map.vmult = [](HostVector &dst, const HostVector &src) { dst = src; };
    EXPECT_EQ(make().adjoint(), Adjoint::unavailable);
    map.Tvmult = nullptr;
    EXPECT_EQ(make().adjoint(), Adjoint::unavailable);
    map.Tvmult = map.vmult;
    EXPECT_EQ(make().adjoint(), Adjoint::available);
  }

  TEST_F(UserOperators, SizesAreChecked)
  {
    const FullMatrix<double> small(3, 3);
    EXPECT_THAT([&] { from_coefficient_map<HostVector>(*space, *space, small); },
                is_refused_with("matrix is 3"));
    EXPECT_THAT(
        [&] { from_coefficient_map<HostVector>(*space, *space, dealii::linear_operator(small)); },
        is_refused_with("argument is 3"));
    const UserOperator A = from_coefficient_map<HostVector>(
        *space, *space, [](HostVector &dst, const HostVector &) { dst.reinit(2); });
    Coefficients y(space->size());
    EXPECT_THAT([&] { A.apply(y, space->white_noise(0)); }, is_refused_with("result is 2"));
  }

  TEST(UserOperator, DeclarationsAreCheckedAndReachTheBound)
  {
    const WeightedSpace space(4);
    const WeightedSpace other(3);
    UserOperator::AdditionalData options;
    const auto make = [&](const HilbertSpace &domain)
    { return from_coefficient_map<std::vector<double>>(domain, space, shift, options); };
    options.tolerance = 1e-6;
    EXPECT_EQ(make(space).accuracy().relative_perturbation, 1e-6);
    EXPECT_THAT(make(space).accuracy().assumptions.back(), ::testing::HasSubstr("1e-06"));

    options.adjoint = Adjoint::self;
    EXPECT_GT(adjoint_mismatch(make(space)), 1e-2);
    EXPECT_THAT([&] { make(other); }, is_refused_with("self-adjoint"));
    options.adjoint = Adjoint::available;
    EXPECT_THAT([&] { make(space); }, is_refused_with("no Tvmult"));
    options = {};
    options.tolerance = -1;
    EXPECT_THAT([&] { make(space); }, is_refused_with("is -1"));
  }

  TEST(UserOperator, NamedObjectsAreNotCopied)
  {
    struct Counter
    {
      void vmult(std::vector<double> &dst, const std::vector<double> &src)
      {
        dst = src;
        ++calls;
      }
      unsigned int calls = 0;
    } counter;
    const WeightedSpace space(std::vector<double>{2, 4});
    Coefficients y(2);
    from_weak_form<std::vector<double>>(space, space, counter).apply(y, {1, 1});
    EXPECT_EQ(y, (Coefficients{0.5, 0.25}));
    EXPECT_EQ(counter.calls, 1U);
  }

  TEST_F(UserOperators, OwnMassMatrixServesAsASpace)
  {
    FullMatrix<double> dense = assemble(none(), 0);
    const auto make = [&]
    {
      dealii::SparsityPattern pattern;
      pattern.copy_from(dense);
      dealii::SparseMatrix<double> sparse(pattern);
      sparse.copy_from(dense);
      return std::make_unique<MassMatrixSpace>(sparse);
    };
    const auto own = make();
    const Coefficients x = own->white_noise(2);
    EXPECT_NEAR(own->inner_product(x, x) / dense.matrix_norm_square(HostVector(x.begin(), x.end())),
                1, 1e-13);
    Coefficients y(x.size());
    Coefficients z(x.size());
    own->apply_gram(y, x);
    own->solve_gram(z, y);
    EXPECT_LT(relative_difference(z, x), 1e-13);

    dense(0, 1) = 2 * std::sqrt(dense(0, 0) * dense(1, 1));
    EXPECT_THAT(make, is_refused_with("not symmetric"));
    dense(1, 0) = dense(0, 1);
    EXPECT_THAT(make, is_refused_with("positive definite"));
  }
} // namespace wellposed::testing
