#pragma once

#include <wellposed/solver/report.h>

#include <iosfwd>
#include <optional>

namespace wellposed
{
  /** The L² distance to an exact solution x̂. */
  struct SolutionError
  {
    /** ‖x̂ − x‖ */
    double absolute = 0;
    /** ‖x̂ − x‖ / ‖x̂‖ */
    double relative = 0;
  };

  /** Writes report.json. A figure that does not exist or is not finite is `null`. */
  void write_json(std::ostream &out, const Report &report,
                  const std::optional<SolutionError> &error = {});
} // namespace wellposed
