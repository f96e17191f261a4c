// A member of an array is a name like any other, such as "u[3]". Sizes, and the indices of loops
// and sums, are plain numbers in the graph, so an index is known once its expression is folded.
#include <charconv>
#include <utility>

#include "language/resolver.hpp"
#include "support/limits.hpp"

namespace orbitau::core {
namespace {

std::vector<int> indices_of(std::string_view name) {
  std::vector<int> indices;
  const char* end = name.data() + name.find(']');
  for (const char* next = name.data() + name.find('['); next != end;)
    next = std::from_chars(next + 1, end, indices.emplace_back()).ptr;
  return indices;
}

std::string_view without_number(std::string_view name) {
  return name.substr(0, name.find_last_not_of("0123456789") + 1);
}

}  // namespace

std::string indexed_name(std::string_view name, std::span<const int> indices) {
  const std::size_t primes = std::min(name.find('\''), name.size());
  std::string whole(name.substr(0, primes));
  for (const int& index : indices)
    whole.append(&index == indices.data() ? "[" : ",").append(std::to_string(index));
  return whole.append("]").append(name.substr(primes));
}

int Resolver::whole_number(const Expression& expression, const Indices& indices) {
  Scope scope;
  for (const auto& [name, value] : indices) scope.locals.emplace_back(name, graph_.number(value));
  return resolve_whole(expression, scope);
}

// XPPAUT has no sizes, and cuts off fractions. A parameter that it uses like one becomes one.
int Resolver::resolve_whole(const Expression& expression, const Scope& scope) {
  constexpr double largest = 1e9;
  constexpr double rounding = 1e-9;
  const bool was_whole = std::exchange(wants_whole_, true);
  const NodeId node = resolve(expression, scope);
  wants_whole_ = was_whole;
  const bool xppaut = dialect_ == Dialect::xppaut;
  if (!graph_.is_constant(node) || (!xppaut && graph_.depends(node, uses::parameter))) {
    source_.fail(expression.offset, "this has to be a whole number that is known beforehand{}",
                 graph_.is_constant(node)
                     ? "; a parameter that shapes the model is declared as in 'size n = 100'"
                     : ", so it cannot depend on t or on a state");
  }
  for (const NodeId id : graph_.reachable(node, uses::parameter)) {
    const int index = graph_[id].index;
    if (graph_[id].op == Op::parameter && index < count(model_.parameters))
      model_.parameters[index].is_size = true;
  }
  const double value = graph_[node].op == Op::number ? graph_[node].value : defaults_(node);
  if (std::abs(value) > largest)
    source_.fail(expression.offset, "this is {:.10g}, past the limit of {:g}", value, largest);
  if (std::isnan(value) || (!xppaut && std::abs(value - std::round(value)) > rounding))
    source_.fail(expression.offset, "this has to be a whole number, not {:.10g}", value);
  return static_cast<int>(xppaut ? value : std::round(value));
}

std::string Resolver::members_of(std::string_view array) const {
  const std::string start = std::string(array) + '[';
  std::vector<std::vector<int>> members;
  for (auto next = symbols_.lower_bound(start);
       next != symbols_.end() && next->first.starts_with(start); ++next)
    members.push_back(indices_of(next->first));
  if (members.empty()) return "";
  const auto [first, last] = std::ranges::minmax(members);
  return first == last ? indexed_name(array, first)
                       : indexed_name(array, first) + " to " + indexed_name(array, last);
}

bool Resolver::is_among_states(const std::string& name) const {
  const std::size_t open = name.find('[');
  const std::string_view start = std::string_view(name).substr(0, open + 1);
  return open != std::string::npos &&
         std::ranges::any_of(syntax_.equations, [start](const Definition& equation) {
           return equation.name.starts_with(start);
         });
}

void Resolver::refuse_if_array(const std::string& name, int offset) const {
  const std::size_t end = name.find_first_of("['");
  const std::string array = name.substr(0, end);
  const std::string members = members_of(array);
  if (members.empty()) return;
  if (end == std::string::npos || name[end] != '[')
    source_.fail(offset, "{} needs an index: there are {}", array, members);
  if (!symbols_.contains(name.substr(0, name.find(']') + 1))) {
    source_.fail(offset, "the index of {} is out of range: there are {}", name, members);
  }
}

NodeId Resolver::resolve_indexed(const Expression& expression, const Scope& scope) {
  const std::string array = expression.name.substr(0, expression.name.find('\''));
  const auto member = symbols_.lower_bound(array + '[');
  if (member == symbols_.end() || !member->first.starts_with(array + '[')) {
    const auto found = symbols_.find(array);
    if (found == symbols_.end() && !function_named(array))
      source_.fail(expression.offset, "unknown array '{}'", array);
    source_.fail(
        expression.offset, "{} takes no index{}", array,
        found == symbols_.end() ? formatted("; write {}(...)", array)
        : found->second.kind == Symbol::Kind::state
            ? formatted("; for an earlier value write {}(t - tau), and * for a product", array)
            : "; write * for a product");
  }
  std::vector<int> indices;
  indices.reserve(expression.indices.size());
  for (const Expression& index : expression.indices) indices.push_back(resolve_whole(index, scope));
  const Expression plain{.kind = expression.kind,
                         .offset = expression.offset,
                         .name = indexed_name(expression.name, indices),
                         .operands = expression.operands};
  if (!symbols_.contains(plain.name.substr(0, plain.name.find(']') + 1)))
    refuse_if_array(plain.name, plain.offset);
  return resolve(plain, scope);
}

NodeId Resolver::resolve_sum(const Expression& call, const Scope& scope) {
  require_arguments(call, 4);
  const Expression& index = call.operands[1];
  if (index.kind != Expression::Kind::name || index.name == "t" || !index.indices.empty())
    source_.fail(index.offset, "the second argument of sum names its index, such as j");
  const int first = resolve_whole(call.operands[2], scope);
  const int last = resolve_whole(call.operands[3], scope);
  if (last - first >= limits::repetitions) {
    source_.fail(call.offset, "this sum has {} terms, past the limit of {}", last - first + 1,
                 limits::repetitions);
  }
  Scope inside = scope;
  inside.locals.emplace_back(index.name, no_node);
  NodeId sum = Graph::zero;
  for (int value = first; value <= last; ++value) {
    inside.locals.back().second = graph_.number(value);
    sum = graph_.add(sum, resolve(call.operands[0], inside));
  }
  return sum;
}

// XPPAUT counts on in the order of definition. Beyond an array of parameters or of fixed
// quantities, its order is not ours.
NodeId Resolver::resolve_shift(const Expression& call, const Scope& scope) {
  require_arguments(call, call.name == "shift" ? 2 : 3);
  const Expression& start = call.operands[0];
  const auto found = symbols_.find(start.name);
  if (start.kind != Expression::Kind::name || found == symbols_.end()) {
    source_.fail(start.offset, "the first argument of {} is the name of a variable or a parameter",
                 call.name);
  }
  const Symbol& from = found->second;
  const std::vector<Definition>& list = from.kind == Symbol::Kind::state ? syntax_.equations
                                        : from.kind == Symbol::Kind::let ? syntax_.lets
                                                                         : syntax_.parameters;
  const int distance = resolve_whole(call.operands[1], scope);
  const int target = from.index + distance;
  if (target < 0 || target >= count(list) ||
      (from.kind != Symbol::Kind::state &&
       without_number(list[target].name) != without_number(start.name))) {
    source_.fail(call.offset, "the index {} is out of range: it leads from {} to none of its kind",
                 distance, start.name);
  }
  Scope then{{}, scope.now};
  if (count(call.operands) == 3) {
    then.now = graph_.subtract(scope.now, resolve(call.operands[2], scope));
    delay_of(then.now, call.operands[2].offset);
  }
  return resolve_name(list[target].name, start.offset, then);
}

}  // namespace orbitau::core
