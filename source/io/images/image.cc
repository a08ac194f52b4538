#include <wellposed/algebra/exceptions.h>
#include <wellposed/algebra/memory.h>

#include "algebra/text.h"
#include "io/images/channels.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>

namespace wellposed
{
  namespace internal
  {
    namespace
    {
      enum class PictureFormat
      {
        none,
        png,
        tiff,
        /** JPEG, GIF or JPEG 2000. */
        other
      };

      PictureFormat picture_format(const std::filesystem::path &file)
      {
        using namespace std::string_view_literals;
        static constexpr std::array<std::pair<std::string_view, PictureFormat>, 9> signatures = {
            {{"\x89PNG"sv, PictureFormat::png},
             {"II*\0"sv, PictureFormat::tiff},
             {"MM\0*"sv, PictureFormat::tiff},
             {"II+\0"sv, PictureFormat::tiff},
             {"MM\0+"sv, PictureFormat::tiff},
             {"\xFF\xD8\xFF"sv, PictureFormat::other},
             {"GIF87a"sv, PictureFormat::other},
             {"GIF89a"sv, PictureFormat::other},
             {"\0\0\0\x0CjP"sv, PictureFormat::other}}};
        if (std::error_code ignored; !std::filesystem::is_regular_file(file, ignored))
          return PictureFormat::none;
        std::string start(8, ' ');
        std::ifstream(file, std::ios::binary).read(start.data(), 8);
        for (const auto &[signature, format] : signatures)
          if (start.compare(0, signature.size(), signature) == 0)
            return format;
        return PictureFormat::none;
      }

      Channels read_channels(const std::filesystem::path &file)
      {
        const PictureFormat format = picture_format(file);
        if (format == PictureFormat::png)
          return read_png(file);
        if (format == PictureFormat::tiff)
          return read_tiff(file);
        throw InvalidInput(std::ifstream(file)
                               ? "it is neither PNG nor TIFF. Convert it to one of these."
                               : "it cannot be opened. Check the path.");
      }

      Image grey_image(Channels channels, const std::string &name)
      {
        Image image{channels.width, channels.height, {}, channels.bits};
        image.description =
            text(image.width, " × ", image.height, " pixels of ", name, " (", channels.format, ")");
        std::vector<std::vector<double>> &planes = channels.planes;
        if (channels.opaque)
        {
          if (*std::min_element(planes.back().begin(), planes.back().end()) < *channels.opaque)
            image.warnings.push_back(name + " has transparent pixels, which were read as if they "
                                            "were opaque. Crop them off, or flatten the image.");
          planes.pop_back();
        }
        if (planes.size() == 3 && (planes[0] != planes[1] || planes[0] != planes[2]))
        {
          // The weights of ITU-R BT.709. A sum of channels is blurred as each of them is.
          for (std::size_t i = 0; i < planes[0].size(); ++i)
            planes[0][i] = 0.2126 * planes[0][i] + 0.7152 * planes[1][i] + 0.0722 * planes[2][i];
          image.warnings.push_back(name + " has colours, and its luminance was taken. To keep "
                                          "them, solve for each channel as a grey image.");
        }
        image.values = std::move(planes[0]);
        return image;
      }

      void check_pixels(const Image &image)
      {
        for (std::size_t i = 0; i < image.values.size(); ++i)
          if (!std::isfinite(image.values[i]))
            throw InvalidInput(text("the pixel in row ", i / image.width + 1, ", column ",
                                    i % image.width + 1, " is ", image.values[i],
                                    ". Give it a finite value."));
      }
    } // namespace

    Channels::Channels(const std::size_t n_columns, const std::size_t n_rows,
                       const std::size_t n_colours, const bool has_alpha)
        : width(n_columns), height(n_rows), planes(n_colours + (has_alpha ? 1 : 0))
    {
      const double n_pixels = static_cast<double>(width) * static_cast<double>(height);
      const std::string cure = "Crop it, or bin its pixels.";
      if (n_pixels == 0)
        throw InvalidInput("it has no pixels. Save it again.");
      if (n_pixels > Image::max_pixels)
        throw TooLarge(text("it has ", width, " × ", height, " pixels, and at most ",
                            Image::max_pixels / 1'000'000, " million are read. ", cure));
      // The decoder's own buffer may be as large again.
      require_memory(2 * n_pixels * static_cast<double>(planes.size() * sizeof(double)),
                     "decoding it", cure);
      for (std::vector<double> &plane : planes)
        plane.resize(width * height);
    }

    void check_for_writing(const Image &image)
    {
      if (image.values.empty() || image.values.size() != image.width * image.height)
        throw InvalidInput(text("An image of ", image.width, " × ", image.height, " pixels has ",
                                image.values.size(), " values. Give one for each pixel."));
      check_pixels(image);
    }
  } // namespace internal

  bool is_image_file(const std::filesystem::path &file)
  {
    return internal::picture_format(file) != internal::PictureFormat::none;
  }

  Image read_image(const std::filesystem::path &file)
  {
    try
    {
      Image image = internal::grey_image(internal::read_channels(file), file.filename().string());
      internal::check_pixels(image);
      return image;
    }
    catch (const TooLarge &fault)
    {
      throw TooLarge(file.string() + ": " + fault.what());
    }
    catch (const InvalidInput &fault)
    {
      throw InvalidInput(file.string() + ": " + fault.what());
    }
  }
} // namespace wellposed
