#pragma once

#include <wellposed/solver/arnoldi_tikhonov.h>
#include <wellposed/study/problem.h>

#include <iosfwd>
#include <memory>

namespace wellposed
{
  namespace internal
  {
    struct DiscreteSpaces;
    class StudyRunner;
  } // namespace internal

  /** The choices of a solve of a Problem. What they leave open, the problem supplies. */
  struct ProblemOptions : SolverOptions
  {
    /** x₀, toward which the penalty pulls. */
    std::optional<Field> prior_guess;

    /** The ν of a source condition whose norm is to be found. It yields to `prior.source`. */
    std::optional<double> source_exponent;

    /** The expected size of x − x₀, up to a common factor. Its values at the nodes are used. */
    std::optional<Field> prior_scale = {};

    /**
     * Functions of s, such as Field::in_s("1"). The data hold an unknown multiple of each. In a
     * sinogram s is angle and offset, and for a matrix without points the row, counted from 1.
     */
    std::vector<Field> baselines = {};

    /**
     * Functions g of t. Each asks for ∫ g x̂ in Report::quantities, or for the sum of g x̂ over the
     * columns of a matrix with no mesh.
     */
    std::vector<Field> quantity_weights = {};

    Band band = Band::none;
  };

  /** A computed solution and what is known about it. */
  struct ProblemSolution
  {
    Coefficients x;
    Report report;
    /** ‖x̂ − x‖ in L² on the window, if there is an exact solution. */
    std::optional<double> error;
    /** ‖x̂ − x‖/‖x̂‖, unless x̂ is zero. */
    std::optional<double> relative_error;
    /** What the baselines add to A x in the fit. Zero without any. */
    Coefficients fitted_baseline = {};
    /** As ProblemOptions::band asks. */
    std::optional<ErrorBars<Coefficients>> error_bars = {};
  };

  /**
   * The spaces, the operator A_n and the noisy data y^δ of a Problem.
   *
   * @code
   * Problem problem = test_problem("phillips");
   * problem.data.added_noise = 1e-2;
   * const ProblemSolution solution = DiscreteProblem(problem).solve();
   * @endcode
   *
   * With several ranks, each passes the same Problem, and all functions are collective.
   */
  class DiscreteProblem
  {
  public:
    /** The values of a function at the support points, rising by the last coordinate first. */
    struct NodalValues
    {
      /** One list for each coordinate. A matrix with no mesh has the column's number. */
      std::vector<std::vector<double>> coordinates;
      std::vector<double> values;
    };

    /** @p progress is told which share of the assembly is done. */
    explicit DiscreteProblem(Problem problem, const Communicator &ranks = {},
                             const std::function<void(double share)> &progress = {});

    /** The problem with its defaults filled in, and without the entries of a matrix. */
    const Problem &problem() const { return description; }

    /** A_n, which also has the two spaces. */
    const Operator &forward_operator() const { return *A; }

    /** y^δ */
    const Coefficients &data() const { return noisy_data; }

    /** Replaces the noise on made data by another draw, with ‖y^δ − y‖ = @p level ‖y‖. */
    void draw_noise(double level, std::uint64_t seed);

    /** x_n: the projection of x̂, or its nodal values where the inner product is not that of L². */
    Coefficients discrete_exact_solution() const;

    /**
     * Unless @p options say otherwise, the noise is the problem's, and the Sobolev norms of the
     * prior are those of the exact solution. The bound's assumptions then say so, and x is not
     * held to them. Where x goes on beyond the window, the exact solution gives no prior.
     */
    ProblemSolution solve(const ProblemOptions &options = {}, const Observer &observer = {}) const;

    /** On the window. The same on all ranks, and with the nodes of a zero boundary. */
    NodalValues nodal_values(const Coefficients &x) const;

    /** The same on Problem::Mesh::whole_domain, where x goes on beyond the window. */
    NodalValues nodal_values_with_margin(const Coefficients &x) const;

    /** At the centres of pixels that fill a domain of two sides, top row first, on all ranks. */
    std::vector<double> pixel_values(const Coefficients &x, std::size_t width,
                                     std::size_t height) const;

    /** What this returns writes this rank's cells of the window as a VTU file, and is not
     * collective. */
    std::function<void(std::ostream &)> vtu_writer(const Coefficients &x) const;

    /** The same with the fields `lower` and `upper`, if the @p solution has a band. */
    std::function<void(std::ostream &)> solution_vtu_writer(const ProblemSolution &solution) const;

    /** The record that joins the VTU files of all ranks. Not collective. */
    static void write_pvtu(std::ostream &out, const std::vector<std::string> &pieces);
    static void write_pvtu(std::ostream &out, const std::vector<std::string> &pieces,
                           const ProblemSolution &solution);

  private:
    friend class internal::StudyRunner;

    /** For a study, which shares @p spaces with its noise, and x̂ among its meshes. */
    DiscreteProblem(Problem completed, const internal::DiscreteSpaces &discrete_spaces,
                    const std::optional<SourceCondition> &source_of_solution);

    void set_noise(const Coefficients &noise);

    /** The norm of the v with x_n = (A_n*A_n)^ν v, up to the error of the discretization. */
    std::optional<double> source_element_norm(double exponent) const;

    void assemble(const std::function<void(double share)> &progress);
    double distance_to_exact(const Coefficients &x) const;
    Noise known_noise() const;

    Problem description;
    std::shared_ptr<const internal::DiscreteSpaces> meshes;
    std::shared_ptr<const Operator> A;
    Coefficients clean_data;
    Coefficients noisy_data;
    double added_delta = 0;
    /** Of x̂. Empty where it has none, or where there is no x̂. */
    Prior norms;
  };
} // namespace wellposed
