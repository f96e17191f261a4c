#include "language/resolver.hpp"

#include <numbers>

#include "language/mends.hpp"
#include "language/xppaut_functions.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace orbitau::core {
namespace {

bool is_pi(std::string_view name) { return name == "pi" || name == "π"; }

std::optional<Op> operator_of(std::string_view sign) {
  for (const Op op : {Op::add, Op::subtract, Op::multiply, Op::divide, Op::power}) {
    if (sign == name_of(op)) return op;
  }
  return std::nullopt;
}

}  // namespace

Resolver::Resolver(const Syntax& syntax, const Source& source, Model& model)
    : syntax_(syntax),
      source_(source),
      dialect_(syntax.dialect),
      model_(model),
      graph_(model.graph),
      defaults_(graph_),
      written_states_(count(syntax.equations)) {
  declare(syntax.parameters, Symbol::Kind::parameter);
  declare(syntax.lets, Symbol::Kind::let);
  declare(syntax.equations, Symbol::Kind::state);
}

void Resolver::declare(const std::vector<Definition>& definitions, Symbol::Kind kind) {
  for (int index = 0; index < count(definitions); ++index) {
    const Definition& definition = definitions[index];
    if (definition.name == "t")
      source_.fail(definition.offset, "t is the time; choose another name");
    const auto [entry, added] =
        symbols_.try_emplace(definition.name, Symbol{kind, index, &definition});
    if (added) continue;
    const int other = entry->second.definition->offset;
    if (other == definition.offset)
      source_.fail(other, "'{}' is defined anew for each index; give it that index",
                   definition.name);
    source_.fail(std::max(definition.offset, other), "'{}' is already defined at {}",
                 definition.name, source_.place(std::min(definition.offset, other)));
  }
}

int Resolver::state_named(const Definition& definition) {
  const auto found = symbols_.find(definition.name);
  if (found != symbols_.end() && found->second.kind == Symbol::Kind::state)
    return found->second.index;
  for (int i = written_states_; i < count(model_.states); ++i) {
    if (model_.states[i].name == definition.name) return i;
  }
  refuse_if_array(definition.name, definition.offset);
  std::vector<std::string_view> names;
  for (const State& state : model_.states) names.emplace_back(state.name);
  source_.fail(definition.offset, "'{}' is not a state{}", definition.name,
               suggestion(definition.name, names));
}

bool Resolver::names_only_parameters(const Expression& expression) const {
  if (!expression.name.empty()) {
    const auto found = symbols_.find(expression.name);
    const bool builtin = is_pi(expression.name) || function_named(expression.name);
    if (!expression.indices.empty()) return false;
    if (found == symbols_.end() ? !builtin : found->second.kind != Symbol::Kind::parameter)
      return false;
  }
  return std::ranges::all_of(
      expression.operands, [this](const Expression& part) { return names_only_parameters(part); });
}

NodeId Resolver::resolve(const Expression& expression, const Scope& scope) {
  if (++depth_ > limits::expansion_depth || ++visits_ > 4 * limits::graph_nodes) {
    source_.fail(expression.offset,
                 "the definitions here expand past the limit of {} levels or {} terms",
                 limits::expansion_depth, 4 * limits::graph_nodes);
  }
  NodeId node = no_node;
  switch (expression.kind) {
    case Expression::Kind::number: node = graph_.number(expression.value); break;
    case Expression::Kind::name:
      node = expression.indices.empty() ? resolve_name(expression.name, expression.offset, scope)
                                        : resolve_indexed(expression, scope);
      break;
    case Expression::Kind::call:
      node = expression.indices.empty() ? resolve_call(expression, scope)
                                        : resolve_indexed(expression, scope);
      break;
    case Expression::Kind::negation:
      node = graph_.negate(resolve(expression.operands[0], scope));
      break;
    case Expression::Kind::chain: node = resolve_chain(expression, scope); break;
  }
  --depth_;
  return node;
}

NodeId Resolver::resolve_chain(const Expression& chain, const Scope& scope) {
  NodeId result = no_node;
  for (const Expression& operand : chain.operands) {
    const NodeId next = resolve(operand, scope);
    if (result == no_node) {
      result = next;
    } else if (const std::optional<Op> op = operator_of(operand.sign)) {
      result = graph_.make(*op, result, next);
    } else {
      result = xppaut_operator(graph_, operand.sign, result, next);
    }
  }
  return result;
}

void Resolver::fail_unknown(const std::string& name, int offset, const Scope& scope) const {
  refuse_if_array(name, offset);
  const std::string lower = lower_case(name);
  if (lower == "inf" || lower == "infinity" || name == "∞")
    source_.fail(offset, "infinity can only be a limit of an integral, where it is written inf");
  if (dialect_ == Dialect::xppaut && is_unsupported_xppaut_function(name)) {
    source_.fail(offset, "XPPAUT's function '{}' is not supported", name);
  }
  const std::size_t next = source_.text().find_first_not_of(" \t", offset + name.size());
  const char follows = next == std::string::npos ? '\n' : source_.text()[next];
  if (name == "e" && follows == '^') source_.fail(offset, "unknown name 'e'; write exp(x) for e^x");
  // Only what can stand where this name stands: a function is no mend for a number, nor the
  // reverse.
  std::vector<std::string_view> names;
  for (const auto& [known, symbol] : symbols_) {
    if (follows == '(' ? symbol.kind != Symbol::Kind::parameter
                       : symbol.definition->arguments.empty())
      names.emplace_back(known);
  }
  if (follows != '(') {
    for (const auto& local : scope.locals) names.push_back(local.first);
    names.insert(names.end(), {"t", "pi"});
  }
  std::string mend = follows == '(' ? mend_unknown_function(name, names) : suggestion(name, names);
  constexpr std::size_t longest_product = 40;
  for (std::size_t cut = 1; cut < std::min(name.size(), longest_product) && mend.empty(); ++cut) {
    if (symbols_.contains(name.substr(0, cut)) && symbols_.contains(name.substr(cut)))
      mend = mend_product(source_, dialect_, offset, cut);
  }
  // A number on the command line has no model around it.
  if (wants_whole_ && dialect_ == Dialect::orbitau && !mend.ends_with('?')) {
    mend += formatted(
        "; if it is a size, add a line such as 'size {} = 100'. The index of a loop lasts for one "
        "statement",
        name);
  } else if (follows != '(' && !symbols_.empty() && !mend.ends_with('?')) {
    mend += formatted("; if it is a parameter, add a line such as '{} {}=1'",
                      dialect_ == Dialect::xppaut ? "par" : "param", name);
  }
  source_.fail(offset, "unknown name '{}'{}", name, mend);
}

NodeId Resolver::resolve_name(const std::string& name, int offset, const Scope& scope) {
  if (is_highest_derivative(name)) return read_highest_derivative(name, scope.now, offset, scope);
  const auto innermost = std::find_if(scope.locals.rbegin(), scope.locals.rend(),
                                      [&name](const auto& local) { return local.first == name; });
  if (innermost != scope.locals.rend()) return innermost->second;
  if (name == "t") return scope.now;
  const auto found = symbols_.find(name);
  if (found == symbols_.end()) {
    if (is_pi(name)) return graph_.number(std::numbers::pi);
    if (function_named(name)) source_.fail(offset, "{0} is a function; write {0}(...)", name);
    fail_unknown(name, offset, scope);
  }
  Symbol& symbol = found->second;
  if (symbol.kind == Symbol::Kind::state) return read_state(symbol.index, scope.now, offset);
  if (!symbol.definition->arguments.empty()) {
    source_.fail(offset, "{0} is a function; write {0}(...)", name);
  }
  const NodeId node =
      expand(symbol, {}, symbol.kind == Symbol::Kind::let ? scope.now : Graph::time, offset);
  return symbol.definition->is_size ? graph_[node].args[0] : node;
}

NodeId Resolver::expand(Symbol& symbol, std::vector<NodeId> arguments, NodeId now, int offset) {
  const Definition& definition = *symbol.definition;
  Scope scope{{}, now};
  for (int k = 0; k < count(arguments); ++k)
    scope.locals.emplace_back(definition.arguments[k], arguments[k]);
  arguments.push_back(now);
  const auto [entry, added] = expansions_.try_emplace({&definition, std::move(arguments)}, no_node);
  if (entry->second != no_node) return entry->second;
  if (symbol.expanding) source_.fail(offset, "'{}' is defined in terms of itself", definition.name);
  symbol.expanding = true;
  NodeId node = definition.is_size ? graph_.number(resolve_whole(definition.value, scope))
                                   : resolve(definition.value, scope);
  symbol.expanding = false;
  if (definition.is_size && graph_[node].value < 0)
    source_.fail(definition.offset, "a size cannot be negative, as {} is", graph_[node].value);
  if (symbol.kind == Symbol::Kind::parameter) {
    if (!graph_.is_constant(node)) {
      source_.fail(definition.offset, "a parameter cannot depend on t or on a state; use let");
    }
    node = graph_.make(Op::parameter, symbol.index, node, no_node);
    model_.requirements.push_back({Requirement::Kind::finite, node, definition.offset});
  }
  return entry->second = node;
}

void Resolver::require_arguments(const Expression& call, int wanted) const {
  if (count(call.operands) == wanted) return;
  for (const Expression& argument : call.operands) {
    if (argument.after_tight_comma && count(call.operands) > wanted) {
      source_.fail(argument.offset - 1,
                   "a decimal comma is not understood; write a point, as in 0.5");
    }
  }
  source_.fail(call.offset, "{} takes {} argument{}, not {}", call.name, wanted,
               wanted == 1 ? "" : "s", call.operands.size());
}

std::vector<NodeId> Resolver::resolve_arguments(const Expression& call, int wanted,
                                                const Scope& scope) {
  require_arguments(call, wanted);
  std::vector<NodeId> nodes;
  nodes.reserve(wanted);
  for (const Expression& argument : call.operands) nodes.push_back(resolve(argument, scope));
  return nodes;
}

NodeId Resolver::resolve_builtin(const Expression& call, const Scope& scope) {
  if (call.name == "integral") return resolve_integral(call, scope);
  if (call.name == "root") return resolve_root(call, scope);
  if (call.name == "sum") return resolve_sum(call, scope);
  if (dialect_ == Dialect::xppaut && (call.name == "shift" || call.name == "del_shft"))
    return resolve_shift(call, scope);
  if (call.name == "delay") return resolve_delay_call(call, scope);
  if (const std::optional<Op> op = function_named(call.name)) {
    const bool folds = *op == Op::min || *op == Op::max;
    const bool doubtful = std::ranges::any_of(call.operands, &Expression::after_tight_comma);
    const int wanted = folds && !doubtful ? std::max(2, count(call.operands)) : arity(*op);
    const std::vector<NodeId> arguments = resolve_arguments(call, wanted, scope);
    NodeId result = wanted == 1 ? graph_.make(*op, arguments[0]) : arguments[0];
    for (int k = 1; k < wanted; ++k) result = graph_.make(*op, result, arguments[k]);
    return result;
  }
  const int wanted = dialect_ == Dialect::xppaut ? xppaut_arity(call.name) : 0;
  if (wanted == 0) return no_node;
  return xppaut_function(graph_, call.name, resolve_arguments(call, wanted, scope));
}

NodeId Resolver::resolve_call(const Expression& call, const Scope& scope) {
  if (is_highest_derivative(call.name)) return resolve_at_time(call, scope);
  const bool local = std::ranges::any_of(
      scope.locals, [&call](const auto& binding) { return binding.first == call.name; });
  const auto found = symbols_.find(call.name);
  const bool global = found != symbols_.end();
  if (global && !local && !found->second.definition->arguments.empty()) {
    const int wanted = count(found->second.definition->arguments);
    return expand(found->second, resolve_arguments(call, wanted, scope), scope.now, call.offset);
  }
  if (global && !local &&
      (found->second.kind != Symbol::Kind::parameter || is_among_states(call.name))) {
    return resolve_at_time(call, scope);
  }
  if (const NodeId node = resolve_builtin(call, scope); node != no_node) return node;
  if (global || local || is_pi(call.name) || call.name == "t") {
    source_.fail(call.offset, "{} is not a function{}", call.name,
                 mend_product(source_, dialect_, call.offset, call.name.size()));
  }
  fail_unknown(call.name, call.offset, scope);
}

}  // namespace orbitau::core
