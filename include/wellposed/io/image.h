#pragma once

#include <cstddef>
#include <filesystem>
#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

namespace wellposed
{
  /** A grey image. docs/files.md says what becomes of colour, transparency and pages. */
  struct Image
  {
    /** read_image() refuses a larger one before it decodes any of it. */
    static constexpr std::size_t max_pixels = 25'000'000;

    std::size_t width = 0;
    std::size_t height = 0;
    /** Row after row, top row first, as the file counts them: 0 to 255 for 8 bits. */
    std::vector<double> values;
    /** Of each value, if the file holds whole numbers without a sign. */
    std::optional<unsigned int> bits = {};

    /** For a summary, such as: 640 × 480 pixels of moon.png (PNG, 16 bits). */
    std::string description = {};
    /** About what the file holds and the values do not. */
    std::vector<std::string> warnings = {};
  };

  /** Whether @p file starts as a picture does, whatever its name. A pipe is left unread. */
  bool is_image_file(const std::filesystem::path &file);

  /** Reads PNG and TIFF. Throws InvalidInput or TooLarge with the cause and the cure. */
  Image read_image(const std::filesystem::path &file);

  /** As floating-point numbers of 32 bits, or of 64 if the values are beyond their range. */
  void write_tiff(std::ostream &out, const Image &image);

  /** Rounds the values, and clips them to 8 bits if Image::bits is at most that, or else to 16. */
  void write_png(std::ostream &out, const Image &image);
} // namespace wellposed
