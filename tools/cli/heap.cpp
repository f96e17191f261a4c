#include "heap.hpp"

#include <cstdint>
#include <cstdlib>

#if defined(__GLIBC__)
#include <sys/mman.h>
#endif

namespace orbitau::cli {

// A block that is never touched fills the heap up to a huge page's start, and the rest goes back to
// malloc. If any step is refused, the heap is merely an ordinary one.
void prepare_heap() {
#if defined(__GLIBC__)
  constexpr std::size_t huge_page = 2 << 20;
  constexpr std::size_t wanted = 2 * huge_page;
  // glibc maps a large block apart, unless it has got back one as large. Then it also keeps that
  // much of a free heap. Unlike mallopt, this lets it go on adapting.
  static void* volatile filler = std::malloc(2 * huge_page + wanted);
  std::free(filler);
  filler = std::malloc(huge_page + wanted);
  if (filler == nullptr) return;
  const std::size_t gap = huge_page - reinterpret_cast<std::uintptr_t>(filler) % huge_page;
  madvise(static_cast<char*>(filler) + gap, wanted, MADV_HUGEPAGE);
  if (void* shrunk = std::realloc(filler, gap)) filler = shrunk;
#endif
}

}  // namespace orbitau::cli
