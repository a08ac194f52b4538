#include <wellposed/algebra/exceptions.h>
#include <wellposed/algebra/memory.h>
#include <wellposed/operators/tabulated_kernel.h>

#include "algebra/text.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>

namespace wellposed
{
  namespace
  {
    /** The distinct offsets of a table along one coordinate. */
    class OffsetAxis
    {
    public:
      /** Between node and node + 1, a fraction of the way. */
      struct Place
      {
        std::size_t node;
        double fraction;
      };

      explicit OffsetAxis(std::vector<double> offsets) : nodes(std::move(offsets))
      {
        std::sort(nodes.begin(), nodes.end());
        rounding = nodes.empty() ? 0 : 1e-12 * (nodes.back() - nodes.front());
        nodes.erase(std::unique(nodes.begin(), nodes.end(),
                                [&](const double a, const double b) { return b - a <= rounding; }),
                    nodes.end());
        if (nodes.size() < 2)
          throw InvalidInput("The kernel's table needs at least two different offsets in each "
                             "direction. Check which columns are read.");
        cells_per_length = static_cast<double>(nodes.size() - 1) / (nodes.back() - nodes.front());
      }

      std::size_t size() const { return nodes.size(); }

      /** The node of one of the table's own offsets. */
      std::size_t node_of(const double offset) const
      {
        return std::upper_bound(nodes.begin(), nodes.end(), offset) - nodes.begin() - 1;
      }

      std::optional<Place> locate(double offset) const
      {
        if (!(offset >= nodes.front() - rounding && offset <= nodes.back() + rounding))
          return {};
        offset = std::clamp(offset, nodes.front(), nodes.back());
        // Most tables are evenly spaced, and need no search.
        const std::size_t last = nodes.size() - 2;
        std::size_t node =
            std::min(static_cast<std::size_t>((offset - nodes.front()) * cells_per_length), last);
        if (offset < nodes[node] || offset > nodes[node + 1])
          node = std::min(node_of(offset), last);
        return Place{node, (offset - nodes[node]) / (nodes[node + 1] - nodes[node])};
      }

    private:
      std::vector<double> nodes;
      double rounding = 0;
      double cells_per_length = 0;
    };

    /** Values on a rectangular grid of offsets, the last coordinate running fastest. */
    class OffsetGrid
    {
    public:
      OffsetGrid(const std::vector<std::vector<double>> &offsets,
                 const std::vector<double> &measured)
          : axes(offsets.begin(), offsets.end())
      {
        double n_nodes = 1;
        std::string shape;
        for (const OffsetAxis &axis : axes)
        {
          n_nodes *= static_cast<double>(axis.size());
          shape += (shape.empty() ? "" : " × ") + std::to_string(axis.size());
        }
        const std::string incomplete = "The offsets in the kernel's table span a grid of " + shape +
                                       " points, but do not fill it. Give a value at each of them.";
        if (n_nodes > static_cast<double>(measured.size()))
          throw InvalidInput(incomplete);

        values.resize(static_cast<std::size_t>(n_nodes));
        std::vector<double> counts(values.size());
        for (std::size_t row = 0; row < measured.size(); ++row)
        {
          std::size_t index = 0;
          for (std::size_t d = 0; d < axes.size(); ++d)
            index = index * axes[d].size() + axes[d].node_of(offsets[d][row]);
          values[index] += (measured[row] - values[index]) / ++counts[index];
        }
        if (std::count(counts.begin(), counts.end(), 0.) > 0)
          throw InvalidInput(incomplete);
      }

      double at(const PointPairs &pairs, const std::size_t k) const
      {
        std::array<OffsetAxis::Place, 3> places = {};
        for (std::size_t d = 0; d < axes.size(); ++d)
          if (const auto place = axes[d].locate(pairs.s[d][k] - pairs.t[d][k]))
            places[d] = *place;
          else
            return 0;

        double sum = 0;
        for (std::size_t corner = 0; corner < (std::size_t(1) << axes.size()); ++corner)
        {
          std::size_t index = 0;
          double weight = 1;
          for (std::size_t d = 0; d < axes.size(); ++d)
          {
            const std::size_t upper = (corner >> d) & 1U;
            index = index * axes[d].size() + places[d].node + upper;
            weight *= upper == 1 ? places[d].fraction : 1 - places[d].fraction;
          }
          sum += weight * values[index];
        }
        return sum;
      }

    private:
      std::vector<OffsetAxis> axes;
      std::vector<double> values;
    };

    /** Values on pixels, the last coordinate running fastest. */
    class PixelGrid
    {
    public:
      PixelGrid(const std::vector<std::vector<double>> &offsets, const std::vector<double> &weights,
                const std::vector<double> &sides)
      {
        double n_pixels = 1;
        double area = 1;
        for (std::size_t d = 0; d < sides.size(); ++d)
        {
          const auto [first, last] = std::minmax_element(offsets[d].begin(), offsets[d].end());
          axes.push_back({*first, sides[d], std::round((*last - *first) / sides[d]) + 1});
          n_pixels *= axes[d].count;
          area *= sides[d];
        }
        require_memory(2 * sizeof(double) * n_pixels,
                       internal::text("A kernel of ", n_pixels, " pixels"),
                       "Check the unit of its offsets.");

        values.resize(static_cast<std::size_t>(n_pixels));
        std::vector<double> counts(values.size());
        for (std::size_t row = 0; row < weights.size(); ++row)
        {
          std::size_t index = 0;
          for (std::size_t d = 0; d < axes.size(); ++d)
            index =
                index * static_cast<std::size_t>(axes[d].count) + axes[d].pixel_of(offsets[d][row]);
          values[index] += (weights[row] / area - values[index]) / ++counts[index];
        }
      }

      /** On an edge it is the mean of both sides, so that rules with nodes there are right. */
      double at(const PointPairs &pairs, const std::size_t k, const std::size_t d = 0,
                const double index = 0) const
      {
        if (d == axes.size())
          return values[static_cast<std::size_t>(index)];
        constexpr double rounding = 1e-9;
        const double place = axes[d].place(pairs.s[d][k] - pairs.t[d][k]) + 0.5;
        const auto in = [&](const double pixel)
        {
          return pixel >= 0 && pixel < axes[d].count
                     ? at(pairs, k, d + 1, index * axes[d].count + pixel)
                     : 0;
        };
        const double below = std::floor(place - rounding);
        return place + rounding < below + 1 ? in(below) : (in(below) + in(below + 1)) / 2;
      }

    private:
      struct Axis
      {
        double first;
        double side;
        double count;

        double place(const double offset) const { return (offset - first) / side; }

        /** Of one of the table's own offsets, which may have few digits. */
        std::size_t pixel_of(const double offset) const
        {
          if (constexpr double slack = 0.1; std::abs(std::remainder(place(offset), 1)) > slack)
            throw InvalidInput(internal::text("The offsets ", first, " and ", offset,
                                              " are not whole pixels of the side ", side,
                                              " apart. Check their unit."));
          return static_cast<std::size_t>(std::round(place(offset)));
        }
      };

      std::vector<Axis> axes;
      std::vector<double> values;
    };

    /** One list for each coordinate. Throws InvalidInput if the table is not sound. */
    std::vector<std::vector<double>>
    offset_columns(const std::vector<std::array<double, 3>> &offsets,
                   const std::vector<double> &values, const std::size_t dimension)
    {
      if (dimension < 1 || dimension > 3 || values.empty() || offsets.size() != values.size())
        throw InvalidInput(internal::text(
            "The kernel's table has ", values.size(), " values at ", offsets.size(), " offsets of ",
            dimension, " coordinates. Give an offset of 1, 2 or 3 coordinates for each value."));
      std::vector<std::vector<double>> columns(dimension);
      for (std::size_t row = 0; row < values.size(); ++row)
        for (unsigned int d = 0; d < dimension; ++d)
        {
          if (!std::isfinite(offsets[row][d]) || !std::isfinite(values[row]))
            throw InvalidInput(internal::text(
                "Row ", row + 1, " of the kernel's table has the value ", values[row],
                " at the offset ", offsets[row][d], ". Give finite numbers."));
          columns[d].push_back(offsets[row][d]);
        }
      return columns;
    }

    template <typename Grid>
    Kernel kernel_on(Grid table, const unsigned int dimension)
    {
      return Kernel::from_batches(
          [grid = std::make_shared<const Grid>(std::move(table))](const PointPairs &pairs,
                                                                  double *result)
          {
            for (std::size_t k = 0; k < pairs.size; ++k)
              result[k] = grid->at(pairs, k);
          },
          dimension, dimension);
    }
  } // namespace

  Kernel tabulated_kernel(const std::vector<std::array<double, 3>> &offsets,
                          const std::vector<double> &values, const unsigned int dimension)
  {
    return kernel_on(OffsetGrid(offset_columns(offsets, values, dimension), values), dimension);
  }

  Kernel pixel_kernel(const std::vector<std::array<double, 3>> &offsets,
                      const std::vector<double> &weights, const std::vector<double> &sides)
  {
    for (const double side : sides)
      if (!(side > 0 && std::isfinite(side)))
        throw InvalidInput(
            internal::text("A pixel of the kernel has the side ", side, ". Give a positive one."));
    return kernel_on(PixelGrid(offset_columns(offsets, weights, sides.size()), weights, sides),
                     sides.size());
  }
} // namespace wellposed
