#include "numerics/scheme.hpp"

#include <utility>

#include "numerics/cache.hpp"

namespace orbitau::core {
namespace {

/// The integral from the left end over a piece of length 1. The last given coefficient is zero.
void integrate(const double* given, int terms, double* integral) {
  double at_left = 0;
  for (int n = terms - 1; n > 0; --n) {
    const double below = n == 1 ? 2 * given[0] : given[n - 1];
    const double above = n + 1 < terms ? given[n + 1] : 0.0;
    integral[n] = (below - above) / (4 * n);
    at_left += n % 2 == 0 ? integral[n] : -integral[n];
  }
  integral[0] = -at_left;
}

Scheme make_scheme(const NodeSet& set) {
  const int terms = set.size() + 1;
  const Vector zeros(Index{set.size()} * terms, 0.0);
  Scheme scheme{set.nodes, zeros, zeros, zeros};
  for (int j = 0; j < set.size(); ++j) {
    const Index row = Index{j} * terms;
    chebyshev_values(set.nodes[j], terms, &scheme.basis[row]);
    for (int n = 0; n < set.size(); ++n) {
      scheme.lagrange[row + n] = set.to_coefficients[Index{n} * set.size() + j];
    }
    integrate(&scheme.lagrange[row], terms, &scheme.integrated_lagrange[row]);
  }
  return scheme;
}

}  // namespace

const Scheme& collocation_scheme(NodeFamily family, int points) {
  return cached(std::pair{family, points}, [](std::pair<NodeFamily, int> key) {
    return make_scheme(node_set(key.first, key.second));
  });
}

}  // namespace orbitau::core
