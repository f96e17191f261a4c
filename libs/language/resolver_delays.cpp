#include "language/mends.hpp"
#include "language/resolver.hpp"
#include "support/errors.hpp"
#include "support/limits.hpp"
#include "symbolic/affine.hpp"
#include "symbolic/derivatives.hpp"
#include "symbolic/lag_integral.hpp"

namespace orbitau::core {
namespace {

/// Term by term, so that t - a - b has the delay a + b.
NodeId negated_terms(Graph& graph, NodeId sum) {
  std::vector<Node> links;
  for (; graph[sum].op == Op::add || graph[sum].op == Op::subtract; sum = graph[sum].args[0])
    links.push_back(graph[sum]);
  NodeId result = graph.negate(sum);
  std::ranges::reverse(links);
  for (const Node& link : links)
    result = graph.make(link.op == Op::add ? Op::subtract : Op::add, result, link.args[1]);
  return result;
}

}  // namespace

NodeId Resolver::delay_of(NodeId time, int offset) {
  if (const auto known = delays_.find(time); known != delays_.end()) return known->second;
  if (!graph_.depends(time, uses::time)) {
    source_.fail(offset, "a state is read at t minus a delay, as in y(t - 1) or y(t - s)");
  }
  const auto [pace, rest] = linear_part(graph_, time, Graph::time);
  const NodeId delay = graph_.add(graph_.multiply(graph_.subtract(Graph::one, pace), Graph::time),
                                  negated_terms(graph_, rest));
  if (!graph_.depends(delay, uses::any_variable)) require_past(delay, offset);
  return delays_[time] = delay;
}

// A constant delay is checked with the parameters, and one that varies wherever it is evaluated.
void Resolver::require_past(NodeId delay, int offset) {
  if (delay == Graph::zero) return;
  if (graph_.is_constant(delay))
    return model_.requirements.push_back({Requirement::Kind::not_in_future, delay, offset});
  model_.delay_offsets.try_emplace(delay, offset);
  int depth = 1;
  for (const NodeId id : graph_.reachable(delay, uses::varying)) {
    const auto inner = delay_depths_.find(id);
    if (id != delay && inner != delay_depths_.end()) depth = std::max(depth, inner->second + 1);
  }
  if (depth > limits::nested_delays)
    source_.fail(offset, "delays that vary nest past the limit of {}", limits::nested_delays);
  delay_depths_[delay] = depth;
}

NodeId Resolver::read_state(int state, NodeId time, int offset) {
  return graph_.read(Op::read, state, delay_of(time, offset));
}

// A state, or a let that holds states or t, at another time.
NodeId Resolver::resolve_at_time(const Expression& call, const Scope& scope) {
  const NodeId time = resolve_arguments(call, 1, scope)[0];
  if (is_highest_derivative(call.name))
    return read_highest_derivative(call.name, time, call.offset, scope);
  Symbol& symbol = symbols_.find(call.name)->second;
  const bool is_state = symbol.kind == Symbol::Kind::state;
  const bool timeless = !graph_.depends(time, uses::time | uses::any_variable);
  if (timeless || dialect_ == Dialect::xppaut ||
      (!is_state && !is_among_states(call.name) &&
       graph_.is_constant(expand(symbol, {}, Graph::time, call.offset)))) {
    source_.fail(
        call.offset, "{} is not a function{}; for an earlier value write {}", call.name,
        mend_product(source_, dialect_, call.offset, call.name.size()),
        dialect_ == Dialect::xppaut ? "delay(" + call.name + ", tau)" : call.name + "(t - tau)");
  }
  if (is_state) return read_state(symbol.index, time, call.offset);
  delay_of(time, call.offset);
  return expand(symbol, {}, time, call.offset);
}

NodeId Resolver::resolve_delay_call(const Expression& call, const Scope& scope) {
  require_arguments(call, 2);
  const Expression& delayed = call.operands[0];
  const auto is_local = [&delayed](const auto& local) { return local.first == delayed.name; };
  Scope earlier = scope;
  earlier.now = graph_.subtract(scope.now, resolve(call.operands[1], scope));
  delay_of(earlier.now, call.operands[1].offset);
  if (delayed.kind != Expression::Kind::name || std::ranges::any_of(scope.locals, is_local)) {
    source_.fail(delayed.offset, "the first argument of delay is the name of a state");
  }
  return resolve(delayed, earlier);
}

NodeId Resolver::resolve_body(const Expression& call, NodeId value, const Scope& scope) {
  constexpr int most_nested = 3;
  const Expression& variable = call.operands[1];
  if (variable.kind != Expression::Kind::name || variable.name == "t" ||
      !variable.indices.empty()) {
    source_.fail(variable.offset, "the second argument of {} names its variable, such as s",
                 call.name);
  }
  if (open_variables_ == most_nested) {
    source_.fail(call.offset, "roots and integrals nest past the limit of {}", most_nested);
  }
  Scope inside = scope;
  inside.locals.emplace_back(variable.name, value);
  ++open_variables_;
  const NodeId body = resolve(call.operands[0], inside);
  --open_variables_;
  return body;
}

NodeId Resolver::resolve_root(const Expression& call, const Scope& scope) {
  require_arguments(call, 3);
  const NodeId unknown = graph_.variable(open_variables_);
  const NodeId guess = resolve(call.operands[2], scope);
  const NodeId body = resolve_body(call, unknown, scope);
  const NodeId slope = differentiate(graph_, std::span(&body, 1), unknown)[0];
  const NodeId root = graph_.make(Op::root, open_variables_, body, guess, slope);
  if (!graph_.is_constant(root))
    source_.fail(call.offset, "a root may depend on the parameters only");
  model_.requirements.push_back({Requirement::Kind::root_found, root, call.offset});
  return root;
}

int Resolver::infinite_sign(const Expression& limit, const Scope& scope) const {
  if (limit.kind == Expression::Kind::negation) return -infinite_sign(limit.operands[0], scope);
  const auto is_local = [&limit](const auto& local) { return local.first == limit.name; };
  const bool is_infinite = limit.kind == Expression::Kind::name &&
                           (limit.name == "inf" || limit.name == "Inf" || limit.name == "∞") &&
                           !symbols_.contains(limit.name) &&
                           std::ranges::none_of(scope.locals, is_local);
  return is_infinite ? 1 : 0;
}

void Resolver::require_decay(const Tail& tail, bool reads_states, int offset) {
  if (tail.rate == no_node) {
    source_.fail(offset,
                 "in an integral to infinity, the other limit and the kernel's decay may depend on "
                 "the parameters only");
  }
  model_.requirements.push_back({Requirement::Kind::decays, tail.rate, offset});
  model_.requirements.push_back({Requirement::Kind::finite, tail.horizon, offset});
  if (!reads_states) return;
  NodeId& least = model_.tail_rate;
  least = least == Graph::zero ? tail.rate : graph_.make(Op::min, least, tail.rate);
}

// With limits c t + low and c t + high, the variable is c t + v for v in [low, high].
NodeId Resolver::resolve_integral(const Expression& call, const Scope& scope) {
  require_arguments(call, 4);
  const std::array signs{infinite_sign(call.operands[2], scope),
                         infinite_sign(call.operands[3], scope)};
  if (signs[0] != 0 && signs[1] != 0)
    source_.fail(call.operands[3].offset, "only one limit of an integral can be infinite");
  std::array<LinearPart, 2> ends;
  for (int k = 0; k < 2; ++k) {
    const Expression& written = call.operands[2 + k];
    const NodeId limit =
        signs[k] != 0 ? graph_.number(signs[k] * infinity) : resolve(written, scope);
    if (graph_.depends(limit, uses::any_variable)) {
      source_.fail(
          written.offset,
          "nested integrals are not supported; give the inner one its own renewal equation");
    }
    ends[k] = linear_part(graph_, limit, Graph::time);
    if (k == 1 && signs[0] == signs[1] && ends[0].factor != ends[1].factor) {
      source_.fail(written.offset,
                   "these limits drift apart as t grows; write 't - tau, t', or '-inf, t' for an "
                   "infinite delay");
    }
  }
  if (signs[0] != 0) std::swap(ends[0], ends[1]);
  const NodeId variable = graph_.variable(open_variables_);
  const NodeId body =
      resolve_body(call, graph_.add(graph_.multiply(ends[0].factor, Graph::time), variable), scope);
  if (graph_.depends(body, uses::variable(open_variables_) - uses::variable(0))) {
    source_.fail(call.offset,
                 "nested integrals are not supported; give the inner one its own renewal equation");
  }
  const LagIntegral integral =
      to_lag_integral(graph_, defaults_, body, variable, ends[0].rest, ends[1].rest);
  if (integral.value == no_node) {
    source_.fail(
        call.offset,
        "the states in an integral have to be read at t - s, or at fixed distances from it");
  }
  for (const NodeId delay : integral.shortest_delays) require_past(delay, call.offset);
  if (signs[0] != signs[1]) {
    require_decay(integral.tail, graph_.depends(body, uses::state), call.offset);
  } else if (!graph_.is_constant(integral.width)) {
    require_past(integral.width, call.offset);
  } else if (!graph_.is_constant(integral.value)) {
    model_.requirements.push_back({Requirement::Kind::ordered_limits, integral.width, call.offset});
  }
  return signs[0] != 0 ? graph_.negate(integral.value) : integral.value;
}

}  // namespace orbitau::core
