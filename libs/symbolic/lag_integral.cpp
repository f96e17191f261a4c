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

}  // namespace

LagIntegral to_lag_integral(Graph& g, Constants& defaults, NodeId body, NodeId variable, NodeId low,
                            NodeId high) {
  // The first read defines the lag as pace * variable + start.
  const uses::Set bound = uses::variable(g[variable].index);
  std::optional<Affine> lag;
  std::unordered_map<NodeId, NodeId> offsets;
  std::vector<NodeId> distinct_offsets;
  for (const NodeId id : g.reachable(body, bound)) {
    if (!is_read(g[id].op)) continue;
    const std::optional<Affine> delay = AffineForms(g, g[id].args[0], variable).of(g[id].args[0]);
    if (!delay || delay->per_symbol == Graph::zero || (lag && lag->per_symbol != delay->per_symbol))
      return {};
    if (!lag) lag = delay;
    distinct_offsets.push_back(offsets[id] = g.subtract(delay->rest, lag->rest));
  }
  const NodeId pace = lag ? lag->per_symbol : Graph::one;
  const NodeId start = lag ? lag->rest : Graph::zero;
  const NodeId integrand = g.rewrite(body, bound, [&](NodeId id, const Node& node) {
    if (offsets.contains(id)) return g.read(Op::scan, node.index, offsets[id]);
    return id == variable ? g.divide(g.subtract(Graph::lag, start), pace) : no_node;
  });

  NodeId near = g.add(g.multiply(pace, low), start);
  NodeId far = g.add(g.multiply(pace, high), start);
  const double width = defaults(g.subtract(far, near));
  const bool descends = width != 0 ? width < 0 : defaults(pace) < 0;
  if (descends) std::swap(near, far);
  LagIntegral result{integrate_between_kinks(g, cancel_time(g, integrand), near, far, 0),
                     g.subtract(far, near),
                     {}};
  result.value = g.divide(result.value, descends ? g.negate(pace) : pace);
  for (const NodeId offset : distinct_offsets)
    result.shortest_delays.push_back(g.add(near, offset));
  return result;
}

}  // namespace orbitau::core
