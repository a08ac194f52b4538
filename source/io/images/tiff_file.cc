#include <wellposed/algebra/exceptions.h>

#include "algebra/text.h"
#include "io/images/channels.h"
#include "io/images/tiff_session.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <limits>
#include <ostream>

namespace wellposed
{
  namespace internal
  {
    namespace
    {
      constexpr const char *plain_tiff_cure =
          " Save it as a grey image of 8, 16 or 32 bits without compression.";

      template <typename Value = std::uint16_t>
      Value tiff_field(TIFF *tiff, const std::uint32_t tag, Value value = 0)
      {
        TIFFGetFieldDefaulted(tiff, tag, &value);
        return value;
      }

      /** The way in which a page stores a number. */
      class TiffNumbers
      {
      public:
        explicit TiffNumbers(TIFF *tiff)
            : bits(tiff_field(tiff, TIFFTAG_BITSPERSAMPLE)),
              format(tiff_field(tiff, TIFFTAG_SAMPLEFORMAT))
        {
          // libtiff does not say in which order the bytes of 24 bits come.
          if (is_real() ? bits != 16 && bits != 32 && bits != 64
                        : (!is_unsigned() && format != SAMPLEFORMAT_INT) || bits == 0 ||
                              (bits > 16 && bits != 32))
            throw InvalidInput(text("its numbers, of ", bits, " bits in TIFF's sample format ",
                                    format, ", are not read.", plain_tiff_cure));
        }

        bool is_real() const { return format == SAMPLEFORMAT_IEEEFP; }
        bool is_unsigned() const
        {
          return format == SAMPLEFORMAT_UINT || format == SAMPLEFORMAT_VOID;
        }

        /** The value of white, and of an opaque alpha. */
        double full() const
        {
          return is_real() ? 1 : std::ldexp(1., is_unsigned() ? bits : bits - 1) - 1;
        }

        std::string name() const
        {
          return text(bits, bits == 1 ? " bit" : " bits",
                      is_real()       ? ", floating point"
                      : is_unsigned() ? ""
                                      : ", signed");
        }

        double at(const unsigned char *row, const std::size_t k) const
        {
          if (is_real())
            return bits == 64   ? native<double>(row, k)
                   : bits == 32 ? native<float>(row, k)
                                : from_half(native<std::uint16_t>(row, k));
          const double value = bits == 32   ? native<std::uint32_t>(row, k)
                               : bits == 16 ? native<std::uint16_t>(row, k)
                               : bits == 8  ? row[k]
                                            : packed(row, k);
          return value > full() ? value - std::ldexp(1., bits) : value;
        }

        const int bits;

      private:
        template <typename Number>
        static Number native(const unsigned char *row, const std::size_t k)
        {
          Number number;
          std::memcpy(&number, row + k * sizeof(Number), sizeof(Number));
          return number;
        }

        std::uint32_t packed(const unsigned char *row, const std::size_t k) const
        {
          std::uint32_t value = 0;
          for (std::size_t bit = k * bits; bit < (k + 1) * bits; ++bit)
            value = 2 * value + ((row[bit / 8] >> (7 - bit % 8)) & 1U);
          return value;
        }

        /** IEEE 754 has a sign, 5 bits of exponent and 10 of fraction here. */
        static double from_half(const std::uint16_t half)
        {
          const int exponent = (half >> 10) & 31;
          const int fraction = half & 1023;
          const double size = exponent == 31  ? std::numeric_limits<double>::quiet_NaN()
                              : exponent == 0 ? std::ldexp(fraction, -24)
                                              : std::ldexp(1024 + fraction, exponent - 25);
          return half >> 15 == 0 ? size : -size;
        }

        const int format;
      };

      /** ImageJ may keep a stack behind one page, and count its images only in the description. */
      std::size_t imagej_pages(TIFF *tiff)
      {
        const char *description = nullptr;
        if (TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &description) == 0 ||
            std::string_view(description).rfind("ImageJ=", 0) != 0)
          return 0;
        const char *line = std::strstr(description, "\nimages=");
        return line == nullptr ? 0 : std::strtoul(std::strchr(line, '=') + 1, nullptr, 10);
      }

      /** Goes to the one page that is no preview or mask of another. */
      void turn_to_only_page(TiffSession &session)
      {
        TIFF *tiff = session.get();
        const std::size_t n_declared = imagej_pages(tiff);
        std::vector<tdir_t> pages;
        for (tdir_t page = 0;; ++page)
        {
          if ((tiff_field<std::uint32_t>(tiff, TIFFTAG_SUBFILETYPE) &
               (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) == 0)
            pages.push_back(page);
          if (TIFFLastDirectory(tiff) != 0)
            break;
          session.check(TIFFReadDirectory(tiff) != 0);
        }
        if (pages.size() != 1 || n_declared > 1)
          throw InvalidInput(text("it has ", std::max(pages.size(), n_declared),
                                  " pages beside any previews. Save the ",
                                  "one that you mean as a file of its own."));
        session.check(TIFFSetDirectory(tiff, pages.front()) != 0);
      }

      /** How the decoded values are to be seen: as grey, as RGB, or through a palette. */
      std::uint16_t prepare_colours(TiffSession &session)
      {
        TIFF *tiff = session.get();
        const std::uint16_t compression = tiff_field(tiff, TIFFTAG_COMPRESSION);
        if (TIFFIsCODECConfigured(compression) == 0)
          throw InvalidInput(text("libtiff does not know its compression, number ", compression,
                                  ".", plain_tiff_cure));
        const auto colours =
            tiff_field<std::uint16_t>(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
        if (colours == PHOTOMETRIC_YCBCR && compression == COMPRESSION_JPEG &&
            tiff_field(tiff, TIFFTAG_PLANARCONFIG) == PLANARCONFIG_CONTIG)
        {
          session.check(TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB) != 0);
          return PHOTOMETRIC_RGB;
        }
        if (colours > PHOTOMETRIC_PALETTE)
          throw InvalidInput(text("its colours are neither grey nor RGB.", plain_tiff_cure));
        return colours;
      }

      bool ends_in_alpha(TIFF *tiff)
      {
        std::uint16_t count = 0;
        const std::uint16_t *kinds = nullptr;
        return TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &count, &kinds) != 0 && count == 1 &&
               kinds[0] != EXTRASAMPLE_UNSPECIFIED;
      }

      /** A strip is a tile as wide as the image. */
      void decode_tiles(TiffSession &session, const TiffNumbers &numbers, Channels &channels)
      {
        TIFF *tiff = session.get();
        const bool is_tiled = TIFFIsTiled(tiff) != 0;
        const std::size_t width =
            is_tiled ? tiff_field<std::uint32_t>(tiff, TIFFTAG_TILEWIDTH) : channels.width;
        const std::size_t height =
            is_tiled ? tiff_field<std::uint32_t>(tiff, TIFFTAG_TILELENGTH)
                     : std::min<std::size_t>(tiff_field<std::uint32_t>(tiff, TIFFTAG_ROWSPERSTRIP),
                                             channels.height);
        session.check(width * height > 0 && width * height <= Image::max_pixels);
        const std::size_t interleaved =
            tiff_field(tiff, TIFFTAG_PLANARCONFIG) == PLANARCONFIG_CONTIG ? channels.planes.size()
                                                                          : 1;
        const std::size_t row_bytes = (width * interleaved * numbers.bits + 7) / 8;
        std::vector<unsigned char> bytes(row_bytes * height);

        for (std::size_t plane = 0; plane < channels.planes.size(); plane += interleaved)
          for (std::size_t top = 0; top < channels.height; top += height)
            for (std::size_t left = 0; left < channels.width; left += width)
            {
              const std::size_t n_rows = std::min(height, channels.height - top);
              const std::size_t n_values = std::min(width, channels.width - left) * interleaved;
              const auto size = static_cast<tmsize_t>(bytes.size());
              session.check(
                  (is_tiled ? TIFFReadEncodedTile(tiff, TIFFComputeTile(tiff, left, top, 0, plane),
                                                  bytes.data(), size)
                            : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, top, plane),
                                                   bytes.data(), size)) >=
                  static_cast<tmsize_t>(n_rows * row_bytes));
              for (std::size_t row = 0; row < n_rows; ++row)
                for (std::size_t k = 0; k < n_values; ++k)
                  channels.planes[plane + k % interleaved]
                                 [(top + row) * channels.width + left + k / interleaved] =
                      numbers.at(&bytes[row * row_bytes], k);
            }
      }

      void look_up_palette(TiffSession &session, Channels &channels)
      {
        const std::uint16_t *red = nullptr;
        const std::uint16_t *green = nullptr;
        const std::uint16_t *blue = nullptr;
        session.check(channels.bits && *channels.bits <= 16 &&
                      TIFFGetField(session.get(), TIFFTAG_COLORMAP, &red, &green, &blue) != 0);
        const std::vector<double> indices = channels.planes.front();
        channels.planes.insert(channels.planes.begin(), 2, indices);
        // A palette has 16 bits. Writers fill the lower 8 with zeros, or repeat the upper ones.
        const int shift = channels.bits == 16U ? 0 : 8;
        channels.bits = 16 - shift;
        for (std::size_t i = 0; i < indices.size(); ++i)
        {
          const auto index = static_cast<std::size_t>(indices[i]);
          channels.planes[0][i] = red[index] >> shift;
          channels.planes[1][i] = green[index] >> shift;
          channels.planes[2][i] = blue[index] >> shift;
        }
      }

      /** The orientations count round the corners from the top left, and from 5 on by columns. */
      void turn_upright(Channels &channels, const unsigned int orientation)
      {
        if (orientation <= ORIENTATION_TOPLEFT || orientation > ORIENTATION_LEFTBOT)
          return;
        const bool is_transposed = orientation >= ORIENTATION_LEFTTOP;
        const unsigned int corner = (orientation - 1) % 4;
        const std::size_t stored_width = channels.width;
        if (is_transposed)
          std::swap(channels.width, channels.height);
        for (std::vector<double> &plane : channels.planes)
        {
          const std::vector<double> stored = plane;
          for (std::size_t i = 0; i < stored.size(); ++i)
          {
            std::size_t row = i / stored_width;
            std::size_t column = i % stored_width;
            if (is_transposed)
              std::swap(row, column);
            plane[(corner >= 2 ? channels.height - 1 - row : row) * channels.width +
                  (corner == 1 || corner == 2 ? channels.width - 1 - column : column)] = stored[i];
          }
        }
      }

      template <typename Real>
      void encode_reals(TiffSession &session, const Image &image)
      {
        TIFF *tiff = session.get();
        for (const auto &[tag, value] :
             std::initializer_list<std::pair<std::uint32_t, std::size_t>>{
                 {TIFFTAG_IMAGEWIDTH, image.width},
                 {TIFFTAG_IMAGELENGTH, image.height},
                 {TIFFTAG_ROWSPERSTRIP, image.height},
                 {TIFFTAG_SAMPLESPERPIXEL, 1},
                 {TIFFTAG_BITSPERSAMPLE, 8 * sizeof(Real)},
                 {TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP},
                 {TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG},
                 {TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK}})
          session.check(TIFFSetField(tiff, tag, static_cast<std::uint32_t>(value)) != 0);
        std::vector<Real> values(image.values.begin(), image.values.end());
        session.check(TIFFWriteEncodedStrip(tiff, 0, values.data(),
                                            static_cast<tmsize_t>(values.size() * sizeof(Real))) >=
                      0);
        session.check(TIFFFlush(tiff) != 0);
      }
    } // namespace

    Channels read_tiff(const std::filesystem::path &file)
    {
      TiffSession session(file);
      TIFF *tiff = session.get();
      turn_to_only_page(session);
      const TiffNumbers numbers(tiff);
      const std::uint16_t colours = prepare_colours(session);
      const std::size_t n_colours = colours == PHOTOMETRIC_RGB ? 3 : 1;
      const bool has_alpha = ends_in_alpha(tiff);
      if (const std::size_t n_channels = tiff_field(tiff, TIFFTAG_SAMPLESPERPIXEL);
          n_channels != n_colours + (has_alpha ? 1 : 0))
        throw InvalidInput(text("it has ", n_channels, " channels that are not just colours and ",
                                "alpha. Save the one that you mean as a file of its own."));
      if (const auto depth = tiff_field<std::uint32_t>(tiff, TIFFTAG_IMAGEDEPTH); depth > 1)
        throw InvalidInput(text("it has ", depth, " layers. Save the one that you mean as a file ",
                                "of its own."));

      Channels channels(tiff_field<std::uint32_t>(tiff, TIFFTAG_IMAGEWIDTH),
                        tiff_field<std::uint32_t>(tiff, TIFFTAG_IMAGELENGTH), n_colours, has_alpha);
      channels.format = "TIFF, " + numbers.name();
      if (numbers.is_unsigned())
        channels.bits = numbers.bits;
      if (has_alpha)
        channels.opaque = numbers.full();
      decode_tiles(session, numbers, channels);

      if (colours == PHOTOMETRIC_PALETTE)
        look_up_palette(session, channels);
      // Other numbers have no white to count from.
      if (colours == PHOTOMETRIC_MINISWHITE && numbers.is_unsigned())
      {
        for (double &value : channels.planes.front())
          value = numbers.full() - value;
        channels.format += ", inverted so that 0 is black";
      }
      turn_upright(channels, tiff_field(tiff, TIFFTAG_ORIENTATION));
      return channels;
    }
  } // namespace internal

  void write_tiff(std::ostream &out, const Image &image)
  {
    internal::check_for_writing(image);
    double largest = 0;
    for (const double value : image.values)
      largest = std::max(largest, std::abs(value));
    using Single = std::numeric_limits<float>;
    internal::TiffSession session;
    if (largest > Single::max() || (largest > 0 && largest < Single::min() / Single::epsilon()))
      internal::encode_reals<double>(session, image);
    else
      internal::encode_reals<float>(session, image);
    out << session.bytes();
  }
} // namespace wellposed
