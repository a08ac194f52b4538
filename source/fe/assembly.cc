#include "fe/assembly.h"

#include <wellposed/algebra/exceptions.h>

#include "algebra/dense.h"
#include "algebra/text.h"
#include "fe/cell_mapping.h"

#include <lapacke.h>

namespace wellposed::internal::fe
{
  namespace
  {
    /** Appends the free unknowns of @p cells to @p groups, as one group for each component. */
    void couple(IndexLists &groups, const LocalMesh &mesh,
                const std::initializer_list<std::size_t> cells)
    {
      for (unsigned int component = 0; component < mesh.n_components; ++component)
      {
        for (const std::size_t cell : cells)
          for (std::size_t i = 0; i < mesh.cells.element.size; ++i)
            if (mesh.components[i] == component)
              for_each_free(mesh.cells, mesh.dofs(cell)[i],
                            [&](const std::size_t dof, double) { groups.indices.push_back(dof); });
        groups.end_list();
      }
    }

    IndexLists cell_couplings(const LocalMesh &mesh)
    {
      IndexLists groups;
      for (std::size_t cell = 0; cell < mesh.n_owned_cells; ++cell)
        couple(groups, mesh, {cell});
      return groups;
    }

    /** A Gauss rule on each face of the reference cell. */
    class FaceRules
    {
    public:
      FaceRules(const LocalMesh &local_mesh, const unsigned int n_points)
          : mesh(local_mesh), rule(gauss_rule(mesh.cells.dim - 1, mesh.cells.shape, n_points))
      {
        for (const Frame &face : mesh.reference_faces)
        {
          std::vector<Position> points;
          for (const Position &point : rule.points)
            points.push_back(face(point));
          geometry.emplace_back(mesh.cells.geometry, points);
          element.emplace_back(mesh.cells.element, points);
        }
      }

      /** Calls visit(point, weight, shape values) for the quadrature points of @p face. */
      template <typename Visit>
      void for_each_point(const Face &face, const Visit &visit) const
      {
        for (std::size_t q = 0; q < rule.size(); ++q)
        {
          const Frame frame = frame_at(mesh.cells, face.cell, geometry[face.number], q);
          visit(frame.origin,
                rule.weights[q] * frame.after(mesh.reference_faces[face.number]).measure(),
                element[face.number].values(q));
        }
      }

    private:
      const LocalMesh &mesh;
      ReferenceRule rule;
      std::vector<Tabulation> geometry;
      std::vector<Tabulation> element;
    };

    void visit_jumps(const LocalMesh &mesh, const FaceRules &rules,
                     const LocalMatrix::Visitor &visit)
    {
      const PolynomialBasis &element = mesh.cells.element;
      const Position middle = centre(mesh.cells.dim, mesh.cells.shape);
      CellMapping mapping(mesh.cells);
      LocalMatrix local(mesh);
      std::vector<double> jump(2 * element.size);
      for (const InnerFace &face : mesh.inner_faces)
      {
        const double penalty =
            std::pow(element.degree + 1., 2) /
            length(mapping.point(face.cell, middle) - mapping.point(face.neighbour, middle));
        local.reset({face.cell, face.neighbour}, face.number);
        rules.for_each_point(
            face,
            [&](const Position &point, const double weight, const double *values)
            {
              std::transform(values, values + element.size, jump.begin(), std::negate<>());
              element.values(element.degree == 0 ? middle
                                                 : mapping.reference_point(face.neighbour, point),
                             &jump[element.size]);
              local.add_square(penalty * weight, jump.data());
              local.volume += weight / penalty;
            });
        visit(local);
      }
    }

    Matrix reference_mass(const LocalMesh &mesh, const ReferenceRule &rule)
    {
      const std::size_t n = mesh.cells.element.size;
      const Tabulation element(mesh.cells.element, rule.points);
      Matrix matrix = Matrix::Zero(n, n);
      for (std::size_t q = 0; q < rule.size(); ++q)
        for (std::size_t i = 0; i < n; ++i)
          for (std::size_t j = 0; j < n; ++j)
            if (mesh.components[i] == mesh.components[j])
              matrix(i, j) += rule.weights[q] * element.values(q)[i] * element.values(q)[j];
      return matrix;
    }

    unsigned int exact_point_count(const CellTable &cells, const bool is_affine)
    {
      if (is_affine && cells.shape == CellShape::cube)
        return cells.element.degree + 1;
      // In each direction the Jacobian, with that of the collapse, has degree dim · g − 1 at most.
      const unsigned int count = cells.element.degree + (cells.dim * cells.geometry.degree + 1) / 2;
      return cells.dim < cells.spacedim && !is_affine ? count + 2 : count;
    }
  } // namespace

  Assembly::Assembly(const LocalMesh &local_mesh, std::shared_ptr<const Partition> unknowns,
                     const bool cells_are_affine)
      : mesh(local_mesh), partition(std::move(unknowns)),
        n_points(exact_point_count(mesh.cells, cells_are_affine))
  {
  }

  ReferenceRule Assembly::exact_rule(const unsigned int degree) const
  {
    const unsigned int excess = degree - std::min(degree, mesh.cells.element.degree);
    return gauss_rule(mesh.cells.dim, mesh.cells.shape, n_points + (excess + 1) / 2);
  }

  SymmetricMatrix Assembly::mass(const ReferenceRule &rule, const Weight &weight) const
  {
    SymmetricMatrix matrix = SymmetricMatrix::with_couplings(partition, cell_couplings(mesh));
    visit_mass(rule, weight, [&](const LocalMatrix &local) { local.distribute(matrix); });
    matrix.drop_negligible_entries();
    return matrix;
  }

  void Assembly::visit_mass(const ReferenceRule &rule, const Weight &weight,
                            const LocalMatrix::Visitor &visit) const
  {
    const Tabulation geometry(mesh.cells.geometry, rule.points);
    const Tabulation element(mesh.cells.element, rule.points);
    LocalMatrix local(mesh);
    for (std::size_t cell = 0; cell < mesh.n_owned_cells; ++cell)
    {
      local.reset({cell});
      for (std::size_t q = 0; q < rule.size(); ++q)
      {
        const double density = frame_at(mesh.cells, cell, geometry, q).measure();
        local.add_square((weight ? weight(cell, density) : 1) * rule.weights[q] * density,
                         element.values(q));
      }
      visit(local);
    }
  }

  Coefficients Assembly::mass_minorant(const ReferenceRule &rule) const
  {
    // A cell's matrix is above its least density times the reference cell's, and that is above a
    // share of its own diagonal. Constrained unknowns only add to the sum.
    const Matrix reference = reference_mass(mesh, rule);
    const Column scale = reference.diagonal().cwiseSqrt().cwiseInverse();
    const double share = eigenpairs(scale.asDiagonal() * reference * scale.asDiagonal()).values[0];
    const Tabulation geometry(mesh.cells.geometry, rule.points);
    std::vector<double> diagonal(partition->n_local());
    for (std::size_t cell = 0; cell < mesh.n_owned_cells; ++cell)
    {
      double density = HUGE_VAL;
      for (std::size_t q = 0; q < rule.size(); ++q)
        density = std::min(density, frame_at(mesh.cells, cell, geometry, q).measure());
      for (Index i = 0; i < reference.rows(); ++i)
        if (const std::size_t dof = mesh.dofs(cell)[i]; dof < diagonal.size())
          diagonal[dof] += share * density * reference(i, i);
    }
    return partition->to_owners(std::move(diagonal));
  }

  SymmetricMatrix Assembly::stiffness() const
  {
    IndexLists groups = cell_couplings(mesh);
    for (const InnerFace &face : mesh.inner_faces)
      couple(groups, mesh, {face.cell, face.neighbour});
    SymmetricMatrix matrix = SymmetricMatrix::with_couplings(partition, groups);
    visit_stiffness([&](const LocalMatrix &local) { local.distribute(matrix); });
    return matrix;
  }

  void Assembly::visit_stiffness(const LocalMatrix::Visitor &visit) const
  {
    const ReferenceRule rule = exact_rule();
    const Tabulation geometry(mesh.cells.geometry, rule.points);
    const Tabulation element(mesh.cells.element, rule.points);
    LocalMatrix local(mesh);
    std::vector<Position> gradients(mesh.cells.element.size);
    for (std::size_t cell = 0; cell < mesh.n_owned_cells; ++cell)
    {
      local.reset({cell});
      for (std::size_t q = 0; q < rule.size(); ++q)
      {
        const Frame frame = frame_at(mesh.cells, cell, geometry, q);
        const Frame dual = frame.dual();
        for (std::size_t i = 0; i < gradients.size(); ++i)
          gradients[i] = dual.direction(element.gradients(q)[i]);
        local.volume += rule.weights[q] * frame.measure();
        local.add(rule.weights[q] * frame.measure(),
                  [&](std::size_t i, std::size_t j) { return dot(gradients[i], gradients[j]); });
      }
      visit(local);
    }
    visit_jumps(mesh, FaceRules(mesh, n_points), visit);
  }

  SymmetricMatrix Assembly::boundary() const
  {
    IndexLists groups;
    for (const Face &face : mesh.boundary_faces)
      couple(groups, mesh, {face.cell});
    SymmetricMatrix matrix = SymmetricMatrix::with_couplings(partition, groups);
    visit_boundary([&](const LocalMatrix &local) { local.distribute(matrix); });
    return matrix;
  }

  void Assembly::visit_boundary(const LocalMatrix::Visitor &visit) const
  {
    const FaceRules rules(mesh, n_points);
    LocalMatrix local(mesh);
    for (const Face &face : mesh.boundary_faces)
    {
      local.reset({face.cell}, face.number);
      rules.for_each_point(face, [&](const Position &, const double weight, const double *values)
                           { local.add_square(weight, values); });
      visit(local);
    }
  }

  std::vector<double> Assembly::integrals() const
  {
    const CellTable &cells = mesh.cells;
    const ReferenceRule rule = exact_rule();
    const Tabulation geometry(cells.geometry, rule.points);
    const Tabulation element(cells.element, rule.points);
    std::vector<double> sums(cells.n_free() + cells.constraints.size());
    for (std::size_t cell = 0; cell < mesh.n_owned_cells; ++cell)
      for (std::size_t q = 0; q < rule.size(); ++q)
      {
        const double weight = rule.weights[q] * frame_at(cells, cell, geometry, q).measure();
        for (std::size_t i = 0; i < cells.element.size; ++i)
          sums[mesh.dofs(cell)[i]] += weight * element.values(q)[i];
      }
    return sums;
  }

  void Assembly::check_definite(const ReferenceRule &rule) const
  {
    const std::size_t n = mesh.cells.element.size;
    Matrix matrix = reference_mass(mesh, rule);
    matrix.diagonal() *= 1 - 1e-10;
    if (LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', n, matrix.data(), n) != 0)
      throw InvalidInput(text("With ", rule.size(), " quadrature points, the mass matrix of the ",
                              n,
                              " shape functions of a cell is singular. Use a finer quadrature, "
                              "or an element whose shape functions are independent."));
  }
} // namespace wellposed::internal::fe
