#include "model/barriers.hpp"

#include <array>
#include <utility>

namespace orbitau::core {
namespace {

/// The sizes of the arbitrary values. They lie far apart, so that no threshold hides a term.
constexpr std::array leaf_sizes{0.7, -0.6, 0.013, 17.0, -23.0, 1.1e4};

}  // namespace

Barriers::Barriers(const Graph& graph, Constants& constants, NodeId right_side, int state)
    : constants_(&constants) {
  const std::vector<NodeId> nodes = graph.reachable(right_side, uses::varying, true);
  std::unordered_map<NodeId, int> slots;
  for (const NodeId id : nodes) {
    for (const NodeId arg : graph[id].args) {
      if (!is_arithmetic(graph[id].op) || arg == no_node || !graph.is_constant(arg)) continue;
      if (slots.try_emplace(arg, count(slots)).second) constant_nodes_.push_back(arg);
    }
  }
  for (const NodeId id : nodes) {
    const Node node = graph[id];
    const int slot = count(slots);
    slots[id] = slot;
    if (node.op == Op::read && node.index == state && node.args[0] == Graph::zero) own_slot_ = slot;
    steps_.push_back(is_arithmetic(node.op)
                         ? Step{node.op, slots[node.args[0]], slots[node.args[arity(node.op) - 1]]}
                         : Step{});
  }
  slots_.resize(slots.size());
}

void Barriers::set_leaves(double size) {
  for (int k = 0; k < count(steps_); ++k) {
    if (!is_arithmetic(steps_[k].op))
      slots_[constant_nodes_.size() + k] = size * (1 + 0.4 * std::sin(size + 2.4 * k));
  }
}

double Barriers::slope_at(double level) {
  slots_[own_slot_] = level;
  double* result = &slots_[constant_nodes_.size()];
  for (const Step& step : steps_) {
    if (is_arithmetic(step.op)) *result = apply(step.op, slots_[step.a], slots_[step.b]);
    ++result;
  }
  return slots_.back();
}

// The secant method. Gives NaN if it fails.
double Barriers::zero_from(double start) {
  constexpr int most_steps = 20;
  set_leaves(leaf_sizes[0]);
  double last = 1.001 * start;
  double last_slope = slope_at(last);
  double level = start;
  for (int step = 0; step < most_steps && std::isfinite(level); ++step) {
    const double slope = slope_at(level);
    if (slope == 0 || std::abs(level - last) <= 4 * epsilon * std::abs(level)) return level;
    const double change = slope * (level - last) / (slope - last_slope);
    last = level;
    last_slope = slope;
    level -= change;
  }
  return not_a_number;
}

bool Barriers::is_barrier(double level) {
  constexpr double beside = 1e-3;
  constexpr double vanishing = 1e-9;
  int confirmed = 0;
  for (const double size : leaf_sizes) {
    set_leaves(size);
    const double change = std::abs(slope_at(level * (1 + beside)) - slope_at(level * (1 - beside)));
    if (std::abs(slope_at(level)) > vanishing * change) return false;
    confirmed += std::isnormal(change) ? 1 : 0;
  }
  return confirmed > 1;
}

// A level is made of the equation's constants, so the search starts from each.
void Barriers::search() {
  constexpr int most_starts = 24;
  Vector starts = std::exchange(levels_, {});
  starts.insert(starts.end(), {1.0, -1.0});
  for (int k = 0; k < count(constant_nodes_); ++k) {
    slots_[k] = (*constants_)(constant_nodes_[k]);
    if (count(starts) < most_starts) starts.insert(starts.end(), {slots_[k], -slots_[k]});
  }
  for (const double start : starts) {
    const double level = zero_from(start);
    const auto is_same = [level](double known) { return std::abs(level / known - 1) < 1e-9; };
    if (std::abs(level) > 1e-9 * std::abs(start) && std::ranges::none_of(levels_, is_same) &&
        is_barrier(level)) {
      levels_.push_back(level);
    }
  }
}

View Barriers::levels() {
  if (own_slot_ < 0 || version_ == constants_->version()) return levels_;
  const bool first = version_ < 0;
  version_ = constants_->version();
  search();
  if (first && levels_.empty()) own_slot_ = -1;
  return levels_;
}

}  // namespace orbitau::core
