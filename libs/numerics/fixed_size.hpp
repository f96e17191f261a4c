#pragma once

#include <type_traits>

namespace orbitau::core {

/// Calls run(size), with the size as a compile-time constant where it is a usual number of
/// collocation points, so that loops over it unroll. Either form converts to int.
template <int Size = 4, class Run>
void with_fixed_size(int size, Run run) {
  constexpr int largest = 11;
  if constexpr (Size > largest) {
    run(size);
  } else if (size == Size) {
    run(std::integral_constant<int, Size>{});
  } else {
    with_fixed_size<Size + 1>(size, run);
  }
}

}  // namespace orbitau::core
