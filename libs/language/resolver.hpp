#pragma once

#include <map>

#include "language/syntax.hpp"
#include "model/source.hpp"
#include "symbolic/constants.hpp"
#include "symbolic/tails.hpp"

namespace orbitau::core {

/// "u[3,4]'" for "u'".
std::string indexed_name(std::string_view name, std::span<const int> indices);

/// Turns expressions into nodes of a model's graph: looks up names, expands functions, and works
/// out what each delay is.
class Resolver {
 public:
  Resolver(const Syntax& syntax, const Source& source, Model& model);

  NodeId resolve(const Expression& expression) { return resolve(expression, Scope{}); }
  /// The node of a parameter, or of a let without arguments.
  NodeId named(const Definition& definition) {
    return expand(symbols_.at(definition.name), {}, Graph::time, definition.offset);
  }
  /// The values of the indices of loops, by their names.
  using Indices = std::vector<std::pair<std::string_view, int>>;
  /// An index, or a limit of one.
  int whole_number(const Expression& expression, const Indices& indices);
  /// The value of a renewal state, or the derivative of a differential one.
  NodeId right_side(const Definition& equation);
  /// The states whose highest derivative has been read in the past. Those derivatives are further
  /// states, in this order.
  [[nodiscard]] const std::vector<int>& neutral_states() const { return neutral_states_; }
  int state_named(const Definition& definition);
  double default_value(NodeId node) { return defaults_(node); }
  [[nodiscard]] bool names_only_parameters(const Expression& expression) const;

 private:
  struct Symbol {
    enum class Kind { parameter, let, state };
    Kind kind = Kind::parameter;
    int index = 0;
    const Definition* definition = nullptr;
    bool expanding = false;
  };
  struct Scope {
    std::vector<std::pair<std::string_view, NodeId>> locals;
    /// What t stands for: an earlier time inside a delayed let.
    NodeId now = Graph::time;
  };

  void declare(const std::vector<Definition>& definitions, Symbol::Kind kind);
  NodeId resolve(const Expression& expression, const Scope& scope);
  NodeId resolve_name(const std::string& name, int offset, const Scope& scope);
  NodeId resolve_chain(const Expression& chain, const Scope& scope);
  NodeId resolve_call(const Expression& call, const Scope& scope);
  NodeId resolve_builtin(const Expression& call, const Scope& scope);
  std::vector<NodeId> resolve_arguments(const Expression& call, int wanted, const Scope& scope);
  void require_arguments(const Expression& call, int wanted) const;
  NodeId expand(Symbol& symbol, std::vector<NodeId> arguments, NodeId now, int offset);
  [[noreturn]] void fail_unknown(const std::string& name, int offset, const Scope& scope) const;

  // Arrays and sums, in resolver_arrays.cpp.
  int resolve_whole(const Expression& expression, const Scope& scope);
  NodeId resolve_indexed(const Expression& expression, const Scope& scope);
  NodeId resolve_sum(const Expression& call, const Scope& scope);
  NodeId resolve_shift(const Expression& call, const Scope& scope);
  /// "u[1] to u[100]", or "" if there is no such array.
  [[nodiscard]] std::string members_of(std::string_view array) const;
  /// Whether it is a member of an array that has states, as the fixed end of a chain is.
  [[nodiscard]] bool is_among_states(const std::string& name) const;
  /// For a name that is not known: fails if it lacks an index, or has one that is out of range.
  void refuse_if_array(const std::string& name, int offset) const;

  // Derivatives, in resolver_derivatives.cpp.
  NodeId solve_left_side(const Definition& equation, NodeId right);
  [[nodiscard]] bool is_highest_derivative(const std::string& name) const;
  NodeId read_highest_derivative(const std::string& name, NodeId time, int offset,
                                 const Scope& scope);
  /// By the chain rule, at a time that is t less a fixed delay.
  NodeId derivative_of_let(Symbol& let, int order, NodeId time, int offset);

  // Delays, integrals and roots, in resolver_delays.cpp.
  NodeId resolve_at_time(const Expression& call, const Scope& scope);
  NodeId resolve_delay_call(const Expression& call, const Scope& scope);
  NodeId delay_of(NodeId time, int offset);
  void require_past(NodeId delay, int offset);
  NodeId read_state(int state, NodeId time, int offset);
  NodeId resolve_integral(const Expression& call, const Scope& scope);
  /// The sign of a limit that is written as infinite, or 0.
  [[nodiscard]] int infinite_sign(const Expression& limit, const Scope& scope) const;
  void require_decay(const Tail& tail, bool reads_states, int offset);
  NodeId resolve_root(const Expression& call, const Scope& scope);
  /// The first argument of an integral or a root, with a value for the name in the second.
  NodeId resolve_body(const Expression& call, NodeId value, const Scope& scope);

  const Syntax& syntax_;
  const Source& source_;
  Dialect dialect_;
  Model& model_;
  Graph& graph_;
  Constants defaults_;
  std::map<std::string, Symbol, std::less<>> symbols_;
  /// By definition, and by the arguments with the time last.
  std::map<std::pair<const Definition*, std::vector<NodeId>>, NodeId> expansions_;
  std::unordered_map<NodeId, NodeId> delays_;
  /// How deep the delays within each delay nest.
  std::unordered_map<NodeId, int> delay_depths_;
  std::map<const Definition*, NodeId> right_sides_;
  int written_states_;
  std::vector<int> neutral_states_;
  int open_variables_ = 0;
  int depth_ = 0;
  int visits_ = 0;
  bool wants_whole_ = false;
};

}  // namespace orbitau::core
