#include <wellposed/algebra/exceptions.h>

#include "algebra/text.h"
#include "io/images/channels.h"

#include <png.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <csetjmp>
#include <cstdio>
#include <fstream>

namespace wellposed
{
  namespace internal
  {
    namespace
    {
      /** libpng's state for one file. It prints nothing, and its errors become exceptions. */
      class PngSession
      {
      public:
        explicit PngSession(std::istream &in) : is_reading(true)
        {
          start(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, on_warning));
          png_set_read_fn(png, &in, read_from_stream);
        }

        explicit PngSession(std::string &bytes) : is_reading(false)
        {
          start(png_create_write_struct(PNG_LIBPNG_VER_STRING, this, on_error, on_warning));
          png_set_write_fn(png, &bytes, append_to_string, [](png_structp) {});
        }

        PngSession(const PngSession &) = delete;
        PngSession &operator=(const PngSession &) = delete;
        ~PngSession() { release(); }

        /** libpng leaves @p calls by longjmp, so they must hold nothing with a destructor. */
        template <typename Calls>
        [[gnu::noinline]] void run(const Calls &calls)
        {
          if (setjmp(png_jmpbuf(png)) != 0)
            fail();
          calls();
        }

        png_structp png = nullptr;
        png_infop info = nullptr;

      private:
        void start(png_structp created)
        {
          png = created;
          info = png_create_info_struct(png);
          if (info == nullptr)
          {
            release();
            throw std::bad_alloc();
          }
          // Image::max_pixels is the limit, whatever the shape.
          png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
        }

        void release()
        {
          if (is_reading)
            png_destroy_read_struct(&png, &info, nullptr);
          else
            png_destroy_write_struct(&png, &info);
        }

        [[noreturn]] void fail() const
        {
          if (is_reading)
            throw InvalidInput(text("the PNG file is damaged or cut short (", message.data(),
                                    "). Copy or export it again."));
          throw WriteFailed(text("The PNG image cannot be encoded: ", message.data(), "."));
        }

        static void on_error(png_structp png, const char *what)
        {
          auto &message = static_cast<PngSession *>(png_get_error_ptr(png))->message;
          std::snprintf(message.data(), message.size(), "%s", what);
          png_longjmp(png, 1);
        }

        /** These are about chunks that do not hold the pixels. */
        static void on_warning(png_structp, const char *) {}

        static void read_from_stream(png_structp png, png_bytep data, const std::size_t size)
        {
          if (!static_cast<std::istream *>(png_get_io_ptr(png))
                   ->read(reinterpret_cast<char *>(data), static_cast<std::streamsize>(size)))
            png_error(png, "it ends too early");
        }

        static void append_to_string(png_structp png, png_bytep data, const std::size_t size)
        {
          static_cast<std::string *>(png_get_io_ptr(png))
              ->append(reinterpret_cast<const char *>(data), size);
        }

        bool is_reading;
        std::array<char, 200> message = {};
      };

      std::vector<png_bytep> png_rows(std::vector<png_byte> &bytes, const std::size_t height)
      {
        std::vector<png_bytep> rows(height);
        for (std::size_t row = 0; row < height; ++row)
          rows[row] = &bytes[row * (bytes.size() / height)];
        return rows;
      }
    } // namespace

    Channels read_png(const std::filesystem::path &file)
    {
      std::ifstream in(file, std::ios::binary);
      PngSession session(in);
      png_structp png = session.png;
      png_infop info = session.info;
      session.run([&] { png_read_info(png, info); });

      const unsigned int type = png_get_color_type(png, info);
      const bool has_palette = type == PNG_COLOR_TYPE_PALETTE;
      const unsigned int bits = has_palette ? 8 : png_get_bit_depth(png, info);
      const bool has_alpha = (type & PNG_COLOR_MASK_ALPHA) != 0 ||
                             (has_palette && png_get_valid(png, info, PNG_INFO_tRNS) != 0);
      Channels channels(png_get_image_width(png, info), png_get_image_height(png, info),
                        (type & PNG_COLOR_MASK_COLOR) != 0 ? 3 : 1, has_alpha);
      channels.bits = bits;
      channels.format = text("PNG, ", bits, bits == 1 ? " bit" : " bits");
      if (has_alpha)
        channels.opaque = (1U << bits) - 1;

      session.run(
          [&]
          {
            if (has_palette)
              png_set_palette_to_rgb(png);
            png_set_packing(png);
            png_set_interlace_handling(png);
            png_read_update_info(png, info);
          });
      std::vector<png_byte> bytes(png_get_rowbytes(png, info) * channels.height);
      std::vector<png_bytep> rows = png_rows(bytes, channels.height);
      session.run(
          [&]
          {
            png_read_image(png, rows.data());
            png_read_end(png, nullptr);
          });

      const std::size_t per_pixel = png_get_channels(png, info);
      for (std::size_t c = 0; c < channels.planes.size(); ++c)
        for (std::size_t i = 0, k = c; i < channels.planes[c].size(); ++i, k += per_pixel)
          channels.planes[c][i] = bits == 16 ? 256 * bytes[2 * k] + bytes[2 * k + 1] : bytes[k];
      return channels;
    }
  } // namespace internal

  void write_png(std::ostream &out, const Image &image)
  {
    internal::check_for_writing(image);
    const int bits = image.bits.value_or(16) <= 8 ? 8 : 16;
    std::vector<png_byte> bytes;
    for (const double value : image.values)
    {
      const long level = std::lround(std::clamp(value, 0., std::ldexp(1., bits) - 1));
      if (bits == 16)
        bytes.push_back(static_cast<png_byte>(level / 256));
      bytes.push_back(static_cast<png_byte>(level % 256));
    }
    std::vector<png_bytep> rows = internal::png_rows(bytes, image.height);

    std::string encoded;
    internal::PngSession session(encoded);
    session.run(
        [&]
        {
          png_set_IHDR(session.png, session.info, image.width, image.height, bits,
                       PNG_COLOR_TYPE_GRAY, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
                       PNG_FILTER_TYPE_DEFAULT);
          png_set_rows(session.png, session.info, rows.data());
          png_write_png(session.png, session.info, PNG_TRANSFORM_IDENTITY, nullptr);
        });
    out << encoded;
  }
} // namespace wellposed
