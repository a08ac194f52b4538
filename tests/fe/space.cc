#include <wellposed/operators/integral_operator.h>
#include <wellposed/solver/arnoldi_tikhonov.h>

#include "fe/cell_table.h"
#include "meshes.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_q_dg0.h>
#include <deal.II/fe/fe_q_iso_q1.h>
#include <deal.II/fe/fe_raviart_thomas.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/lapack_full_matrix.h>

#include <numeric>
#include <random>
#include <set>

namespace wellposed::testing
{
  using namespace dealii;

  namespace
  {
    /** ∫ |x|² by deal.II's own means. */
    template <int dim, int spacedim>
    double integrate_square(const Space<dim, spacedim> &space, const Coefficients &x)
    {
      Vector<double> host;
      from_coefficients(space, x, host);
      const auto &fe = space.dof_handler().get_fe();
      const auto rule = fe.reference_cell().template get_gauss_type_quadrature<dim>(
          fe.reference_cell().is_hyper_cube() ? 9 : 4);
      FEValues<dim, spacedim> values(space.mapping(), fe, rule, update_values | update_JxW_values);
      std::vector<Vector<double>> at_points(rule.size(), Vector<double>(fe.n_components()));
      double sum = 0;
      for (const auto &cell : space.dof_handler().active_cell_iterators())
      {
        values.reinit(cell);
        values.get_function_values(host, at_points);
        for (unsigned int q = 0; q < rule.size(); ++q)
          sum += at_points[q].norm_sqr() * values.JxW(q);
      }
      return sum;
    }

    void expect_consistent_maps(const HilbertSpace &space)
    {
      const Coefficients x = space.white_noise(1);
      Coefficients y(x.size());
      Coefficients z(x.size());
      space.apply_gram(y, x);
      space.solve_gram(z, y);
      EXPECT_LT(relative_difference(z, x), 1e-13);
      space.apply_factor(y, x);
      EXPECT_NEAR(dot(y, y) / space.inner_product(x, x), 1, 1e-13);
      space.solve_factor(z, y);
      EXPECT_LT(relative_difference(z, x), 1e-13);
    }

    /** Solves with the default options, before and after a random renumbering of the unknowns. */
    template <int dim>
    void expect_numbering_is_ignored(Mesh<dim> &mesh, const FiniteElement<dim> &fe,
                                     const unsigned int seed)
    {
      SCOPED_TRACE(fe.get_name() + " with seed " + std::to_string(seed));
      const auto solve = [&](std::vector<double> &x)
      {
        const Space<dim> space(mesh.dofs);
        const IntegralOperator<dim> A(space, space,
                                      [](const Point<dim> &s, const Point<dim> &t)
                                      { return (2 + s[0]) / (1 + 4 * s.distance_square(t)); });
        Coefficients data(space.size());
        A.apply(data,
                space.project(function<dim>([&](const Point<dim> &p)
                                            { return std::sin(seed + 4 * p.norm_square()); })));
        const Coefficients noise = space.white_noise(seed);
        for (std::size_t i = 0; i < data.size(); ++i)
          data[i] += 1e-3 * noise[i];
        return ArnoldiTikhonov<std::vector<double>>().solve(A, x, space.to_host(data));
      };

      std::vector<types::global_dof_index> new_index(mesh.with(fe).n_dofs());
      std::iota(new_index.begin(), new_index.end(), 0);
      std::shuffle(new_index.begin(), new_index.end(), std::mt19937(seed));
      std::vector<double> before;
      std::vector<double> after;
      const Report reference = solve(before);
      mesh.dofs.renumber_dofs(new_index);
      const Report report = solve(after);

      std::vector<double> restored(after.size());
      for (std::size_t i = 0; i < after.size(); ++i)
        restored[i] = after[new_index[i]];
      EXPECT_LT(relative_difference(restored, before), 1e-8);
      EXPECT_EQ(report.penalty, reference.penalty);
      EXPECT_NEAR(report.alpha.value() / reference.alpha.value(), 1, 1e-8);
      EXPECT_NEAR(report.bound.value().total / reference.bound.value().total, 1, 1e-4);
    }

    void expect_dense_extremes(const HilbertSpace &space)
    {
      const std::size_t n = space.size();
      LAPACKFullMatrix<double> gram(n, n);
      double trace = 0;
      for (std::size_t j = 0; j < n; ++j)
      {
        Coefficients unit(n);
        Coefficients column(n);
        unit[j] = 1;
        space.apply_gram(column, unit);
        for (std::size_t i = 0; i < n; ++i)
          gram(i, j) = column[i];
        trace += column[j];
      }
      gram.compute_svd();
      EXPECT_NEAR(space.norm_equivalence().c_max / std::sqrt(gram.singular_value(0)), 1, 2e-3);
      EXPECT_NEAR(space.norm_equivalence().c_min / std::sqrt(gram.singular_value(n - 1)), 1, 2e-3);
      EXPECT_NEAR(space.gram_trace() / trace, 1, 1e-13);
    }

    template <int dim, int spacedim>
    void expect_l2_space(const Space<dim, spacedim> &space, const double tolerance = 1e-12)
    {
      SCOPED_TRACE(space.dof_handler().get_fe().get_name());
      const Coefficients x = space.white_noise(0);
      EXPECT_NEAR(space.inner_product(x, x) / integrate_square(space, x), 1, tolerance);
      expect_consistent_maps(space);
      if (space.size() < 500)
        expect_dense_extremes(space);
    }

    AffineConstraints<double> zero_boundary(const DoFHandler<2> &dofs)
    {
      AffineConstraints<double> constraints;
      DoFTools::make_hanging_node_constraints(dofs, constraints);
      DoFTools::make_zero_boundary_constraints(dofs, constraints);
      constraints.close();
      return AffineConstraints<double>(constraints);
    }
  } // namespace

  TEST(Space, GradedLines)
  {
    Mesh<1> mesh;
    mesh.box({100}, {3}, 1.15);
    for (const unsigned int degree : {1, 2, 6})
      expect_l2_space(Space<1>(mesh.with(FE_Q<1>(degree))));
    expect_l2_space(Space<1>(mesh.with(FE_DGQ<1>(0))));
    expect_l2_space(Space<1>(mesh.with(FE_DGQ<1>(2))));
  }

  TEST(Space, GradedBoxes)
  {
    Mesh<2> plane;
    plane.box({9, 6}, {1, 2}, 1.5);
    expect_l2_space(Space<2>(plane.with(FE_Q<2>(2))));
    expect_l2_space(Space<2>(plane.with(FE_DGQ<2>(1))));
    expect_l2_space(Space<2>(plane.with(FE_DGP<2>(2))));
    Mesh<3> solid;
    solid.box({3, 5, 4}, {1, 2, 3}, 1.5);
    expect_l2_space(Space<3>(solid.with(FE_Q<3>(1))));
  }

  TEST(Space, HangingNodesAreConstrainedByDefault)
  {
    Mesh<2> plane;
    const Space<2> space(plane.box({2, 2}, {1, 1}).refine_corner(3).with(FE_Q<2>(1)));
    EXPECT_EQ(space.host_size(), 24U);
    EXPECT_EQ(space.size(), 18U);
    expect_l2_space(space);
    Mesh<3> solid;
    expect_l2_space(Space<3>(solid.box({2, 2, 2}, {1, 1, 1}).refine_corner(2).with(FE_Q<3>(2))));
  }

  TEST(Space, Simplices)
  {
    Mesh<2> plane;
    GridGenerator::subdivided_hyper_cube_with_simplices(plane.triangulation, 5);
    expect_l2_space(Space<2>(plane.with(FE_SimplexP<2>(2))));
    expect_l2_space(Space<2>(plane.with(FE_SimplexDGP<2>(1))));
    Mesh<3> solid;
    GridGenerator::subdivided_hyper_cube_with_simplices(solid.triangulation, 2);
    expect_l2_space(Space<3>(solid.with(FE_SimplexP<3>(1))));
  }

  TEST(Space, LargeUnstructuredMeshIsSolvedBySeries)
  {
    Mesh<3> ball;
    GridGenerator::hyper_ball(ball.triangulation);
    ball.triangulation.refine_global(3);
    const Space<3> space(ball.with(FE_Q<3>(1)));
    expect_consistent_maps(space);

    // With zero boundary values, the eigenvalues of the mass matrix are known.
    Mesh<2> plane;
    const double h = 1. / 170;
    const auto &dofs = plane.box({170, 170}, {1, 1}).with(FE_Q<2>(1));
    const Space<2> inner(dofs, zero_boundary(dofs));
    EXPECT_NEAR(inner.norm_equivalence().c_max / (h * (2 + std::cos(M_PI * h)) / 3), 1, 3e-3);
    EXPECT_NEAR(inner.norm_equivalence().c_min / (h * (2 - std::cos(M_PI * h)) / 3), 1, 3e-3);
  }

  TEST(Space, CurvedCellsFollowTheMapping)
  {
    Mesh<2> disc;
    GridGenerator::hyper_ball(disc.triangulation);
    disc.triangulation.refine_global(2);
    const MappingQ<2> mapping(3);
    const Space<2> space(disc.with(FE_Q<2>(2)), {&mapping});
    expect_l2_space(space);
    EXPECT_NEAR(std::pow(space.norm(Coefficients(space.size(), 1)), 2), M_PI, 1e-6);
  }

  TEST(Space, CurvesAndSurfaces)
  {
    Mesh<1, 2> circle;
    GridGenerator::hyper_sphere(circle.triangulation);
    circle.triangulation.refine_global(3);
    expect_l2_space(Space<1, 2>(circle.with(FE_Q<1, 2>(2))));

    Mesh<2, 3> sphere;
    GridGenerator::hyper_sphere(sphere.triangulation);
    sphere.triangulation.refine_global(2);
    const MappingQ<2, 3> mapping(3);
    const Space<2, 3> space(sphere.with(FE_Q<2, 3>(1)), {&mapping});
    expect_l2_space(space, 1e-9);
    const auto height = function<3>([](const Point<3> &p) { return p[2]; });
    EXPECT_NEAR(*space.sobolev_norms(height).h1_norm, std::sqrt(4 * M_PI), 1e-4);
  }

  TEST(Space, VectorValuedElement)
  {
    Mesh<2> mesh;
    mesh.box({3, 3}, {1, 1}).refine_corner(1);
    const Space<2> space(mesh.with(FESystem<2>(FE_Q<2>(2), 2, FE_DGQ<2>(0), 1)));
    expect_l2_space(space);
    const Functions::ConstantFunction<2> constant(std::vector<double>{1, 2, 2});
    EXPECT_NEAR(space.norm(space.project(constant)), 3, 1e-13);
    EXPECT_LT(space.distance(space.interpolate(constant), constant), 1e-13);
    EXPECT_THAT([&] { space.cell_table(); }, is_refused_with("3 components"));
    EXPECT_THAT([&] { space.project(Functions::ZeroFunction<2>()); }, is_refused_with("1 comp"));
  }

  TEST(Space, HostVectorsMeetTheConstraints)
  {
    Mesh<2> mesh;
    const auto &dofs = mesh.box({4, 4}, {1, 1}).refine_corner(2).with(FE_Q<2>(2));
    const AffineConstraints<double> constraints = zero_boundary(dofs);
    const Space<2> space(dofs, constraints);
    EXPECT_EQ(space.size(), dofs.n_dofs() - constraints.n_constraints());
    expect_l2_space(space);

    const Coefficients x = space.white_noise(3);
    Vector<double> host;
    from_coefficients(space, x, host);
    Vector<double> distributed = host;
    constraints.distribute(distributed);
    distributed -= host;
    EXPECT_LT(distributed.linfty_norm(), 1e-14 * host.linfty_norm());
    EXPECT_EQ(to_coefficients(space, host), x);

    std::vector<double> load(host.size());
    for (std::size_t i = 0; i < load.size(); ++i)
      load[i] = std::sin(i);
    EXPECT_NEAR(dot(space.condense(load), x) / dot(load, space.to_host(x)), 1, 1e-12);
  }

  TEST(Space, NoiseIgnoresNumberingAndUnitOfLength)
  {
    const auto probe = function<2>([](const Point<2> &p) { return p[0] / (p[0] + p[1] + 1e-30); });
    const auto measure = [&](const double side, const bool is_renumbered)
    {
      Mesh<2> mesh;
      mesh.box({5, 4}, {side, side}).refine_corner(2).with(FE_Q<2>(2));
      if (is_renumbered)
        DoFRenumbering::Cuthill_McKee(mesh.dofs);
      const Space<2> space(mesh.dofs);
      return space.inner_product(space.white_noise(7), space.interpolate(probe)) / side;
    };
    const double reference = measure(1, false);
    EXPECT_NEAR(measure(1, true), reference, 1e-12);
    EXPECT_NEAR(measure(1e-9, true), reference, 1e-12);
    EXPECT_NEAR(measure(1e9, false), reference, 1e-12);
  }

  TEST(Space, SolutionsIgnoreTheNumberingOfTheUnknowns)
  {
    for (unsigned int seed = 1; seed <= 3; ++seed)
    {
      Mesh<1> line;
      line.box({20 + 7 * seed}, {1}, 1.03).refine_corner(seed);
      expect_numbering_is_ignored(line, FE_Q<1>(seed), seed);
      expect_numbering_is_ignored(line, FE_DGQ<1>(seed - 1), seed);
      Mesh<2> plane;
      plane.box({5, 4 + seed}, {1, 1}).refine_corner(seed - 1);
      expect_numbering_is_ignored(plane, FE_Q<2>(1), seed);
    }
  }

  TEST(Space, RefinementMayGoDeeperThanACellId)
  {
    Mesh<1> mesh;
    const Space<1> space(mesh.box({1}, {1}).refine_corner(45).with(FE_DGQ<1>(1)));
    const std::vector<std::uint64_t> labels = space.labels();
    EXPECT_EQ(std::set(labels.begin(), labels.end()).size(), 2 * 46U);
    EXPECT_NEAR(space.norm(space.project(Functions::ConstantFunction<1>(2))), 2, 1e-13);
  }

  TEST(Space, DiagonalInnerProducts)
  {
    Mesh<1> mesh;
    const auto &dofs = mesh.box({4}, {2}).with(FE_Q<1>(1));
    const auto weights = [&](const Space<1>::AdditionalData &data)
    {
      Coefficients result(5);
      Space<1>(dofs, data).apply_gram(result, Coefficients(5, 1));
      return result;
    };
    const Coefficients trapezoidal = {0.25, 0.5, 0.5, 0.5, 0.25};
    EXPECT_LT(relative_difference(weights({{}, {}, {}, InnerProduct::lumped}), trapezoidal), 1e-15);
    EXPECT_EQ(weights({{}, {}, {}, InnerProduct::euclidean}), Coefficients(5, 0.2));

    const QTrapezoid<1> rule;
    const Space<1> space(dofs, {nullptr, &rule});
    EXPECT_NEAR(space.norm({0, 1, 0, 0, 0}), std::sqrt(0.5), 1e-15);
    expect_consistent_maps(space);
    // The projection stays that of L².
    const auto line = function<1>([](const Point<1> &p) { return p[0]; });
    EXPECT_LT(space.distance(space.project(line), line), 1e-14);
  }

  TEST(Space, CellTableDescribesTheFunctions)
  {
    Mesh<2> mesh;
    const Space<2> space(mesh.box({2, 3}, {1, 2}).refine_corner(2).with(FE_Q<2>(2)));
    const auto f = function<2>([](const Point<2> &p) { return p[0] * p[0] * p[1] + p[1]; });
    const internal::CellTable &table = space.cell_table();
    Coefficients values = space.interpolate(f);
    for (const auto &line : table.constraints)
    {
      values.push_back(0);
      for (const auto &term : line)
        values.back() += term.weight * values[term.dof];
    }
    std::array<double, 4> corners = {};
    std::array<double, 9> shapes = {};
    table.geometry.values({0.3, 0.8, 0}, corners.data());
    table.element.values({0.3, 0.8, 0}, shapes.data());
    ASSERT_EQ(table.n_cells, 12U);
    for (std::size_t cell = 0; cell < table.n_cells; ++cell)
    {
      Point<2> point;
      for (std::size_t k = 0; k < 4; ++k)
        point += corners[k] * Point<2>(table.nodes[4 * cell + k][0], table.nodes[4 * cell + k][1]);
      double value = 0;
      for (std::size_t i = 0; i < 9; ++i)
        value += shapes[i] * values[table.dofs[9 * cell + i]];
      EXPECT_NEAR(value, f.value(point), 1e-14);
    }
  }

  TEST(Space, RefusesElementsThatCannotServe)
  {
    Mesh<2> mesh;
    mesh.box({2, 2}, {1, 1});
    const auto build = [&](const FiniteElement<2> &fe) { Space<2>{mesh.with(fe)}; };
    EXPECT_THAT([&] { Space<2>{mesh.dofs}; }, is_refused_with("distribute_dofs"));
    EXPECT_THAT([&] { build(FE_Nothing<2>()); }, is_refused_with("no unknowns"));
    EXPECT_THAT([&] { build(FE_RaviartThomas<2>(0)); }, is_refused_with("FE_RaviartThomas"));
    EXPECT_THAT([&] { build(FE_Q_iso_Q1<2>(2)); }, is_refused_with("cannot serve"));
    EXPECT_THAT([&] { build(FE_Q_DG0<2>(1)); }, is_refused_with("singular"));

    const QGauss<2> too_few(1);
    EXPECT_THAT((
                    [&] {
                      Space<2>(mesh.with(FE_Q<2>(1)), {nullptr, &too_few});
                    }),
                is_refused_with("finer quadrature"));
    Mesh<2> triangles;
    GridGenerator::subdivided_hyper_cube_with_simplices(triangles.triangulation, 2);
    const Space<2>::AdditionalData lumped = {{}, {}, {}, InnerProduct::lumped};
    EXPECT_THAT([&] { Space<2>(triangles.with(FE_SimplexP<2>(2)), lumped); },
                is_refused_with("positive"));
    static_assert(!std::is_constructible_v<Space<2>, DoFHandler<2>>);
  }

  TEST(Space, RefusesBrokenMeshes)
  {
    for (const Point<2> &corner : {Point<2>(0.4, 0.4), Point<2>(2, 2), Point<2>(NAN, 0)})
    {
      Mesh<2> mesh;
      mesh.box({2, 2}, {1, 1}).triangulation.begin_active()->vertex(0) = corner;
      EXPECT_THAT([&] { Space<2>{mesh.with(FE_Q<2>(1))}; }, is_refused_with("mesh is broken"));
    }
  }

  TEST(Space, RefusesUnfitConstraints)
  {
    Mesh<2> mesh;
    const auto &dofs = mesh.box({2, 2}, {1, 1}).refine_corner(1).with(FE_Q<2>(1));
    AffineConstraints<double> constraints;
    const auto build = [&] { Space<2>(dofs, constraints); };
    EXPECT_THAT(build, is_refused_with("hanging node"));
    DoFTools::make_hanging_node_constraints(dofs, constraints);
    constraints.add_line(0);
    EXPECT_THAT(build, is_refused_with("close()"));
    constraints.set_inhomogeneity(0, 2.5);
    constraints.close();
    EXPECT_THAT(build, is_refused_with("2.5"));

    Mesh<2> single;
    single.box({1, 1}, {1, 1}).with(FE_Q<2>(1));
    EXPECT_THAT([&] { Space<2>(single.dofs, zero_boundary(single.dofs)); },
                is_refused_with("no free unknown"));
  }
} // namespace wellposed::testing
