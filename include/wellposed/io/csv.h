#pragma once

#include <iosfwd>
#include <string>
#include <vector>

namespace wellposed
{
  struct Column
  {
    std::string header;
    std::vector<double> values;
  };

  /**
   * A header line, and then the shortest decimals that read back as the same values, whatever the
   * locale. A value that is not finite leaves its field empty. The columns must be equally long.
   */
  void write_csv(std::ostream &out, const std::vector<Column> &columns);
} // namespace wellposed
