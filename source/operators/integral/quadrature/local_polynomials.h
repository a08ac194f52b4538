#pragma once

#include <wellposed/algebra/communicator.h>

#include "fe/point_values.h"
#include "operators/integral/quadrature/patches.h"

#include <functional>

namespace wellposed::internal::integral
{
  /** One polynomial for each reference cell. */
  struct LocalPolynomials
  {
    /** Monomials. */
    PolynomialBasis basis;
    /** One column for each patch. */
    Eigen::MatrixXd coefficients;
    /** About the mean of |x|. */
    double mean_size = 0;
  };

  /**
   * The L² projection of x times the Jacobian determinant onto polynomials of a total @p degree,
   * with a quadrature that adapts to jumps. Collective.
   */
  LocalPolynomials project_on_cells(const PointValues &x, Callers callers, const Patches &cells,
                                    unsigned int degree, const Communicator &ranks);

  /**
   * The matrix that takes values at the points of a rule to the coefficients of their projection,
   * from the @p shapes at those points.
   */
  Eigen::MatrixXd projector(const Eigen::MatrixXd &shapes, const Eigen::ArrayXd &weights);

  /** The largest λ with M ≥ λ diag(M) for the mass matrix M of the reference cell. */
  double mass_matrix_margin(const Patches &patches);
} // namespace wellposed::internal::integral
