#include "model/linearization.hpp"

#include <map>

#include "support/errors.hpp"
#include "symbolic/derivatives.hpp"

namespace orbitau::core {

Linearization::Linearization(const Model& model, Graph& graph, Constants& constants,
                             std::span<const NodeId> right_sides, Delays& delays)
    : constants_(constants), delays_(delays), tail_rate_(model.tail_rate) {
  for (const State& state : model.states) shape_.kinds.push_back(state.kind);
  std::vector<Term> integral_terms;
  for (int i = 0; i < count(right_sides); ++i)
    add_equation(graph, i, right_sides[i], integral_terms);
  terms_.insert(terms_.end(), integral_terms.begin(), integral_terms.end());

  std::vector<NodeId> outputs;
  for (const Term& term : terms_) outputs.push_back(term.coefficient);
  coefficients_.emplace(graph, constants, outputs);
  for (const Integral& integral : integrals_) {
    outputs.push_back(integral.form.args[0]);
    kernels_.emplace_back(graph, constants, std::span(&outputs.back(), 1));
    factors_.emplace_back(graph, constants, outputs.back());
  }
  state_free_ =
      std::ranges::none_of(outputs, [&](NodeId id) { return graph.depends(id, uses::state); });
  for (int k = 0; k < count(shape_.point_terms); ++k)
    varying_of_term_.push_back(varying_index(graph, {terms_[k].delay}));
  for (const auto& [form, offset] : integrals_) {
    varying_of_integral_.push_back(
        varying_index(graph, {graph.add(form.args[1], offset), graph.add(form.args[2], offset)}));
  }
}

int Linearization::varying_index(const Graph& graph, const std::vector<NodeId>& nodes) {
  if (std::ranges::all_of(nodes, [&graph](NodeId id) { return graph.is_constant(id); })) return -1;
  const auto index = std::ranges::find(varying_, nodes, &Varying::nodes) - varying_.begin();
  if (index == count(varying_)) varying_.push_back({nodes, Program(graph, constants_, nodes)});
  return static_cast<int>(index);
}

int Linearization::integral_index(NodeId integral, const Node& form, const Node& read) {
  for (int k = 0; k < count(integrals_); ++k) {
    if (integral_sources_[k] == integral && integrals_[k].offset == read.args[0] &&
        shape_.integrals[k].state == read.index) {
      return k;
    }
  }
  integral_sources_.push_back(integral);
  integrals_.push_back({form, read.args[0]});
  shape_.integrals.push_back({read.index, {}});
  return count(integrals_) - 1;
}

// An integrand may also hold reads and integrals that do not move with the lag. They have lower
// numbers than the integral, so by descending number each has its whole coefficient when it is
// taken.
void Linearization::add_equation(Graph& graph, int equation, NodeId right_side,
                                 std::vector<Term>& integral_terms) {
  std::map<NodeId, NodeId, std::greater<>> coefficients;
  for (const auto& [by, value] : state_gradient(graph, right_side)) coefficients[by] = value;
  for (const auto& [id, coefficient] : coefficients) {
    const Node node = graph[id];
    // The node changes by sensitivity() times the change of a delay.
    const auto follow = [&, outer = coefficient](NodeId delay, const auto& sensitivity) {
      for (const auto& [by, value] : state_gradient(graph, delay)) {
        coefficients[by] =
            graph.add(coefficients[by], chain(graph, chain(graph, outer, sensitivity()), value));
      }
    };
    if (is_read(node.op)) {
      shape_.point_terms.push_back({equation, node.index, 0});
      terms_.push_back({coefficient, node.args[0]});
      follow(node.args[0],
             [&] { return graph.negate(graph.read(Op::read_slope, node.index, node.args[0])); });
      continue;
    }
    const auto at_limit = [&](int end) {
      return graph.substitute(node.args[0], Graph::lag, node.args[end]);
    };
    follow(node.args[1], [&] { return graph.negate(at_limit(1)); });
    follow(node.args[2], [&] { return at_limit(2); });
    for (const auto& [by, kernel] : state_gradient(graph, node.args[0])) {
      Node form = node;
      form.args[0] = kernel;
      if (node.op == Op::convolution || is_scan(graph[by].op)) {
        shape_.integral_terms.push_back({equation, integral_index(id, form, graph[by])});
        integral_terms.push_back({coefficient, no_node});
      } else {
        coefficients[by] = graph.add(coefficients[by], chain(graph, coefficient, graph.make(form)));
      }
    }
  }
}

void Linearization::follow_delays(const PeriodicOrbit& orbit) {
  constexpr int fewest_samples = 128;
  constexpr int samples_in_piece = 2;
  const Mesh& mesh = orbit.profile.mesh();
  Vector times =
      mesh.split(std::vector<int>(mesh.pieces(), samples_in_piece + fewest_samples / mesh.pieces()))
          .points();
  scale(times, orbit.period);
  for (Varying& varying : varying_) {
    Vector rows(varying.nodes.size() * times.size());
    varying.values.run(trajectory_, times, rows);
    varying.range = {};
    varying.moves = false;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const double delay = usable_delay(rows[k], trajectory_);
      const double first = rows[k - k % times.size()];
      varying.range.include(std::isnan(delay) ? 0.0 : delay);
      varying.moves = varying.moves || !(std::abs(delay - first) <= 16 * epsilon * first);
    }
  }
  const auto moving = [this](std::vector<int> indices) {
    for (int& index : indices) index = index >= 0 && varying_[index].moves ? index : -1;
    return indices;
  };
  shape_.varying_delays = moving(varying_of_term_);
  shape_.shortest_delays.clear();
  for (const int index : varying_of_term_)
    shape_.shortest_delays.push_back(index < 0 ? 0.0 : varying_[index].range.min);
  shape_.varying_windows = moving(varying_of_integral_);
}

void Linearization::delays(int varying, View times, Span rows) {
  varying_[varying].values.run(trajectory_, times, rows);
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const double time = times[k % times.size()];
    const double near = k < times.size() ? 0.0 : rows[k - times.size()];
    rows[k] = near + usable_delay(rows[k] - near, trajectory_);
    if (!std::isnan(rows[k])) continue;
    const std::string complaint = delays_.complaint(trajectory_, time);
    if (!complaint.empty()) throw NoResult(complaint);
    give_up("a delay has no finite value, or the limits of an integral have crossed, at t = {:.8g}",
            time);
  }
}

void Linearization::center_on(const PeriodicOrbit& orbit) {
  if (gradients_ != nullptr) gradients_->center_on(orbit);
  trajectory_ = PeriodicTrajectory(orbit);
  shape_.period = orbit.period;
  shape_.tail_rate = constants_(tail_rate_);
  if (!varying_.empty()) follow_delays(orbit);
  for (int k = 0; k < count(shape_.point_terms); ++k) {
    const int varying = varying_of_term_[k];
    shape_.point_terms[k].delay =
        varying >= 0 ? varying_[varying].range.max : std::max(0.0, constants_(terms_[k].delay));
  }
  for (int k = 0; k < count(integrals_); ++k) {
    Window& window = shape_.integrals[k].window = window_of(integrals_[k].form, constants_);
    const double offset = constants_(integrals_[k].offset);
    if (const int varying = varying_of_integral_[k]; varying >= 0) {
      window.near = varying_[varying].range.min - offset;
      window.far = varying_[varying].range.max - offset;
    }
    if (!window.table) window.cuts = factors_[k].cuts(window, trajectory_, 0, orbit.period);
    for (double& cut : window.cuts) cut += offset;
    window.near = std::max(0.0, window.near + offset);
    window.far = std::max(window.near, window.far + offset);
  }
}

void Linearization::kernel(int integral, View times, View lags, Span values) {
  if (const double offset = constants_(integrals_[integral].offset); offset != 0) {
    const bool separated = shape_.integrals[integral].window.separated;
    View& moved = separated ? times : lags;
    shifted_.assign(moved.begin(), moved.end());
    for (double& entry : shifted_) entry += separated ? offset : -offset;
    moved = shifted_;
  }
  kernels_[integral].run(trajectory_, times, values, lags);
}

}  // namespace orbitau::core
