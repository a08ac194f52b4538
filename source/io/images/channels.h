#pragma once

#include <wellposed/io/image.h>

/** What the decoders of images have in common. Their messages leave the file's name to the caller.
 */
namespace wellposed::internal
{
  /** An image as its file holds it, top row first. */
  struct Channels
  {
    /** Throws TooLarge before it takes any memory. */
    Channels(std::size_t n_columns, std::size_t n_rows, std::size_t n_colours, bool has_alpha);

    std::size_t width;
    std::size_t height;
    /** Grey, or red, green and blue; and then alpha, if `opaque` is set. */
    std::vector<std::vector<double>> planes;
    /** The alpha of a pixel that hides what is behind it. */
    std::optional<double> opaque;
    /** As Image::bits. */
    std::optional<unsigned int> bits;
    /** Such as "PNG, 16 bits". */
    std::string format;
  };

  Channels read_png(const std::filesystem::path &file);
  Channels read_tiff(const std::filesystem::path &file);

  /** Throws InvalidInput unless @p image has pixels, and a finite value for each. */
  void check_for_writing(const Image &image);
} // namespace wellposed::internal
