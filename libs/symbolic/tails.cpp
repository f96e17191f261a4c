#include "symbolic/tails.hpp"

#include <numbers>

#include "symbolic/affine.hpp"

namespace orbitau::core {
namespace {

/// The logarithms of terms whose sum bounds a node, up to a factor. Empty where there is no bound.
using Bounds = std::vector<NodeId>;

class Envelopes {
 public:
  Envelopes(Graph& graph, NodeId integrand) : g_(graph) {
    for (const NodeId id : graph.reachable(integrand, uses::lag, true)) {
      const Node node = graph[id];
      if (is_scan(node.op)) continue;
      const auto inherits = [&](const std::unordered_map<NodeId, bool>& marks) {
        return std::ranges::any_of(node.args, [&](NodeId arg) {
          const auto found = marks.find(arg);
          return found != marks.end() && found->second;
        });
      };
      has_lag_[id] = id == Graph::lag || inherits(has_lag_);
      has_exponential_[id] = node.op == Op::exp || inherits(has_exponential_);
      if (has_lag_[id]) bounds_[id] = derive(id);
    }
  }

  Bounds of(NodeId id) { return has_lag_[id] ? bounds_[id] : Bounds{Graph::zero}; }

 private:
  static constexpr int most_terms = 16;

  [[nodiscard]] bool is_fixed(NodeId id) const {
    return !g_.depends(id, uses::varying & ~uses::lag);
  }
  NodeId largest(const Bounds& bounds) {
    NodeId result = bounds[0];
    for (const NodeId bound : bounds)
      result = bound == result ? result : g_.make(Op::max, result, bound);
    return result;
  }
  Bounds distinct(Bounds bounds) {
    std::ranges::sort(bounds);
    bounds.erase(std::unique(bounds.begin(), bounds.end()), bounds.end());
    return count(bounds) > most_terms ? Bounds{largest(bounds)} : bounds;
  }
  Bounds combined(Op op, const Bounds& left, const Bounds& right) {
    Bounds all;
    for (const NodeId a : left) {
      for (const NodeId b : right) all.push_back(g_.make(op, a, b));
    }
    return distinct(std::move(all));
  }

  Bounds exponential(NodeId exponent) {
    if (is_fixed(exponent)) return {exponent};
    const LinearPart part = linear_part(g_, exponent, Graph::lag);
    const bool rest_is_bounded =
        std::ranges::count(g_.reachable(part.rest, uses::lag, true), Graph::lag) == 0;
    if (!g_.is_constant(part.factor) || !rest_is_bounded) return {};
    return {g_.multiply(part.factor, Graph::lag)};
  }

  Bounds derive(NodeId id) {
    const Node node = g_[id];
    const auto [a, b, c, d] = node.args;
    const auto itself = [&] {
      return is_fixed(id) ? Bounds{g_.make(Op::log, g_.make(Op::abs, id))} : Bounds{};
    };
    if (id == Graph::lag) return itself();
    if (node.op == Op::sin || node.op == Op::cos) return {Graph::zero};
    if (node.op == Op::exp) return exponential(a);
    Bounds left = of(a);
    const Bounds right = b == no_node ? left : of(b);
    if (left.empty() || right.empty()) return itself();
    switch (node.op) {
      case Op::add:
      case Op::subtract:
        // Without exponentials, terms may cancel far out, as in 1 - tanh(s).
        if (is_fixed(id) && !has_exponential_[id]) return itself();
        left.insert(left.end(), right.begin(), right.end());
        return distinct(std::move(left));
      case Op::negate:
      case Op::abs: return left;
      case Op::gate:
      case Op::multiply: return combined(Op::add, left, right);
      case Op::divide: return combined(Op::subtract, left, {largest(right)});
      case Op::sqrt: return combined(Op::multiply, left, {g_.number(0.5)});
      case Op::power:
        if (g_.is_constant(b)) return combined(Op::multiply, {largest(left)}, {b});
        return is_fixed(id) ? Bounds{g_.multiply(b, g_.make(Op::log, a))} : Bounds{};
      case Op::cosh:
      case Op::sinh: return is_fixed(id) ? Bounds{g_.make(Op::abs, a)} : Bounds{};
      case Op::tanh:
      case Op::atan:
      case Op::erf:
      case Op::sign:
      case Op::heaviside: return is_fixed(id) ? itself() : Bounds{Graph::zero};
      default: return itself();
    }
  }

  Graph& g_;
  /// Whether a node holds the lag other than through the states, and an exponential of it.
  std::unordered_map<NodeId, bool> has_lag_, has_exponential_;
  std::unordered_map<NodeId, Bounds> bounds_;
};

}  // namespace

std::optional<Tail> tail_of(Graph& graph, NodeId integrand, NodeId near) {
  const Bounds bounds = Envelopes(graph, integrand).of(integrand);
  if (bounds.empty()) return std::nullopt;
  Tail tail;
  for (const NodeId bound : bounds) {
    tail.horizon = graph.make(Op::horizon, 0, bound, near, tail.horizon);
    const NodeId rate = graph.make(Op::decay_rate, bound);
    tail.rate = tail.rate == no_node ? rate : graph.make(Op::min, tail.rate, rate);
  }
  return tail;
}

// Both lags lie far beyond any model's time scale, where powers of the lag no longer count.
double decay_rate(const LogEnvelope& envelope) {
  constexpr double far = 0x1p90;
  constexpr double farther = 0x1p120;
  const double rate = -envelope(far) / far;
  const double later = -envelope(farther) / farther;
  if (!(rate > 0 && later >= 0.99 * rate)) return 0;
  return later > 1.01 * rate ? infinity : later;
}

double horizon(const LogEnvelope& envelope, double near, double share) {
  constexpr int widest_octave = 60;
  constexpr int refinements = 50;
  const auto height = [&](double octave) {
    const double value = envelope(near + std::exp2(octave)) + octave * std::numbers::ln2;
    return std::isnan(value) ? -infinity : value;
  };
  constexpr double spacing = 0.5;
  Vector heights;
  for (int k = 0; k * spacing <= 2 * widest_octave; ++k)
    heights.push_back(height(k * spacing - widest_octave));
  const auto octave_of = [&](auto place) {
    return static_cast<double>(place - heights.begin()) * spacing - widest_octave;
  };
  // The peak may be far narrower than the samples' spacing.
  double summit = octave_of(std::ranges::max_element(heights));
  double peak = std::ranges::max(heights);
  if (peak == -infinity) return not_a_number;
  for (int k = 1; k <= refinements / 2; ++k) {
    for (const double trial :
         {summit - std::ldexp(spacing, -k), summit + std::ldexp(spacing, -k)}) {
      if (const double value = height(trial); value > peak) {
        peak = value;
        summit = trial;
      }
    }
  }
  const double level = peak + std::log(share);
  const auto after = std::find_if(heights.rbegin(), heights.rend(), [level](double value) {
                       return value >= level;
                     }).base();
  double inside = std::max(summit, octave_of(after) - spacing);
  double outside = inside + spacing;
  for (int k = 0; k < refinements; ++k) {
    const double middle = (inside + outside) / 2;
    (height(middle) >= level ? inside : outside) = middle;
  }
  return near + std::exp2(outside);
}

}  // namespace orbitau::core
