#pragma once

#include "algebra/geometry.h"
#include "fe/symmetric_matrix.h"

#include <mutex>

namespace wellposed::internal::fe
{
  class CellwiseLoads;
  class Discretization;

  /** The Geometry of a finite element space. */
  class MeshGeometry : public Geometry
  {
  public:
    explicit MeshGeometry(const Discretization &discretization) : space(discretization) {}

    unsigned int dimension() const override;
    double extent() const override;
    double mesh_width() const override;
    bool has_exact_inner_product() const override;
    Matrix solve_gram(const Matrix &loads) const override;
    LinearMap product(const SobolevForm &form) const override;
    LinearMap inverse(const SobolevForm &form) const override;
    Variation total_variation() const override;
    RandomLoads random_loads() const override;
    bool has_zero_values() const override;
    ApproximationConstant approximation_constant(unsigned int order) const override;
    DualNorm dual_norm(const H1Weights &weights) const override;
    std::optional<LaplaceModes> laplace_modes(std::size_t count, const double *functions,
                                              std::size_t n_functions) const override;

  private:
    SharedMatrix assemble(const SobolevForm &form) const;
    LinearMap solver_of(const SharedMatrix &matrix) const;

    const Discretization &space;
    mutable std::mutex mutex;
    mutable std::weak_ptr<const CellwiseLoads> loads_in_use;
    mutable H1Weights last_weights;
    mutable DualNorm last_norm;
  };
} // namespace wellposed::internal::fe
