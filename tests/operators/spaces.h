#pragma once

#include <wellposed/fe/sample_space.h>
#include <wellposed/fe/space.h>
#include <wellposed/operators/convolution_operator.h>

#include <cmath>
#include <memory>

/** Spaces for the tests and benchmarks of integral operators, without deal.II's headers. */
namespace wellposed::testing
{
  using Coordinates = std::array<double, 3>;
  using Field = std::function<double(const Coordinates &)>;

  enum class Family
  {
    continuous,
    discontinuous,
    simplex
  };

  enum class Layout
  {
    uniform,
    /** The cells grow along each axis, so that none are alike. */
    graded,
    /** Inner vertices are moved at random. */
    distorted,
    /** One corner is refined twice. */
    hanging_nodes,
    /** The circle of radius 1, for dim = 1 and spacedim = 2. */
    circle
  };

  struct MeshPlan
  {
    unsigned int cells = 8;
    unsigned int degree = 1;
    Family family = Family::continuous;
    Layout layout = Layout::uniform;
    double lower = 0;
    double upper = 1;
    InnerProduct inner_product = InnerProduct::mass;
    bool is_zero_on_boundary = false;
    /** Anything but MPI_COMM_SELF makes the triangulation a shared one. */
    MPI_Comm communicator = MPI_COMM_SELF;
  };

  /** A Space with the mesh that it needs. */
  template <int dim, int spacedim = dim>
  class OwnedSpace
  {
  public:
    explicit OwnedSpace(const MeshPlan &plan);

    const Space<dim, spacedim> &operator*() const { return *space; }
    const Space<dim, spacedim> *operator->() const { return space.get(); }

    Coefficients project(const Field &f) const;
    Coefficients interpolate(const Field &f) const;
    double distance(const Coefficients &x, const Field &f) const;

  private:
    struct Mesh;
    std::shared_ptr<Mesh> mesh;
    std::shared_ptr<const Space<dim, spacedim>> space;
  };

  /** Stands in for dealii::Point in kernels. */
  template <int dim>
  struct Place
  {
    static constexpr unsigned int dimension = dim;

    double &operator[](const unsigned int d) { return x[d]; }
    double operator[](const unsigned int d) const { return x[d]; }
    double square() const { return x[0] * x[0] + x[1] * x[1] + x[2] * x[2]; }
    double norm() const { return std::sqrt(square()); }

    Coordinates x = {};
  };

  /** The points first + i · spacing for i below @p n, along each of @p dim axes. */
  inline Samples grid_samples(const unsigned int dim, const unsigned int n, const double first,
                              const double spacing)
  {
    Samples samples;
    samples.dimension = dim;
    for (unsigned int k = 0; k < (dim > 2 ? n : 1); ++k)
      for (unsigned int j = 0; j < (dim > 1 ? n : 1); ++j)
        for (unsigned int i = 0; i < n; ++i)
          samples.points.push_back({first + i * spacing, dim > 1 ? first + j * spacing : 0,
                                    dim > 2 ? first + k * spacing : 0});
    return samples;
  }

  inline Coefficients applied(const Operator &A, const Coefficients &x)
  {
    Coefficients y(A.range().local_size());
    A.apply(y, x);
    return y;
  }

  /** ‖y − reference‖ / ‖reference‖ */
  inline double misfit(const HilbertSpace &space, Coefficients y, const Coefficients &reference)
  {
    for (std::size_t i = 0; i < y.size(); ++i)
      y[i] -= reference[i];
    return space.norm(y) / space.norm(reference);
  }

  inline IntegralOperatorOptions stored(const Compression compression,
                                        const IntegralType type = IntegralType::fredholm)
  {
    IntegralOperatorOptions options;
    options.compression = compression;
    options.type = type;
    return options;
  }
} // namespace wellposed::testing
