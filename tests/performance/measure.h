#pragma once

#include "suite.h"

#include <filesystem>

namespace wellposed::performance
{
  using Words = std::vector<std::string>;

  /** A folder that is removed when the program ends. */
  const std::filesystem::path &scratch_folder();

  /** The "seconds" of @p work, and the "peak_MiB" of this process meanwhile. */
  Figures measure_here(const std::function<void()> &work);

  /** The same of another program, from its start to its end. Throws if it fails. */
  Figures measure_program(const Words &command, int tolerated_status = 0);

  /**
   * The same of `wellposed solve`, run by the command @p launcher, and from its report whether
   * it "converged", the "steps", "applications" and any true "error", and the seconds to
   * "assemble", to "solve" with that, and for the "bound". The results stay in scratch_folder() /
   * "results".
   */
  Figures measure_driver(const Words &settings, const Words &launcher = {},
                         const std::string &input_file = {},
                         const std::string &driver = WELLPOSED_DRIVER);
} // namespace wellposed::performance
