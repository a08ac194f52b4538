// Before deal.II, whose macro Assert is the name of a function here.
#include <gmock/gmock.h>

#include <wellposed/algebra/exceptions.h>
#include <wellposed/algebra/memory.h>
#include <wellposed/fe/space.h>
#include <wellposed/operators/convolution_operator.h>
#include <wellposed/operators/radon.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>

namespace wellposed::split_operator_tests
{
  namespace
  {
    /** Linear elements on [−1, 1]^dim, and samples with the spacing of the cells. */
    template <int dim>
    struct SplitBox
    {
      using Mesh = dealii::parallel::shared::Triangulation<dim>;

      SplitBox(const unsigned int cells, const MPI_Comm communicator)
          : mesh(communicator, Mesh::none, false, Mesh::partition_zorder)
      {
        dealii::GridGenerator::subdivided_hyper_cube(mesh, cells, -1, 1);
        dofs.reinit(mesh);
        dofs.distribute_dofs(dealii::FE_Q<dim>(1));
        space.emplace(dofs);

        Samples grid;
        grid.dimension = dim;
        const auto place = [&](const unsigned int i) { return 2 * (i + 0.3) / cells - 1; };
        for (unsigned int j = 0; j < (dim > 1 ? cells : 1); ++j)
          for (unsigned int i = 0; i < cells; ++i)
            grid.points.push_back({place(i), dim > 1 ? place(j) : 0, 0});
        samples.emplace(grid, space->communicator());
      }

      Mesh mesh;
      dealii::DoFHandler<dim> dofs;
      std::optional<Space<dim>> space;
      std::optional<SampleSpace> samples;
    };

    /** Numbers that depend on all entries of @p A, and not on the numbering of the unknowns. */
    std::vector<double> fingerprint(const Operator &A)
    {
      const Coefficients u = A.domain().white_noise(1);
      const Coefficients v = A.range().white_noise(2);
      Coefficients y(v.size());
      Coefficients x(u.size());
      A.apply(y, u);
      A.apply_adjoint(x, v);
      return {A.range().norm(y), A.range().inner_product(y, v), A.domain().norm(x),
              A.domain().inner_product(u, x), A.accuracy().unresolved_in_domain};
    }

    /** @p make builds an operator on a SplitBox. */
    template <int dim, typename Make>
    void expect_as_in_serial(const unsigned int cells, const Make &make)
    {
      const SplitBox<dim> whole(cells, MPI_COMM_SELF);
      const SplitBox<dim> split(cells, MPI_COMM_WORLD);
      const auto serial = make(whole);
      const auto parallel = make(split);
      const std::vector<double> expected = fingerprint(serial);
      EXPECT_THAT(fingerprint(parallel),
                  ::testing::Pointwise(::testing::DoubleNear(1e-10 * expected[0]), expected));
      EXPECT_NEAR(parallel.accuracy().perturbation, serial.accuracy().perturbation,
                  1e-2 * serial.accuracy().perturbation + 1e-13 * expected[0]);
      EXPECT_EQ(parallel.adjoint(), serial.adjoint());
    }

    IntegralOperatorOptions with(const Compression compression)
    {
      IntegralOperatorOptions options;
      options.compression = compression;
      return options;
    }

    double symmetric_kink(const double s, const double t)
    {
      return (1 + s * t) * std::exp(-3 * std::abs(s - t));
    }

    double skew_blur(const dealii::Point<2> &u)
    {
      return std::exp(-3 * u.square() + u[0]);
    }
  } // namespace

  TEST(SplitOperator, DenseAndCompressedEqualTheSerialOnes)
  {
    for (const Compression compression : {Compression::never, Compression::always})
    {
      IntegralOperatorOptions options = with(compression);
      const auto to_space = [&](const SplitBox<1> &box)
      { return IntegralOperator<1>(*box.space, *box.space, symmetric_kink, options); };
      for (const unsigned int cells : {2U, 600U})
      {
        SCOPED_TRACE(cells);
        expect_as_in_serial<1>(cells, to_space);
        expect_as_in_serial<1>(
            cells, [&](const SplitBox<1> &box)
            { return IntegralOperator<1>(*box.space, *box.samples, symmetric_kink, options); });
      }
      options.type = IntegralType::volterra;
      options.discretization = Discretization::nystroem;
      expect_as_in_serial<1>(600, to_space);
    }
    expect_as_in_serial<2>(20,
                           [](const SplitBox<2> &box) {
                             return IntegralOperator<2>(*box.space, *box.samples, skew_blur,
                                                        with(Compression::always));
                           });
  }

  TEST(SplitOperator, FourierAndRadonEqualTheSerialOnes)
  {
    const IntegralOperatorOptions fft = with(Compression::always);
    expect_as_in_serial<1>(300,
                           [&](const SplitBox<1> &box)
                           {
                             const auto logarithm = [](double u) { return std::log(std::abs(u)); };
                             return ConvolutionOperator<1>(*box.space, *box.space, logarithm, fft);
                           });
    expect_as_in_serial<2>(
        12, [&](const SplitBox<2> &box)
        { return ConvolutionOperator<2>(*box.space, *box.samples, skew_blur, fft); });
    expect_as_in_serial<2>(12, [](const SplitBox<2> &box)
                           { return RadonTransform(*box.space, *box.samples); });
  }

  TEST(SplitOperator, RanksShareTheLowRankBlocks)
  {
    const auto bytes = [](const MPI_Comm communicator)
    {
      const SplitBox<1> box(4000, communicator);
      return static_cast<double>(
          IntegralOperator<1>(*box.space, *box.samples, symmetric_kink).memory_consumption());
    };
    const Communicator ranks(MPI_COMM_WORLD);
    EXPECT_LT(ranks.max(bytes(MPI_COMM_WORLD)), 1.3 * bytes(MPI_COMM_SELF) / ranks.size());
  }

  TEST(SplitOperator, RanksOfOneMachineShareItsMemory)
  {
    // A dense matrix of one and a half times the memory, of which a rank's share would fit.
    const SplitBox<1> box(static_cast<unsigned int>(std::sqrt(1.5 * memory_limit() / 8)),
                          MPI_COMM_WORLD);
    EXPECT_THROW(
        IntegralOperator<1>(*box.space, *box.samples, symmetric_kink, with(Compression::never)),
        TooLarge);
  }

  TEST(SplitOperator, AKernelThatFailsOnOneRankEndsAll)
  {
    const Communicator ranks(MPI_COMM_WORLD);
    const SplitBox<1> box(600, MPI_COMM_WORLD);
    const auto faulty = [&](double s, double t) { return ranks.rank() == 0 ? NAN : s * t; };
    EXPECT_THROW(IntegralOperator<1>(*box.space, *box.space, faulty), InvalidInput);
  }
} // namespace wellposed::split_operator_tests
