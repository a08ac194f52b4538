#include "fe/mesh_geometry.h"

#include "fe/discretization.h"
#include "fe/dual_norm.h"
#include "fe/random_loads.h"
#include "fe/solvers/sparse_solvers.h"

namespace wellposed::internal::fe
{
  namespace
  {
    double relative_distance(const Partition &partition, Coefficients u, const Coefficients &v)
    {
      std::transform(u.begin(), u.end(), v.begin(), u.begin(), std::minus<>());
      return std::sqrt(partition.dot(u, u) / partition.dot(v, v));
    }
  } // namespace

  unsigned int MeshGeometry::dimension() const
  {
    return space.mesh().cells.dim;
  }

  double MeshGeometry::extent() const
  {
    const Box &box = space.shape.box;
    return std::max({box.side(0), box.side(1), box.side(2)});
  }

  double MeshGeometry::mesh_width() const
  {
    return space.shape.largest_diameter;
  }

  bool MeshGeometry::has_exact_inner_product() const
  {
    if (&space.mass() == &space.gram)
      return true;
    const Coefficients probe = space.gram.random_vector(2);
    Coefficients given;
    Coefficients exact;
    space.gram.apply(given, probe);
    space.mass().apply(exact, probe);
    // Scaling by the diagonal gives small cells the same say as large ones.
    const Coefficients diagonal = space.mass().diagonal();
    for (std::size_t i = 0; i < diagonal.size(); ++i)
    {
      given[i] /= diagonal[i];
      exact[i] /= diagonal[i];
    }
    return relative_distance(*space.unknowns.partition(), given, exact) < 1e-9;
  }

  Matrix MeshGeometry::solve_gram(const Matrix &loads) const
  {
    return space.gram.solve(loads);
  }

  SharedMatrix MeshGeometry::assemble(const SobolevForm &form) const
  {
    const auto matrix = std::make_shared<SymmetricMatrix>(
        SymmetricMatrix::from_diagonal(space.unknowns.partition(), form.diagonal));
    if (form.boundary != 0)
      matrix->add(form.boundary, *space.boundary());
    if (form.mass != 0)
      matrix->add(form.mass, *space.mass().matrix());
    if (form.stiffness != 0)
      matrix->add(form.stiffness, *space.stiffness());
    return matrix;
  }

  LinearMap MeshGeometry::product(const SobolevForm &form) const
  {
    if (const TensorProduct *factors = space.tensor_product())
      if (LinearMap product = factors->product(form))
        return product;
    return [matrix = assemble(form)](Coefficients &dst, const Coefficients &src)
    { matrix->vmult(dst, src); };
  }

  LinearMap MeshGeometry::inverse(const SobolevForm &form) const
  {
    if (form.diagonal.empty())
      if (const TensorProduct *product = space.tensor_product())
        if (LinearMap solver = product->solver(form))
          return solver;
    return solver_of(assemble(form));
  }

  LinearMap MeshGeometry::solver_of(const SharedMatrix &matrix) const
  {
    return is_cheap_to_factor(*matrix, dimension()) ? direct_solver(*matrix)
                                                    : iterative_solver(matrix);
  }

  RandomLoads MeshGeometry::random_loads() const
  {
    const std::lock_guard<std::mutex> lock(mutex);
    std::shared_ptr<const CellwiseLoads> loads = loads_in_use.lock();
    if (!loads)
      loads_in_use = loads = std::make_shared<CellwiseLoads>(space);
    return [loads](const SobolevForm &form, const std::uint64_t seed)
    { return loads->draw(form, seed); };
  }

  bool MeshGeometry::has_zero_values() const
  {
    const LocalMesh &mesh = space.mesh();
    const bool has_some = std::any_of(mesh.cells.dofs.begin(), mesh.cells.dofs.end(),
                                      [&](const std::size_t dof) { return mesh.is_zero(dof); });
    return mesh.ranks.max(has_some ? 1 : 0) > 0;
  }

  DualNorm MeshGeometry::dual_norm(const H1Weights &weights) const
  {
    const std::lock_guard<std::mutex> lock(mutex);
    if (!last_norm.product || last_weights.mass != weights.mass ||
        last_weights.stiffness != weights.stiffness)
    {
      last_norm = {};
      last_norm = fe::dual_norm(space, weights);
      last_weights = weights;
    }
    return last_norm;
  }
} // namespace wellposed::internal::fe
