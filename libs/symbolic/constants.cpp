#include "symbolic/constants.hpp"

#include "polynomial/chebyshev.hpp"
#include "polynomial/kernel_cuts.hpp"
#include "support/limits.hpp"
#include "symbolic/kernel_tables.hpp"
#include "symbolic/tails.hpp"

namespace orbitau::core {

void Constants::set(int parameter, double value) {
  const auto [entry, added] = given_.try_emplace(parameter, value);
  if (!added && entry->second == value) return;
  entry->second = value;
  // Thousands of parameters may get their first values in a row, before any is needed.
  if (added) {
    values_.clear();
    parametric_.clear();
    dependents_.clear();
    return recompute(parametric_);
  }
  recompute(was_cut_short_ ? parametric_ : dependents_of(parameter));
}

// A node comes after its arguments.
const std::vector<NodeId>& Constants::dependents_of(int parameter) {
  const auto [entry, added] = dependents_.try_emplace(parameter);
  if (!added) return entry->second;
  std::vector<bool> depends(values_.size(), false);
  for (NodeId id = 0; id < count(values_); ++id) {
    const Node node = graph_[id];
    depends[id] =
        (node.op == Op::parameter && node.index == parameter) ||
        std::ranges::any_of(node.args, [&](NodeId arg) { return arg != no_node && depends[arg]; });
    if (depends[id] && graph_.is_constant(id)) entry->second.push_back(id);
  }
  return entry->second;
}

void Constants::set_tail_share(double share) {
  if (share == tail_share_) return;
  tail_share_ = share;
  recompute(parametric_);
}

std::shared_ptr<const KernelTable> Constants::table(const Node& convolution) {
  if (!tables_) tables_ = std::make_shared<KernelTables>();
  return tables_->of(graph_, *this, convolution);
}

void Constants::recompute(const std::vector<NodeId>& nodes) {
  ++version_;
  work_ = 0;
  was_cut_short_ = true;
  for (const NodeId id : nodes) values_[id] = compute(id);
  was_cut_short_ = false;
}

void Constants::extend() {
  for (NodeId id = count(values_); id < graph_.size(); ++id) {
    values_.push_back(not_a_number);
    if (!graph_.is_constant(id)) continue;
    values_[id] = compute(id);
    if (!graph_.depends(id, uses::parameter)) continue;
    parametric_.push_back(id);
    dependents_.clear();
  }
}

void Constants::bind(NodeId binder, double value) {
  const Node node = graph_[binder];
  const bool is_root = node.op == Op::root;
  const auto [entry, added] = bodies_.try_emplace(binder);
  std::vector<NodeId>& body = entry->second;
  if (added) body = graph_.reachable(node.args, is_root ? uses::variable(node.index) : uses::lag);
  constexpr double most_work = 3e7;
  work_ += count(body);
  limits::require(work_, most_work, "the work on roots and integrals of the parameters");
  for (const NodeId id : body) {
    const Node inner = graph_[id];
    const bool bound =
        is_root ? inner.op == Op::variable && inner.index == node.index : id == Graph::lag;
    values_[id] = bound ? value : compute(id);
  }
}

// Newton's method, with the step halved until the residual falls.
double Constants::find_zero(NodeId root) {
  constexpr int most_steps = 100;
  constexpr int most_halvings = 30;
  const auto [expression, guess, derivative, unused] = graph_[root].args;
  double x = values_[guess];
  bind(root, x);
  for (int iteration = 0; iteration < most_steps; ++iteration) {
    const double residual = values_[expression];
    if (residual == 0) return x;
    double step = residual / values_[derivative];
    if (!std::isfinite(step)) break;
    if (std::abs(step) <= 1e-13 * std::abs(x)) return x - step;
    const bool at_rounding =
        std::abs(step) <= 1e-8 * std::max(std::abs(x), std::abs(values_[guess]));
    for (int halvings = 0;; ++halvings, step /= 2) {
      bind(root, x - step);
      if (std::abs(values_[expression]) < std::abs(residual)) break;
      if (at_rounding) return x;
      if (halvings == most_halvings) return not_a_number;
    }
    x -= step;
  }
  return not_a_number;
}

// The landmarks are those of KernelFactors: the zeros of the integrand's subexpressions.
double Constants::integrate(NodeId integral) {
  constexpr int landmark_samples = 33;
  const auto [integrand, near, far, unused] = graph_[integral].args;
  const auto [from, to] = std::minmax({values_[near], values_[far]});
  if (!std::isfinite(to - from) || from == to) return to - from;
  const auto sampled = [this, integral](const std::vector<NodeId>& nodes) {
    return SampledFunctions{count(nodes), [this, integral, nodes](View lags, Span rows) {
                              for (std::size_t j = 0; j < lags.size(); ++j) {
                                bind(integral, lags[j]);
                                for (std::size_t k = 0; k < nodes.size(); ++k)
                                  rows[k * lags.size() + j] = values_[nodes[k]];
                              }
                            }};
  };
  const Vector cuts = resolving_cuts(
      sampled({integrand}), from, to,
      sign_changes(sampled(graph_.reachable(integrand, uses::lag)), from, to, landmark_samples));
  const QuadratureRule& rule = gauss_legendre(points_for_share(1, 1));
  double sum = 0;
  for (int k = 0; k + 1 < count(cuts); ++k) {
    for (int j = 0; j < count(rule.nodes); ++j) {
      bind(integral, from_local(rule.nodes[j], cuts[k], cuts[k + 1]));
      sum += 0.5 * (cuts[k + 1] - cuts[k]) * rule.weights[j] * values_[integrand];
    }
  }
  return values_[far] < values_[near] ? -sum : sum;
}

double Constants::compute(NodeId id) {
  const Node node = graph_[id];
  const auto arg = [&](int k) { return node.args[k] == no_node ? 0.0 : values_[node.args[k]]; };
  const auto envelope = [&](double lag) {
    bind(id, lag);
    return arg(0);
  };
  switch (node.op) {
    case Op::horizon: return std::max(horizon(envelope, arg(1), tail_share_), arg(2));
    case Op::decay_rate: return decay_rate(envelope);
    case Op::number: return node.value;
    case Op::parameter: return is_set(node.index) ? given_[node.index] : arg(0);
    case Op::root: return find_zero(id);
    case Op::integral: return integrate(id);
    default: return is_arithmetic(node.op) ? apply(node.op, arg(0), arg(1)) : values_[id];
  }
}

}  // namespace orbitau::core
