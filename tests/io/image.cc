#include <wellposed/algebra/exceptions.h>
#include <wellposed/io/image.h>

#include "scratch_folder.h"

#include <png.h>
#include <tiffio.h>

#include <cmath>
#include <cstdint>
#include <numeric>

namespace io_tests
{
  namespace
  {
    using testing::AllOf;
    using testing::ElementsAre;
    using testing::HasSubstr;
    using wellposed::Image;
    using wellposed::InvalidInput;
    using wellposed::read_image;
    using TiffTags = std::map<std::uint32_t, std::uint32_t>;

    /** Makes its files with libpng's simple interface, and with libtiff. */
    class ImageFile : public testing::Test
    {
    protected:
      template <typename Sample>
      void put_png(const std::uint32_t width, const std::uint32_t height,
                   const std::uint32_t format, const std::vector<Sample> &samples,
                   const std::vector<png_byte> &palette = {})
      {
        png_image png = {};
        png.version = PNG_IMAGE_VERSION;
        png.width = width;
        png.height = height;
        png.format = format;
        png.colormap_entries = palette.size() / 3;
        ASSERT_NE(png_image_write_to_file(&png, file.c_str(), 0, samples.data(), 0, palette.data()),
                  0);
      }

      /** Each of the @p pieces is a strip or a tile. The mode "a" adds a page. */
      template <typename Sample>
      void put_tiff(TiffTags tags, std::vector<std::vector<Sample>> pieces, const char *mode = "w")
      {
        tags.insert({{TIFFTAG_IMAGEWIDTH, 3},
                     {TIFFTAG_IMAGELENGTH, 2},
                     {TIFFTAG_BITSPERSAMPLE, 8 * sizeof(Sample)},
                     {TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK},
                     {TIFFTAG_SAMPLEFORMAT, std::is_floating_point_v<Sample> ? SAMPLEFORMAT_IEEEFP
                                            : std::is_signed_v<Sample>       ? SAMPLEFORMAT_INT
                                                                             : SAMPLEFORMAT_UINT}});
        TIFF *tiff = TIFFOpen(file.c_str(), mode);
        for (const auto &[tag, value] : tags)
          ASSERT_NE(TIFFSetField(tiff, tag, value), 0) << tag;
        const auto put = TIFFIsTiled(tiff) != 0 ? TIFFWriteEncodedTile : TIFFWriteEncodedStrip;
        for (std::size_t k = 0; k < pieces.size(); ++k)
          ASSERT_GE(put(tiff, k, pieces[k].data(), pieces[k].size() * sizeof(Sample)), 0);
        TIFFClose(tiff);
      }

      template <typename Sample>
      void expect_exact_tiff(const std::vector<Sample> &samples)
      {
        for (const char *mode : {"wl", "wb", "w8"})
          for (const std::uint32_t compression : {COMPRESSION_NONE, COMPRESSION_LZW})
          {
            put_tiff<Sample>({{TIFFTAG_COMPRESSION, compression}}, {samples}, mode);
            EXPECT_EQ(values(), std::vector<double>(samples.begin(), samples.end())) << mode;
          }
      }

      std::vector<double> values() const { return read_image(file).values; }

      template <typename Exception = InvalidInput>
      std::string refusal() const
      {
        return message_of<Exception>([&] { read_image(file); });
      }

      ScratchFolder folder;
      /** The name tells nothing. */
      std::filesystem::path file = folder.path / "picture.csv";
    };
  } // namespace

  TEST_F(ImageFile, GreyPngKeepsItsLevels)
  {
    put_png<png_byte>(3, 2, PNG_FORMAT_GRAY, {0, 1, 2, 100, 200, 255});
    EXPECT_TRUE(wellposed::is_image_file(file));
    const Image image = read_image(file);
    EXPECT_THAT(image.values, ElementsAre(0, 1, 2, 100, 200, 255));
    EXPECT_EQ(image.description, "3 × 2 pixels of picture.csv (PNG, 8 bits)");
    put_png<png_uint_16>(2, 1, PNG_FORMAT_LINEAR_Y, {258, 65535});
    EXPECT_THAT(values(), ElementsAre(258, 65535));
    EXPECT_FALSE(wellposed::is_image_file(folder.put("text.png", "1 2\n3 4\n")));
  }

  TEST_F(ImageFile, ColourAndTransparencyWarnOnlyIfTheyAreUsed)
  {
    put_png<png_byte>(2, 1, PNG_FORMAT_RGBA, {7, 7, 7, 255, 9, 9, 9, 255});
    EXPECT_THAT(values(), ElementsAre(7, 9));
    EXPECT_THAT(read_image(file).warnings, testing::IsEmpty());
    put_png<png_byte>(2, 1, PNG_FORMAT_GA, {7, 255, 9, 3});
    EXPECT_THAT(read_image(file).warnings, ElementsAre(HasSubstr("transparent")));

    const auto luminances =
        ElementsAre(testing::DoubleNear(71.52, 1e-12), testing::DoubleNear(21.26, 1e-12));
    put_png<png_byte>(2, 1, PNG_FORMAT_RGB_COLORMAP, {1, 0}, {100, 0, 0, 0, 100, 0});
    EXPECT_THAT(values(), luminances);
    EXPECT_THAT(read_image(file).warnings, ElementsAre(HasSubstr("luminance")));
    put_tiff<std::uint8_t>({{TIFFTAG_IMAGEWIDTH, 2},
                            {TIFFTAG_IMAGELENGTH, 1},
                            {TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_RGB},
                            {TIFFTAG_SAMPLESPERPIXEL, 3},
                            {TIFFTAG_PLANARCONFIG, PLANARCONFIG_SEPARATE}},
                           {{0, 100}, {100, 0}, {0, 0}});
    EXPECT_THAT(values(), luminances);
  }

  TEST_F(ImageFile, TiffOfEveryKindOfNumber)
  {
    expect_exact_tiff<std::uint8_t>({0, 1, 2, 127, 128, 255});
    expect_exact_tiff<std::int8_t>({0, -1, 2, 127, -128, 5});
    expect_exact_tiff<std::uint16_t>({0, 1, 258, 32768, 4, 65535});
    expect_exact_tiff<std::int16_t>({0, -1, 258, -32768, 4, 32767});
    expect_exact_tiff<std::uint32_t>({0, 1, 258, 70000, 4, 4294967295});
    expect_exact_tiff<std::int32_t>({0, -1, 258, -70000, 4, 2147483647});
    expect_exact_tiff<float>({0, -1.5, 1e-30F, 3e30F, 0.1F, 7});
    expect_exact_tiff<double>({0, -1.5, 1e-300, 3e300, 0.1, 7});
    put_tiff<std::uint8_t>({{TIFFTAG_BITSPERSAMPLE, 12}},
                           {{0x12, 0x34, 0x56, 0x78, 0x90, 0xFF, 0xF0, 0x00, 0x00, 0x10}});
    EXPECT_THAT(values(), ElementsAre(0x123, 0x456, 0x789, 0xFFF, 0, 1));
    put_tiff<std::uint16_t>({{TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP}},
                            {{0, 0x3C00, 0xC000, 0x3800, 0x7BFF, 1}});
    EXPECT_THAT(values(), ElementsAre(0, 1, -2, 0.5, 65504, std::ldexp(1., -24)));
  }

  TEST_F(ImageFile, TiffIsReadAsItIsShown)
  {
    const std::vector<std::uint8_t> stored = {1, 2, 3, 4, 5, 6};
    put_tiff<std::uint8_t>({{TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISWHITE}}, {stored});
    EXPECT_THAT(values(), ElementsAre(254, 253, 252, 251, 250, 249));
    for (const auto &[orientation, shown] :
         std::map<std::uint32_t, std::vector<double>>{{ORIENTATION_TOPRIGHT, {3, 2, 1, 6, 5, 4}},
                                                      {ORIENTATION_BOTLEFT, {4, 5, 6, 1, 2, 3}},
                                                      {ORIENTATION_RIGHTTOP, {4, 1, 5, 2, 6, 3}},
                                                      {ORIENTATION_LEFTBOT, {3, 6, 2, 5, 1, 4}}})
    {
      put_tiff<std::uint8_t>({{TIFFTAG_ORIENTATION, orientation}}, {stored});
      EXPECT_EQ(values(), shown) << orientation;
    }

    // Tiles and strips may reach beyond the image.
    std::vector<std::uint16_t> left(256);
    std::iota(left.begin(), left.end(), 0);
    put_tiff<std::uint16_t>(
        {{TIFFTAG_IMAGEWIDTH, 17}, {TIFFTAG_TILEWIDTH, 16}, {TIFFTAG_TILELENGTH, 16}},
        {left, std::vector<std::uint16_t>(256, 999)});
    const std::vector<double> tiled = values();
    ASSERT_EQ(tiled.size(), 34U);
    EXPECT_THAT(std::vector(tiled.begin() + 15, tiled.begin() + 19), ElementsAre(15, 999, 16, 17));
    put_tiff<std::uint8_t>(
        {{TIFFTAG_IMAGEWIDTH, 2}, {TIFFTAG_IMAGELENGTH, 3}, {TIFFTAG_ROWSPERSTRIP, 2}},
        {{1, 2, 3, 4}, {5, 6}});
    EXPECT_THAT(values(), ElementsAre(1, 2, 3, 4, 5, 6));
  }

  TEST_F(ImageFile, WhatIsNoSingleImageIsRefused)
  {
    const std::vector<float> page = {1, 2, 3, 4, 5, 6};
    put_tiff<float>({{TIFFTAG_SUBFILETYPE, FILETYPE_REDUCEDIMAGE}, {TIFFTAG_IMAGEWIDTH, 1}},
                    {{8, 9}});
    put_tiff<float>({}, {page}, "a");
    EXPECT_THAT(values(), ElementsAre(1, 2, 3, 4, 5, 6));
    put_tiff<float>({}, {page}, "a");
    EXPECT_THAT(refusal(), AllOf(HasSubstr("picture.csv"), HasSubstr("2 pages")));
    put_tiff<float>({}, {{1, 2, 3, 4, NAN, 6}});
    EXPECT_THAT(refusal(), HasSubstr("row 2, column 2"));
    folder.put("picture.csv", "\xFF\xD8\xFF\xE0 JFIF");
    EXPECT_THAT(refusal(), HasSubstr("neither PNG nor TIFF"));
  }

  TEST_F(ImageFile, LargeOneIsRefusedFromItsHeader)
  {
    // Neither file holds the pixels that decoding would need.
    put_tiff<std::uint8_t>({{TIFFTAG_IMAGEWIDTH, 100000},
                            {TIFFTAG_IMAGELENGTH, 100000},
                            {TIFFTAG_COMPRESSION, COMPRESSION_LZW}},
                           {{0}});
    EXPECT_THAT(refusal<wellposed::TooLarge>(),
                AllOf(HasSubstr("100000 × 100000"), HasSubstr("Crop")));
    put_png(25001, 1000, PNG_FORMAT_RGB_COLORMAP, std::vector<png_byte>(25001000), {0, 0, 0});
    std::filesystem::resize_file(file, 200);
    EXPECT_THAT(refusal<wellposed::TooLarge>(), HasSubstr("25 million"));
  }

  TEST_F(ImageFile, DamageIsRefusedInSilence)
  {
    Image image{9, 7, std::vector<double>(63)};
    std::iota(image.values.begin(), image.values.end(), 0);
    testing::internal::CaptureStderr();
    for (const auto write : {wellposed::write_png, wellposed::write_tiff})
    {
      std::ostringstream out;
      write(out, image);
      const std::string bytes = out.str();
      // The last bytes of a TIFF file only say that no page follows.
      for (std::size_t size = 4; size + 4 < bytes.size(); ++size)
      {
        folder.put("picture.csv", bytes.substr(0, size));
        EXPECT_THAT(refusal(), AllOf(HasSubstr("cut short"), HasSubstr("again"))) << size;
      }
      for (std::size_t k = 0; k < bytes.size(); ++k)
      {
        std::string changed = bytes;
        changed[k] = static_cast<char>(~changed[k]);
        folder.put("picture.csv", changed);
        // Only PNG has check sums. Newer libpng ignores the last, which guards no content.
        const std::string message = refusal<wellposed::Error>();
        EXPECT_TRUE(write == wellposed::write_tiff || k + 4 >= bytes.size() ||
                    message != "nothing was thrown")
            << k;
      }
    }
    EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
  }

  TEST_F(ImageFile, WrittenImagesReadBack)
  {
    const auto written = [&](const auto write, const Image &image)
    {
      std::ostringstream out;
      write(out, image);
      return read_image(folder.put("written", out.str())).values;
    };
    const std::vector<double> pixels = {-3.25, 0.75, 254.25, 300, 7e4, 2};
    EXPECT_EQ(written(wellposed::write_tiff, {3, 2, pixels}), pixels);
    EXPECT_THAT(written(wellposed::write_tiff, {2, 1, {1e-60, 0}}), ElementsAre(1e-60, 0));
    EXPECT_THAT(written(wellposed::write_png, {3, 2, pixels, 8}),
                ElementsAre(0, 1, 254, 255, 255, 2));
    EXPECT_THAT(written(wellposed::write_png, {3, 2, pixels}),
                ElementsAre(0, 1, 254, 300, 65535, 2));
    EXPECT_THROW(written(wellposed::write_png, {4, 2, pixels}), InvalidInput);
  }
} // namespace io_tests
