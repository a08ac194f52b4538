#include <wellposed/algebra/exceptions.h>
#include <wellposed/operators/tabulated_kernel.h>

#include "algebra/text.h"
#include "problem/box.h"
#include "problem/completion.h"
#include "problem/sample_grid.h"

#include <numeric>

namespace wellposed::internal
{
  namespace
  {
    /** A length for each coordinate. Empty if there is none for some. */
    using Steps = std::vector<double>;

    /** Rounded or cropped weights miss 1 by so much. Few other tables come as close by chance. */
    bool is_about_one(const double value)
    {
      constexpr double slack = 0.05;
      return std::abs(value - 1) <= slack;
    }

    double sum_of(const std::vector<double> &values)
    {
      return std::accumulate(values.begin(), values.end(), 0.);
    }

    /** The spacing of measured data, or the cells of made ones. */
    Steps pixel_sides(const Problem &problem)
    {
      Steps sides;
      const Problem::Mesh &mesh = problem.mesh;
      if (is_measured(problem))
        for (unsigned int d = 0; d < problem.data.samples.dimension; ++d)
          sides.push_back(
              even_step(distinct_coordinates(problem.data.samples.points, d)).value_or(0));
      else if (!mesh.cells.empty())
        for (std::size_t d = 0; d < mesh.domain.size(); ++d)
          sides.push_back(mesh.domain[d].length() / mesh.cells[std::min(d, mesh.cells.size() - 1)]);
      return std::count(sides.begin(), sides.end(), 0.) > 0 ? Steps() : sides;
    }

    /** Those of the table itself, or of a @p pixel where it has one offset only. */
    Steps table_steps(const Response &table, const Steps &pixel)
    {
      Steps steps;
      for (unsigned int d = 0; d < table.dimension; ++d)
      {
        const std::vector<double> offsets = distinct_coordinates(table.offsets, d);
        steps.push_back(offsets.size() == 1 && !pixel.empty() ? pixel[d]
                                                              : even_step(offsets).value_or(0));
      }
      return std::count(steps.begin(), steps.end(), 0.) > 0 ? Steps() : steps;
    }

    /** Of the values as samples, by the trapezoidal rule. */
    double table_integral(const Response &table, const Steps &steps)
    {
      const Box box = bounding_box(table.offsets, table.dimension);
      double integral = 0;
      for (std::size_t i = 0; i < table.values.size(); ++i)
      {
        double term = table.values[i];
        for (unsigned int d = 0; d < table.dimension; ++d)
          term *= steps[d] / 2 *
                  ((table.offsets[i][d] > box[d].lower ? 1 : 0) +
                   (table.offsets[i][d] < box[d].upper ? 1 : 0));
        integral += term;
      }
      return integral;
    }

    bool are_the_same(const Steps &a, const Steps &b)
    {
      constexpr double few_digits = 1e-3;
      return !a.empty() && std::equal(a.begin(), a.end(), b.begin(), b.end(),
                                      [](const double p, const double q)
                                      { return std::abs(p - q) <= few_digits * q; });
    }

    /** Whether the offsets are whole numbers, and some of them neighbours. */
    bool may_count_pixels(const Response &table)
    {
      const Steps ones(table.dimension, 1);
      return are_the_same(table_steps(table, ones), ones) &&
             std::all_of(
                 table.offsets.begin(), table.offsets.end(),
                 [](const Field::Point &u) {
                   return u == Field::Point{std::round(u[0]), std::round(u[1]), std::round(u[2])};
                 });
    }

    bool is_wider_than_data(const Response &table, const Samples &samples)
    {
      return longest_side(bounding_box(table.offsets, table.dimension)) >
             longest_side(bounding_box(samples.points, samples.dimension));
    }

    void stretch_offsets(Response &table, const Steps &pixel)
    {
      for (Field::Point &offset : table.offsets)
        for (unsigned int d = 0; d < table.dimension; ++d)
          offset[d] *= pixel[d];
    }

    /** Settles what the values of a table of measured data mean, and in which unit its offsets are.
     */
    std::vector<std::string> read_as_table(Response &table, const Steps &pixel,
                                           const Samples &samples)
    {
      const Steps steps = table_steps(table, pixel);
      const double sum = sum_of(table.values);
      const bool is_open = table.meaning == ResponseValues::automatic;
      if (table.meaning == ResponseValues::samples || steps.empty() ||
          (is_open && !is_about_one(sum)))
        return {};

      // With steps of 1, sum and integral differ only at the ends. A signal's response is then a
      // function, and an image's is made of pixels.
      const double integral = table_integral(table, steps);
      const double tie = table.dimension == 1 ? -1e-3 : 1e-3;
      if (are_the_same(steps, pixel))
      {
        if (is_open && std::abs(sum - 1) < std::abs(integral - 1) + tie)
          table.meaning = ResponseValues::weights;
        return {};
      }
      if (!pixel.empty() && may_count_pixels(table) &&
          (!is_open || !is_about_one(integral) ||
           (table.dimension > 1 && is_wider_than_data(table, samples))))
      {
        stretch_offsets(table, pixel);
        if (is_open)
          table.meaning = ResponseValues::weights;
        return {text("The offsets of operator/file are whole numbers, and were taken to count "
                     "pixels, of the side ",
                     pixel[0], ". Multiply them by that, or set operator/values = samples.")};
      }
      if (!is_open || (table.dimension == 1 && is_about_one(integral)))
        return {};
      return {text("The values of operator/file add up to 1, as weights do, but are not spaced as "
                   "the data are. They were taken as samples of a function, whose integral is ",
                   integral, ". Set operator/values to samples or to weights.")};
    }

    /** Gives each pixel its offset, and settles what the values mean. */
    void read_as_image(Response &image, const Steps &pixel)
    {
      if (pixel.size() != 2)
        throw InvalidInput(
            "operator/file is an image, and needs the size of its pixels. Give data on an even "
            "grid in the plane, or for made data mesh/domain and mesh/cells. Or give the response "
            "as a table of the offsets and the value.");
      const std::size_t middle_column = image.width / 2;
      const std::size_t middle_row = image.values.size() / image.width / 2;
      for (std::size_t i = 0; i < image.values.size(); ++i)
      {
        const std::size_t row = i / image.width;
        image.offsets.push_back(
            {static_cast<double>(i % image.width) - static_cast<double>(middle_column),
             static_cast<double>(middle_row) - static_cast<double>(row), 0});
      }
      stretch_offsets(image, pixel);
      if (image.meaning != ResponseValues::automatic)
        return;

      // No blur amplifies. Larger values are counts, or grey levels.
      constexpr double largest_gain = 1.5;
      const double sum = sum_of(image.values);
      if (!is_about_one(sum) && is_about_one(table_integral(image, pixel)))
        image.meaning = ResponseValues::samples;
      else
        image.meaning = sum > largest_gain ? ResponseValues::normalized : ResponseValues::weights;
    }

    Kernel kernel_of_weights(Response &response, const Steps &pixel)
    {
      if (response.meaning == ResponseValues::normalized)
      {
        const double sum = sum_of(response.values);
        if (!(sum > 0))
          throw InvalidInput(text("The values add up to ", sum, ", and cannot be ",
                                  "normalized. Set operator/values = weights."));
        for (double &value : response.values)
          value /= sum;
      }
      // A table may leave out pixels of no weight, or be finer than the data.
      Steps sides = table_steps(response, pixel);
      bool is_on_pixels = !pixel.empty();
      for (unsigned int d = 0; d < pixel.size(); ++d)
        is_on_pixels =
            is_on_pixels && lie_on_steps(distinct_coordinates(response.offsets, d), pixel[d]);
      if (is_on_pixels)
        sides = pixel;
      if (sides.empty())
        throw InvalidInput("The offsets are uneven, so the values are no weights "
                           "of pixels. Set operator/values = samples.");
      return pixel_kernel(response.offsets, response.values, sides);
    }

    void check_response(const Problem &problem)
    {
      const Response &response = problem.model.response;
      if (response.width > 0
              ? response.values.size() % response.width != 0 || !response.offsets.empty()
              : response.offsets.size() != response.values.size() || response.dimension < 1 ||
                    response.dimension > 3)
        throw InvalidInput(text("The response has ", response.values.size(), " values. Give ",
                                "either an offset of 1 to 3 coordinates for each, or the width of ",
                                "an image whose rows they fill."));
      for (const Field::Point &offset : response.offsets)
        if (!std::isfinite(offset[0] + offset[1] + offset[2]))
          throw InvalidInput("An offset of the response is not finite. Give finite numbers.");
      const unsigned int dimension = response.width > 0 ? 2 : response.dimension;
      if (is_measured(problem) && dimension != problem.data.samples.dimension)
        throw InvalidInput(text("operator/file has ", dimension,
                                " coordinate(s), but data/file has ",
                                problem.data.samples.dimension,
                                ". Check data/layout, data/columns and operator/columns."));
    }
  } // namespace

  std::vector<std::string> complete_response(Problem &problem)
  {
    Response &response = problem.model.response;
    if (response.values.empty())
      return {};
    check_response(problem);
    if (response.width > 0)
      response.dimension = 2;
    Steps pixel = pixel_sides(problem);
    if (pixel.size() != response.dimension)
      pixel.clear();

    std::vector<std::string> warnings;
    if (response.width > 0)
      read_as_image(response, pixel);
    else if (is_measured(problem))
      warnings = read_as_table(response, pixel, problem.data.samples);
    else
      pixel.clear();
    if (response.meaning == ResponseValues::automatic)
      response.meaning = ResponseValues::samples;

    try
    {
      problem.model.kernel =
          response.meaning == ResponseValues::samples
              ? tabulated_kernel(response.offsets, response.values, response.dimension)
              : kernel_of_weights(response, pixel);
    }
    catch (const InvalidInput &fault)
    {
      throw InvalidInput(text("operator/file: ", fault.what()));
    }
    response.offsets = {};
    response.values = {};
    return warnings;
  }
} // namespace wellposed::internal
