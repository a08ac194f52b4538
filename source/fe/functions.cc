#include "fe/functions.h"

#include <wellposed/algebra/exceptions.h>

#include "fe/cell_mapping.h"
#include "fe/discretization.h"

#include <numeric>

namespace wellposed::internal::fe
{
  namespace
  {
    /**
     * Gauss rules on parts of a cell, halved where a function is not smooth. Lobatto's rule, which
     * reaches to the ends, tells where: it also sees a jump outside all Gauss points.
     */
    class AdaptiveQuadrature
    {
    public:
      /** Collective. Each thread needs a copy. */
      AdaptiveQuadrature(const Discretization &space, PointValues function)
          : mesh(space.mesh()), cells(mesh.cells), f(std::move(function)),
            mapping(cells, space.shape), is_affine(space.shape.is_affine),
            max_parts(std::max<std::size_t>(cells.dim == 1 ? 40 : 16, 200000 / space.shape.n_cells))
      {
        const unsigned int n = std::max(3U, cells.element.degree + cells.geometry.degree + 1) +
                               (space.shape.n_cells < 10000 && cells.dim < 3 ? 2 : 0) +
                               (cells.shape == CellShape::simplex ? 1 : 0);
        gauss = gauss_rule(cells.dim, CellShape::cube, n);
        lobatto = lobatto_rule(cells.dim, n + 1);
        // A jump or a singularity on a face is no reason to halve.
        const Position middle = centre(cells.dim, CellShape::cube);
        for (Position &point : lobatto.points)
          point = middle + (1 - 1e-7) * (point - middle);
        mesh.ranks.fail_together([this] { measure_function(); });
        scale = mesh.ranks.max(scale);
      }

      /** Calls visit(cell, weight, shape values, values of the function) on a stretch of cells. */
      template <typename Visit>
      void for_each_point(const std::size_t begin, const std::size_t end, const Visit &visit)
      {
        std::vector<double> shapes(cells.element.size);
        for (std::size_t cell = begin; cell < end; ++cell)
        {
          subdivide(cell);
          const double measure = is_affine ? mapping.frame(cell, {}).measure() : 0;
          for (const Part &part : parts)
            for (std::size_t q = 0; q < gauss.size(); ++q)
            {
              Position xi = {};
              const double weight = locate(part, gauss.points[q], xi) * gauss.weights[q];
              cells.element.values(xi, shapes.data());
              visit(cell, weight * (is_affine ? measure : mapping.frame(cell, xi).measure()),
                    shapes, &samples[part.first_sample + q * mesh.n_components]);
            }
        }
      }

    private:
      /** A cube within the unit cube, which is collapsed for a simplex. */
      struct Part
      {
        Position corner = {};
        double side = 1;
        double error = 0;
        std::size_t first_sample = 0;

        bool operator<(const Part &other) const { return error < other.error; }
      };

      void measure_function()
      {
        const std::vector<Position> choices = test_points(cells.dim, cells.shape);
        for (std::size_t cell = 0; cell < mesh.n_owned_cells; ++cell)
        {
          points.push_back(mapping.point(cell, choices[mesh.cell_labels[cell] % choices.size()]));
          if (points.size() < point_batch && cell + 1 < mesh.n_owned_cells)
            continue;
          for (const double value : f(points))
            scale = std::max(scale, std::abs(value));
          points.clear();
        }
      }

      /** Sets @p xi to the place of @p point of a part, and returns the Jacobian. */
      double locate(const Part &part, const Position &point, Position &xi) const
      {
        xi = part.corner + part.side * point;
        double jacobian = cells.shape == CellShape::simplex ? collapse(cells.dim, xi) : 1;
        for (unsigned int d = 0; d < cells.dim; ++d)
          jacobian *= part.side;
        return jacobian;
      }

      /** Appends the points of @p rule on a part, and their weights on the reference cell. */
      void lay_out(const ReferenceRule &rule, const std::size_t cell, const Part &part)
      {
        for (std::size_t q = 0; q < rule.size(); ++q)
        {
          Position xi = {};
          weights.push_back(locate(part, rule.points[q], xi) * rule.weights[q]);
          points.push_back(mapping.point(cell, xi));
        }
      }

      /** The factor that is odd about the middle makes odd functions count too. */
      double sum_by(const ReferenceRule &rule, const std::vector<double> &values,
                    const std::size_t first, double &size) const
      {
        double sum = 0;
        for (std::size_t q = 0; q < rule.size(); ++q)
        {
          const double weight = weights[first + q];
          double mixture = 0;
          for (unsigned int c = 0; c < mesh.n_components; ++c)
          {
            const double value = values[(first + q) * mesh.n_components + c];
            mixture = M_SQRT1_2 * mixture + value;
            size += weight * std::abs(value);
          }
          sum += weight * mixture * (1 + dot(rule.points[q], {0.37, 0.23, 0.11}));
        }
        return sum;
      }

      void add_part(const std::size_t cell, Part part)
      {
        points.clear();
        weights.clear();
        lay_out(gauss, cell, part);
        lay_out(lobatto, cell, part);
        const std::vector<double> &values = f(points);
        part.first_sample = samples.size();
        samples.insert(samples.end(), values.begin(),
                       values.begin() + gauss.size() * mesh.n_components);

        double size = 0;
        const double by_gauss = sum_by(gauss, values, 0, size);
        const double difference = by_gauss - sum_by(lobatto, values, gauss.size(), size);
        const bool can_be_halved = part.side > 0x1p-36;
        part.error = can_be_halved ? std::abs(difference) - 1e-9 * std::max(scale, size) : 0;
        parts.push_back(part);
        std::push_heap(parts.begin(), parts.end());
      }

      void subdivide(const std::size_t cell)
      {
        parts.clear();
        samples.clear();
        add_part(cell, {});
        while (parts.front().error > 0 && parts.size() < std::min<std::size_t>(max_parts, 4000))
        {
          std::pop_heap(parts.begin(), parts.end());
          const Part worst = parts.back();
          parts.pop_back();
          for (unsigned int child = 0; child < 1U << cells.dim; ++child)
          {
            const Position offset = {1. * (child & 1U), 0.5 * (child & 2U), 0.25 * (child & 4U)};
            add_part(cell, {worst.corner + worst.side / 2 * offset, worst.side / 2});
          }
        }
      }

      const LocalMesh &mesh;
      const CellTable &cells;
      PointValues f;
      CellMapping mapping;
      bool is_affine;
      std::size_t max_parts;
      ReferenceRule gauss;
      ReferenceRule lobatto;
      double scale = 0;
      std::vector<Position> points;
      std::vector<double> weights;
      /** A heap with the worst part on top. */
      std::vector<Part> parts;
      std::vector<double> samples;
    };
  } // namespace

  Coefficients project(const Discretization &space, const PointValues &f)
  {
    const LocalMesh &mesh = space.mesh();
    std::vector<double> load(space.unknowns.n_cell_dofs());
    const auto add = [&](const std::size_t cell, const double weight,
                         const std::vector<double> &shapes, const double *values)
    {
      for (std::size_t i = 0; i < shapes.size(); ++i)
        load[mesh.dofs(cell)[i]] += weight * shapes[i] * values[mesh.components[i]];
    };
    AdaptiveQuadrature quadrature(space, f);
    mesh.ranks.fail_together([&] { quadrature.for_each_point(0, mesh.n_owned_cells, add); });
    Coefficients x;
    space.mass().solve(x, space.unknowns.condense(std::move(load)));
    return x;
  }

  double distance(const Discretization &space, const Coefficients &x, const PointValues &f,
                  const Callers callers)
  {
    const LocalMesh &mesh = space.mesh();
    mesh.ranks.fail_together([&] { space.gram.check_size(x); });
    const std::vector<double> dof_values = space.unknowns.expand(x);
    const AdaptiveQuadrature quadrature(space, f);
    const auto square_on = [&](const std::size_t begin, const std::size_t end)
    {
      std::vector<double> differences(mesh.n_components);
      double square = 0;
      AdaptiveQuadrature(quadrature)
          .for_each_point(begin, end,
                          [&](const std::size_t cell, const double weight,
                              const std::vector<double> &shapes, const double *values)
                          {
                            std::copy_n(values, differences.size(), differences.begin());
                            for (std::size_t i = 0; i < shapes.size(); ++i)
                              differences[mesh.components[i]] -=
                                  shapes[i] * dof_values[mesh.dofs(cell)[i]];
                            for (const double difference : differences)
                              square += weight * difference * difference;
                          });
      return square;
    };
    std::vector<double> squares;
    mesh.ranks.fail_together([&]
                             { squares = on_stretches(mesh.n_owned_cells, callers, square_on); });
    return std::sqrt(mesh.ranks.sum(std::accumulate(squares.begin(), squares.end(), 0.)));
  }

  Coefficients interpolate(const Discretization &space, const PointValues &f)
  {
    const LocalMesh &mesh = space.mesh();
    const CellTable &cells = mesh.cells;
    if (cells.unit_support_points.empty())
      throw InvalidInput("The element has no support points to interpolate in. Use project().");
    const Tabulation geometry(cells.geometry, cells.unit_support_points);
    const Partition &partition = *space.unknowns.partition();
    std::vector<double> x(partition.n_local());
    std::vector<double> is_set(x.size());
    std::vector<Position> points;
    // For each point: its unknown, and the component of that.
    std::vector<std::pair<std::size_t, unsigned int>> targets;
    mesh.ranks.fail_together(
        [&]
        {
          for (std::size_t cell = 0; cell < mesh.n_owned_cells; ++cell)
          {
            for (std::size_t i = 0; i < cells.element.size; ++i)
              if (const std::size_t dof = mesh.dofs(cell)[i]; dof < x.size() && is_set[dof] == 0)
              {
                points.push_back(frame_at(cells, cell, geometry, i).origin);
                targets.emplace_back(dof, mesh.components[i]);
                is_set[dof] = 1;
              }
            if (points.size() < point_batch && cell + 1 < mesh.n_owned_cells)
              continue;
            const std::vector<double> &values = f(points);
            for (std::size_t k = 0; k < points.size(); ++k)
              x[targets[k].first] = values[k * mesh.n_components + targets[k].second];
            points.clear();
            targets.clear();
          }
        });

    // On a part of the boundary, the owner of an unknown need not have a cell at it.
    const Coefficients sums = partition.to_owners(x);
    const Coefficients counts = partition.to_owners(is_set);
    // Nor need any rank have one, where nodes on the rim hang on a coarser cell outside.
    const bool has_outsiders = std::count(counts.begin(), counts.end(), 0.) > 0;
    const Coefficients projected =
        mesh.ranks.max(has_outsiders ? 1 : 0) > 0 ? project(space, f) : Coefficients();
    x.resize(partition.n_owned());
    for (std::size_t i = 0; i < x.size(); ++i)
      if (is_set[i] == 0)
        x[i] = counts[i] > 0 ? sums[i] / counts[i] : projected[i];
    return x;
  }

  std::optional<std::vector<Site>> support_sites(const Discretization &space)
  {
    const LocalMesh &mesh = space.mesh();
    if (mesh.cells.unit_support_points.empty())
      return {};
    std::vector<double> values;
    const auto at_unknowns = [&](const auto &value_of)
    {
      return interpolate(space,
                         [&](const std::vector<Position> &points) -> const std::vector<double> &
                         {
                           values.clear();
                           for (const Position &point : points)
                             for (unsigned int c = 0; c < mesh.n_components; ++c)
                               values.push_back(value_of(point, c));
                           return values;
                         });
    };
    std::vector<Site> sites(space.unknowns.partition()->n_owned());
    for (unsigned int d = 0; d < mesh.cells.spacedim; ++d)
    {
      const Coefficients x = at_unknowns([d](const Position &p, unsigned int) { return p[d]; });
      for (std::size_t i = 0; i < x.size(); ++i)
        sites[i].point[d] = x[i];
    }
    if (mesh.n_components > 1)
    {
      const Coefficients x = at_unknowns([](const Position &, const unsigned int c) { return c; });
      for (std::size_t i = 0; i < x.size(); ++i)
        sites[i].channel = static_cast<unsigned int>(std::lround(x[i]));
    }
    return sites;
  }
} // namespace wellposed::internal::fe
