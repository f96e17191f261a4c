#include "polynomial/scheme.hpp"

#include <utility>

#include "support/cache.hpp"
#include "support/cancellation.hpp"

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
  const Index stride = padded(terms);
  const Vector zeros(terms * stride, 0.0);
  Scheme scheme{set.nodes, zeros, zeros, zeros, zeros, {zeros, zeros}, {}};
  for (int j = 0; j < set.size(); ++j) {
    const Index row = j * stride;
    chebyshev_values(set.nodes[j], terms, &scheme.basis[row]);
    for (int n = 0; n < terms; ++n) scheme.basis_by_term[n * stride + j] = scheme.basis[row + n];
    for (int n = 0; n < set.size(); ++n) {
      scheme.lagrange[row + n] = set.to_coefficients[Index{n} * set.size() + j];
    }
    integrate(&scheme.lagrange[row], terms, &scheme.integrated_lagrange[row]);
    scheme.weights.insert(scheme.weights.end(), lanes,
                          right_end(&scheme.integrated_lagrange[row], terms));
  }
  for (const StateKind kind : {StateKind::differential, StateKind::renewal}) {
    for (int l = 0; l < set.size(); ++l) {
      poll();
      for (int j = 0; j < set.size(); ++j) {
        scheme.own_response[static_cast<int>(kind)][l * stride + j] =
            dot(&scheme.basis[j * stride], scheme.response(kind) + l * stride, terms);
      }
    }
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
