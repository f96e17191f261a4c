#include "equilibrium/factoring.hpp"

#include <map>
#include <utility>

namespace orbitau::core {
namespace {

/// The powers of atoms, which are states and whatever is not expanded.
using Monomial = std::map<NodeId, int>;
/// The constant coefficient of each monomial.
using Polynomial = std::map<Monomial, NodeId>;

class Expander {
 public:
  /// A product of sums is multiplied out if that gives at most so many terms.
  Expander(Graph& graph, int most_terms) : g_(graph), most_terms_(most_terms) {}

  Polynomial expand(NodeId root) {
    for (const NodeId id : g_.reachable(root, uses::state)) {
      if (!known_.contains(id)) known_[id] = from_arguments(id);
    }
    return of(root);
  }

  /// a + factor * b
  Polynomial sum(Polynomial a, NodeId factor, const Polynomial& b) {
    for (const auto& [monomial, coefficient] : b)
      add_term(a, monomial, g_.multiply(factor, coefficient));
    return a;
  }

  NodeId node_of(const Polynomial& polynomial) {
    NodeId total = Graph::zero;
    for (const auto& [monomial, coefficient] : polynomial)
      total = g_.add(total, g_.multiply(coefficient, product_of(monomial)));
    return total;
  }

  [[nodiscard]] bool is_reciprocal(NodeId atom) const {
    return g_[atom].op == Op::divide && g_[atom].args[0] == Graph::one;
  }

 private:
  static Polynomial atom(NodeId id) { return {{Monomial{{id, 1}}, Graph::one}}; }

  Polynomial of(NodeId id) {
    if (id == Graph::zero) return {};
    return g_.is_constant(id) ? Polynomial{{Monomial{}, id}} : known_[id];
  }

  void add_term(Polynomial& to, const Monomial& monomial, NodeId coefficient) {
    NodeId& total = to.try_emplace(monomial, Graph::zero).first->second;
    total = g_.add(total, coefficient);
    if (total == Graph::zero) to.erase(monomial);
  }

  Polynomial product(Polynomial a, Polynomial b) {
    const auto is_number = [](const Polynomial& p) { return p.size() == 1 && p.contains({}); };
    if (count(a) * count(b) > most_terms_ && !is_number(a) && !is_number(b)) {
      if (a.size() > 1) a = atom(node_of(a));
      if (b.size() > 1) b = atom(node_of(b));
    }
    Polynomial result;
    for (const auto& [left, first] : a) {
      for (const auto& [right, second] : b) {
        Monomial both = left;
        for (const auto& [id, power] : right) both[id] += power;
        add_term(result, both, g_.multiply(first, second));
      }
    }
    return result;
  }

  Polynomial whole_power(NodeId id) {
    // Higher powers stay atoms.
    constexpr double highest = 16;
    const Node exponent = g_[g_[id].args[1]];
    const Polynomial base = of(g_[id].args[0]);
    if (exponent.op != Op::number || !(exponent.value >= 1 && exponent.value <= highest) ||
        exponent.value != std::floor(exponent.value))
      return atom(id);
    Polynomial result = base;
    for (int k = 1; k < exponent.value; ++k) result = product(result, base);
    return result;
  }

  Polynomial from_arguments(NodeId id) {
    const auto [a, b, c, d] = g_[id].args;
    switch (g_[id].op) {
      case Op::add: return sum(of(a), Graph::one, of(b));
      case Op::subtract: return sum(of(a), g_.number(-1), of(b));
      case Op::negate: return sum({}, g_.number(-1), of(a));
      case Op::multiply: return product(of(a), of(b));
      case Op::divide: {
        const NodeId reciprocal = g_.divide(Graph::one, b);
        return product(of(a), g_.is_constant(b) ? of(reciprocal) : atom(reciprocal));
      }
      case Op::power: return whole_power(id);
      default: return atom(id);
    }
  }

  // A fraction u / (u + v) is kept together, since its bounds are much closer than its parts'.
  NodeId product_of(const Monomial& monomial) {
    std::vector<NodeId> parts;
    std::vector<NodeId> divisors;
    for (const auto& [id, power] : monomial) {
      const NodeId base = is_reciprocal(id) ? g_[id].args[1] : id;
      (base == id ? parts : divisors).push_back(g_.make(Op::power, base, g_.number(power)));
    }
    for (NodeId& part : parts) {
      const auto holder = std::ranges::find_if(divisors, [&](NodeId id) {
        return g_[id].op == Op::add && (g_[id].args[0] == part || g_[id].args[1] == part);
      });
      if (holder != divisors.end()) part = g_.divide(part, std::exchange(*holder, Graph::one));
    }
    NodeId result = Graph::one;
    for (const NodeId part : parts) result = g_.multiply(result, part);
    for (const NodeId divisor : divisors) result = g_.divide(result, divisor);
    return result;
  }

  Graph& g_;
  int most_terms_;
  std::unordered_map<NodeId, Polynomial> known_;
};

/// Divides the polynomial by the greatest monomial that divides it, and returns that.
Monomial take_common_part(Polynomial& polynomial) {
  Monomial common = polynomial.empty() ? Monomial{} : polynomial.begin()->first;
  const auto is_absent = [](const auto& entry) { return entry.second == 0; };
  for (const auto& [monomial, coefficient] : polynomial) {
    for (auto& [id, power] : common)
      power = monomial.contains(id) ? std::min(power, monomial.at(id)) : 0;
  }
  std::erase_if(common, is_absent);
  Polynomial rest;
  for (const auto& [monomial, coefficient] : polynomial) {
    Monomial quotient = monomial;
    for (const auto& [id, power] : common) quotient[id] -= power;
    std::erase_if(quotient, is_absent);
    rest[quotient] = coefficient;
  }
  polynomial = std::move(rest);
  return common;
}

bool is_nonlinear(const Graph& graph, const Monomial& monomial) {
  return monomial.size() > 1 || std::ranges::any_of(monomial, [&graph](const auto& entry) {
           return entry.second > 1 || graph[entry.first].op != Op::read;
         });
}

}  // namespace

std::vector<NodeId> factors_of(Graph& graph, NodeId expression) {
  Expander expander(graph, 1);
  std::vector<NodeId> factors;
  for (std::vector<NodeId> pending{expression}; !pending.empty();) {
    const NodeId next = pending.back();
    pending.pop_back();
    Polynomial rest = expander.expand(next);
    for (const auto& [id, power] : take_common_part(rest)) {
      const Op op = graph[id].op;
      if (op == Op::power || op == Op::sqrt || op == Op::abs) {
        pending.push_back(graph[id].args[0]);
      } else if (!expander.is_reciprocal(id)) {
        (id == next ? factors : pending).push_back(id);
      }
    }
    factors.push_back(expander.node_of(rest));
  }
  std::ranges::sort(factors);
  factors.erase(std::unique(factors.begin(), factors.end()), factors.end());
  return factors;
}

std::vector<NodeId> eliminations_of(Graph& graph, std::span<const NodeId> equations) {
  // Longer sums bound nothing closely.
  constexpr int most_terms = 16;
  Expander expander(graph, most_terms);
  std::vector<Polynomial> expanded;
  for (const NodeId id : equations) expanded.push_back(expander.expand(id));
  const auto nonlinear_terms = [&graph](const Polynomial& polynomial) {
    return std::ranges::count_if(polynomial,
                                 [&](const auto& term) { return is_nonlinear(graph, term.first); });
  };
  std::vector<NodeId> found;
  for (int i = 0; i < count(expanded); ++i) {
    for (int j = 0; j < i && found.size() < 2 * equations.size(); ++j) {
      const Polynomial& a = expanded[i];
      const Polynomial& b = expanded[j];
      for (const auto& [monomial, coefficient] : a) {
        if (!b.contains(monomial) || !is_nonlinear(graph, monomial)) continue;
        Polynomial both =
            expander.sum(expander.sum({}, b.at(monomial), a), graph.negate(coefficient), b);
        both.erase(monomial);
        if (nonlinear_terms(both) >= std::max(nonlinear_terms(a), nonlinear_terms(b))) continue;
        found.push_back(expander.node_of(both));
        break;
      }
    }
  }
  return found;
}

}  // namespace orbitau::core
