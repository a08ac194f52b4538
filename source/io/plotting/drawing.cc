#include "io/plotting/drawing.h"

#include <wellposed/algebra/exceptions.h>
#include <wellposed/fe/finite_element_space.h>
#include <wellposed/fe/sample_space.h>

#include "algebra/text.h"
#include "fe/cell_mapping.h"
#include "fe/reference_cell.h"

#include <numeric>

namespace wellposed::internal
{
  namespace
  {
    using WholeVectors = std::vector<std::vector<double>>;

    constexpr std::size_t raster_size = 256;

    void start_raster(Drawing &drawing, const std::size_t n_elements)
    {
      const std::size_t n_pixels = drawing.raster.x.n_pixels * drawing.raster.y.n_pixels;
      drawing.kind = Drawing::Kind::map;
      drawing.points.resize(n_pixels);
      drawing.values.assign(n_elements, std::vector<double>(n_pixels, NAN));
    }

    /** In units of pixels, from the lower edge. */
    double raster_place(const ColourMap::Axis &axis, const double coordinate)
    {
      return (coordinate - axis.lower) / (axis.upper - axis.lower) *
             static_cast<double>(axis.n_pixels);
    }

    std::size_t pixel_at(const ColourMap::Axis &axis, const double coordinate)
    {
      const double place = raster_place(axis, coordinate);
      return place > 0 ? std::min(static_cast<std::size_t>(place), axis.n_pixels - 1) : 0;
    }

    double pixel_centre(const ColourMap::Axis &axis, const std::size_t pixel)
    {
      return axis.lower + (static_cast<double>(pixel) + 0.5) * (axis.upper - axis.lower) /
                              static_cast<double>(axis.n_pixels);
    }

    /** Draws finite element functions. */
    class MeshPainter
    {
    public:
      MeshPainter(const CellTable &table, WholeVectors free_values)
          : cells(table), mapping(table), dof_values(std::move(free_values)),
            shape_values(table.element.size)
      {
        for (std::vector<double> &values : dof_values)
          for (const std::vector<CellTable::Term> &terms : cells.constraints)
          {
            double sum = 0;
            for (const CellTable::Term &term : terms)
              sum += term.weight * values[term.dof];
            values.push_back(sum);
          }
        for (const Position &node : cells.nodes)
          domain.include(node);
      }

      Drawing paint()
      {
        if (cells.spacedim == 1)
          paint_curve();
        else if (cells.dim == cells.spacedim)
          paint_plane();
        else
          paint_projection();
        return std::move(drawing);
      }

    private:
      void evaluate(const std::size_t cell, const Position &xi, const Position &point,
                    const std::size_t slot)
      {
        cells.element.values(xi, shape_values.data());
        drawing.points[slot] = point;
        for (std::size_t k = 0; k < dof_values.size(); ++k)
        {
          double sum = 0;
          for (std::size_t i = 0; i < shape_values.size(); ++i)
            sum += shape_values[i] * dof_values[k][cells.dofs[cell * shape_values.size() + i]];
          drawing.values[k][slot] = sum;
        }
      }

      /** Each cell has points at both its ends, so that jumps show, unless it is below a pixel. */
      void paint_curve()
      {
        std::vector<std::pair<double, std::size_t>> order(cells.n_cells);
        for (std::size_t cell = 0; cell < cells.n_cells; ++cell)
          order[cell] = {cells.nodes[cell * cells.geometry.size][0], cell};
        std::sort(order.begin(), order.end());

        const std::size_t n =
            1 +
            (cells.n_cells > 20000
                 ? 0
                 : std::max<std::size_t>(cells.element.degree + (cells.element.degree == 0 ? 1 : 0),
                                         600 / cells.n_cells));
        drawing.kind = Drawing::Kind::curve;
        drawing.points.resize(n * cells.n_cells);
        drawing.values.assign(dof_values.size(), std::vector<double>(drawing.points.size()));
        for (std::size_t slot = 0; slot < drawing.points.size(); ++slot)
        {
          const std::size_t cell = order[slot / n].second;
          const Position xi = {
              n == 1 ? 0.5 : static_cast<double>(slot % n) / static_cast<double>(n - 1), 0, 0};
          evaluate(cell, xi, mapping.point(cell, xi), slot);
        }
      }

      void lay_raster(const double margin)
      {
        const auto [a, b] = drawing.axes;
        const double extra = margin * std::max(domain.side(a), domain.side(b));
        drawing.raster.x = {{}, domain.lower[a] - extra, domain.upper[a] + extra, raster_size};
        drawing.raster.y = {{}, domain.lower[b] - extra, domain.upper[b] + extra, raster_size};
        start_raster(drawing, dof_values.size());
      }

      bool is_inside(const Position &xi) const
      {
        constexpr double slack = 1e-8;
        const double reach = cells.shape == CellShape::simplex ? xi[0] + xi[1] + xi[2]
                                                               : std::max({xi[0], xi[1], xi[2]});
        return std::min({xi[0], xi[1], xi[2]}) >= -slack && reach <= 1 + slack;
      }

      /** The third coordinate of a cell with the largest value. */
      double slice_height()
      {
        const auto size = [&](const std::size_t dof) { return std::abs(dof_values[0][dof]); };
        const auto largest =
            std::max_element(cells.dofs.begin(), cells.dofs.end(),
                             [&](const auto a, const auto b) { return size(a) < size(b); });
        const std::size_t cell = (largest - cells.dofs.begin()) / cells.element.size;
        return mapping.point(cell, fe::centre(cells.dim, cells.shape))[2];
      }

      void paint_plane()
      {
        const double height = cells.dim == 3 ? slice_height() : 0;
        if (cells.dim == 3)
          drawing.view = text("The slice at the third coordinate ", height, ".");
        lay_raster(0);
        const ColourMap::Axis &x = drawing.raster.x;
        const ColourMap::Axis &y = drawing.raster.y;
        for (std::size_t cell = 0; cell < cells.n_cells; ++cell)
        {
          // A curved cell bulges beyond its nodes.
          const fe::Box box = fe::bounding_box(cells, cell);
          const double bulge =
              cells.geometry.degree > 1 ? 0.2 * std::max(box.side(0), box.side(1)) : 0;
          const auto is_near = [&](const Position &p, const unsigned int d)
          { return p[d] >= box.lower[d] - bulge && p[d] <= box.upper[d] + bulge; };
          for (std::size_t j = pixel_at(y, box.lower[1] - bulge);
               j <= pixel_at(y, box.upper[1] + bulge); ++j)
            for (std::size_t i = pixel_at(x, box.lower[0] - bulge);
                 i <= pixel_at(x, box.upper[0] + bulge); ++i)
              if (const Position p = {pixel_centre(x, i), pixel_centre(y, j), height};
                  is_near(p, 0) && is_near(p, 1) && is_near(p, 2))
                if (const Position xi = mapping.reference_point(cell, p); is_inside(xi))
                  evaluate(cell, xi, p, j * raster_size + i);
        }
      }

      /** A curve or a surface, seen along the coordinate in which it is thinnest. */
      void paint_projection()
      {
        unsigned int hidden = 2;
        for (const unsigned int d : {1U, 0U})
          if (domain.side(d) < 0.99 * domain.side(hidden))
            hidden = d;
        drawing.axes = {hidden == 0 ? 1U : 0U, hidden == 2 ? 1U : 2U};
        if (cells.spacedim == 3)
          drawing.view = text("Seen from above along coordinate ", hidden + 1, ".");
        lay_raster(0.03);

        for (std::size_t cell = 0; cell < cells.n_cells; ++cell)
        {
          const fe::Box box = fe::bounding_box(cells, cell);
          double span = 0;
          for (const auto &[axis, d] : {std::pair(&drawing.raster.x, drawing.axes[0]),
                                        std::pair(&drawing.raster.y, drawing.axes[1])})
            span = std::max(span, raster_place(*axis, axis->lower + box.side(d)));
          const int n = 1 + static_cast<int>(2 * span);
          for (int j = 0; j <= (cells.dim == 2 ? n : 0); ++j)
            for (int i = 0; i <= n; ++i)
              if (const Position xi = {1. * i / n, 1. * j / n, 0}; is_inside(xi))
                stamp(cell, xi, hidden);
        }
      }

      /** Paints the pixels at a point of a cell, unless something nearer covers them. */
      void stamp(const std::size_t cell, const Position &xi, const unsigned int hidden)
      {
        const std::size_t radius = cells.dim == 1 ? 2 : 0;
        const Position p = mapping.point(cell, xi);
        const auto clamped = [&](const std::size_t i)
        { return std::clamp(i, radius, raster_size - 1 - radius); };
        const std::size_t column = clamped(pixel_at(drawing.raster.x, p[drawing.axes[0]]));
        const std::size_t row = clamped(pixel_at(drawing.raster.y, p[drawing.axes[1]]));
        for (std::size_t j = row - radius; j <= row + radius; ++j)
          for (std::size_t i = column - radius; i <= column + radius; ++i)
            if (const std::size_t slot = j * raster_size + i;
                std::isnan(drawing.values[0][slot]) || p[hidden] > drawing.points[slot][hidden])
              evaluate(cell, xi, p, slot);
      }

      const CellTable &cells;
      fe::CellMapping mapping;
      WholeVectors dof_values;
      std::vector<double> shape_values;
      fe::Box domain;
      Drawing drawing;
    };

    /** One pixel for each of the coordinates that occur, or as many as scattered samples fill. */
    std::array<ColourMap::Axis, 3> sample_raster(const Samples &samples)
    {
      std::array<ColourMap::Axis, 3> axes;
      double n_nodes = 1;
      for (unsigned int d = 0; d < 3; ++d)
      {
        std::vector<double> coordinates(samples.points.size());
        std::transform(samples.points.begin(), samples.points.end(), coordinates.begin(),
                       [&](const Position &p) { return p[d]; });
        std::sort(coordinates.begin(), coordinates.end());
        coordinates.erase(std::unique(coordinates.begin(), coordinates.end()), coordinates.end());
        axes[d] = {{}, coordinates.front(), coordinates.back(), coordinates.size()};
        n_nodes *= static_cast<double>(coordinates.size());
      }
      const auto n_samples = static_cast<double>(samples.points.size());
      for (ColourMap::Axis &axis : axes)
      {
        if (n_nodes > 4 * n_samples)
          axis.n_pixels = std::min(axis.n_pixels, 2 + static_cast<std::size_t>(std::pow(
                                                          n_samples / 3, 1. / samples.dimension)));
        const double half = axis.n_pixels == 1 ? 0.5
                                               : (axis.upper - axis.lower) /
                                                     static_cast<double>(2 * axis.n_pixels - 2);
        axis.lower -= half;
        axis.upper += half;
      }
      return axes;
    }

    Drawing draw_sample_map(const Samples &samples, const WholeVectors &values)
    {
      const auto [x, y, z] = sample_raster(samples);
      const auto largest =
          std::max_element(values[0].begin(), values[0].end(),
                           [](double a, double b) { return std::abs(a) < std::abs(b); });
      const std::size_t layer = pixel_at(z, samples.points[largest - values[0].begin()][2]);

      Drawing drawing;
      drawing.raster.x = x;
      drawing.raster.y = y;
      drawing.raster.aspect = ColourMap::Aspect::fill;
      if (samples.dimension == 3)
        drawing.view = text("The samples near the third coordinate ", pixel_centre(z, layer), ".");
      start_raster(drawing, values.size());
      std::vector<double> counts(drawing.points.size());
      for (std::size_t i = 0; i < samples.points.size(); ++i)
        if (const Position &p = samples.points[i]; pixel_at(z, p[2]) == layer)
        {
          const std::size_t slot = pixel_at(y, p[1]) * x.n_pixels + pixel_at(x, p[0]);
          const double count = ++counts[slot];
          drawing.points[slot] = p;
          for (std::size_t k = 0; k < values.size(); ++k)
          {
            double &mean = drawing.values[k][slot];
            mean = count == 1 ? values[k][i] : mean + (values[k][i] - mean) / count;
          }
        }
      return drawing;
    }

    Drawing draw_sorted_samples(const Samples &samples, const WholeVectors &values)
    {
      std::vector<std::size_t> order(samples.points.size());
      std::iota(order.begin(), order.end(), 0);
      std::stable_sort(order.begin(), order.end(),
                       [&](const std::size_t a, const std::size_t b)
                       { return samples.points[a][0] < samples.points[b][0]; });
      Drawing drawing;
      drawing.kind = Drawing::Kind::samples;
      drawing.values.resize(values.size());
      for (const std::size_t i : order)
      {
        drawing.points.push_back(samples.points[i]);
        for (std::size_t k = 0; k < values.size(); ++k)
          drawing.values[k].push_back(values[k][i]);
      }
      return drawing;
    }

    CellTable cells_within(const CellTable &all, const std::vector<std::array<double, 2>> &window)
    {
      CellTable kept = all;
      kept.n_cells = 0;
      for (std::size_t cell = 0; cell < all.n_cells; ++cell)
      {
        const fe::Box box = fe::bounding_box(all, cell);
        bool is_within = true;
        for (std::size_t d = 0; d < std::min<std::size_t>(window.size(), all.spacedim); ++d)
        {
          const double centre = (box.lower[d] + box.upper[d]) / 2;
          is_within = is_within && centre >= window[d][0] && centre <= window[d][1];
        }
        if (!is_within)
          continue;
        std::copy_n(&all.nodes[cell * all.geometry.size], all.geometry.size,
                    &kept.nodes[kept.n_cells * all.geometry.size]);
        std::copy_n(&all.dofs[cell * all.element.size], all.element.size,
                    &kept.dofs[kept.n_cells++ * all.element.size]);
      }
      if (kept.n_cells == 0)
        return all;
      kept.nodes.resize(kept.n_cells * all.geometry.size);
      kept.dofs.resize(kept.n_cells * all.element.size);
      return kept;
    }

    const CellTable *scalar_cells(const HilbertSpace &space)
    {
      try
      {
        const auto *elements = dynamic_cast<const FiniteElementSpace *>(&space);
        return elements != nullptr ? &elements->cell_table() : nullptr;
      }
      catch (const InvalidInput &)
      {
        // The element is vector-valued.
        return nullptr;
      }
    }
  } // namespace

  Drawing draw(const HilbertSpace &space, const std::vector<Coefficients> &elements,
               const std::vector<std::array<double, 2>> &window)
  {
    WholeVectors values;
    for (const Coefficients &element : elements)
      values.push_back(space.communicator().all_gather(element));
    if (const CellTable *cells = scalar_cells(space))
      return window.empty() ? MeshPainter(*cells, std::move(values)).paint()
                            : MeshPainter(cells_within(*cells, window), std::move(values)).paint();
    if (const auto *sampled = dynamic_cast<const SampleSpace *>(&space))
      return sampled->samples().dimension == 1 ? draw_sorted_samples(sampled->samples(), values)
                                               : draw_sample_map(sampled->samples(), values);
    Drawing drawing;
    for (std::size_t i = 1; i <= space.size(); ++i)
      drawing.points.push_back({static_cast<double>(i), 0, 0});
    drawing.values = std::move(values);
    return drawing;
  }
} // namespace wellposed::internal
