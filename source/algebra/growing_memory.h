#pragma once

#include <cstddef>

namespace wellposed::internal
{
  /**
   * A block that grows without a copy, and takes physical memory only where it is written.
   * realloc() does neither once SuperLU_DIST, which deal.II may load, has told malloc never to map
   * or return pages.
   */
  class GrowingMemory
  {
  public:
    GrowingMemory() = default;
    GrowingMemory(const GrowingMemory &) = delete;
    GrowingMemory &operator=(const GrowingMemory &) = delete;
    ~GrowingMemory();

    /** Keeps the contents, but may move them. Throws std::bad_alloc. */
    void reserve(std::size_t bytes);

    template <typename Number>
    Number *as() const
    {
      return static_cast<Number *>(start);
    }

  private:
    void *start = nullptr;
    std::size_t capacity = 0;
  };
} // namespace wellposed::internal
