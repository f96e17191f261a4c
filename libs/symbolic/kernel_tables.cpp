#include "symbolic/kernel_tables.hpp"

#include "symbolic/kernel_factors.hpp"

namespace orbitau::core {

std::shared_ptr<const KernelTable> KernelTables::of(const Graph& graph, Constants& constants,
                                                    const Node& convolution) {
  const auto [past, near, far, shape] = convolution.args;
  Entry& entry = entries_[{near, far, shape}];
  if (entry.inputs.empty()) {
    entry.inputs = {near, far};
    for (const NodeId id : graph.reachable(shape, uses::lag, true)) {
      for (const NodeId arg : graph[id].args) {
        if (arg != no_node && graph.is_constant(arg)) entry.inputs.push_back(arg);
      }
    }
  }
  Vector values;
  for (const NodeId input : entry.inputs) values.push_back(constants(input));
  if (values == entry.values) return entry.table;

  PeriodicTrajectory never_read;
  Vector cuts = KernelFactors(graph, constants, shape)
                    .cuts({.near = values[0], .far = values[1]}, never_read, 0, 0);
  if (cuts.empty()) return nullptr;
  Program program(graph, constants, std::span(&convolution.args[3], 1));
  const auto evaluate = [&](View lags, Span rows) { program.run(never_read, lags, rows, lags); };
  entry.table = std::make_shared<const KernelTable>(SampledFunctions{1, evaluate}, std::move(cuts),
                                                    constants.tail_share());
  entry.values = std::move(values);
  return entry.table;
}

}  // namespace orbitau::core
