#include "solution_image.h"

#include "values.h"

#include <wellposed/io/image.h>

#include <algorithm>
#include <cmath>

namespace wellposed::driver
{
  namespace
  {
    bool fills_the_mesh(const Problem &problem)
    {
      return problem.model.type != OperatorType::matrix &&
             std::equal(problem.mesh.domain.begin(), problem.mesh.domain.end(),
                        problem.data.domain.begin(), problem.data.domain.end(),
                        [](const Interval &a, const Interval &b)
                        { return a.lower == b.lower && a.upper == b.upper; });
    }

    /** Both return what the grey levels mean. */
    std::string keep_levels(const Image &image, const unsigned int bits)
    {
      const double white = bits == 8 ? 255 : 65535;
      const auto n_clipped =
          std::count_if(image.values.begin(), image.values.end(),
                        [&](const double value) { return value < -0.5 || value > white + 0.5; });
      return "the grey levels of the data, with " + std::to_string(n_clipped) + " pixel(s) clipped";
    }

    std::string stretch_levels(Image &image)
    {
      const double black = *std::min_element(image.values.begin(), image.values.end());
      const double white = *std::max_element(image.values.begin(), image.values.end());
      for (double &value : image.values)
        value = white > black ? 65535 * (value - black) / (white - black) : 0;
      return "black at " + number_text(black, 6) + " and white at " + number_text(white, 6);
    }
  } // namespace

  void write_images(Run &run, const DiscreteProblem &problem, const Coefficients &x)
  {
    const Problem &completed = problem.problem();
    const std::optional<ImageFormat> &data = run.job.image;
    if (!data || completed.mesh.domain.size() != 2)
      return;
    Image image;
    image.width = fills_the_mesh(completed) ? data->width : completed.mesh.cells[0];
    image.height = fills_the_mesh(completed) ? data->height : completed.mesh.cells[1];
    image.values = problem.pixel_values(x, image.width, image.height);
    run.write("solution_image.tif", [&](std::ostream &out) { write_tiff(out, image); });

    // Only a blurred image is in the units of the sharp one.
    const unsigned int bits = data->bits.value_or(0);
    const bool keeps_levels =
        completed.model.type == OperatorType::convolution && bits >= 8 && bits <= 16;
    image.bits = keeps_levels ? bits : 16;
    run.job.facts.emplace_back(
        "image", "solution_image.tif has the values, and solution_image.png " +
                     (keeps_levels ? keep_levels(image, bits) : stretch_levels(image)));
    run.write("solution_image.png", [&](std::ostream &out) { write_png(out, image); });
  }
} // namespace wellposed::driver
