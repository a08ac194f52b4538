#pragma once

#include <wellposed/algebra/hilbert_space.h>
#include <wellposed/io/html_page.h>

#include <array>

namespace wellposed::internal
{
  /** Some elements of a space, evaluated where a picture needs them. */
  struct Drawing
  {
    enum class Kind
    {
      /** Coefficients over their numbers, for a space without coordinates. */
      numbered,
      curve,
      samples,
      map
    };

    Kind kind = Kind::numbered;
    /** Where the values were taken; for a map, one point for each pixel. */
    std::vector<std::array<double, 3>> points;
    /** For each element, its values at the points. NaN outside the domain. */
    std::vector<std::vector<double>> values;

    /** The raster of a map, without labels and values, and the coordinates that it shows. */
    ColourMap raster;
    std::array<unsigned int, 2> axes = {0, 1};
    /** How a domain in 3D became a plane picture. */
    std::string view;
  };

  /**
   * Collective. A slice through a volume meets the largest value of the first element. Of a mesh,
   * only the cells are drawn whose centres lie in the @p window, if that holds any.
   */
  Drawing draw(const HilbertSpace &space, const std::vector<Coefficients> &elements,
               const std::vector<std::array<double, 2>> &window = {});
} // namespace wellposed::internal
