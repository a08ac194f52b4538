#pragma once

#include <wellposed/algebra/hilbert_space.h>
#include <wellposed/bounds/error_bound.h>

#include "fe/cell_table.h"

namespace wellposed::internal::fe
{
  class Discretization;

  /** Writes all components of a function at a point, or throws if one is not finite. */
  using PointValues = std::function<void(const Position &x, double *values)>;

  // The work behind the members of Space with these names. All of it is collective.
  Coefficients project(const Discretization &space, const PointValues &f);
  Coefficients interpolate(const Discretization &space, const PointValues &f);
  double distance(const Discretization &space, const Coefficients &x, const PointValues &f);
  Prior sobolev_norms(const Discretization &space, const PointValues &f);
} // namespace wellposed::internal::fe
