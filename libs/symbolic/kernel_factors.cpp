#include "symbolic/kernel_factors.hpp"

#include <unordered_set>

#include "polynomial/kernel_cuts.hpp"

namespace orbitau::core {
namespace {

constexpr uses::Set with_time = uses::time | uses::state;

/// Whether a node is as smooth as its arguments are.
bool keeps_smoothness(const Graph& graph, const Node& node) {
  if (node.op == Op::divide) return !graph.depends(node.args[1], uses::lag);
  return node.op == Op::add || node.op == Op::subtract || node.op == Op::multiply ||
         node.op == Op::gate || node.op == Op::negate;
}

Vector merged(Vector cuts, View more) {
  cuts.insert(cuts.end(), more.begin(), more.end());
  std::ranges::sort(cuts);
  cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
  return cuts;
}

}  // namespace

KernelFactors::Group::Group(const Graph& graph, Constants& constants,
                            const std::vector<NodeId>& nodes)
    : inner_nodes(graph.reachable(nodes, uses::lag, true)),
      size(count(nodes)),
      factors(graph, constants, nodes),
      inner(graph, constants, inner_nodes) {}

Vector KernelFactors::Group::cuts(const Window& window, Trajectory& trajectory, double time,
                                  double offset) {
  constexpr int landmark_samples = 100;
  Vector times;
  const auto at_time = [&](Program& program, int rows) {
    return SampledFunctions{rows, [&](View lags, Span values) {
                              times.assign(lags.size(), time);
                              program.run(trajectory, times, values, lags);
                            }};
  };
  Vector landmarks =
      sign_changes(at_time(inner, count(inner_nodes)), window.near, window.far, landmark_samples);
  for (double& landmark : landmarks) landmark -= offset;
  return resolving_cuts(at_time(factors, size), window.near, window.far, std::move(landmarks));
}

KernelFactors::KernelFactors(const Graph& graph, Constants& constants, NodeId integrand)
    : constants_(constants) {
  std::vector<NodeId> fixed;
  std::vector<NodeId> moving;
  std::unordered_set<NodeId> seen;
  for (std::vector<NodeId> open{integrand}; !open.empty();) {
    const NodeId id = open.back();
    open.pop_back();
    if (id == no_node || !graph.depends(id, uses::lag) || !seen.insert(id).second) continue;
    const Node node = graph[id];
    if (!graph.depends(id, with_time)) {
      fixed.push_back(id);
    } else if (!graph.depends(id, uses::scan) && !keeps_smoothness(graph, node)) {
      moving.push_back(id);
    } else if (is_arithmetic(node.op)) {
      open.insert(open.end(), {node.args[0], node.args[1]});
    }
  }
  if (!fixed.empty()) fixed_.emplace(graph, constants, fixed);
  if (!moving.empty()) moving_.emplace(graph, constants, moving);
}

Vector KernelFactors::cuts(const Window& window, Trajectory& trajectory, double from, double to) {
  if (!(window.far > window.near && std::isfinite(window.far))) return {};
  if (fixed_ && (fixed_version_ != constants_.version() || fixed_cuts_.front() != window.near ||
                 fixed_cuts_.back() != window.far)) {
    fixed_cuts_ = fixed_->cuts(window, trajectory, from);
    fixed_version_ = constants_.version();
  }
  if (!moving_) return fixed_cuts_;
  // A jump that lies right on a landmark needs no short panels at that time, but does at all
  // others. A few roundings beside it, the panel's end sample sees the jump, and bisection closes
  // in on it.
  const double beside = 16 * epsilon * std::max(std::abs(window.near), std::abs(window.far));
  return merged(fixed_cuts_, cuts_for_all_times(from, to, [&](double time) {
                  return moving_->cuts(window, trajectory, time, from == to ? 0.0 : beside);
                }));
}

}  // namespace orbitau::core
