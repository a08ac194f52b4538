#pragma once

#include "input.h"

#include <wellposed/io/table.h>

/** Tables with a row for each point: its coordinates, and then a value. */
namespace wellposed::driver
{
  /** Throws InvalidInput, naming the key `columns` of @p section, if there are too few. */
  std::vector<std::size_t> first_columns(std::vector<std::size_t> columns, std::size_t count,
                                         const std::string &section);

  std::vector<std::size_t> named_columns(const Input &input, const std::string &key,
                                         const Table &table, std::size_t fewest);

  /** Of all @p columns but the last, which holds the value. */
  std::vector<Field::Point> points_in(const Table &table, const std::vector<std::size_t> &columns);

  /** Whether the first @p dimension columns of numbers list each point of a grid once. */
  bool lists_a_grid(const Table &table, std::size_t dimension);

  /** 2 or 3 if the table lists a grid of so many coordinates, and otherwise 1. */
  std::size_t grid_dimension(const Table &table);
} // namespace wellposed::driver
