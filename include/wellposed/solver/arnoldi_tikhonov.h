#pragma once

#include <wellposed/algebra/host_vector.h>
#include <wellposed/algebra/operator.h>
#include <wellposed/solver/options.h>
#include <wellposed/solver/report.h>

#include <functional>
#include <optional>
#include <utility>
#include <vector>

namespace wellposed
{
  /** Watches the iteration, and may end it. */
  using Observer = std::function<Continuation(const Progress &)>;

  namespace internal
  {
    struct Solution
    {
      Coefficients x;
      Report report;
    };

    /** ArnoldiTikhonov::solve() on coefficients, which is the same for all vector types. */
    std::vector<Solution> solve(const Operator &A, const std::vector<Coefficients> &data,
                                const std::optional<Coefficients> &guess,
                                const SolverOptions &options,
                                const std::vector<Observer> &observers);
  } // namespace internal

  /** Throws InvalidInput if @p options hold a value, or a combination, that no solve accepts. */
  void validate(const SolverOptions &options);

  /**
   * Solves the ill-posed equation A x = y from noisy data y^δ. It reduces A to a Krylov space,
   * minimizes ‖A x − y^δ‖² + α ‖x − x₀‖²_P there, and bounds the distance to the true solution.
   *
   * @code
   * ArnoldiTikhonov<Vector<double>>::AdditionalData options;
   * options.noise = Noise::relative(1e-2);
   * options.prior.h1_norm = 3;
   * const Report report = ArnoldiTikhonov<Vector<double>>(options).solve(A, x, y);
   * @endcode
   *
   * VectorType is dealii::Vector<double>, dealii::TrilinosWrappers::MPI::Vector or
   * std::vector<double>.
   */
  template <typename VectorType>
  class ArnoldiTikhonov
  {
  public:
    struct AdditionalData : SolverOptions
    {
      AdditionalData() = default;
      AdditionalData(const SolverOptions &options) : SolverOptions(options) {}

      /** x₀, toward which the penalty pulls. Zero if empty. */
      std::optional<VectorType> prior_guess;
    };

    explicit ArnoldiTikhonov(AdditionalData additional_data = {})
        : options(std::move(additional_data))
    {
      validate(options);
    }

    /** Calls @p observer after each step of every later solve. Connect on all ranks or on some. */
    void connect(Observer observer) { observers.push_back(std::move(observer)); }

    /**
     * What @p x holds on entry does not matter, and it may be @p y. After an exception it is
     * unchanged.
     */
    Report solve(const Operator &A, VectorType &x, const VectorType &y) const
    {
      internal::Solution solution =
          std::move(run(A, {to_coefficients(A.range(), y, "the data y")}).front());
      from_coefficients(A.domain(), solution.x, x);
      return solution.report;
    }

    /** Several data sets, each with its own α and penalty, in one shared reduction. */
    std::vector<Report> solve(const Operator &A, std::vector<VectorType> &x,
                              const std::vector<VectorType> &y) const
    {
      std::vector<Coefficients> data;
      data.reserve(y.size());
      for (const VectorType &set : y)
        data.push_back(to_coefficients(A.range(), set, "a data set y"));
      const std::vector<internal::Solution> solutions = run(A, data);

      x.resize(solutions.size());
      std::vector<Report> reports;
      for (std::size_t i = 0; i < solutions.size(); ++i)
      {
        from_coefficients(A.domain(), solutions[i].x, x[i]);
        reports.push_back(solutions[i].report);
      }
      return reports;
    }

  private:
    std::vector<internal::Solution> run(const Operator &A,
                                        const std::vector<Coefficients> &data) const
    {
      std::optional<Coefficients> guess;
      if (options.prior_guess)
        guess = to_coefficients(A.domain(), *options.prior_guess, "the prior guess");
      return internal::solve(A, data, guess, options, observers);
    }

    AdditionalData options;
    std::vector<Observer> observers;
  };
} // namespace wellposed
