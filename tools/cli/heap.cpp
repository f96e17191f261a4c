#include "heap.hpp"

#include <cstdint>
#include <cstdlib>

#if defined(__GLIBC__)
#include <malloc.h>
#include <sys/mman.h>
#endif

namespace orbitau::cli {

// A block that is never touched fills the heap up to a huge page's start, and the rest goes back to
// malloc. If any step is refused, the heap is merely an ordinary one.
void prepare_heap() {
#if defined(__GLIBC__)
  constexpr std::size_t huge_page = 2 << 20;
  constexpr std::size_t wanted = 3 * huge_page;
  /// The most to which glibc would raise it by itself. So the block is not mapped apart, and its
  /// rest does not go back to the system.
  constexpr int largest_on_heap = 32 << 20;
  mallopt(M_MMAP_THRESHOLD, largest_on_heap);
  mallopt(M_TRIM_THRESHOLD, 2 * largest_on_heap);
  static void* filler = std::malloc(huge_page + wanted);
  if (filler == nullptr) return;
  const std::size_t gap = huge_page - reinterpret_cast<std::uintptr_t>(filler) % huge_page;
  madvise(static_cast<char*>(filler) + gap, wanted, MADV_HUGEPAGE);
  if (void* shrunk = std::realloc(filler, gap)) filler = shrunk;
#endif
}

}  // namespace orbitau::cli
