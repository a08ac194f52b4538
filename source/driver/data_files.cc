#include "data_files.h"

#include "columns.h"
#include "response_file.h"
#include "values.h"

#include <wellposed/io/image.h>
#include <wellposed/io/matrix_file.h>
#include <wellposed/io/text_file.h>

#include <algorithm>
#include <set>
#include <sstream>

namespace wellposed::driver
{
  namespace
  {
    /** The number of coordinates of s that the keys imply, if they do. */
    std::optional<std::size_t> expected_dimension(const Problem &problem)
    {
      if (problem.model.type == OperatorType::radon)
        return 2;
      if (!problem.data.domain.empty())
        return problem.data.domain.size();
      if (const Response &response = problem.model.response; !response.values.empty())
        return response.dimension;
      if (problem.model.type == OperatorType::convolution && problem.model.formula.empty() &&
          problem.mesh.domain.empty())
        return {};
      if (problem.model.formula.empty())
        return std::max<std::size_t>(problem.mesh.domain.size(), 1);
      const Formula kernel = any_kernel_formula(problem.model.formula);
      if (kernel.uses("s"))
        return 1;
      return std::max<std::size_t>(kernel.uses("s3")   ? 3
                                   : kernel.uses("s2") ? 2
                                                       : 1,
                                   problem.mesh.domain.size());
    }

    std::vector<std::size_t> sample_columns(const Input &input, const Table &table,
                                            const Problem &problem,
                                            const std::optional<std::size_t> deviation_column)
    {
      const bool is_matrix = problem.model.type == OperatorType::matrix;
      if (input.has("data/columns"))
        return named_columns(input, "data/columns", table, is_matrix ? 1 : 2);
      std::vector<std::size_t> columns = table.numeric_columns();
      columns.erase(std::remove(columns.begin(), columns.end(), deviation_column), columns.end());
      if (is_matrix && columns.size() == 1)
        return columns;
      const std::optional<std::size_t> expected = expected_dimension(problem);
      const std::size_t dimension = expected ? *expected : grid_dimension(table);
      if (!is_matrix && dimension == 2 && columns.size() > 7 && table.headers().empty())
        throw InvalidInput("The table has " + std::to_string(columns.size()) +
                           " columns and no header. Set data/layout = image if it is one, or else "
                           "name the coordinates and the value in data/columns.");
      return first_columns(columns, dimension + 1, "data");
    }

    std::vector<double> deviations_in(const Table &table, const std::size_t column,
                                      const std::string &file)
    {
      std::vector<double> deviations = table.column(column);
      for (std::size_t row = 0; row < deviations.size(); ++row)
        if (deviations[row] <= 0)
          throw InvalidInput(file + ", line " + std::to_string(table.line(row)) +
                             ": the deviation is " + number_text(deviations[row]) +
                             ". Give each sample a positive one, " +
                             "or check data/deviation column.");
      return deviations;
    }

    bool is_monotone(const Table &table, const std::size_t column)
    {
      const std::vector<double> values = table.column(column);
      return values.front() != values.back() && (std::is_sorted(values.begin(), values.end()) ||
                                                 std::is_sorted(values.rbegin(), values.rend()));
    }

    /** For @p taken columns that the user has not named, of which the first @p count are the point
     * and the value. */
    void doubt_columns(const Table &table, const std::vector<std::size_t> &taken,
                       const std::size_t count, Job &job)
    {
      const std::size_t left_out = table.numeric_columns().size() - taken.size();
      std::string doubt;
      if (left_out > 0 && !table.headers().empty())
        doubt = "The table has more columns of numbers than are needed";
      else if (count == 2 && !is_monotone(table, taken[0]) &&
               (left_out > 0 || is_monotone(table, taken[1])))
        doubt = "The first column neither rises nor falls, and so looks like no coordinate";
      if (!doubt.empty())
        job.warnings.push_back(doubt + ". Taken were " + table.describe(taken) +
                               ". Name the coordinates and then the value in data/columns.");
      else if (left_out > 0)
        job.facts.emplace_back(
            "left out",
            std::to_string(left_out) +
                " more column(s) of numbers; see data/columns and data/deviation column");
    }

    void read_samples(const Input &input, const Table &table, Job &job)
    {
      std::optional<std::size_t> deviation_column;
      if (const std::string name = input.text("data/deviation column"); !name.empty())
        deviation_column =
            in_name_of("data/deviation column", [&] { return table.find_column(name); });
      std::vector<std::size_t> columns =
          sample_columns(input, table, job.problem, deviation_column);

      Problem::Data &data = job.problem.data;
      data.values = table.column(columns.back());
      data.samples.dimension = std::max(1U, static_cast<unsigned int>(columns.size() - 1));
      data.samples.points = points_in(table, columns);
      if (!table.headers().empty() && columns.size() > 1)
        for (const std::size_t column : columns)
          job.data_labels.push_back(table.headers()[column]);

      if (deviation_column)
      {
        data.samples.deviations = deviations_in(table, *deviation_column, input.text("data/file"));
        columns.push_back(*deviation_column);
      }
      std::vector<std::size_t> sorted = columns;
      std::sort(sorted.begin(), sorted.end());
      if (std::adjacent_find(sorted.begin(), sorted.end()) != sorted.end())
        throw InvalidInput("data/columns and data/deviation column name a column twice. Give the "
                           "coordinates, the value and the deviation each their own.");
      job.facts.emplace_back("data", table.describe(columns));
      if (!input.has("data/columns"))
        doubt_columns(table, columns, columns.size() - (deviation_column ? 1 : 0), job);
    }

    /** With no domain given, a pixel is the unit of length. */
    void place_pixels(const std::size_t width, const std::size_t height, Job &job)
    {
      Problem::Data &data = job.problem.data;
      if (data.domain.empty())
        data.domain = job.problem.mesh.domain;
      if (data.domain.empty())
        data.domain = {{0, static_cast<double>(width)}, {0, static_cast<double>(height)}};
      if (data.domain.size() != 2)
        throw InvalidInput("An image cannot fill the domain " + box_text(data.domain) +
                           ". Give mesh/domain or data/domain two sides.");

      const auto centre = [](const Interval &side, const std::size_t pixel, const std::size_t count)
      {
        return side.lower +
               side.length() * (static_cast<double>(pixel) + 0.5) / static_cast<double>(count);
      };
      data.samples.dimension = 2;
      for (std::size_t row = height; row-- > 0;)
        for (std::size_t column = 0; column < width; ++column)
          data.samples.points.push_back(
              {centre(data.domain[0], column, width), centre(data.domain[1], row, height), 0});
    }

    void place_rays(const std::size_t width, const std::size_t height, SinogramLayout &layout)
    {
      if (layout.angle_step == 0 || layout.detector_step == 0)
        throw InvalidInput(
            "A sinogram does not tell its geometry. Set radon/angle step and "
            "radon/detector step, or name the angle, the offset and the value in data/columns.");
      layout.n_angles = height;
      layout.n_detectors = width;
    }

    /** As the pixels of an image, the rays of a sinogram, or the rows of a matrix. */
    void take_grid(Image grid, Job &job)
    {
      Problem &problem = job.problem;
      if (problem.model.type == OperatorType::radon)
        place_rays(grid.width, grid.height, problem.model.sinogram);
      else if (problem.model.type != OperatorType::matrix)
        place_pixels(grid.width, grid.height, job);
      problem.data.values = std::move(grid.values);
      job.facts.emplace_back("data", grid.description);
      job.warnings.insert(job.warnings.end(), grid.warnings.begin(), grid.warnings.end());
    }

    /** A row for each ray, as in fit.csv: the angles repeat, and no scanner has so few detectors.
     */
    bool lists_rays(const Table &table)
    {
      constexpr std::size_t most_columns = 5;
      const std::vector<std::size_t> columns = table.numeric_columns();
      if (columns.size() < 3 || columns.size() > most_columns)
        return false;
      const std::vector<double> angles = table.column(columns[0]);
      return !table.headers().empty() ||
             2 * std::set(angles.begin(), angles.end()).size() <= angles.size();
    }

    void read_rays(const Input &input, const Table &table, Job &job)
    {
      const SinogramLayout &layout = job.problem.model.sinogram;
      if (layout.angle_step != 0 || layout.detector_step != 0)
        job.facts.emplace_back("left out",
                               "the steps of radon: the table has its own angles and offsets");
      read_samples(input, table, job);
      if (job.problem.data.samples.dimension != 2)
        throw InvalidInput("A ray has two coordinates. Name the angle, the offset and the value "
                           "in data/columns.");
    }

    /** Every layout keeps the values in the order of the file, so nothing is permuted. */
    void read_covariance(const std::filesystem::path &file, Job &job)
    {
      StoredMatrix matrix = read_matrix(file);
      const std::string shape =
          std::to_string(matrix.n_rows) + " × " + std::to_string(matrix.n_columns);
      if (const std::size_t n = job.problem.data.values.size();
          matrix.n_rows != n || matrix.n_columns != n)
        throw InvalidInput("The matrix is " + shape + ", but data/file has " + std::to_string(n) +
                           " values. Give a row and a column for each. For one deviation a " +
                           "sample, use data/deviation column.");
      job.options.noise = Noise::covariance(std::move(matrix));
      job.facts.emplace_back("covariance", shape + " from " + file.filename().string());
    }

    /** The other lines of the file become blank, so that messages count as an editor does. */
    Table read_lines(const std::string &file, const std::vector<unsigned int> &range)
    {
      if (range.empty())
        return read_table(file);
      if (range.size() > 2 || range.back() < range.front())
        throw InvalidInput(
            "data/lines is no range. Give the first line and the last, as in 5, 124.");
      std::istringstream in(read_text(file));
      std::string kept;
      unsigned int number = 0;
      for (std::string line; std::getline(in, line); kept += '\n')
      {
        const bool sets_dialect =
            ++number == 1 && (line.rfind("sep=", 0) == 0 || line.rfind("decimal=", 0) == 0);
        if (sets_dialect ||
            (number >= range.front() && (range.size() == 1 || number <= range.back())))
          kept += line;
      }
      if (range.back() > number)
        throw InvalidInput("data/lines asks for line " + std::to_string(range.back()) +
                           ", but the file has " + std::to_string(number) + ". Correct it.");
      return {kept, file};
    }

    void read_data_table(const Input &input, const Table &table, Job &job)
    {
      const Problem::Model &model = job.problem.model;
      if (model.type == OperatorType::radon)
      {
        if (input.has("data/columns") || lists_rays(table))
          return read_rays(input, table, job);
      }
      else if (model.type != OperatorType::matrix && input.text("data/layout") == "image")
        job.image = {table.numeric_columns().size(), table.n_rows(), {}};
      else if (model.matrix.n_rows <= 1 || table.n_rows() > 1 || input.has("data/columns") ||
               input.has("data/deviation column"))
        return read_samples(input, table, job);
      take_grid(
          {table.numeric_columns().size(), table.n_rows(), table.grid(), {}, table.describe()},
          job);
    }

    void read_data(const Input &input, Job &job)
    {
      const std::string file = input.text("data/file");
      if (!is_image_file(file))
        return read_data_table(input, read_lines(file, input.integers("data/lines")), job);
      // The layout goes without saying, but may be said.
      input.text("data/layout");
      Image image = read_image(file);
      job.image = {image.width, image.height, image.bits};
      take_grid(std::move(image), job);
    }

    void read_operator_matrix(const std::filesystem::path &file, Job &job)
    {
      const StoredMatrix &matrix = job.problem.model.matrix = read_matrix(file);
      job.facts.emplace_back("matrix", std::to_string(matrix.n_rows) + " × " +
                                           std::to_string(matrix.n_columns) + " from " +
                                           file.filename().string());
    }
  } // namespace

  void read_files(const Input &input, Job &job)
  {
    const Problem &problem = job.problem;
    const auto read = [&](const std::string &key, const std::function<void()> &reader)
    {
      if (input.has(key))
        in_name_of(key, reader);
    };
    if (problem.model.type == OperatorType::matrix)
      read("operator/file", [&] { read_operator_matrix(input.text("operator/file"), job); });

    // Named columns of a response tell the dimension of the data. Otherwise the data tell its own.
    const bool is_convolution = problem.model.type == OperatorType::convolution;
    const bool response_leads = input.has("operator/columns") || !input.has("data/file");
    if (is_convolution && response_leads)
      read("operator/file", [&] { read_response(input, expected_dimension(problem), job); });
    const auto n_facts = static_cast<std::ptrdiff_t>(job.facts.size());
    read("data/file", [&] { read_data(input, job); });
    if (is_convolution && !response_leads)
      read("operator/file",
           [&]
           {
             read_response(input, problem.data.samples.dimension, job);
             // The summary has the operator before the data.
             std::rotate(job.facts.begin() + n_facts, job.facts.end() - 1, job.facts.end());
           });

    if (const std::string key = "noise/covariance file"; input.has("data/file"))
      read(key, [&] { read_covariance(input.text(key), job); });
  }
} // namespace wellposed::driver
