#include <wellposed/algebra/exceptions.h>

#include "algebra/checked_operator.h"
#include "algebra/geometry.h"
#include "algebra/parallel_for.h"
#include "algebra/text.h"
#include "fe/functions.h"
#include "problem/assembly.h"
#include "problem/completion.h"
#include "problem/mesh_function.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace wellposed::internal
{
  namespace
  {
    /** The line origin + r · direction, of unit speed. */
    struct MadeRay
    {
      std::array<double, 2> origin;
      std::array<double, 2> direction;

      MadeRay(const Field::Point &sample, const std::optional<FanBeam> &fan)
      {
        const double angle = sample[0] * std::acos(-1.) / 180;
        const double cos = std::cos(angle);
        const double sin = std::sin(angle);
        const double u = sample[1];
        origin = {u * cos, u * sin};
        direction = {-sin, cos};
        if (!fan)
          return;
        const double depth = fan->source_distance + fan->detector_distance;
        const double length = std::hypot(depth, u);
        origin = {fan->source_distance * sin, -fan->source_distance * cos};
        direction = {(u * cos - depth * sin) / length, (u * sin + depth * cos) / length};
      }

      /** The r inside @p box; of negative length if the line misses it. */
      Interval clipped(const Box &box) const
      {
        Interval inside{-std::numeric_limits<double>::max() / 2,
                        std::numeric_limits<double>::max() / 2};
        for (unsigned int d = 0; d < 2; ++d)
          if (std::abs(direction[d]) > 1e-14)
          {
            const double a = (box[d].lower - origin[d]) / direction[d];
            const double b = (box[d].upper - origin[d]) / direction[d];
            inside = {std::max(inside.lower, std::min(a, b)),
                      std::min(inside.upper, std::max(a, b))};
          }
          else if (origin[d] < box[d].lower || origin[d] > box[d].upper)
            return {1, 0};
        return inside;
      }
    };

    /** By the two-point Gauss rule on pieces far shorter than a cell, since @p f may jump. */
    double line_integral(const MadeRay &ray, const MeshOutline &mesh, const Field &f)
    {
      const Interval chord = ray.clipped(mesh.bounding_box);
      if (chord.length() <= 0)
        return 0;
      const double n_pieces = std::max(512., std::ceil(8 * chord.length() / mesh.width));
      const double piece = chord.length() / n_pieces;
      std::vector<Field::Point> points(2 * static_cast<std::size_t>(n_pieces));
      for (std::size_t k = 0; k < points.size(); ++k)
      {
        const double centre = std::floor(static_cast<double>(k) / 2) + 0.5;
        const double r = chord.lower + piece * (centre + (k % 2 == 0 ? -1 : 1) / std::sqrt(12.));
        points[k] = {ray.origin[0] + r * ray.direction[0], ray.origin[1] + r * ray.direction[1], 0};
      }
      std::vector<double> values(points.size());
      f.evaluate(points.data(), points.size(), values.data());
      return piece / 2 * std::accumulate(values.begin(), values.end(), 0.);
    }

    Coefficients exact_sinogram(const Problem &problem, const DiscreteSpaces &spaces)
    {
      Field f = *problem.exact_solution;
      if (!problem.mesh.file.empty())
      {
        const MeshFunction cells(spaces.mesh, Coefficients(spaces.domain().local_size()));
        f = Field([cells, f](const Field::Point &p) { return cells.covers(p) ? f(p) : 0; });
      }
      const std::vector<std::size_t> rays = spaces.samples->host_indices();
      Coefficients y(rays.size());
      parallel_for(0, rays.size(),
                   [&](const std::size_t i)
                   {
                     const MadeRay ray(spaces.samples->samples().points[rays[i]],
                                       problem.model.fan);
                     y[i] = line_integral(ray, spaces.mesh->outline(), f);
                   });
      return y;
    }

    PointValues values_of(const Field &f)
    {
      return [&f, values = std::vector<double>()](
                 const std::vector<Position> &points) mutable -> const std::vector<double> &
      {
        values.resize(points.size());
        f.evaluate(points.data(), points.size(), values.data());
        return values;
      };
    }

    /**
     * An integral operator sees a function through polynomials on its cells. Those of a coarse box
     * miss too much of a rough x̂, so the data then come from an operator on smaller cells.
     */
    Coefficients exact_integrals(const Problem &problem, const DiscreteSpaces &spaces,
                                 const Operator &A)
    {
      const auto image_under = [&](const Operator &integral)
      {
        return dynamic_cast<const IntegralOperatorBase &>(integral).apply_to_batches(
            values_of(*problem.exact_solution));
      };
      const MeshOutline &outline = spaces.mesh->outline();
      const unsigned int enough = std::array{128U, 12U, 1U}[outline.dimension - 1];
      MeshPlan plan{problem.mesh.domain,
                    problem.mesh.cells,
                    {},
                    0,
                    outline.element,
                    spaces.mesh->space().inner_product_type()};
      for (unsigned int &count : plan.cells)
        count *= (enough - 1) / count + 1;
      if (plan.cells == problem.mesh.cells ||
          outline.n_cells >= std::pow(enough, outline.dimension))
        return image_under(A);

      DiscreteSpaces finer = spaces;
      finer.mesh = make_mesh(plan, A.domain().communicator());
      Problem helper = problem;
      helper.model.compression = Compression::automatic;
      if (helper.model.type == OperatorType::convolution)
        helper.model.type = OperatorType::fredholm;
      return image_under(*assemble(helper, finer));
    }

    /** The result of @p evaluate, unless @p f, the value of @p key, is not finite in it. */
    Coefficients checked_values(const Field &f, const std::string &key, const Communicator &ranks,
                                const std::function<Coefficients()> &evaluate)
    {
      const std::string name = f.formula() ? key + " = " + f.formula()->expression() : key;
      Coefficients values;
      try
      {
        values = evaluate();
      }
      catch (const InvalidInput &fault)
      {
        throw InvalidInput(text(name, ": ", fault.what()));
      }
      const bool finite = std::all_of(values.begin(), values.end(),
                                      [](const double value) { return std::isfinite(value); });
      if (ranks.min(finite ? 1 : 0) == 0)
        throw InvalidInput(name + " is not finite everywhere on the mesh. Guard it with if(...), "
                                  "or change mesh/domain.");
      return values;
    }
  } // namespace

  Coefficients discrete_counterpart(const Field &f, const std::string &key, const Problem &problem,
                                    const Mesh &mesh)
  {
    // In L², the bound takes a matrix to act on the projection, so made data must come from that.
    const bool nodal =
        problem.model.type == OperatorType::matrix
            ? is_meshless(problem) || !mesh.space().geometry()->has_exact_inner_product()
            : problem.model.method == Discretization::nystroem;
    return checked_values(f, key, mesh.space().communicator(),
                          [&] { return nodal ? mesh.interpolate(f) : mesh.project(f); });
  }

  Prior exact_norms(const Field &exact, const Mesh &mesh)
  {
    Prior norms;
    checked_values(exact, "exact/solution", mesh.space().communicator(),
                   [&]
                   {
                     norms = mesh.sobolev_norms(exact);
                     return Coefficients{norms.l2_norm.value_or(0)};
                   });

    // A prior with derivatives assumes that x̂ vanishes where the space does.
    constexpr double share_of_rounding = 1e-9;
    if (fe::size_at_zero_values(mesh.space().discretization(), values_of(exact)) >
        share_of_rounding * norms.l2_norm.value_or(0) / std::sqrt(mesh.outline().measure))
      norms.h1_norm = norms.h2_norm = std::nullopt;
    return norms;
  }

  Coefficients synthesize(const Problem &problem, const DiscreteSpaces &spaces, const Operator &A)
  {
    const Field &exact = *problem.exact_solution;
    const std::string key = "exact/solution";
    if (problem.data.synthesis == Synthesis::discrete || problem.model.type == OperatorType::matrix)
      return image(A, discrete_counterpart(exact, key, problem, *spaces.mesh));
    return checked_values(exact, key, A.range().communicator(),
                          [&]
                          {
                            return problem.model.type == OperatorType::radon
                                       ? exact_sinogram(problem, spaces)
                                       : exact_integrals(problem, spaces, A);
                          });
  }
} // namespace wellposed::internal
