#include "linear/balancing.hpp"

#include <map>
#include <queue>
#include <tuple>

namespace orbitau::core {
namespace {

double total_size(std::span<const Coupling> couplings, View scales) {
  double sum = 0;
  for (const auto& [to, from, size] : couplings) sum += size * scales[from] / scales[to];
  return sum;
}

/// Makes the strongest mutual couplings that form no cycle equal both ways (Prim's tree).
Vector symmetric_along_tree(int states, std::span<const Coupling> couplings) {
  std::vector<std::map<int, double>> received(states);
  for (const auto& [to, from, size] : couplings) received[to][from] += size;
  Vector scales(states, 0.0);
  std::priority_queue<std::tuple<double, int, double>> offers;  // strength, state and scale
  for (int root = 0; root < states; ++root) {
    for (offers.emplace(0.0, root, 1.0); !offers.empty();) {
      const auto [strength, state, own] = offers.top();
      offers.pop();
      if (scales[state] != 0) continue;
      scales[state] = own;
      for (const auto& [other, inward] : received[state]) {
        const auto outward = received[other].find(state);
        if (outward == received[other].end() || !std::isnormal(inward * outward->second)) continue;
        offers.emplace(inward * outward->second, other, own * std::sqrt(outward->second / inward));
      }
    }
  }
  return scales;
}

}  // namespace

// Osborne's iteration. It moves one state at a time, so it would never shift a field of tightly
// coupled states against another. The tree does.
Vector balancing_scales(int states, std::span<const Coupling> couplings) {
  constexpr int passes = 8;
  constexpr double one_way = 1e-3;
  Vector scales(states, 1.0);
  if (states > passes) {
    Vector along_tree = symmetric_along_tree(states, couplings);
    if (total_size(couplings, along_tree) < total_size(couplings, scales)) scales = along_tree;
  }
  Vector received = scales;
  Vector given = scales;
  for (int pass = 0; pass < passes && states > 1; ++pass) {
    std::ranges::fill(received, 0.0);
    std::ranges::fill(given, 0.0);
    for (const auto& [to, from, size] : couplings) {
      received[to] += size * scales[from] / scales[to];
      given[from] += size * scales[from] / scales[to];
    }
    // All states move at once, so each goes half of its way.
    for (int i = 0; i < count(scales); ++i) {
      const double ratio = given[i] == 0      ? std::max(1.0, received[i] / one_way)
                           : received[i] == 0 ? std::min(1.0, one_way / given[i])
                                              : std::sqrt(received[i] / given[i]);
      if (std::isnormal(ratio)) scales[i] *= std::sqrt(ratio);
    }
  }
  return scales;
}

}  // namespace orbitau::core
