#include "symbolic/separation.hpp"

#include "symbolic/affine.hpp"

namespace orbitau::core {
namespace {

constexpr int most_terms = 24;
/// Expanding a polynomial kernel about the window's near end loses up to 3^power in accuracy.
constexpr int most_power = 6;

/// outer(t) * (lag - near)^power * exp(-decay (lag - near)) * inner(t - lag), or
/// outer(t) * shape(lag) * inner(t - lag)
struct Term {
  NodeId outer = Graph::one;
  int power = 0;
  NodeId decay = Graph::zero;
  NodeId inner = Graph::one;
  NodeId shape = Graph::one;
};
/// Empty where the expression does not separate.
using Terms = std::vector<Term>;

class Separator {
 public:
  /// With `any_shape`, all that depends on the lag alone goes into the terms' shapes.
  Separator(Graph& graph, NodeId integrand, NodeId near, bool any_shape)
      : g_(graph), near_(near), any_shape_(any_shape), affine_(graph, integrand) {
    for (const NodeId id : graph.reachable(integrand, uses::lag, true)) {
      const NodeId past = as_past(id);
      if (past != no_node) past_[id] = past;
      terms_[id] = past != no_node ? Terms{{.inner = past}} : expand(id);
    }
  }

  Terms of(NodeId id) { return g_.depends(id, uses::lag) ? terms_[id] : Terms{{.outer = id}}; }

 private:
  /// h such that the node equals h(t - lag), or no_node.
  NodeId as_past(NodeId id) {
    Node node = g_[id];
    if (is_scan(node.op)) {
      return g_.read(node.op == Op::scan ? Op::read : Op::read_slope, node.index, node.args[0]);
    }
    if (const std::optional<Affine> form = affine_.of(id)) {
      if (g_.add(form->per_time, form->per_symbol) != Graph::zero) return no_node;
      return g_.add(g_.multiply(form->per_time, Graph::time), form->rest);
    }
    for (NodeId& arg : node.args) {
      if (arg == no_node || g_.is_constant(arg)) continue;
      if (!past_.contains(arg)) return no_node;
      arg = past_[arg];
    }
    return g_.make(node);
  }

  Terms sum(Terms terms, const Terms& more) {
    for (const Term& term : more) {
      const auto like = std::ranges::find_if(terms, [&](const Term& other) {
        return other.power == term.power && other.decay == term.decay &&
               other.inner == term.inner &&
               (other.shape == term.shape ||
                (g_.is_constant(other.outer) && g_.is_constant(term.outer)));
      });
      if (like == terms.end()) {
        terms.push_back(term);
      } else if (like->shape == term.shape) {
        like->outer = g_.add(like->outer, term.outer);
      } else {
        like->shape =
            g_.add(g_.multiply(like->outer, like->shape), g_.multiply(term.outer, term.shape));
        like->outer = Graph::one;
      }
    }
    return count(terms) <= most_terms ? terms : Terms{};
  }

  Terms product(const Terms& left, const Terms& right) {
    Terms all;
    for (const Term& a : left) {
      for (const Term& b : right) {
        if (a.power + b.power > most_power) return {};
        if (a.outer == Graph::zero || b.outer == Graph::zero) continue;
        all.push_back({g_.multiply(a.outer, b.outer), a.power + b.power, g_.add(a.decay, b.decay),
                       g_.multiply(a.inner, b.inner), g_.multiply(a.shape, b.shape)});
      }
    }
    return sum({}, all);
  }

  /// A shape may have no value where the other factor is zero, so it stays behind the gate.
  Terms gated(const Terms& left, const Terms& right) {
    Terms all;
    for (const Term& a : left) {
      for (const Term& b : right) {
        const auto fixed = [this](const Term& term) {
          return g_.is_constant(term.outer) ? g_.multiply(term.outer, term.shape) : term.shape;
        };
        const auto moving = [this](const Term& term) {
          return g_.is_constant(term.outer) ? Graph::one : term.outer;
        };
        all.push_back({.outer = g_.make(Op::gate, moving(a), moving(b)),
                       .inner = g_.make(Op::gate, a.inner, b.inner),
                       .shape = g_.make(Op::gate, fixed(a), fixed(b))});
      }
    }
    return sum({}, all);
  }

  Terms reciprocal(const Terms& terms) {
    if (terms.size() != 1 || terms[0].power != 0) return {};
    return {{g_.divide(Graph::one, terms[0].outer), 0, g_.negate(terms[0].decay),
             g_.divide(Graph::one, terms[0].inner), g_.divide(Graph::one, terms[0].shape)}};
  }

  Terms whole_power(const Terms& base, NodeId exponent) {
    const double power = g_[exponent].op == Op::number ? g_[exponent].value : 0.0;
    if (!(power >= 1 && power <= most_power) || power != std::floor(power)) return {};
    Terms result = base;
    for (int k = 1; k < power; ++k) result = product(result, base);
    return result;
  }

  Terms exponential(NodeId exponent) {
    const std::optional<Affine> form = affine_.of(exponent);
    if (!form) return {};
    const NodeId at_near = g_.substitute(exponent, Graph::lag, near_);
    if (any_shape_) {
      const NodeId rise = g_.multiply(form->per_symbol, g_.subtract(Graph::lag, near_));
      return {{.outer = g_.make(Op::exp, at_near), .shape = g_.make(Op::exp, rise)}};
    }
    return {{.outer = g_.make(Op::exp, at_near), .decay = g_.negate(form->per_symbol)}};
  }

  Terms expand(NodeId id) {
    if (any_shape_ && !g_.depends(id, uses::varying & ~uses::lag)) return {{.shape = id}};
    if (id == Graph::lag) return {{.outer = near_}, {.power = 1}};
    const Node node = g_[id];
    if (!is_arithmetic(node.op)) return {};
    if (node.op == Op::exp) return exponential(node.args[0]);
    const Terms a = of(node.args[0]);
    const Terms b = arity(node.op) == 2 ? of(node.args[1]) : a;
    if (a.empty() || b.empty()) return {};
    const auto negated = [this](Terms terms) {
      for (Term& term : terms) term.outer = g_.negate(term.outer);
      return terms;
    };
    switch (node.op) {
      case Op::add: return sum(a, b);
      case Op::subtract: return sum(a, negated(b));
      case Op::negate: return negated(a);
      case Op::gate: return any_shape_ ? gated(a, b) : product(a, b);
      case Op::multiply: return product(a, b);
      case Op::divide: return product(a, reciprocal(b));
      case Op::power: return whole_power(a, node.args[1]);
      default: return {};
    }
  }

  Graph& g_;
  NodeId near_;
  bool any_shape_;
  AffineForms affine_;
  std::unordered_map<NodeId, NodeId> past_;
  std::unordered_map<NodeId, Terms> terms_;
};

Terms terms_of(Graph& graph, NodeId integrand, NodeId near) {
  Terms terms = Separator(graph, integrand, near, false).of(integrand);
  if (!terms.empty()) return terms;
  terms = Separator(graph, integrand, near, true).of(integrand);
  // No mesh resolves a function of the past time alone, as the cuts of a general kernel do.
  const bool has_bare_time = std::ranges::any_of(terms, [&graph](const Term& term) {
    return !graph.is_constant(term.inner) && !graph.depends(term.inner, uses::state);
  });
  return has_bare_time ? Terms{} : terms;
}

NodeId integral_of(Graph& graph, const Term& term, NodeId near, NodeId far) {
  if (graph.is_constant(term.inner)) {
    const NodeId age = graph.subtract(Graph::lag, near);
    const NodeId shape =
        graph.multiply(graph.make(Op::power, age, graph.number(term.power)),
                       graph.make(Op::exp, graph.negate(graph.multiply(term.decay, age))));
    return graph.multiply(term.inner, graph.integral(graph.multiply(term.shape, shape), near, far));
  }
  if (graph.depends(term.shape, uses::lag))
    return graph.make(Op::convolution, tabulated, term.inner, near, far, term.shape);
  return graph.multiply(term.shape,
                        graph.make(Op::convolution, term.power, term.inner, near, far, term.decay));
}

NodeId rewrite_integrals(Graph& graph, NodeId root, Terms (*split)(Graph&, NodeId, NodeId)) {
  return graph.rewrite(root, uses::state, [&](NodeId /*id*/, const Node& node) {
    const auto [integrand, near, far, unused] = node.args;
    if (node.op != Op::integral || !graph.is_constant(near) || !graph.is_constant(far))
      return no_node;
    const Terms terms = split(graph, integrand, near);
    NodeId sum = terms.empty() ? no_node : Graph::zero;
    for (const Term& term : terms)
      sum = graph.add(sum, graph.multiply(term.outer, integral_of(graph, term, near, far)));
    return sum;
  });
}

}  // namespace

NodeId separate_integrals(Graph& graph, NodeId root) {
  return rewrite_integrals(graph, root, terms_of);
}

NodeId tabulate_integrals(Graph& graph, NodeId root) {
  return rewrite_integrals(graph, root, [](Graph& g, NodeId integrand, NodeId near) {
    const Terms terms = Separator(g, integrand, near, true).of(integrand);
    const auto holds_time = [&g](const Term& term) { return g.depends(term.inner, uses::time); };
    return std::ranges::any_of(terms, holds_time) ? Terms{} : terms;
  });
}

}  // namespace orbitau::core
