#include "model/linearization.hpp"

#include <map>

#include "symbolic/derivatives.hpp"

namespace orbitau::core {

Linearization::Linearization(Graph& graph, Constants& constants,
                             std::span<const NodeId> right_sides, std::vector<StateKind> kinds)
    : constants_(constants) {
  shape_.kinds = std::move(kinds);
  std::vector<Term> integral_terms;
  for (int i = 0; i < count(right_sides); ++i)
    add_equation(graph, i, right_sides[i], integral_terms);
  terms_.insert(terms_.end(), integral_terms.begin(), integral_terms.end());

  std::vector<NodeId> outputs;
  for (const Term& term : terms_) outputs.push_back(term.coefficient);
  coefficients_.emplace(graph, constants, outputs);
  for (const Integral& integral : integrals_) {
    outputs.push_back(integral.form.args[0]);
    kernels_.emplace_back(graph, constants, std::span(&outputs.back(), 1));
    factors_.emplace_back(graph, constants, outputs.back());
  }
  state_free_ =
      std::ranges::none_of(outputs, [&](NodeId id) { return graph.depends(id, uses::state); });
}

int Linearization::integral_index(NodeId integral, const Node& form, const Node& read) {
  for (int k = 0; k < count(integrals_); ++k) {
    if (integral_sources_[k] == integral && integrals_[k].offset == read.args[0] &&
        shape_.integrals[k].state == read.index) {
      return k;
    }
  }
  integral_sources_.push_back(integral);
  integrals_.push_back({form, read.args[0]});
  shape_.integrals.push_back({read.index, {}});
  return count(integrals_) - 1;
}

// An integrand may also hold reads and integrals that do not move with the lag. They have lower
// numbers than the integral, so by descending number each has its whole coefficient when it is
// taken.
void Linearization::add_equation(Graph& graph, int equation, NodeId right_side,
                                 std::vector<Term>& integral_terms) {
  std::map<NodeId, NodeId, std::greater<>> coefficients;
  for (const auto& [by, value] : state_gradient(graph, right_side)) coefficients[by] = value;
  for (const auto& [id, coefficient] : coefficients) {
    const Node node = graph[id];
    if (is_read(node.op)) {
      shape_.point_terms.push_back({equation, node.index, 0});
      terms_.push_back({coefficient, node.args[0]});
      continue;
    }
    for (const auto& [by, kernel] : state_gradient(graph, node.args[0])) {
      Node form = node;
      form.args[0] = kernel;
      if (node.op == Op::convolution || is_scan(graph[by].op)) {
        shape_.integral_terms.push_back({equation, integral_index(id, form, graph[by])});
        integral_terms.push_back({coefficient, no_node});
      } else {
        coefficients[by] = graph.add(coefficients[by], chain(graph, coefficient, graph.make(form)));
      }
    }
  }
}

void Linearization::center_on(const PeriodicOrbit& orbit) {
  trajectory_ = PeriodicTrajectory(orbit);
  shape_.period = orbit.period;
  for (int k = 0; k < count(shape_.point_terms); ++k) {
    shape_.point_terms[k].delay = std::max(0.0, constants_(terms_[k].delay));
  }
  for (int k = 0; k < count(integrals_); ++k) {
    Window& window = shape_.integrals[k].window = window_of(integrals_[k].form, constants_);
    const double offset = constants_(integrals_[k].offset);
    window.cuts = factors_[k].cuts(window, trajectory_, 0, orbit.period);
    for (double& cut : window.cuts) cut += offset;
    window.near = std::max(0.0, window.near + offset);
    window.far = std::max(window.near, window.far + offset);
  }
}

void Linearization::kernel(int integral, View times, View lags, Span values) {
  if (const double offset = constants_(integrals_[integral].offset); offset != 0) {
    const bool separated = shape_.integrals[integral].window.separated;
    View& moved = separated ? times : lags;
    shifted_.assign(moved.begin(), moved.end());
    for (double& entry : shifted_) entry += separated ? offset : -offset;
    moved = shifted_;
  }
  kernels_[integral].run(trajectory_, times, values, lags);
}

}  // namespace orbitau::core
