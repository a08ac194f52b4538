#include "columns.h"

#include <algorithm>
#include <set>

namespace wellposed::driver
{
  std::vector<std::size_t> first_columns(std::vector<std::size_t> columns, const std::size_t count,
                                         const std::string &section)
  {
    if (columns.size() < count)
      throw InvalidInput("The table has " + std::to_string(columns.size()) +
                         " column(s) of numbers, but needs " + std::to_string(count - 1) +
                         " for the coordinates and one for the value. Add them, or name them in " +
                         section + "/columns.");
    columns.resize(count);
    return columns;
  }

  std::vector<std::size_t> named_columns(const Input &input, const std::string &key,
                                         const Table &table, const std::size_t fewest)
  {
    const std::string list = input.text(key);
    std::vector<std::size_t> columns = in_name_of(key, [&] { return table.find_columns(list); });
    if (columns.size() < fewest || columns.size() > 4)
      throw InvalidInput(key + " = " + list + " names " + std::to_string(columns.size()) +
                         " column(s). Name one to three coordinates, and then the value.");
    return columns;
  }

  std::vector<Field::Point> points_in(const Table &table, const std::vector<std::size_t> &columns)
  {
    std::vector<Field::Point> points(columns.size() > 1 ? table.n_rows() : 0);
    for (std::size_t d = 0; d + 1 < columns.size(); ++d)
    {
      const std::vector<double> coordinates = table.column(columns[d]);
      for (std::size_t row = 0; row < points.size(); ++row)
        points[row][d] = coordinates[row];
    }
    return points;
  }

  bool lists_a_grid(const Table &table, const std::size_t dimension)
  {
    std::vector<std::size_t> columns = table.numeric_columns();
    if (columns.size() <= dimension)
      return false;
    columns.resize(dimension + 1);
    double n_nodes = 1;
    for (std::size_t d = 0; d < dimension; ++d)
    {
      const std::vector<double> coordinates = table.column(columns[d]);
      n_nodes *= static_cast<double>(std::set(coordinates.begin(), coordinates.end()).size());
    }
    if (n_nodes != static_cast<double>(table.n_rows()))
      return false;
    const std::vector<Field::Point> points = points_in(table, columns);
    return std::set(points.begin(), points.end()).size() == points.size();
  }

  std::size_t grid_dimension(const Table &table)
  {
    const std::vector<std::size_t> columns = table.numeric_columns();
    const auto varies = [&](const std::size_t column)
    {
      const std::vector<double> values = table.column(column);
      return std::adjacent_find(values.begin(), values.end(), std::not_equal_to<>()) !=
             values.end();
    };
    // A column of one value beside a rising one makes a grid too, but only by chance.
    try
    {
      for (const std::size_t dimension : {2, 3})
        if (lists_a_grid(table, dimension) &&
            std::all_of(columns.begin(), columns.begin() + dimension, varies))
          return dimension;
    }
    catch (const InvalidInput &)
    {
      // A column with gaps holds no coordinate, and may not be needed at all.
    }
    return 1;
  }
} // namespace wellposed::driver
