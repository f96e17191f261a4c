// A branch takes and returns some thousand short vectors at each point. glibc keeps only seven
// blocks of a size at hand, and none above 1 KiB, which costs a tenth of a small run. So the
// program shelves the blocks that come back. They all stem from malloc, and free() may take any of
// them.
#include <algorithm>
#include <array>
#include <bit>
#include <cstdlib>
#include <new>
#include <utility>

#if !defined(__SANITIZE_ADDRESS__) && defined(__cpp_sized_deallocation)

namespace {

constexpr std::size_t largest_shelved = 4096;
constexpr int most_on_shelf = 64;
constexpr std::size_t shelves_in_octave = 4;
constexpr std::size_t finest_step = 16;

struct Block {
  Block* next;
};
struct Shelf {
  Block* first = nullptr;
  int room = 0;
};
/// They have no room before a thread's first allocation, nor after its end.
thread_local constinit std::array<Shelf, 32> shelves{};

struct ShelfKeeper {
  ShelfKeeper() { shelves.fill({nullptr, most_on_shelf}); }
  ShelfKeeper(const ShelfKeeper&) = delete;
  ShelfKeeper& operator=(const ShelfKeeper&) = delete;
  ~ShelfKeeper() {
    for (Shelf& shelf : shelves) {
      while (shelf.first != nullptr) std::free(std::exchange(shelf.first, shelf.first->next));
      shelf.room = 0;
    }
  }
};

struct SizeClass {
  std::size_t shelf;
  std::size_t bytes;
};

constexpr SizeClass class_of(std::size_t bytes) {
  const std::size_t last = std::max<std::size_t>(bytes, 1) - 1;
  const auto octave = std::bit_width(last / (2 * shelves_in_octave * finest_step));
  const std::size_t steps = last / finest_step >> octave;
  return {octave * shelves_in_octave + steps, (steps + 1) * finest_step << octave};
}
static_assert(class_of(largest_shelved).shelf < std::tuple_size_v<decltype(shelves)>);

[[gnu::noinline]] void* fresh_block(std::size_t bytes) {
  thread_local const ShelfKeeper keeper;
  void* block = std::malloc(bytes);
  if (block == nullptr) throw std::bad_alloc();
  return block;
}

}  // namespace

void* operator new(std::size_t bytes) {
  if (bytes > largest_shelved) return fresh_block(bytes);
  const SizeClass size = class_of(bytes);
  Shelf& shelf = shelves[size.shelf];
  if (shelf.first == nullptr) return fresh_block(size.bytes);
  ++shelf.room;
  return std::exchange(shelf.first, shelf.first->next);
}

[[gnu::noinline]] void operator delete(void* block) noexcept { std::free(block); }

void operator delete(void* block, std::size_t bytes) noexcept {
  if (block == nullptr || bytes > largest_shelved) return operator delete(block);
  Shelf& shelf = shelves[class_of(bytes).shelf];
  if (shelf.room == 0) return operator delete(block);
  --shelf.room;
  shelf.first = new (block) Block{shelf.first};
}

#endif
