#pragma once

#include "algebra/tall_products.h"

#include <optional>
#include <string>
#include <vector>

namespace wellposed::internal
{
  class Variation;

  /**
   * The form  mass ∫uv + stiffness ∫∇u·∇v + boundary ∮uv + Σ diagonalᵢ uᵢvᵢ. Discontinuous
   * elements add their jumps to the stiffness part, so that it stays a consistent H¹ seminorm.
   */
  struct SobolevForm
  {
    double mass = 0;
    double stiffness = 0;
    double boundary = 0;
    /** Empty on all ranks, or one entry for each local coefficient. */
    Coefficients diagonal;
  };

  /** For a seed, a random vector whose covariance is the matrix of a form that has no diagonal. */
  using RandomLoads = std::function<Coefficients(const SobolevForm &, std::uint64_t)>;

  /** ‖u − P_n u‖ ≤ value · ‖u‖_k */
  struct ApproximationConstant
  {
    double value = 0;
    /** False if the value is only what holds on similar meshes. */
    bool proved = false;
    double failure_probability = 0;
  };

  /** The norm (mass ‖u‖² + stiffness ‖∇u‖²)^½. */
  struct H1Weights
  {
    double mass = 1;
    double stiffness = 1;
  };

  /**
   * What an H¹ norm says about a function u of the whole of H¹(Ω), which need not lie in the space.
   * If Geometry::has_zero_values(), u must vanish where the space does.
   */
  struct DualNorm
  {
    /** The product with a matrix Q for which (g, u)² ≤ gᵀQ g ‖u‖²_H¹, for each g of the space. */
    BlockMap product;
    /** ‖u − P_n u‖ over ‖u‖_H¹, at the cost of some 30 products. */
    std::function<ApproximationConstant()> approximation;
    /** Empty if all this is proved. Else what stands in the way, for estimated_parts. */
    std::string doubt;
  };

  /** The lowest eigenfunctions φ_j of −Δ with Neumann conditions, orthonormal in L²(Ω). */
  struct LaplaceModes
  {
    /** In rising order. */
    std::vector<double> eigenvalues;
    /** No eigenvalue that is not listed is smaller. */
    double next_eigenvalue = 0;
    /** (φ_j, u_i) at position j + i · eigenvalues.size(), summed over all ranks. */
    std::vector<double> products;
  };

  /** What penalties and bounds need to know about the mesh behind a space. All is collective. */
  class Geometry
  {
  public:
    virtual ~Geometry() = default;

    /** That of the cells. */
    virtual unsigned int dimension() const = 0;

    /** Whether a factorization costs little more than a product. */
    bool has_banded_matrices() const { return dimension() == 1; }

    /** The longest side of the domain's bounding box. */
    virtual double extent() const = 0;

    /** The largest diameter of a cell. */
    virtual double mesh_width() const = 0;

    /** False where the space's inner product is a quadrature rule, and not that of L²(Ω). */
    virtual bool has_exact_inner_product() const = 0;

    /** HilbertSpace::solve_gram() for a block of vectors. */
    virtual Matrix solve_gram(const Matrix &loads) const = 0;

    /** The product with the matrix of @p form. */
    virtual LinearMap product(const SobolevForm &form) const = 0;

    /** Factors the matrix of a definite @p form, or builds its multigrid, and returns the solve. */
    virtual LinearMap inverse(const SobolevForm &form) const = 0;

    /**
     * Σ_cells (|K| ∫ |∇u|²)^½ + Σ_faces (|F| ∫ |[u]|²)^½. That is the total variation where the
     * gradient is constant on each cell and the jump on each face, and else tends to it from above.
     */
    virtual Variation total_variation() const = 0;

    /** It holds factors of the cells' matrices, which all its copies share. */
    virtual RandomLoads random_loads() const = 0;

    /** Whether constraints hold the functions at zero somewhere. */
    virtual bool has_zero_values() const = 0;

    /**
     * In closed form: for ‖∇u‖ if @p order is 1, and for the H² norm if it is 2. u must vanish
     * where the space does.
     */
    virtual ApproximationConstant approximation_constant(unsigned int order) const = 0;

    /** On any mesh. It factors a matrix, which is kept until other @p weights are asked for. */
    virtual DualNorm dual_norm(const H1Weights &weights) const = 0;

    /**
     * Up to @p count modes, and their products with @p n_functions elements u_i whose local
     * coefficients stand one after the other at @p functions. Empty unless the domain is a box,
     * where the modes are products of cosines.
     */
    virtual std::optional<LaplaceModes> laplace_modes(std::size_t count, const double *functions,
                                                      std::size_t n_functions) const = 0;
  };
} // namespace wellposed::internal
