#pragma once

#include <wellposed/operators/integral_operator.h>

#include <vector>

/**
 * The results that R. Ramlau and L. Reichel print in "Error Estimates for Arnoldi–Tikhonov
 * Regularization for Ill-Posed Operator Equations". Each comes from one draw of noise.
 */
namespace paper
{
  /** Zero stands for a figure that is not printed. */
  struct Figures
  {
    double h_l = 0;
    double alpha = 0;
    double relative_error = 0;
    double distance_to_full_tikhonov = 0;
    double least_singular_value = 0;
  };

  struct Row
  {
    unsigned int n;
    unsigned int steps;
    Figures figures;
  };

  struct Table
  {
    const char *problem;
    wellposed::Discretization method;
    double noise;
    std::vector<Row> rows;
  };

  inline constexpr double phillips_norm = 5.80;
  inline constexpr double baart_norm = 3.23;

  /** As printed, although baart's α at 1% of noise is ten times too small there. */
  inline std::vector<Table> tables()
  {
    return {{"phillips",
             wellposed::Discretization::nystroem,
             1e-2,
             {{1000, 20, {0.114, 4.9, 0.228, 0.000364, 0.000244}},
              {1000, 30, {0.113, 4.96, 0.228, 0.00036, 9.36e-05}},
              {1000, 40, {0.112, 4.9, 0.226, 0.00036, 3.37e-05}},
              {2000, 20, {0.0815, 3.82, 0.195, 0.000373, 0.000226}},
              {2000, 30, {0.0813, 3.81, 0.194, 0.000369, 6.44e-05}},
              {2000, 40, {0.0806, 3.79, 0.194, 0.000367, 2.11e-05}},
              {4000, 20, {0.0578, 2.97, 0.168, 0.000325, 0.000199}},
              {4000, 30, {0.0577, 2.97, 0.167, 0.000324, 3.38e-05}},
              {4000, 40, {0.0575, 2.96, 0.167, 0.000323, 1.54e-05}}}},
            {"phillips",
             wellposed::Discretization::nystroem,
             1e-3,
             {{1000, 20, {0.114, 4.44, 0.213, 0.00042}},
              {1000, 30, {0.113, 4.42, 0.212, 0.000416}},
              {1000, 40, {0.112, 4.36, 0.211, 0.000414}},
              {2000, 20, {0.0815, 3.27, 0.177, 0.000428}},
              {2000, 30, {0.0813, 3.26, 0.177, 0.000422}},
              {2000, 40, {0.0806, 3.24, 0.176, 0.00042}},
              {4000, 20, {0.0578, 2.42, 0.148, 0.000369}},
              {4000, 30, {0.0577, 2.41, 0.147, 0.000367}},
              {4000, 40, {0.0575, 2.41, 0.147, 0.000366}}}},
            {"phillips",
             wellposed::Discretization::galerkin,
             1e-2,
             {{1000, 20, {0.0176, 1.48, 0.11, 1.39e-14}},
              {1000, 30, {0.0054, 0.992, 0.0865, 1.87e-14}},
              {1000, 40, {0.00238, 0.794, 0.0858, 2.29e-14}},
              {2000, 20, {0.0176, 1.49, 0.11, 1.76e-14}},
              {2000, 30, {0.00539, 0.998, 0.087, 2.5e-14}},
              {2000, 40, {0.00221, 0.863, 0.0799, 2.81e-14}},
              {4000, 20, {0.018, 1.5, 0.111, 2.6e-14}},
              {4000, 30, {0.0058, 1.02, 0.0883, 3.73e-14}},
              {4000, 40, {0.00257, 0.883, 0.0811, 4.38e-14}}}},
            {"phillips",
             wellposed::Discretization::galerkin,
             1e-3,
             {{1000, 20, {0.0176, 0.873, 0.0802, 2.16e-14}},
              {1000, 30, {0.0054, 0.355, 0.0473, 5.05e-14}},
              {1000, 40, {0.0024, 0.221, 0.0366, 8.52e-14}},
              {2000, 20, {0.0175, 0.871, 0.0801, 2.91e-14}},
              {2000, 30, {0.00539, 0.355, 0.0473, 6.63e-14}},
              {2000, 40, {0.00222, 0.214, 0.036, 1.09e-13}},
              {4000, 20, {0.0176, 0.873, 0.0803, 4.45e-14}},
              {4000, 30, {0.00578, 0.373, 0.0486, 9.99e-14}},
              {4000, 40, {0.00257, 0.231, 0.0374, 1.63e-13}}}},
            {"baart",
             wellposed::Discretization::galerkin,
             1e-2,
             {{1000, 10, {0.000301, 0.00525, 0.33, 9.73e-05}},
              {2000, 10, {0.00047, 0.00528, 0.33, 0.000155}},
              {4000, 10, {0.000316, 0.00517, 0.329, 0.000128}}}},
            {"baart",
             wellposed::Discretization::galerkin,
             1e-3,
             {{1000, 10, {0.000301, 0.00198, 0.186, 0.000323}},
              {2000, 10, {0.00047, 0.00227, 0.19, 0.000449}},
              {4000, 10, {0.000316, 0.002, 0.186, 0.000436}}}}};
  }
} // namespace paper
