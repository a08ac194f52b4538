#pragma once

#include "measure.h"

#include <cmath>

namespace wellposed::performance
{
  /** The field at s of a mass at t in a sloping layer: smooth, and no convolution. */
  inline constexpr auto sloping_layer = [](const double s, const double t)
  {
    const double depth = 0.15 + 0.1 * t;
    return depth / std::pow(depth * depth + (s - t) * (s - t), 1.5);
  };

  /** A problem for the driver. */
  struct Formulas
  {
    std::string name;
    std::string kernel;
    unsigned int dim;

    /** Made data with 1% of noise, on @p cells cells along each side. */
    Words settings(const unsigned int cells) const
    {
      return {"operator/kernel=" + kernel, dim == 1 ? "mesh/domain=0, 1" : "mesh/domain=0, 1; 0, 1",
              "mesh/cells=" + std::to_string(cells),
              dim == 1 ? "exact/solution=sin(pi*t) + 0.5*sin(2*pi*t)"
                       : "exact/solution=sin(pi*t1)*sin(pi*t2) + 0.5*sin(2*pi*t1)*t2",
              "data/added noise=1e-2"};
    }
  };

  inline const Formulas smooth_1d = {"smooth-1D",
                                     "(0.15 + 0.1*t)/((0.15 + 0.1*t)^2 + (s - t)^2)^1.5", 1};
  inline const Formulas kink_1d = {"kink-1D", "(1 + s*t)*exp(-3*abs(s - t))", 1};
  inline const Formulas smooth_2d = {
      "smooth-2D", "(0.2 + 0.1*t1)/((0.2 + 0.1*t1)^2 + (s1 - t1)^2 + (s2 - t2)^2)^1.5", 2};
  inline const Formulas kink_2d = {"kink-2D", "(1 + s1*t1)*exp(-3*sqrt((s1 - t1)^2 + (s2 - t2)^2))",
                                   2};
} // namespace wellposed::performance
