#pragma once

#include <wellposed/algebra/hilbert_space.h>
#include <wellposed/bounds/error_bound.h>

#include "fe/point_values.h"

namespace wellposed::internal::fe
{
  class Discretization;

  // The work behind the members of Space with these names. All of it is collective. Each f
  // throws if one of its values is not finite.
  Coefficients project(const Discretization &space, const PointValues &f);
  Coefficients interpolate(const Discretization &space, const PointValues &f);
  double distance(const Discretization &space, const Coefficients &x, const PointValues &f,
                  Callers callers);
  Prior sobolev_norms(const Discretization &space, const PointValues &f, Callers callers);

  /** The largest |f| at test points of the places where constraints hold the space at zero. */
  double size_at_zero_values(const Discretization &space, const PointValues &f);

  /** The support point and the component of each unknown. Empty if the element has none. */
  std::optional<std::vector<Site>> support_sites(const Discretization &space);
} // namespace wellposed::internal::fe
