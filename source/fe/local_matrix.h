#pragma once

#include "algebra/dense.h"
#include "algebra/random.h"
#include "fe/local_mesh.h"
#include "fe/symmetric_matrix.h"

#include <algorithm>

namespace wellposed::internal::fe
{
  /** Calls visit(unknown, weight) for the free unknowns that make up a cell dof. */
  template <typename Visit>
  void for_each_free(const CellTable &cells, const std::size_t dof, const Visit &visit)
  {
    if (dof < cells.n_free())
      return visit(dof, 1.);
    for (const CellTable::Term &term : cells.constraints[dof - cells.n_free()])
      visit(term.dof, term.weight);
  }

  /** A matrix between the shape functions of one cell, or of the two at a face. */
  class LocalMatrix
  {
  public:
    using Visitor = std::function<void(const LocalMatrix &)>;

    explicit LocalMatrix(const LocalMesh &local_mesh) : mesh(local_mesh) {}

    /** The first of the @p cells is owned. */
    void reset(const std::initializer_list<std::size_t> cells,
               const std::optional<unsigned int> face = {})
    {
      label = hash(mesh.cell_labels[*cells.begin()], face ? *face + 1 : 0);
      volume = 0;
      dofs.clear();
      components.clear();
      for (const std::size_t cell : cells)
      {
        dofs.insert(dofs.end(), mesh.dofs(cell), mesh.dofs(cell) + mesh.cells.element.size);
        components.insert(components.end(), mesh.components.begin(), mesh.components.end());
      }
      lower.assign(dofs.size() * dofs.size(), 0);
    }

    /** Adds weight · product(i, j) to entry (i, j). */
    template <typename Product>
    void add(const double weight, const Product &product)
    {
      const std::size_t n = dofs.size();
      for (std::size_t i = 0; i < n; ++i)
        for (std::size_t j = 0; j <= i; ++j)
          lower[i * n + j] += weight * product(i, j);
    }

    void add_square(const double weight, const double *values)
    {
      add(weight, [=](std::size_t i, std::size_t j) { return values[i] * values[j]; });
    }

    double operator()(const std::size_t i, const std::size_t j) const
    {
      return components[i] == components[j] ? lower[std::max(i, j) * dofs.size() + std::min(i, j)]
                                            : 0;
    }

    /**
     * Calls visit(j, column) for the columns of an L with L Lᵀ = this matrix that are not zero.
     * Cholesky's method does not pivot here, so that rounding cannot choose another factor.
     */
    template <typename Visit>
    void for_each_factor_column(const Visit &visit) const
    {
      constexpr double rounding = 1e-11;
      const auto n = static_cast<Index>(dofs.size());
      Matrix rest = Matrix::NullaryExpr(n, n, [&](Index i, Index j) { return (*this)(i, j); });
      const double negligible = rounding * rest.diagonal().maxCoeff();
      for (Index j = 0; j < n; ++j)
        if (rest(j, j) > negligible)
        {
          rest.col(j).head(j).setZero();
          rest.col(j) /= std::sqrt(rest(j, j));
          for (Index i = j + 1; i < n; ++i)
            rest.col(i).tail(n - i) -= rest(i, j) * rest.col(j).tail(n - i);
          visit(j, &rest(0, j));
        }
    }

    void distribute(SymmetricMatrix &matrix) const
    {
      for (std::size_t i = 0; i < dofs.size(); ++i)
        for_each_free(mesh.cells, dofs[i],
                      [&](const std::size_t row, const double row_weight)
                      {
                        for (std::size_t j = 0; j < dofs.size(); ++j)
                          if (components[i] == components[j])
                            for_each_free(mesh.cells, dofs[j],
                                          [&](const std::size_t column, const double weight) {
                                            matrix.entry(row, column) +=
                                                row_weight * weight * (*this)(i, j);
                                          });
                      });
    }

    /** Names the cell or the face in every partition. */
    std::uint64_t label = 0;
    std::vector<std::size_t> dofs;
    /** For stiffness only: the volume over which the matrix integrates |∇u|². */
    double volume = 0;

  private:
    const LocalMesh &mesh;
    std::vector<unsigned int> components;
    std::vector<double> lower;
  };
} // namespace wellposed::internal::fe
