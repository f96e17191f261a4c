#include "symbolic/lag_integral.hpp"

#include "symbolic/affine.hpp"

namespace orbitau::core {
namespace {

/// Each kink that depends on a parameter doubles the number of parts.
constexpr int most_cuts = 5;

/// Rebuilds the affine parts from their coefficients, so that t - (t - lag) no longer holds t.
NodeId cancel_time(Graph& g, NodeId integrand) {
  const AffineForms forms(g, integrand);
  return g.rewrite(integrand, uses::time | uses::lag, [&](NodeId id, const Node& /*node*/) {
    const std::optional<Affine> form = forms.of(id);
    if (!form) return no_node;
    return g.add(
        g.add(g.multiply(form->per_time, Graph::time), g.multiply(form->per_symbol, Graph::lag)),
        form->rest);
  });
}

/// A node with a kink, where its argument (for min and max, the difference) has the sign of `side`.
NodeId smooth_side(Graph& g, const Node& kink, NodeId side) {
  const NodeId a = kink.args[0];
  const NodeId b = kink.args[1];
  if (kink.op == Op::abs) return g.multiply(g.make(Op::sign, side), a);
  if (arity(kink.op) == 1) return g.make(kink.op, side);
  const NodeId takes_a = g.make(Op::heaviside, kink.op == Op::max ? side : g.negate(side));
  return g.add(g.multiply(takes_a, a), g.multiply(g.subtract(Graph::one, takes_a), b));
}

NodeId integrate_between_kinks(Graph& g, NodeId integrand, NodeId near, NodeId far, int cuts) {
  if (near == far || cuts == most_cuts || !g.depends(integrand, uses::kink)) {
    return g.integral(integrand, near, far);
  }
  const AffineForms forms(g, integrand);
  for (const NodeId id : g.reachable(integrand, uses::lag, true)) {
    const Node kink = g[id];
    if (!has_kink(kink.op) || kink.op == Op::mod || kink.op == Op::floor) continue;
    const std::optional<Affine> a = forms.of(kink.args[0]);
    const std::optional<Affine> b = arity(kink.op) == 2 ? forms.of(kink.args[1]) : Affine{};
    if (!a || !b || a->per_time != b->per_time) continue;
    // The side is chosen by the sign of slope * lag + level.
    const NodeId slope = g.subtract(a->per_symbol, b->per_symbol);
    const NodeId level = g.subtract(a->rest, b->rest);
    if (slope == Graph::zero) continue;
    const NodeId cut =
        g.make(Op::min, far, g.make(Op::max, near, g.negate(g.divide(level, slope))));
    const auto part = [&](NodeId from, NodeId to, NodeId side) {
      const NodeId smooth =
          g.rewrite(integrand, uses::lag, [&](NodeId other, const Node& /*node*/) {
            return other == id ? smooth_side(g, kink, side) : no_node;
          });
      return integrate_between_kinks(g, smooth, from, to, cuts + 1);
    };
    const NodeId before = part(near, cut, g.negate(slope));
    return g.add(before, part(cut, far, slope));
  }
  return g.integral(integrand, near, far);
}

/// At the parameters' defaults, with a small positive number for the states and for t.
double typical_value(Graph& g, Constants& defaults, NodeId root) {
  const NodeId small = g.number(0.1);
  return defaults(g.rewrite(root, uses::time | uses::state, [small](NodeId id, const Node& node) {
    return id == Graph::time || is_read(node.op) || is_scan(node.op) ? small : no_node;
  }));
}

}  // namespace

LagIntegral to_lag_integral(Graph& g, Constants& defaults, NodeId body, NodeId variable, NodeId low,
                            NodeId high) {
  // The first read defines the lag as pace * variable + start.
  const uses::Set bound = uses::variable(g[variable].index);
  const bool is_infinite = g[high].op == Op::number && std::isinf(g[high].value);
  const NodeId direction = is_infinite ? g.make(Op::sign, high) : Graph::one;
  std::optional<LinearPart> lag;
  std::unordered_map<NodeId, NodeId> offsets;
  std::vector<NodeId> distinct_offsets;
  for (const NodeId id : g.reachable(body, bound)) {
    if (!is_read(g[id].op)) continue;
    const LinearPart delay = linear_part(g, g[id].args[0], variable);
    if (!lag) lag = delay;
    distinct_offsets.push_back(offsets[id] = g.subtract(delay.rest, lag->rest));
    if (delay.factor == Graph::zero || delay.factor != lag->factor ||
        g.depends(delay.rest, bound) || !g.is_constant(offsets[id])) {
      return {};
    }
  }
  const NodeId pace = lag ? lag->factor : direction;
  const NodeId start = lag ? lag->rest : Graph::zero;
  const NodeId integrand = cancel_time(g, g.rewrite(body, bound, [&](NodeId id, const Node& node) {
    if (offsets.contains(id)) return g.read(Op::scan, node.index, offsets[id]);
    return id == variable ? g.divide(g.subtract(Graph::lag, start), pace) : no_node;
  }));

  LagIntegral result;
  NodeId near = g.add(g.multiply(pace, low), start);
  NodeId far = near;
  bool descends = false;
  if (is_infinite) {
    result.shortest_delays.push_back(g.multiply(direction, pace));  // or it runs into the future
    if (g.is_constant(near)) result.tail = tail_of(g, integrand, near).value_or(Tail{});
    if (result.tail.horizon != no_node) far = result.tail.horizon;
  } else {
    far = g.add(g.multiply(pace, high), start);
    const NodeId length = g.subtract(high, low);
    descends =
        (g.is_constant(length) && defaults(length) < 0) != (typical_value(g, defaults, pace) < 0);
  }
  if (descends) std::swap(near, far);
  result.width = g.subtract(far, near);
  result.value = g.divide(integrate_between_kinks(g, integrand, near, far, 0),
                          descends ? g.negate(pace) : pace);
  for (const NodeId offset : distinct_offsets)
    result.shortest_delays.push_back(g.add(near, offset));
  return result;
}

}  // namespace orbitau::core
