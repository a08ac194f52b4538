#pragma once

#include <wellposed/operators/integral_operator.h>
#include <wellposed/operators/radon.h>
#include <wellposed/operators/stored_matrix.h>
#include <wellposed/solver/noise.h>
#include <wellposed/study/field.h>

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace wellposed
{
  struct Interval
  {
    double lower = 0;
    double upper = 1;

    double length() const { return upper - lower; }
  };

  /** One interval for each coordinate. */
  using Box = std::vector<Interval>;

  enum class OperatorType
  {
    fredholm,
    volterra,
    convolution,
    radon,
    matrix,
    /** Over t > s. */
    volterra_above
  };

  /** How data are made from an exact solution x̂. */
  enum class Synthesis
  {
    /** y = A x̂, by a quadrature that owes nothing to A_n. */
    continuous,
    /** y_n = A_n x_n, as in the experiments of Ramlau and Reichel. A matrix always does this. */
    discrete
  };

  enum class BoundaryPart
  {
    none,
    all,
    /** The ends of a domain with one coordinate. */
    left,
    right
  };

  /**
   * A named part of the boundary, or the faces with some boundary ids. On a box, the lower and the
   * upper side of coordinate d, counted from 0, have the ids 2d and 2d + 1.
   */
  using Boundary = std::variant<BoundaryPart, std::vector<unsigned int>>;

  /** What x does beyond the domain of a convolution with measured data. */
  enum class Border
  {
    /** It goes on, except where the data say that it ends. With a given domain, it is zero. */
    automatic,
    continues,
    zero
  };

  enum class ResponseValues
  {
    /** By their sum and their spacing; docs/files.md has the rules. */
    automatic,
    /** Each is the integral of the kernel over a pixel, as in pixel_kernel(). */
    weights,
    /** Values of the kernel, as in tabulated_kernel(). */
    samples,
    /** Weights, once they are divided by their sum. */
    normalized
  };

  /** The measured kernel of a convolution, such as a point spread function. */
  struct Response
  {
    std::vector<double> values;
    /** For a table: s − t of each value, with `dimension` coordinates. */
    std::vector<std::array<double, 3>> offsets;
    unsigned int dimension = 1;
    /**
     * For an image, in place of the offsets: the values in a row, top row first. Its pixels are
     * those of the data, and s = t is at column width/2 and row height/2, counted from 0.
     */
    std::size_t width = 0;
    ResponseValues meaning = ResponseValues::automatic;
  };

  /**
   * An equation A x = y before discretization, in any dimension. DiscreteProblem turns it into
   * spaces, operator and data, and run_study() does so on many meshes.
   *
   * @code
   * Problem problem;
   * problem.model.formula = "exp(-abs(s - t))";
   * problem.mesh.domain = {{0, 2}};
   * problem.exact_solution = Field("t^2");
   * problem.data.added_noise = 1e-3;
   * @endcode
   *
   * The members follow the keys of the driver's input file, and messages use the keys' names.
   * docs/driver.md says what stands in for those that are left empty.
   */
  struct Problem
  {
    struct Model
    {
      OperatorType type = OperatorType::fredholm;
      /** κ as a Formula in `s` and `t`, or in `s1`, `s2`, `s3`, `t1`, `t2` and `t3`. */
      std::string formula;
      /** In place of the formula. */
      std::optional<Kernel> kernel;
      Discretization method = Discretization::galerkin;
      Compression compression = Compression::automatic;
      /** Of quadrature and compression. By default it follows the noise level. */
      std::optional<double> tolerance;

      /** Its columns belong to the nodes in the order of DiscreteProblem::nodal_values(). */
      StoredMatrix matrix;

      /**
       * For made data, a member that is zero follows the mesh. Without angles, measured data give
       * the angle and the offset of each value in their `samples`.
       */
      SinogramLayout sinogram;
      std::optional<FanBeam> fan;
      /** The offset at which the axis of rotation appears. If empty, it is found from the data. */
      std::optional<double> rotation_centre = 0.;

      /** In place of the formula. Completion makes it the `kernel`, and keeps only its meaning. */
      Response response = {};
    } model;

    struct Mesh
    {
      Box domain;
      /** One count for all sides of the box, or one for each. */
      std::vector<unsigned int> cells;
      /** In place of the box. */
      std::filesystem::path file;
      /** How often each cell of the file is halved. */
      unsigned int refinements = 0;
      /** Such as "FE_DGQ(0)". By default the continuous linear element that fits the cells. */
      std::string element;
      /** Nyström's method reads `mass` as `lumped`. */
      InnerProduct inner_product = InnerProduct::mass;
      /** Where x is known to vanish. The nodes there are no unknowns. */
      Boundary zero_boundary = BoundaryPart::none;

      Border border = Border::automatic;
      /**
       * The domain with the margin on which x goes on; empty if there is none. It follows from
       * `border` unless it is given. `domain` and `cells` are then those of the window, which the
       * results show.
       */
      Box whole_domain = {};
    } mesh;

    struct Data
    {
      /** Where s lives, if not on the mesh's domain. */
      Box domain;

      /** Measured values. If there are none, the data are made from the exact solution. */
      std::vector<double> values;
      /** Where the values were taken. A matrix, or a sinogram with a layout, needs no points. */
      Samples samples;
      /** By default the added noise, or that of the samples' deviations. */
      Noise noise;

      Synthesis synthesis = Synthesis::continuous;
      /** Makes so many evenly spaced samples along each side, in place of an FE function. */
      std::vector<unsigned int> n_samples;
      /** The mesh of made data has this many cells along each cell of the solution's box. */
      unsigned int refinement = 1;
      /** ‖y^δ − y‖/‖y‖ of the white Gaussian noise that is put on made data. */
      double added_noise = 0;
      std::uint64_t seed = 1;
    } data;

    std::optional<Field> exact_solution;

    /**
     * If this is ν, then exact_solution holds not x̂ but the v of x̂ = (A*A)^ν v, so that x̂ meets
     * a source condition by construction.
     */
    std::optional<double> source_exponent;
  };

  /** The names that test_problem() takes. docs/studies.md has the formulas. */
  std::vector<std::string> test_problem_names();

  /** A classical problem in one dimension, with kernel, domains and exact solution. */
  Problem test_problem(const std::string &name);
} // namespace wellposed
