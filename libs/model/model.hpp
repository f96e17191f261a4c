#pragma once

#include <memory>
#include <string>

#include "polynomial/scheme.hpp"
#include "symbolic/graph.hpp"

namespace orbitau::core {

struct Parameter {
  std::string name;
  NodeId node = no_node;
  /// Whether it shapes the model, which then has to be read again for another value.
  bool is_size = false;
};

struct State {
  std::string name;
  StateKind kind = StateKind::differential;
  NodeId right_side = no_node;
  /// For t <= 0; it may hold t.
  NodeId history = Graph::zero;
  /// The value at t = 0 where it differs from the history's, and the guess of an equilibrium.
  NodeId initial = no_node;
  NodeId equilibrium = no_node;
  /// The state whose derivative this one is, or -1. The highest derivative is a renewal state, if
  /// the model reads its past.
  int derivative_of = -1;
  /// "file:line:column" of the equation.
  std::string place;
  /// Where it is declared an angle, or -1.
  int angle_offset = -1;
  /// The guess of an angle's rate in a steady rotation.
  NodeId rate = no_node;
  /// What has been taken from the state as the user wrote it: see offsets.hpp.
  double offset = 0;

  [[nodiscard]] bool is_angle() const { return angle_offset >= 0; }
};

struct ConservedQuantity {
  NodeId quantity = no_node;
  NodeId level = no_node;
  int offset = 0;
};

/// Something that the parameters' values have to satisfy, with the place that asks for it.
struct Requirement {
  enum class Kind {
    finite,
    root_found,
    not_in_future,
    ordered_limits,
    positive_period,
    nonzero_factor,
    decays
  };
  Kind kind = Kind::finite;
  NodeId node = no_node;
  int offset = 0;
};

class Source;

/// What a model file says. It does not change once it is read.
struct Model {
  std::shared_ptr<const Source> source;
  Graph graph;
  std::vector<Parameter> parameters;
  std::vector<State> states;
  NodeId period = no_node;
  std::vector<NodeId> breaks;
  std::vector<Requirement> requirements;
  /// Where the delays that vary are written.
  std::unordered_map<NodeId, int> delay_offsets;
  /// The least rate at which the kernels of infinite delays decay, or zero if there are none.
  NodeId tail_rate = Graph::zero;
  /// XPPAUT files ignore case, so their parameters are found in any case.
  bool ignores_case = false;
  bool has_angles = false;
  std::vector<ConservedQuantity> conserved;
  /// The parameters that are going to vary. A symmetry that needs one of them to be zero is none.
  std::vector<int> varied;

  [[nodiscard]] bool forced() const { return period != no_node; }
  [[nodiscard]] std::vector<NodeId> right_sides() const;
  [[nodiscard]] std::vector<std::string> state_names() const;
  /// Throws BadInput, with the nearest name, if there is no such parameter.
  [[nodiscard]] int parameter_index(std::string_view name) const;
};

}  // namespace orbitau::core
