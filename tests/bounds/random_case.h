#pragma once

#include "support/box_space.h"
#include "support/solving.h"

#include <random>

namespace wellposed::testing
{
  /** Σ c_k Π_d φ(k_d, t_d) over the orthonormal cosines φ of a box: all its norms are known. */
  struct CosineSeries
  {
    struct Term
    {
      double factor;
      std::array<int, 2> waves;
    };

    double mode(const std::array<int, 2> &waves, const std::array<double, 3> &t) const;
    double operator()(const std::array<double, 3> &t) const;

    /** The H^order norm, for order 0 or 1. */
    double norm(int order) const;

    std::vector<double> lengths;
    std::vector<Term> terms;
  };

  /**
   * A random problem whose exact data owe nothing to the library's quadrature, with random solver
   * options and a prior that its solution meets exactly. The kernel is a random singular value
   * expansion in cosines or, with a jump at s = t, that of Volterra's integral.
   */
  class RandomCase
  {
  public:
    explicit RandomCase(std::uint64_t seed);

    std::unique_ptr<BoxSpace> mesh;
    std::unique_ptr<HilbertSpace> samples;
    std::unique_ptr<Operator> A;
    CosineSeries exact;
    Coefficients y;
    Options options;

  private:
    double uniform(double low, double high);
    int whole(int low, int high);

    const HilbertSpace &range() const;

    void choose_spaces();
    BoxSpace::Function choose_expansion();
    BoxSpace::Function choose_integral();
    void choose_method(double scale);
    void add_noise(double alpha);

    std::mt19937_64 random;
    std::vector<std::array<double, 3>> points;
  };
} // namespace wellposed::testing
