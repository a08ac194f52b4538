#include "algebra/geometry.h"

#include "fe/discretization.h"
#include "fe/point_values.h"
#include "fe/solvers/sparse_solvers.h"
#include "meshes.h"

#include <deal.II/fe/fe_system.h>

#include <atomic>
#include <thread>

namespace wellposed::testing
{
  using namespace dealii;
  using internal::SobolevForm;

  namespace
  {
    double energy(const HilbertSpace &space, const SobolevForm &form, const Coefficients &x)
    {
      return dot(x, image(space.geometry()->product(form), x));
    }

    void expect_inverse(const HilbertSpace &space, const SobolevForm &form)
    {
      const Coefficients x = space.white_noise(5);
      const Coefficients load = image(space.geometry()->product(form), x);
      EXPECT_LT(relative_difference(image(space.geometry()->inverse(form), load), x), 1e-10);
    }

    /** x + 2y + 3z on the unit cube, as far as the dimension goes. */
    template <int dim>
    void expect_exact_forms(const Space<dim> &space)
    {
      SCOPED_TRACE(space.dof_handler().get_fe().get_name());
      const Coefficients x = space.project(function<dim>(
          [](const Point<dim> &p)
          {
            double sum = 0;
            for (unsigned int d = 0; d < dim; ++d)
              sum += (d + 1) * p[d];
            return sum;
          }));
      EXPECT_NEAR(energy(space, {1, 0, 0, {}}, x), (std::array{1. / 3, 8. / 3, 61. / 6}[dim - 1]),
                  1e-11);
      EXPECT_NEAR(energy(space, {0, 1, 0, {}}, x), (std::array{1, 5, 14}[dim - 1]), 1e-10);
      EXPECT_NEAR(energy(space, {0, 0, 1, {}}, x), (std::array{1., 37. / 3, 197. / 3}[dim - 1]),
                  1e-10);
      expect_inverse(space, {1, 0.01, 0.1, {}});
      expect_inverse(space, {0.5, 2, 0, space.interpolate(Functions::ConstantFunction<dim>(3))});
    }

    /** ∫ x^power cos(kπx/side) over (0, side) for a power of 1 or 0, times the mode's factor. */
    double cosine_moment(const unsigned int power, const unsigned int k, const double side)
    {
      if (k == 0)
        return std::pow(side, power + 0.5) / (power + 1);
      return power * std::sqrt(2 / side) * (k % 2 == 0 ? 0 : -2) * std::pow(side / (k * M_PI), 2);
    }

    /** The products with x·y and with x, which the space must hold, on (0, 1) × (0, 2^0.3). */
    void expect_plane_modes(const Space<2> &space)
    {
      Coefficients both = space.project(function<2>([](const Point<2> &p) { return p[0] * p[1]; }));
      for (const double value : space.project(function<2>([](const Point<2> &p) { return p[0]; })))
        both.push_back(value);
      const auto modes = space.geometry()->laplace_modes(60, both.data(), 2);
      ASSERT_TRUE(modes);
      ASSERT_EQ(modes->eigenvalues.size(), 60U);

      const double side = std::pow(2, 0.3);
      std::vector<std::array<double, 3>> expected;
      for (unsigned int a = 0; a < 20; ++a)
        for (unsigned int b = 0; b < 20; ++b)
          expected.push_back({M_PI * M_PI * (a * a + b * b / (side * side)),
                              cosine_moment(1, a, 1) * cosine_moment(1, b, side),
                              cosine_moment(1, a, 1) * cosine_moment(0, b, side)});
      std::sort(expected.begin(), expected.end());
      EXPECT_NEAR(modes->next_eigenvalue, expected[60][0], 1e-9);
      for (std::size_t j = 0; j < 60; ++j)
      {
        EXPECT_NEAR(modes->eigenvalues[j], expected[j][0], 1e-9);
        EXPECT_NEAR(modes->products[j], expected[j][1], 1e-11);
        EXPECT_NEAR(modes->products[j + 60], expected[j][2], 1e-11);
      }
    }

    void expect_constant(const HilbertSpace &space, const unsigned int order, const double value,
                         const bool proved)
    {
      const auto constant = space.geometry()->approximation_constant(order);
      EXPECT_NEAR(constant.value, value, 1e-13);
      EXPECT_EQ(constant.proved, proved);
    }
  } // namespace

  TEST(Geometry, FormsAreExactForLinearFunctions)
  {
    Mesh<1> line;
    line.box({7}, {1}, 1.3).refine_corner(3);
    expect_exact_forms(Space<1>(line.with(FE_Q<1>(2))));
    expect_exact_forms(Space<1>(line.with(FE_DGQ<1>(1))));
    Mesh<2> plane;
    plane.box({4, 3}, {1, 1}, 1.3).refine_corner(2);
    expect_exact_forms(Space<2>(plane.with(FE_Q<2>(1))));
    expect_exact_forms(Space<2>(plane.with(FE_DGQ<2>(2))));
    Mesh<3> solid;
    solid.box({2, 3, 2}, {1, 1, 1}).refine_corner(1);
    expect_exact_forms(Space<3>(solid.with(FE_DGQ<3>(1))));
    Mesh<2> triangles;
    GridGenerator::subdivided_hyper_cube_with_simplices(triangles.triangulation, 3);
    expect_exact_forms(Space<2>(triangles.with(FE_SimplexDGP<2>(1))));
    Mesh<3> tetrahedra;
    GridGenerator::subdivided_hyper_cube_with_simplices(tetrahedra.triangulation, 2);
    expect_exact_forms(Space<3>(tetrahedra.with(FE_SimplexP<3>(2))));
  }

  TEST(Geometry, JumpsOfBoxFunctionsAreDifferenceQuotients)
  {
    Mesh<2> mesh;
    const Space<2> space(mesh.box({10, 5}, {1, 2}).with(FE_DGQ<2>(0)));
    const Coefficients x = space.project(function<2>([](const Point<2> &p) { return 3 * p[0]; }));
    EXPECT_NEAR(energy(space, {0, 1, 0, {}}, x), 9 * 0.9 * 2, 1e-11);

    Mesh<1> line;
    const Space<1> graded(line.box({2}, {1}).refine_corner(2).with(FE_DGQ<1>(0)));
    const Coefficients t = graded.project(function<1>([](const Point<1> &p) { return p[0]; }));
    EXPECT_NEAR(energy(graded, {0, 1, 0, {}}, t), 0.75 - 0.0625, 1e-13);
  }

  TEST(Geometry, TensorProductsSolveWithoutFill)
  {
    const auto expect_fast_inverse = [](const FiniteElementSpace &space)
    {
      const internal::fe::TensorProduct *product = space.discretization().tensor_product();
      ASSERT_NE(product, nullptr);
      EXPECT_TRUE(product->solver({1, 0.01, 0.1, {}}));
      expect_inverse(space, {1, 0.01, 0.1, {}});
      expect_inverse(space, {2, 0, 0, {}});
    };
    for (const auto &cells : {std::array{7U, 3U}, std::array{1U, 6U}})
    {
      Mesh<2> plane;
      plane.box(cells, {1, 2}, 1.2).triangulation.refine_global(1);
      expect_fast_inverse(Space<2>(plane.with(FE_Q<2>(3))));
      expect_fast_inverse(Space<2>(plane.with(FE_DGQ<2>(0))));
      expect_fast_inverse(Space<2>(plane.with(FE_DGQ<2>(1))));
    }
    for (const auto &cells : {std::array{5U, 2U, 3U}, {2U, 5U, 3U}, {3U, 2U, 5U}})
    {
      Mesh<3> solid;
      expect_fast_inverse(Space<3>(solid.box(cells, {1, 2, 3}, 1.2).with(FE_Q<3>(1))));
    }
    // Uniform grids are solved in even and odd halves, and large ones in several chunks.
    for (const auto &cells : {std::array{6U, 9U}, {9U, 5U}, {330U, 301U}})
    {
      Mesh<2> plane;
      expect_fast_inverse(Space<2>(plane.box(cells, {3, 2}).with(FE_Q<2>(1))));
    }
    Mesh<3> uniform;
    expect_fast_inverse(Space<3>(uniform.box({3, 5, 2}, {1, 2, 3}).with(FE_DGQ<3>(1))));
    expect_fast_inverse(Space<3>(uniform.with(FE_Q<3>(2))));
    Mesh<2> graded;
    expect_inverse(Space<2>(graded.box({30, 30}, {1, 1}, 1.5).with(FE_Q<2>(1))), {1, 0.01, 0, {}});
  }

  TEST(Geometry, TensorProductsAgreeWithAssembledMatrices)
  {
    const auto expect_agreement = [](const FiniteElementSpace &space)
    {
      const internal::fe::Discretization &cells = space.discretization();
      ASSERT_NE(cells.tensor_product(), nullptr);
      const Coefficients x = cells.gram.random_vector(3);
      const SobolevForm form = {2, 0.3, 0.5, {}};
      internal::fe::SymmetricMatrix sum = cells.assembly.mass();
      const internal::fe::GramMatrix assembled(std::make_shared<internal::fe::SymmetricMatrix>(sum),
                                               space.labels(), [] { return internal::BlockMap(); });
      sum.add(form.mass - 1, *assembled.matrix());
      sum.add(form.stiffness, cells.assembly.stiffness());
      sum.add(form.boundary, cells.assembly.boundary());

      Coefficients expected(x.size());
      sum.vmult(expected, x);
      EXPECT_LT(relative_difference(image(cells.geometry.product(form), x), expected), 1e-12);
      EXPECT_LT(relative_difference(cells.tensor_product()->diagonal(form), sum.diagonal()), 1e-12);
      using Gram = internal::fe::GramMatrix;
      using Map = void (Gram::*)(Coefficients &, const Coefficients &) const;
      for (const Map map :
           std::array<Map, 4>{&Gram::apply, &Gram::solve, &Gram::apply_factor, &Gram::solve_factor})
      {
        Coefficients result;
        (cells.gram.*map)(result, x);
        (assembled.*map)(expected, x);
        EXPECT_LT(relative_difference(result, expected), 1e-12);
      }
      EXPECT_NEAR(space.gram_trace() / assembled.trace(), 1, 1e-12);
      const NormEquivalence safe = assembled.safe_norm_equivalence(
          [&] { return cells.assembly.mass_minorant(cells.assembly.exact_rule()); });
      EXPECT_NEAR(space.safe_norm_equivalence().c_min / safe.c_min, 1, 1e-12);
      EXPECT_NEAR(space.safe_norm_equivalence().c_max / safe.c_max, 1, 1e-12);
    };
    Mesh<2> plane;
    plane.box({19, 5}, {1, 2}, 1.2);
    expect_agreement(Space<2>(plane.with(FE_Q<2>(3))));
    expect_agreement(Space<2>(plane.with(FE_DGQ<2>(0))));
    expect_agreement(Space<2>(plane.with(FE_DGQ<2>(2))));
    Mesh<2> shared_by_threads;
    expect_agreement(Space<2>(shared_by_threads.box({330, 301}, {3, 2}).with(FE_Q<2>(1))));
    Mesh<3> solid;
    solid.box({3, 1, 5}, {1, 2, 3}, 1.2);
    expect_agreement(Space<3>(solid.with(FE_Q<3>(2))));
    expect_agreement(Space<3>(solid.with(FE_DGQ<3>(1))));
  }

  TEST(Geometry, IterationNeedsNoMpi)
  {
    Mesh<3> mesh;
    const Space<3> space(mesh.box({4, 4, 4}, {1, 1, 1}).refine_corner(3).with(FE_Q<3>(1)));
    auto matrix =
        std::make_shared<internal::fe::SymmetricMatrix>(*space.discretization().stiffness());
    matrix->add(1, *space.discretization().boundary());
    const Coefficients load = space.white_noise(1);
    EXPECT_LT(relative_difference(image(iterative_solver(matrix), load),
                                  image(direct_solver(*matrix), load)),
              1e-11);
  }

  TEST(Geometry, SolvesForBlocksOfAnyWidth)
  {
    Mesh<2> mesh;
    const Space<2> space(mesh.box({9, 7}, {1, 1}).refine_corner(3).with(FE_Q<2>(2)));
    const auto n = static_cast<Eigen::Index>(space.size());
    for (const Eigen::Index count : {0, 1, 2, 8, 9, 19})
    {
      const Eigen::MatrixXd x = internal::normal_deviates(1, n * count).reshaped(n, count);
      const Eigen::MatrixXd loads =
          internal::by_columns([&](auto &dst, auto &src) { space.apply_gram(dst, src); }, x, n);
      EXPECT_LE((space.geometry()->solve_gram(loads) - x).norm(), 1e-12 * x.norm());
    }
  }

  TEST(Geometry, ApproximationConstantsAreProvedOnlyWhereTheyAre)
  {
    Mesh<1> line;
    line.box({3}, {7}, 2);
    expect_constant(Space<1>(line.with(FE_Q<1>(1))), 1, 4 / M_PI, true);
    expect_constant(Space<1>(line.with(FE_DGQ<1>(1))), 2, 16 / (M_PI * M_PI), true);
    expect_constant(Space<1>(line.with(FE_DGQ<1>(0))), 2, 4 / M_PI, true);
    const Space<1> lumped(line.with(FE_Q<1>(1)), {{}, {}, {}, InnerProduct::lumped});
    expect_constant(lumped, 1, 4 / M_PI, false);

    Mesh<2> plane;
    plane.box({2, 2}, {6, 8}).refine_corner(3);
    expect_constant(Space<2>(plane.with(FE_Q<2>(2))), 1, 4 / M_PI, true);
    expect_constant(Space<2>(plane.with(FE_Q<2>(2))), 2, 16 / (M_PI * M_PI), true);
    expect_constant(Space<2>(plane.with(FE_DGQ<2>(0))), 1, 5 / M_PI, true);

    // One component is constant on each cell.
    expect_constant(Space<2>(plane.with(FESystem<2>(FE_DGQ<2>(1), 1, FE_DGQ<2>(0), 1))), 2,
                    5 / M_PI, true);

    Mesh<2> bent;
    bent.box({2, 2}, {2, 2}).triangulation.begin_active()->vertex(3) = {1.2, 1};
    expect_constant(Space<2>(bent.with(FE_Q<2>(1))), 1, 1.2 / M_PI, false);
    Mesh<2> slit;
    GridGenerator::hyper_cube_slit(slit.triangulation, 0, 2);
    const Space<2> with_slit(slit.with(FE_Q<2>(1)));
    expect_constant(with_slit, 1, 1 / M_PI, false);
    EXPECT_FALSE(with_slit.geometry()->laplace_modes(4, nullptr, 0));
  }

  TEST(Geometry, ApproximationConstantIsNearlySharp)
  {
    // A cosine with mean zero on each cell attains side/π, and the diameter is √2 sides.
    Mesh<2> mesh;
    const Space<2> space(mesh.box({8, 8}, {1, 1}).with(FE_DGQ<2>(0)));
    const auto wave = function<2>([](const Point<2> &p) { return std::cos(8 * M_PI * p[0]); });
    const double seminorm = 8 * M_PI * M_SQRT1_2;
    EXPECT_NEAR(space.distance(space.project(wave), wave) * M_SQRT2,
                space.geometry()->approximation_constant(1).value * seminorm, 1e-8);
  }

  TEST(Geometry, LaplaceModesOfALine)
  {
    for (const unsigned int cells : {1, 40, 5000})
    {
      Mesh<1> mesh;
      const Space<1> space(mesh.box({cells}, {3}, 1.0005).with(FE_Q<1>(1)));
      const Coefficients x = space.interpolate(function<1>([](const Point<1> &p) { return p[0]; }));
      const auto modes = space.geometry()->laplace_modes(200, x.data(), 1);
      ASSERT_EQ(modes->eigenvalues.size(), 200U);
      for (unsigned int k = 0; k < 200; ++k)
        EXPECT_NEAR(modes->products[k], cosine_moment(1, k, 3), 1e-11) << cells << " cells, " << k;
    }
  }

  TEST(Geometry, LaplaceModesOfARectangle)
  {
    const double side = std::pow(2, 0.3);
    Mesh<2> mesh;
    expect_plane_modes(Space<2>(mesh.box({5, 3}, {1, side}, 1.2).with(FE_Q<2>(1))));
    expect_plane_modes(Space<2>(mesh.refine_corner(2).with(FE_Q<2>(2))));
    Mesh<2> triangles;
    GridGenerator::subdivided_hyper_rectangle_with_simplices(triangles.triangulation, {3, 4},
                                                             {0, 0}, {1, side});
    expect_plane_modes(Space<2>(triangles.with(FE_SimplexP<2>(2))));
  }

  TEST(Geometry, NeighbourCorrelationTellsNoiseFromSignal)
  {
    Mesh<2> mesh;
    const Space<2> space(mesh.box({40, 40}, {1, 1}).with(FE_DGQ<2>(0)));
    EXPECT_NEAR(*space.neighbour_correlation(space.white_noise(1)), 0, 0.07);
    const auto smooth = function<2>([](const Point<2> &p) { return std::sin(5 * p[0]); });
    EXPECT_GT(*space.neighbour_correlation(space.interpolate(smooth)), 0.99);
    EXPECT_FALSE(space.neighbour_correlation(Coefficients(space.size())));
  }

  TEST(Functions, DistanceResolvesJumps)
  {
    const auto step = function<1>([](const Point<1> &p) { return p[0] > 0.2001 ? 1. : 0.; });
    Mesh<1> line;
    const Space<1> space(line.box({10}, {1}).with(FE_DGQ<1>(0)));
    EXPECT_NEAR(space.project(step)[2], 0.999, 1e-8);
    EXPECT_NEAR(space.distance(space.project(step), step), std::sqrt(0.1 * 0.999 * 0.001), 1e-8);

    const auto disc = function<2>([](const Point<2> &p) { return p.norm() < 0.77 ? 1. : 0.; });
    Mesh<2> triangles;
    GridGenerator::subdivided_hyper_cube_with_simplices(triangles.triangulation, 8);
    const Space<2> plane(triangles.with(FE_SimplexP<2>(1)));
    EXPECT_NEAR(plane.distance(Coefficients(plane.size()), disc), 0.77 * std::sqrt(M_PI / 4), 1e-5);
  }

  TEST(Functions, ProjectionConvergesAtTheOrderOfTheElement)
  {
    const auto f =
        function<2>([](const Point<2> &p) { return std::exp(p[0]) * std::sin(3 * p[1]); });
    for (const unsigned int degree : {0, 1, 2})
    {
      Mesh<2> mesh;
      mesh.box({8, 8}, {1, 1});
      std::vector<double> errors;
      for (int level = 0; level < 2; ++level, mesh.triangulation.refine_global(1))
      {
        const Space<2> space(mesh.with(FE_DGQ<2>(degree)));
        errors.push_back(space.distance(space.project(f), f));
      }
      EXPECT_NEAR(std::log2(errors[0] / errors[1]), degree + 1, 0.02);
    }
  }

  TEST(Functions, SobolevNormsOfSmoothFunctions)
  {
    for (const unsigned int cells : {3, 100000})
    {
      Mesh<1> line;
      const Prior norms =
          Space<1>(line.box({cells}, {M_PI}).with(FE_DGQ<1>(0)))
              .sobolev_norms(function<1>([](auto &p) { return std::sin(2 * p[0]); }));
      EXPECT_NEAR(norms.l2_norm.value(), std::sqrt(M_PI / 2), 1e-10);
      EXPECT_NEAR(norms.h1_norm.value(), std::sqrt(5 * M_PI / 2), 1e-8);
      EXPECT_NEAR(norms.h2_norm.value(), std::sqrt(21 * M_PI / 2), 1e-5);
    }
    Mesh<3> solid;
    GridGenerator::subdivided_hyper_cube_with_simplices(solid.triangulation, 2);
    const Space<3> space(solid.with(FE_SimplexP<3>(1)));
    const Prior norms = space.sobolev_norms(function<3>([](auto &p) { return p[0] * p[2]; }));
    EXPECT_NEAR(norms.h1_norm.value(), std::sqrt(1. / 9 + 2. / 3), 1e-10);
    EXPECT_NEAR(norms.h2_norm.value(), std::sqrt(1. / 9 + 2. / 3 + 2), 1e-10);
    EXPECT_NEAR(space.sobolev_norms(Functions::ConstantFunction<3>(2)).h2_norm.value(), 2, 1e-12);
  }

  TEST(Functions, AreCalledByOneThreadUnlessTheyAllowMore)
  {
    struct Shared : ScalarFunctionFromFunctionObject<2>, internal::ThreadSafe
    {
      using ScalarFunctionFromFunctionObject<2>::ScalarFunctionFromFunctionObject;
    };
    const auto wave = [](const Point<2> &p) { return std::sin(3 * p[0]) * p[1]; };
    std::atomic<bool> has_strangers = false;
    const auto watched = function<2>(
        [&, caller = std::this_thread::get_id()](const Point<2> &p)
        {
          if (std::this_thread::get_id() != caller)
            has_strangers = true;
          return wave(p);
        });

    Mesh<2> mesh;
    const Space<2> space(mesh.box({90, 70}, {1, 1}).with(FE_Q<2>(1)));
    const Prior serial = space.sobolev_norms(watched);
    const Prior threaded = space.sobolev_norms(Shared(wave));
    EXPECT_FALSE(has_strangers);
    EXPECT_EQ(threaded.l2_norm, serial.l2_norm);
    EXPECT_EQ(threaded.h2_norm.value(), serial.h2_norm.value());
  }

  TEST(Functions, SobolevNormsOnCellsThatAreNotAffine)
  {
    Mesh<2> mesh;
    mesh.box({2, 2}, {1, 1}).triangulation.begin_active()->vertex(3) = {0.65, 0.4};
    const Prior norms = Space<2>(mesh.with(FE_Q<2>(1)))
                            .sobolev_norms(function<2>([](auto &p) { return p[0] * p[1]; }));
    EXPECT_NEAR(norms.h2_norm.value(), std::sqrt(1. / 9 + 2. / 3 + 2), 1e-5);
  }

  TEST(Functions, RoughFunctionsGetNoHigherNorms)
  {
    Mesh<1> line;
    const Space<1> space(line.box({16}, {1}).with(FE_Q<1>(1)));
    Mesh<2> square;
    const Space<2> plane(square.box({16, 16}, {1, 1}).with(FE_Q<2>(1)));
    for (const double place : {0.5, 0.3, 0.53125, 0.777})
    {
      const auto jump = [=](const auto &p) { return p[0] > place ? 1. : 0.; };
      const auto kink = [=](const auto &p) { return std::abs(p[0] - place); };
      const double square_norm = 1 + (std::pow(place, 3) + std::pow(1 - place, 3)) / 3;
      for (const Prior &norms :
           {space.sobolev_norms(function<1>(jump)), plane.sobolev_norms(function<2>(jump))})
      {
        EXPECT_NEAR(norms.l2_norm.value(), std::sqrt(1 - place), 1e-3);
        EXPECT_FALSE(norms.h1_norm) << place;
      }
      for (const Prior &norms :
           {space.sobolev_norms(function<1>(kink)), plane.sobolev_norms(function<2>(kink))})
      {
        EXPECT_NEAR(norms.h1_norm.value(), std::sqrt(square_norm), 1e-2);
        EXPECT_FALSE(norms.h2_norm) << place;
      }
    }
    EXPECT_THAT([&] { space.project(function<1>([](auto &p) { return std::log(p[0] - 0.5); })); },
                is_refused_with("must be finite"));
  }
} // namespace wellposed::testing
