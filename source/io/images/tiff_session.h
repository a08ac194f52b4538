#pragma once

#include <tiffio.h>

#include <array>
#include <filesystem>
#include <string>

namespace wellposed::internal
{
  /** libtiff's state for one file. It prints nothing, and leaves a host's own handlers alone. */
  class TiffSession
  {
  public:
    /** For reading. */
    explicit TiffSession(const std::filesystem::path &file);

    /** For writing into memory, since a stream need not seek. */
    TiffSession();

    TiffSession(const TiffSession &) = delete;
    TiffSession &operator=(const TiffSession &) = delete;
    ~TiffSession();

    TIFF *get() const { return handle; }

    /** Throws with the first error since the last check, unless a call has @p succeeded. */
    void check(bool succeeded);

    /** What has been written. */
    const std::string &bytes() const { return written; }

  private:
    template <typename Open>
    void open(const Open &with_options);

    static int on_error(TIFF *, void *session, const char *, const char *format, va_list values);
    static int on_warning(TIFF *, void *session, const char *module, const char *format,
                          va_list values);
    static tmsize_t on_write(thandle_t session, void *data, tmsize_t size);
    static toff_t on_seek(thandle_t session, toff_t offset, int whence);

    TIFF *handle = nullptr;
    bool is_reading;
    std::array<char, 200> message = {};
    bool has_lost_pixels = false;
    std::string written;
    std::size_t position = 0;
  };
} // namespace wellposed::internal
