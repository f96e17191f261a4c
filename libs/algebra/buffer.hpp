// Storage for the kernels. No pack in it straddles two cache lines, and growing it sets no values.
#pragma once

#include <memory>

#include "algebra/pack.hpp"

namespace orbitau::core {

// The aligned form of operator new is several times as slow. So a block starts a little late, and
// the address that it was given lies just before it.
template <class Number>
struct PackAllocator {
  using value_type = Number;

  static Number* allocate(std::size_t size) {
    std::byte* given = std::allocator<std::byte>().allocate(bytes_for(size));
    void* start = given + sizeof(given);
    std::size_t room = bytes_for(size) - sizeof(given);
    std::align(sizeof(Pack), size * sizeof(Number), start, room);
    static_cast<std::byte**>(start)[-1] = given;
    return static_cast<Number*>(start);
  }
  static void deallocate(Number* block, std::size_t size) {
    std::allocator<std::byte>().deallocate(reinterpret_cast<std::byte**>(block)[-1],
                                           bytes_for(size));
  }
  static void construct(Number* /*place*/) {}
  bool operator==(const PackAllocator&) const = default;

 private:
  static std::size_t bytes_for(std::size_t size) { return size * sizeof(Number) + sizeof(Pack); }
};

using Buffer = std::vector<double, PackAllocator<double>>;

/// Resizes a buffer whose values are not needed any more, with room for a mesh to grow a little.
inline void make_room(Buffer& buffer, Index size) {
  if (size > static_cast<Index>(buffer.capacity())) {
    const bool regrows = buffer.capacity() > 0;
    buffer = Buffer();
    buffer.reserve(regrows ? size + size / 2 : size);
  }
  buffer.resize(size);
}

}  // namespace orbitau::core
