#include "algebra/projection.hpp"

#include "algebra/pack.hpp"

namespace orbitau::core {
namespace {

template <int Count>
Pack overlaps_with(const double* columns, const double* x, Index size) {
  Pack sums[lanes]{};
  Index i = 0;
  for (; i + lanes <= size; i += lanes)
    repeat<Count>(Count, [&](Index c) { sums[c] += load(columns + c * size + i) * load(x + i); });
  for (; i < size; ++i)
    repeat<Count>(Count, [&](Index c) { sums[c] += Pack{columns[c * size + i] * x[i], 0, 0, 0}; });
  return lane_sums(sums[0], sums[1], sums[2], sums[3]);
}

template <int Count>
void add_columns(const double* columns, const Pack& factors, double* __restrict x, Index size) {
  Index i = 0;
  for (; i + lanes <= size; i += lanes) {
    Pack sum = load(x + i);
    repeat<Count>(Count, [&](Index c) { sum += factors[c] * load(columns + c * size + i); });
    store(x + i, sum);
  }
  for (; i < size; ++i)
    repeat<Count>(Count, [&](Index c) { x[i] += factors[c] * columns[c * size + i]; });
}

/// Calls body(first, Fixed<count>) for groups of four columns, and then for the rest.
template <class Body>
void in_groups(Index columns, Body body) {
  vectorized([=] {
    Index first = 0;
    for (; first + lanes <= columns; first += lanes) body(first, Fixed<lanes>{});
    if (columns - first == 1) body(first, Fixed<1>{});
    if (columns - first == 2) body(first, Fixed<2>{});
    if (columns - first == 3) body(first, Fixed<3>{});
  });
}

}  // namespace

void project_out(const double* columns, Span vector, Span overlaps) {
  const Index size = std::ssize(vector);
  in_groups(std::ssize(overlaps), [=](Index first, auto count) {
    const Pack along = overlaps_with<count>(columns + first * size, vector.data(), size);
    for (Index c = 0; c < count; ++c) overlaps[first + c] = along[c];
    add_columns<count>(columns + first * size, -along, vector.data(), size);
  });
}

void add_combination(const double* columns, View factors, Span vector) {
  const Index size = std::ssize(vector);
  in_groups(std::ssize(factors), [=](Index first, auto count) {
    Pack group{};
    for (Index c = 0; c < count; ++c) group[c] = factors[first + c];
    add_columns<count>(columns + first * size, group, vector.data(), size);
  });
}

}  // namespace orbitau::core
