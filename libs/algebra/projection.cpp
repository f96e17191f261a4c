#include "algebra/projection.hpp"

#include "algebra/pack.hpp"

namespace orbitau::core {
namespace {

/// Adds a combination of so many columns to a vector. In the same pass it takes the sum's products
/// with so many next columns, or with itself if there are none.
template <int Added, int Next>
Pack add_and_overlap(Columns columns, const Pack& factors, Span vector) {
  const double* added = columns.first;
  const Index stride = columns.stride;
  const double* next = added + Added * stride;
  double* __restrict x = vector.data();
  const Index size = std::ssize(vector);
  Pack sums[lanes]{};
  const auto take = [&](Index i, auto read, auto write) {
    Pack sum = read(x + i);
    repeat<Added>(Added, [&](Index c) { sum += factors[c] * read(added + c * stride + i); });
    if (Added > 0) write(x + i, sum);
    repeat<Next>(Next, [&](Index c) { sums[c] += sum * read(next + c * stride + i); });
    if (Next == 0) sums[0] += sum * sum;
  };
  Index i = 0;
  for (; i + lanes <= size; i += lanes)
    take(
        i, [](const double* from) { return load(from); },
        [](double* to, const Pack& pack) { store(to, pack); });
  for (; i < size; ++i)
    take(
        i,
        [](const double* from) {
          return Pack{*from, 0, 0, 0};
        },
        [](double* to, const Pack& pack) { *to = pack[0]; });
  return lane_sums(sums[0], sums[1], sums[2], sums[3]);
}

template <class Body>
auto with_count(Index count, Body body) {
  if (count == 1) return body(Fixed<1>{});
  if (count == 2) return body(Fixed<2>{});
  if (count == 3) return body(Fixed<3>{});
  return body(Fixed<lanes>{});
}

}  // namespace

double project_out(Columns columns, Span vector, Span overlaps) {
  if (overlaps.empty()) return norm(vector);
  return vectorized([=] {
    const Index whole = (std::ssize(overlaps) - 1) / lanes * lanes;
    return with_count(std::ssize(overlaps) - whole, [&](auto rest) {
      Pack along = whole > 0 ? add_and_overlap<0, lanes>(columns, Pack{}, vector)
                             : add_and_overlap<0, rest>(columns, Pack{}, vector);
      for (Index first = 0; first < whole; first += lanes) {
        store(&overlaps[first], along);
        along = first + lanes < whole
                    ? add_and_overlap<lanes, lanes>(columns.from(first), -along, vector)
                    : add_and_overlap<lanes, rest>(columns.from(first), -along, vector);
      }
      for (Index c = 0; c < rest; ++c) overlaps[whole + c] = along[c];
      return std::sqrt(add_and_overlap<rest, 0>(columns.from(whole), -along, vector)[0]);
    });
  });
}

void add_combination(Columns columns, View factors, Span vector) {
  vectorized([=] {
    for (Index first = 0; first < std::ssize(factors); first += lanes) {
      with_count(std::ssize(factors) - first, [&](auto count) {
        Pack group{};
        for (Index c = 0; c < count; ++c) group[c] = factors[first + c];
        add_and_overlap<count, 0>(columns.from(first), group, vector);
      });
    }
  });
}

}  // namespace orbitau::core
