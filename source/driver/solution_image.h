#pragma once

#include "run.h"

namespace wellposed::driver
{
  /** Stages x as TIFF and as PNG, if the data were an image and the mesh is a plane box.
   * Collective. */
  void write_images(Run &run, const DiscreteProblem &problem, const Coefficients &x);
} // namespace wellposed::driver
