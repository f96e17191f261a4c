#include "model/delays.hpp"

#include "model/source.hpp"

namespace orbitau::core {

Delays::Delays(const Model& model, Graph& graph, Constants& constants)
    : model_(model), constants_(constants) {
  const auto renews = [&model](int state) {
    return model.states[state].kind == StateKind::renewal;
  };
  for (int i = 0; i < count(model.states); ++i) {
    for (const NodeId id : graph.reachable(model.states[i].right_side, uses::time | uses::state)) {
      const Node node = graph[id];
      if (is_read(node.op)) add(graph, {node.args[0], i, renews(i) && renews(node.index)});
      if (node.op != Op::integral) continue;
      for (const NodeId inner : graph.reachable(node.args[0], uses::scan)) {
        if (!is_scan(graph[inner].op)) continue;
        for (const int end : {1, 2})
          add(graph, {graph.add(node.args[end], graph[inner].args[0]), i});
      }
    }
  }
  for (std::vector<Delay>* list : {&fixed_, &varying_}) {
    std::ranges::sort(*list, {}, [](const Delay& d) { return std::pair(d.node, !d.is_neutral); });
    const auto is_same = [](const Delay& a, const Delay& b) { return a.node == b.node; };
    list->erase(std::unique(list->begin(), list->end(), is_same), list->end());
  }
  if (varying_.empty()) return;
  std::vector<NodeId> nodes;
  nodes.reserve(varying_.size());
  for (const Delay& delay : varying_) nodes.push_back(delay.node);
  program_.emplace(graph, constants, nodes);
  for (const State& state : model.states) {
    initial_values_.push_back(state.initial != no_node
                                  ? state.initial
                                  : graph.substitute(state.history, Graph::time, Graph::zero));
  }
}

void Delays::add(const Graph& graph, Delay delay) {
  if (graph[delay.node].op == Op::horizon) return horizons_.push_back(delay.node);
  if (delay.node != Graph::zero)
    (graph.is_constant(delay.node) ? fixed_ : varying_).push_back(delay);
}

double Delays::longest() {
  constexpr int samples = 16;
  if (longest_version_ == constants_.version()) return longest_;
  longest_version_ = constants_.version();
  longest_ = 0;
  for (const Delay& delay : fixed_) longest_ = std::max(longest_, constants_(delay.node));
  for (const NodeId horizon : horizons_) longest_ = std::max(longest_, constants_(horizon));
  if (varying_.empty()) return longest_;
  Vector state;
  for (const NodeId node : initial_values_) state.push_back(constants_(node));
  const double period = model_.forced() ? constants_(model_.period) : std::max(longest_, 1e3);
  const PeriodicOrbit rest = PeriodicOrbit::constant(state, period, Mesh(), 1);
  PeriodicTrajectory trajectory(rest);
  Vector times(model_.forced() ? samples : 1);
  for (int k = 0; k < count(times); ++k) times[k] = period * k / samples;
  Vector rows(varying_.size() * times.size());
  evaluate(trajectory, times, rows);
  for (const double delay : rows)
    longest_ = std::isfinite(delay) ? std::max(longest_, delay) : longest_;
  return longest_;
}

std::string Delays::complaint(Trajectory& trajectory, double time) {
  if (varying_.empty()) return "";
  Vector values(varying_.size());
  evaluate(trajectory, View(&time, 1), values);
  for (int k = 0; k < count(values); ++k) {
    if (std::isnan(values[k]) || !std::isnan(usable_delay(values[k], trajectory))) continue;
    const auto written = model_.delay_offsets.find(varying_[k].node);
    const std::string place = written != model_.delay_offsets.end()
                                  ? model_.source->place(written->second)
                                  : model_.states[varying_[k].equation].place;
    if (values[k] < 0) {
      return formatted("{}: this delay is negative at t = {:.8g}, so it would read the future",
                       place, time);
    }
    return formatted("{}: this delay is past the limit of {:.4g} at t = {:.8g}", place,
                     trajectory.longest_delay(), time);
  }
  return "";
}

}  // namespace orbitau::core
