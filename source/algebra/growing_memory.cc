#include "algebra/growing_memory.h"

#include <cstdlib>
#include <new>

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/mman.h>
#endif

namespace wellposed::internal
{
  namespace
  {
#ifdef __GLIBC__
    void *resized_block(void *const block, const std::size_t old_size, const std::size_t size)
    {
      void *const pages = block != nullptr ? mremap(block, old_size, size, MREMAP_MAYMOVE)
                                           : mmap(nullptr, size, PROT_READ | PROT_WRITE,
                                                  MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
      if (pages == MAP_FAILED)
        return nullptr;
      // The block cannot use what lies free in the heap, so a large one has that given back.
      constexpr std::size_t large = 64 << 20;
      if (size > large)
      {
        madvise(pages, size, MADV_HUGEPAGE);
        malloc_trim(0);
      }
      return pages;
    }

    void free_block(void *const block, const std::size_t size)
    {
      munmap(block, size);
    }
#else
    void *resized_block(void *const block, std::size_t, const std::size_t size)
    {
      return std::realloc(block, size);
    }

    void free_block(void *const block, std::size_t)
    {
      std::free(block);
    }
#endif
  } // namespace

  GrowingMemory::~GrowingMemory()
  {
    if (start != nullptr)
      free_block(start, capacity);
  }

  void GrowingMemory::reserve(const std::size_t bytes)
  {
    if (bytes <= capacity)
      return;
    constexpr std::size_t granule = 1 << 16;
    const std::size_t size = (2 * bytes / granule + 1) * granule;
    void *const block = resized_block(start, capacity, size);
    if (block == nullptr)
      throw std::bad_alloc();
    start = block;
    capacity = size;
  }
} // namespace wellposed::internal
