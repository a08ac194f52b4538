#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace wellposed::performance
{
  /** What one run measured, by name. There are always "seconds". */
  using Figures = std::map<std::string, double>;

  struct Goal
  {
    enum class Side
    {
      at_least,
      at_most
    };

    Side side;
    double value;
  };

  inline Goal at_least(const double value)
  {
    return {Goal::Side::at_least, value};
  }

  inline Goal at_most(const double value)
  {
    return {Goal::Side::at_most, value};
  }

  /** Cases that Google Benchmark runs, and comparisons between the medians of their figures. */
  class Suite
  {
  public:
    /** One figure of one case. */
    struct Figure
    {
      std::string of_case;
      std::string name = "seconds";
    };

    void add(const std::string &name, int repetitions, std::function<Figures()> run);

    void show(const std::string &title, const Figure &figure, std::optional<Goal> goal = {});
    void show_ratio(const std::string &title, const Figure &numerator, const Figure &denominator,
                    std::optional<Goal> goal = {});

    /** Those comparisons whose cases have run. */
    void print_comparisons() const;

    bool has_failed() const { return failed; }

  private:
    struct Comparison
    {
      std::string title;
      Figure numerator;
      std::optional<Figure> denominator;
      std::optional<Goal> goal;
    };

    std::optional<double> median(const Figure &figure) const;

    std::map<std::string, std::vector<Figures>> runs;
    std::vector<Comparison> comparisons;
    bool failed = false;
  };

  /** From a kernel to a solution, against a dense matrix in C++ and in NumPy. */
  void add_kernel_to_solution(Suite &suite);

  /** Steps on a stored matrix, against dgemv and Belos. */
  void add_stored_matrices(Suite &suite);

  /** The driver on growing problems, and the share of its bound. */
  void add_growth(Suite &suite);

  /** The share of the bound at 100,000 unknowns, on a box and off it. */
  void add_bound_cost(Suite &suite);

  /** Assembly on two threads and on two ranks. */
  void add_parallel_assembly(Suite &suite);

  /** A smooth kernel on triangles and tetrahedra, against squares and cubes. */
  void add_simplices(Suite &suite);

  /** Tomography and deblurring of a head phantom, beside ASTRA and scikit-image. */
  void add_imaging(Suite &suite);

  /** Placing more and more sensors in a mesh. */
  void add_sensors(Suite &suite);
  void add_noise(Suite &suite);
} // namespace wellposed::performance
