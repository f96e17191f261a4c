#include "symbolic/derivatives.hpp"

#include <numbers>

namespace orbitau::core {
namespace {

NodeId unary_partial(Graph& g, NodeId id) {
  const NodeId a = g[id].args[0];
  const auto square = [&g](NodeId x) { return g.make(Op::power, x, g.number(2)); };
  const auto inverse = [&g](NodeId x) { return g.divide(Graph::one, x); };
  const auto arc = [&] { return inverse(g.make(Op::sqrt, g.subtract(Graph::one, square(a)))); };
  switch (g[id].op) {
    case Op::negate: return g.number(-1);
    case Op::sin: return g.make(Op::cos, a);
    case Op::cos: return g.negate(g.make(Op::sin, a));
    case Op::tan: return g.add(Graph::one, square(id));
    case Op::asin: return arc();
    case Op::acos: return g.negate(arc());
    case Op::atan: return inverse(g.add(Graph::one, square(a)));
    case Op::sinh: return g.make(Op::cosh, a);
    case Op::cosh: return g.make(Op::sinh, a);
    case Op::tanh: return g.subtract(Graph::one, square(id));
    case Op::exp: return id;
    case Op::log: return inverse(a);
    case Op::log10: return g.divide(g.number(std::numbers::log10e), a);
    case Op::sqrt: return g.divide(g.number(0.5), id);
    case Op::erf:
      return g.multiply(g.number(2 * std::numbers::inv_sqrtpi),
                        g.make(Op::exp, g.negate(square(a))));
    case Op::abs: return g.make(Op::sign, a);
    default: return Graph::zero;
  }
}

/// The derivative of an arithmetic node by its first or its second argument.
NodeId partial(Graph& g, NodeId id, bool first) {
  const Op op = g[id].op;
  const NodeId a = g[id].args[0];
  const NodeId b = g[id].args[1];
  switch (op) {
    case Op::add: return Graph::one;
    case Op::subtract: return first ? Graph::one : g.number(-1);
    case Op::multiply:
    case Op::gate: return first ? b : a;
    case Op::divide: return first ? g.divide(Graph::one, b) : g.negate(g.divide(id, b));
    case Op::power:
      if (!first) return g.make(Op::gate, id, g.make(Op::log, a));
      return g.make(Op::gate, b, g.make(Op::power, a, g.subtract(b, Graph::one)));
    case Op::min:
    case Op::max: {
      const NodeId takes_first =
          g.make(Op::heaviside, op == Op::max ? g.subtract(a, b) : g.subtract(b, a));
      return first ? takes_first : g.subtract(Graph::one, takes_first);
    }
    case Op::mod: return first ? Graph::one : g.divide(g.subtract(id, a), b);
    case Op::atan2:
      return g.divide(first ? b : g.negate(a), g.add(g.multiply(a, a), g.multiply(b, b)));
    default: return unary_partial(g, id);
  }
}

/// Forward differentiation, from the derivatives of the leaves.
class Forward {
 public:
  Forward(Graph& graph, NodeId by, const std::vector<bool>& follows_default,
          std::function<NodeId(NodeId)> change = {})
      : g_(graph), by_(by), follows_default_(follows_default), change_(std::move(change)) {}

  std::vector<NodeId> run(std::span<const NodeId> roots, uses::Set on) {
    for (const NodeId id : g_.reachable(roots, on)) derivatives_[id] = derive(id);
    std::vector<NodeId> results;
    for (const NodeId root : roots) results.push_back(of(root));
    return results;
  }

 private:
  [[nodiscard]] bool stretches() const { return by_ == no_node && !change_; }

  [[nodiscard]] NodeId of(NodeId id) const {
    const auto found = derivatives_.find(id);
    return found == derivatives_.end() ? Graph::zero : found->second;
  }

  /// How a delay moves against the states' own clock.
  NodeId drift(NodeId delay) { return stretches() ? g_.subtract(of(delay), delay) : of(delay); }

  NodeId derive_integral(const Node& node) {
    const NodeId integrand = node.args[0];
    const NodeId near = node.args[1];
    const NodeId far = node.args[2];
    const auto at_end = [&](NodeId limit) {
      const NodeId motion = drift(limit);
      if (motion == Graph::zero) return Graph::zero;
      return g_.make(Op::gate, motion, g_.substitute(integrand, Graph::lag, limit));
    };
    const NodeId inside = stretches() ? g_.add(integrand, of(integrand)) : of(integrand);
    return g_.add(g_.integral(inside, near, far), g_.subtract(at_end(far), at_end(near)));
  }

  NodeId derive(NodeId id) {
    const Node node = g_[id];
    const auto [a, b, c, unused] = node.args;
    if (id == by_) return Graph::one;
    switch (node.op) {
      case Op::parameter:
        return node.index < count(follows_default_) && follows_default_[node.index] ? of(a)
                                                                                    : Graph::zero;
      case Op::time: return change_ ? change_(id) : stretches() ? id : Graph::zero;
      case Op::lag: return stretches() ? id : Graph::zero;
      case Op::read:
      case Op::scan: {
        const Op slope = node.op == Op::read ? Op::read_slope : Op::scan_slope;
        const NodeId moved = g_.negate(g_.multiply(drift(a), g_.read(slope, node.index, a)));
        return change_ ? g_.add(change_(id), moved) : moved;
      }
      case Op::integral: return derive_integral(node);
      case Op::root:
        return g_.substitute(g_.negate(g_.divide(of(a), c)), g_.variable(node.index), id);
      default: break;
    }
    if (!is_arithmetic(node.op)) return Graph::zero;
    const auto through = [&](NodeId arg, bool first) {
      return of(arg) == Graph::zero ? Graph::zero : chain(g_, partial(g_, id, first), of(arg));
    };
    return g_.add(through(a, true), through(b, false));
  }

  Graph& g_;
  NodeId by_;
  const std::vector<bool>& follows_default_;
  std::function<NodeId(NodeId)> change_;
  std::unordered_map<NodeId, NodeId> derivatives_;
};

}  // namespace

NodeId chain(Graph& graph, NodeId a, NodeId b) {
  const bool gated = graph.depends(a, uses::kink) || graph.depends(b, uses::kink);
  return graph.make(gated ? Op::gate : Op::multiply, a, b);
}

std::vector<NodeId> differentiate(Graph& graph, std::span<const NodeId> roots, NodeId by,
                                  const std::vector<bool>& follows_default) {
  const uses::Set on = graph[by].op == Op::parameter ? uses::parameter
                       : by == Graph::time           ? uses::time
                                                     : uses::variable(graph[by].index);
  return Forward(graph, by, follows_default).run(roots, on);
}

std::vector<NodeId> differentiate_stretch(Graph& graph, std::span<const NodeId> roots) {
  const std::vector<bool> none;
  return Forward(graph, no_node, none).run(roots, uses::time | uses::state | uses::lag);
}

std::vector<NodeId> differentiate_along(Graph& graph, std::span<const NodeId> roots,
                                        const std::function<NodeId(NodeId)>& change) {
  const std::vector<bool> none;
  return Forward(graph, no_node, none, change).run(roots, uses::time | uses::state);
}

std::vector<Partial> state_gradient(Graph& graph, NodeId root) {
  std::unordered_map<NodeId, NodeId> adjoints{{root, Graph::one}};
  std::vector<Partial> gradient;
  std::vector<NodeId> nodes = graph.reachable(root, uses::state, true);
  std::ranges::reverse(nodes);
  for (const NodeId next : nodes) {
    const Node node = graph[next];
    const NodeId adjoint = adjoints[next];
    if (adjoint == Graph::zero) continue;
    if (!is_arithmetic(node.op)) {
      gradient.push_back({next, adjoint});
      continue;
    }
    for (int k = 0; k < arity(node.op); ++k) {
      if (!graph.depends(node.args[k], uses::state)) continue;
      NodeId& sum = adjoints[node.args[k]];
      sum = graph.add(sum, chain(graph, adjoint, partial(graph, next, k == 0)));
    }
  }
  return gradient;
}

}  // namespace orbitau::core
