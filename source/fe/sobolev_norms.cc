#include "algebra/dense.h"
#include "fe/cell_mapping.h"
#include "fe/discretization.h"
#include "fe/functions.h"
#include "fe/means.h"

namespace wellposed::internal::fe
{
  namespace
  {
    /** ‖∇f‖² and ‖∇²f‖², or parts of them. */
    using Seminorms = std::array<double, 2>;

    /** The sum of part(own copy of f, begin, end) over stretches of the cells of all ranks. */
    template <typename Part>
    Seminorms sum_over_cells(const LocalMesh &mesh, const PointValues &f, const Callers callers,
                             const Part &part)
    {
      Seminorms sums = {};
      const auto on_stretch = [&](const std::size_t begin, const std::size_t end)
      { return part(PointValues(f), begin, end); };
      mesh.ranks.fail_together(
          [&]
          {
            for (const Seminorms &terms : on_stretches(mesh.n_owned_cells, callers, on_stretch))
              sums = {sums[0] + terms[0], sums[1] + terms[1]};
          });
      mesh.ranks.sum(sums.data(), sums.size());
      return sums;
    }

    /** The n^dim equal parts of a reference cell. A simplex is cut in Kuhn's way. */
    std::vector<Frame> equal_parts(const unsigned int dim, const CellShape shape,
                                   const unsigned int n)
    {
      const std::array<Position, 3> unit = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
      // Maps 1 ≥ y₀ ≥ y₁ ≥ y₂ ≥ 0 onto the reference simplex.
      const Frame to_simplex = {dim, {}, {{{1, 0, 0}, {-1, 1, 0}, {0, -1, 1}}}};
      std::vector<Frame> parts;
      for (unsigned int k = 0; k < std::pow(n, dim); ++k)
      {
        const std::array<unsigned int, 3> index = {k % n, k / n % n, k / n / n};
        Frame part = {dim, (1. / n) * Position{1. * index[0], 1. * index[1], 1. * index[2]}};
        std::array<unsigned int, 3> order = {0, 1, 2};
        do
        {
          for (unsigned int d = 0; d < dim; ++d)
            part.axes[d] = (1. / n) * unit[order[d]] +
                           (shape == CellShape::simplex && d > 0 ? part.axes[d - 1] : Position{});
          const Position y = part(centre(dim, shape));
          if (shape == CellShape::cube)
            parts.push_back(part);
          else if (y[0] >= y[1] && y[1] >= y[2])
            parts.push_back(to_simplex.after(part));
        } while (shape == CellShape::simplex &&
                 std::next_permutation(order.begin(), order.begin() + dim));
      }
      return parts;
    }

    /** Row i · dim + d has the derivatives of the @p basis along d at point i. */
    Matrix derivatives_at(const PolynomialBasis &basis, const std::vector<Position> &points,
                          const unsigned int dim)
    {
      const Tabulation table(basis, points);
      return Matrix::NullaryExpr(points.size() * dim, basis.size,
                                 [&](const Index row, const Index k)
                                 { return table.gradients(row / dim)[k][row % dim]; });
    }

    /** The seminorms of an interpolant of a function on the parts of each cell. */
    class InterpolantSeminorms
    {
    public:
      InterpolantSeminorms(const Discretization &discretization, const unsigned int degree)
          : space(discretization), nodes(lattice(cells.dim, cells.shape, degree)),
            rule(gauss_rule(cells.dim, cells.shape, degree + 1))
      {
        const PolynomialBasis basis = lagrange_basis(cells.dim, cells.shape, degree, nodes);
        at_nodes = derivatives_at(basis, nodes, cells.dim);
        at_points = derivatives_at(basis, rule.points, cells.dim);
      }

      Seminorms of(const PointValues &function, const Callers callers,
                   const unsigned int parts_per_direction) const
      {
        const auto parts = equal_parts(cells.dim, cells.shape, parts_per_direction);
        const std::size_t batch = point_batch / nodes.size() + 1;
        return sum_over_cells(
            space.mesh(), function, callers,
            [&](const PointValues &f, const std::size_t begin, const std::size_t end)
            {
              CellMapping mapping(cells, space.shape);
              Seminorms sums = {};
              Batch laid_out;
              for (std::size_t k = begin * parts.size(); k < end * parts.size(); ++k)
              {
                lay_out(laid_out, mapping, k / parts.size(), parts[k % parts.size()]);
                if (++laid_out.n_parts < batch && k + 1 < end * parts.size())
                  continue;
                add(sums, laid_out, f(laid_out.nodes));
                laid_out.clear();
              }
              return sums;
            });
      }

    private:
      /** Some parts, one after the other. On an affine mesh, one frame serves all of a part. */
      struct Batch
      {
        std::size_t n_parts = 0;
        std::vector<Position> nodes;
        std::vector<Frame> duals_at_nodes;
        std::vector<Frame> duals_at_points;
        std::vector<double> measures;

        void clear()
        {
          n_parts = 0;
          nodes.clear();
          duals_at_nodes.clear();
          duals_at_points.clear();
          measures.clear();
        }
      };

      void lay_out(Batch &batch, CellMapping &mapping, const std::size_t cell,
                   const Frame &part) const
      {
        for (std::size_t k = 0; k < nodes.size(); ++k)
        {
          batch.nodes.push_back(mapping.point(cell, part(nodes[k])));
          if (k == 0 || !is_affine)
            batch.duals_at_nodes.push_back(mapping.frame(cell, part(nodes[k])).after(part).dual());
        }
        for (std::size_t q = 0; q < (is_affine ? 1 : rule.size()); ++q)
        {
          const Frame frame = mapping.frame(cell, part(rule.points[q])).after(part);
          batch.duals_at_points.push_back(frame.dual());
          batch.measures.push_back(frame.measure());
        }
      }

      /**
       * Calls visit(part, point, index of its frame, gradient) for the interpolant of each column
       * of
       * @p values, at the points that have the given @p derivatives and @p duals.
       */
      template <typename Visit>
      void for_gradients(const Matrix &values, const Matrix &derivatives,
                         const std::vector<Frame> &duals, const Visit &visit) const
      {
        // Differences keep the rounding of a large constant out of the derivative.
        const Matrix slopes = product(derivatives, values.rowwise() - values.row(0));
        const Index n_points = slopes.rows() / cells.dim;
        for (Index part = 0; part < slopes.cols(); ++part)
          for (Index i = 0; i < n_points; ++i)
          {
            const Index frame = is_affine ? part : part * n_points + i;
            Position gradient = {};
            for (unsigned int d = 0; d < cells.dim; ++d)
              gradient = gradient + slopes(i * cells.dim + d, part) * duals[frame].axes[d];
            visit(part, i, frame, gradient);
          }
      }

      void add(Seminorms &sums, const Batch &batch, const std::vector<double> &all_values) const
      {
        const auto square_gradient = [&](const Matrix &values)
        {
          double sum = 0;
          for_gradients(values, at_points, batch.duals_at_points,
                        [&](Index, const Index q, const Index frame, const Position &gradient) {
                          sum += rule.weights[q] * batch.measures[frame] * dot(gradient, gradient);
                        });
          return sum;
        };
        const unsigned int n_components = space.mesh().n_components;
        for (unsigned int component = 0; component < n_components; ++component)
        {
          const Matrix values = Eigen::Map<const Matrix, Eigen::Unaligned, Eigen::InnerStride<>>(
              &all_values[component], nodes.size(), batch.n_parts,
              Eigen::InnerStride<>(n_components));
          sums[0] += square_gradient(values);
          std::vector<Matrix> partials(cells.spacedim, values);
          for_gradients(values, at_nodes, batch.duals_at_nodes,
                        [&](const Index part, const Index k, Index, const Position &gradient)
                        {
                          for (std::size_t d = 0; d < partials.size(); ++d)
                            partials[d](k, part) = gradient[d];
                        });
          for (const Matrix &partial : partials)
            sums[1] += square_gradient(partial);
        }
      }

      const Discretization &space;
      const CellTable &cells = space.mesh().cells;
      const bool is_affine = space.shape.is_affine;
      std::vector<Position> nodes;
      ReferenceRule rule;
      Matrix at_nodes;
      Matrix at_points;
    };

    /**
     * What thin slivers around the inner faces add to the seminorms, by difference quotients. That
     * is next to nothing unless the function has a jump or a kink there, which no cell can see.
     */
    Seminorms on_slivers(const Discretization &space, const PointValues &function,
                         const Callers callers, const double thickness)
    {
      const LocalMesh &mesh = space.mesh();
      const CellTable &cells = mesh.cells;
      const std::size_t n_faces = mesh.reference_faces.size();
      std::vector<bool> is_on_boundary(mesh.n_owned_cells * n_faces);
      for (const Face &face : mesh.boundary_faces)
        is_on_boundary[face.cell * n_faces + face.number] = true;

      const Position on_face = test_points(cells.dim - 1, cells.shape).front();
      const Position middle = centre(cells.dim, cells.shape);
      const auto on_stretch =
          [&](const PointValues &f, const std::size_t begin, const std::size_t end)
      {
        CellMapping mapping(cells, space.shape);
        // Three points across each face, and the face's measure.
        std::vector<Position> points;
        std::vector<double> areas;
        for (std::size_t k = begin * n_faces; k < end * n_faces; ++k)
          if (!is_on_boundary[k])
          {
            const Frame &face = mesh.reference_faces[k % n_faces];
            const Frame frame = mapping.frame(k / n_faces, face(on_face));
            const Position step = frame.direction(thickness * (face(on_face) - middle));
            points.insert(points.end(), {frame.origin - step, frame.origin, frame.origin + step});
            areas.push_back(frame.after(face).measure());
          }

        const std::vector<double> &all_values = f(points);
        Seminorms sums = {};
        for (std::size_t k = 0, n = mesh.n_components; k < areas.size(); ++k)
        {
          const double *values = &all_values[3 * k * n];
          const Position &origin = points[3 * k + 1];
          const double h = length(points[3 * k + 2] - origin);
          for (std::size_t c = 0; c < n && h > 0; ++c)
          {
            const double slope = std::abs(values[2 * n + c] - values[c]) / (2 * h);
            const double noise = 1e-13 * (std::abs(values[n + c]) + slope * length(origin));
            const double bend = std::abs(values[2 * n + c] - 2 * values[n + c] + values[c]);
            sums[0] += h * areas[k] * std::pow(std::max(0., slope - noise / h), 2);
            sums[1] += h * areas[k] * std::pow(std::max(0., bend - noise) / (h * h), 2);
          }
        }
        return sums;
      };
      return sum_over_cells(mesh, function, callers, on_stretch);
    }
  } // namespace

  double size_at_zero_values(const Discretization &space, const PointValues &f)
  {
    const LocalMesh &mesh = space.mesh();
    const CellTable &cells = mesh.cells;
    CellMapping mapping(cells, space.shape);
    double largest = 0;
    const auto test = [&](const std::size_t cell, const Position &xi, const unsigned int component)
    { largest = std::max(largest, std::abs(f({mapping.point(cell, xi)})[component])); };
    const std::vector<bool> is_zero = zero_faces(mesh);
    mesh.ranks.fail_together(
        [&]
        {
          for (std::size_t cell = 0; cell < mesh.n_owned_cells; ++cell)
            for (std::size_t i = 0; i < cells.unit_support_points.size(); ++i)
              if (mesh.is_zero(mesh.dofs(cell)[i]))
                test(cell, cells.unit_support_points[i], mesh.components[i]);
          for (const auto &[cell, face] : mesh.boundary_faces)
            for (unsigned int c = 0; c < mesh.n_components; ++c)
              if (is_zero[(cell * mesh.reference_faces.size() + face) * mesh.n_components + c])
                for (const Position &point : test_points(cells.dim - 1, cells.shape))
                  test(cell, mesh.reference_faces[face](point), c);
        });
    return mesh.ranks.max(largest);
  }

  Prior sobolev_norms(const Discretization &space, const PointValues &f, const Callers callers)
  {
    const LocalMesh &mesh = space.mesh();
    const unsigned int dim = mesh.cells.dim;
    Prior norms;
    const double l2_norm =
        distance(space, Coefficients(space.unknowns.partition()->n_owned()), f, callers);
    norms.l2_norm = l2_norm;

    // The two samplings share no cut inside a cell, so a kink cannot hide from both.
    constexpr std::array<double, 3> enough_parts = {8000, 1500, 200};
    const double shortfall = enough_parts[dim - 1] / static_cast<double>(space.shape.n_cells);
    const auto parts = static_cast<unsigned int>(std::ceil(std::pow(shortfall, 1. / dim)));
    const bool is_fine = shortfall < 0.1;
    const unsigned int degree = is_fine || dim == 3 ? 3 : 4;
    const Seminorms coarse = InterpolantSeminorms(space, degree - 1).of(f, callers, parts);
    const Seminorms fine =
        InterpolantSeminorms(space, degree).of(f, callers, is_fine ? 1 : 2 * parts + 1);
    const Seminorms slivers = on_slivers(space, f, callers, 1e-3 / parts);

    constexpr Seminorms tolerance = {0.02, 0.005};
    const double extent = space.geometry.extent();
    double square = l2_norm * l2_norm;
    double scale = square;
    for (unsigned int k = 0; k < (dim == mesh.cells.spacedim ? 2 : 1); ++k)
    {
      // Beside the lower norms, a seminorm may be mere rounding.
      scale /= extent * extent;
      const double change = std::abs(fine[k] - coarse[k]);
      const double size = fine[k] + 1e-3 * scale;
      if (!(change <= tolerance[k] * size && slivers[k] <= 0.05 * size))
        break;
      scale += fine[k];
      square += fine[k] + change;
      (k == 0 ? norms.h1_norm : norms.h2_norm) = std::sqrt(square);
    }
    return norms;
  }
} // namespace wellposed::internal::fe
