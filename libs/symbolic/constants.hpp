#pragma once

#include <memory>

#include "symbolic/graph.hpp"

namespace orbitau::core {

class KernelTable;
class KernelTables;

/// The values of the nodes that depend on the parameters alone, roots and integrals among them.
/// A parameter has its default until it is set. The graph may grow meanwhile.
class Constants {
 public:
  explicit Constants(const Graph& graph) : graph_(graph) {}

  void set(int parameter, double value);
  [[nodiscard]] bool is_set(int parameter) const { return given_.contains(parameter); }
  /// Integrals to infinity are cut where their integrands have fallen to this share of their peaks.
  void set_tail_share(double share);
  [[nodiscard]] double tail_share() const { return tail_share_; }
  /// Changes whenever a parameter does.
  [[nodiscard]] long version() const { return version_; }

  /// NaN for a root that was not found.
  double operator()(NodeId id) {
    if (id >= count(values_)) extend();
    return values_[id];
  }
  /// The shape of a tabulated convolution. See KernelTables.
  std::shared_ptr<const KernelTable> table(const Node& convolution);

 private:
  void extend();
  void recompute(const std::vector<NodeId>& nodes);
  const std::vector<NodeId>& dependents_of(int parameter);
  double compute(NodeId id);
  /// Evaluates the body of a root or an integral with this value for its variable.
  void bind(NodeId binder, double value);
  double find_zero(NodeId root);
  double integrate(NodeId integral);

  const Graph& graph_;
  std::unordered_map<int, double> given_;
  Vector values_;
  /// The constants that depend on any parameter, and on each one that has changed.
  std::vector<NodeId> parametric_;
  std::unordered_map<int, std::vector<NodeId>> dependents_;
  std::unordered_map<NodeId, std::vector<NodeId>> bodies_;
  std::shared_ptr<KernelTables> tables_;
  double tail_share_ = epsilon;
  long version_ = 0;
  double work_ = 0;
  /// Whether an exception has left values behind that are out of date.
  bool was_cut_short_ = false;
};

}  // namespace orbitau::core
