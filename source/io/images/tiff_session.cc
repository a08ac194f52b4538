#include "io/images/tiff_session.h"

#include <wellposed/algebra/exceptions.h>

#include "algebra/text.h"

#include <algorithm>
#include <cstdio>
#include <memory>

namespace wellposed::internal
{
  template <typename Open>
  void TiffSession::open(const Open &with_options)
  {
    // A damaged size field must not take all memory. No image that is read needs more.
    constexpr tmsize_t largest_allocation = 1 << 30;
    const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions *)> options(
        TIFFOpenOptionsAlloc(), TIFFOpenOptionsFree);
    if (!options)
      throw std::bad_alloc();
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), largest_allocation);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), on_error, this);
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), on_warning, this);
    handle = with_options(options.get());
    check(handle != nullptr);
  }

  TiffSession::TiffSession(const std::filesystem::path &file) : is_reading(true)
  {
    // Not mapped, since a mapped file that shrinks ends the process.
    open([&](TIFFOpenOptions *options) { return TIFFOpenExt(file.c_str(), "rm", options); });
  }

  TiffSession::TiffSession() : is_reading(false)
  {
    open(
        [&](TIFFOpenOptions *options)
        {
          return TIFFClientOpenExt(
              "image", "w", this, [](thandle_t, void *, tmsize_t) -> tmsize_t { return 0; },
              on_write, on_seek, [](thandle_t) { return 0; },
              [](thandle_t session) -> toff_t
              { return static_cast<TiffSession *>(session)->written.size(); },
              nullptr, nullptr, options);
        });
  }

  TiffSession::~TiffSession()
  {
    TIFFClose(handle);
  }

  void TiffSession::check(const bool succeeded)
  {
    if (succeeded && !has_lost_pixels)
    {
      message.front() = 0;
      return;
    }
    const std::string reason = message.front() == 0 ? "" : text(" (", message.data(), ")");
    if (is_reading)
      throw InvalidInput("the TIFF file is damaged or cut short" + reason +
                         ". Copy or export it again.");
    throw WriteFailed("The TIFF image cannot be encoded" + reason + ".");
  }

  int TiffSession::on_error(TIFF *, void *session, const char *, const char *format, va_list values)
  {
    auto &message = static_cast<TiffSession *>(session)->message;
    if (message.front() == 0)
      std::vsnprintf(message.data(), message.size(), format, values);
    return 1;
  }

  int TiffSession::on_warning(TIFF *tiff, void *session, const char *module, const char *format,
                              va_list values)
  {
    // Most warnings are about tags. But libjpeg only warns where it makes up missing pixels.
    if (module == nullptr || std::string_view(module) != "JPEGLib")
      return 1;
    static_cast<TiffSession *>(session)->has_lost_pixels = true;
    return on_error(tiff, session, module, format, values);
  }

  tmsize_t TiffSession::on_write(thandle_t session, void *data, const tmsize_t size)
  {
    TiffSession &self = *static_cast<TiffSession *>(session);
    self.written.resize(std::max<std::size_t>(self.written.size(), self.position + size));
    std::copy_n(static_cast<const char *>(data), size, &self.written[self.position]);
    self.position += size;
    return size;
  }

  toff_t TiffSession::on_seek(thandle_t session, const toff_t offset, const int whence)
  {
    TiffSession &self = *static_cast<TiffSession *>(session);
    self.position = offset + (whence == SEEK_SET   ? 0
                              : whence == SEEK_CUR ? self.position
                                                   : self.written.size());
    return self.position;
  }
} // namespace wellposed::internal
