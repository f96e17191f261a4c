#include "model/conserved.hpp"

#include <numeric>

#include "algebra/null_space.hpp"
#include "linear/functional.hpp"
#include "model/probes.hpp"
#include "model/source.hpp"
#include "symbolic/derivatives.hpp"
#include "symbolic/separation.hpp"

namespace orbitau::core {
namespace {

bool reads_present(const Node& node) { return node.op == Op::read && node.args[0] == Graph::zero; }

/// A renewal state's present value is its right-hand side, which the past alone gives.
NodeId without_present_renewals(const Model& model, Graph& graph, NodeId quantity) {
  constexpr int longest_chain = 8;
  for (int round = 0; round < longest_chain; ++round) {
    quantity = graph.rewrite(quantity, uses::state, [&model](NodeId /*id*/, const Node& node) {
      const bool renews =
          reads_present(node) && model.states[node.index].kind == StateKind::renewal;
      return renews ? model.states[node.index].right_side : no_node;
    });
  }
  return quantity;
}

/// Gives the renewal states a narrow peak in the middle of the period, so that their equations hold
/// there.
void satisfy_renewals(System& system, PeriodicOrbit& probe) {
  /// The peak changes an integral over it so little that a few rounds settle its height.
  constexpr double half_width = 1e-5;
  constexpr int rounds = 6;
  const auto renews = [](const State& state) {
    return state.kind == StateKind::renewal && state.derivative_of < 0;
  };
  if (std::ranges::none_of(system.model().states, renews)) return;
  PiecewisePolynomial& profile = probe.profile;
  profile = profile.resampled(
      profile.mesh().including(Vector{0.5 - half_width, 0.5, 0.5 + half_width}), profile.degree());
  const int after = locate(profile.mesh().points(), 0.5, 0);
  Vector values(system.states());
  for (int round = 0; round < rounds; ++round) {
    system.right_sides(probe, Vector{probe.period / 2}, values);
    for (int i = 0; i < system.states(); ++i) {
      if (!renews(system.model().states[i])) continue;
      const double half = (values[i] - profile.value(i, 0.5)) / 2;
      add_scaled(Span(profile.at(after - 1, i), 2), half, Vector{1, 1});
      add_scaled(Span(profile.at(after, i), 2), half, Vector{1, -1});
    }
  }
}

}  // namespace

Conserved::Conserved(System& system, Graph& graph, Constants& constants)
    : system_(system), graph_(graph), constants_(constants) {
  const Model& model = system.model();
  if (model.conserved.empty()) return;
  std::vector<NodeId> separated;
  for (const ConservedQuantity& law : model.conserved) {
    quantities_.push_back(without_present_renewals(model, graph, law.quantity));
    excesses_.push_back(graph.subtract(quantities_.back(), law.level));
    separated.push_back(separate_integrals(graph, quantities_.back()));
  }
  values_ = system.compile(separated);
  gradients_ =
      std::make_unique<Linearization>(model, graph, constants, separated, system.all_delays());
  compile_drifts();
}

// The first rows are dQ/dt. The others add up the sizes of the terms that cancel in it.
void Conserved::compile_drifts() {
  const Model& model = system_.model();
  const auto slope_of = [&](NodeId id) {
    const Node node = graph_[id];
    if (id == Graph::time) return Graph::one;
    if (reads_present(node) && system_.kind(node.index) == StateKind::differential)
      return model.states[node.index].right_side;
    return graph_.read(is_scan(node.op) ? Op::scan_slope : Op::read_slope, node.index,
                       node.args[0]);
  };
  std::vector<NodeId> rows = differentiate_along(graph_, quantities_, slope_of);
  for (const NodeId quantity : quantities_) {
    NodeId sum = Graph::zero;
    for (const auto& [by, factor] : state_gradient(graph_, quantity)) {
      const NodeId slope = differentiate_along(graph_, std::span(&by, 1), slope_of)[0];
      sum = graph_.add(sum, graph_.make(Op::abs, chain(graph_, factor, slope)));
    }
    rows.push_back(sum);
  }
  drifts_ = system_.compile(rows, 1);
}

void Conserved::values(const PeriodicOrbit& orbit, View times, Span rows) {
  PeriodicTrajectory trajectory(orbit);
  if (values_) values_->run(trajectory, times, rows);
}

Vector Conserved::at_start(Program& program, const PeriodicOrbit& orbit) const {
  PeriodicTrajectory trajectory(orbit);
  Vector result(size());
  program.run(trajectory, Vector{0.0}, result);
  return result;
}

Vector Conserved::excess(const PeriodicOrbit& orbit) {
  Vector result(size());
  values(orbit, Vector{0.0}, result);
  for (int j = 0; j < size(); ++j) result[j] -= constants_(system_.model().conserved[j].level);
  return result;
}

Vector Conserved::stretch_derivative(const PeriodicOrbit& orbit) {
  if (!stretch_) stretch_ = system_.compile(differentiate_stretch(graph_, excesses_), 1);
  return at_start(*stretch_, orbit);
}

Vector Conserved::parameter_derivative(int index, const PeriodicOrbit& orbit) {
  const std::vector<Parameter>& parameters = system_.model().parameters;
  std::pair key(index, std::vector<bool>(parameters.size()));
  for (int k = 0; k < count(parameters); ++k) key.second[k] = !constants_.is_set(k);
  auto found = derivatives_.find(key);
  if (found == derivatives_.end()) {
    const std::vector<NodeId> nodes =
        differentiate(graph_, excesses_, parameters[index].node, key.second);
    found = derivatives_.emplace(key, system_.compile(nodes, 1)).first;
  }
  return at_start(found->second, orbit);
}

std::vector<Conserved::Drift> Conserved::drifts(const PeriodicOrbit& function, double time) {
  /// Of the quantity in a period, in case its terms are hidden within one.
  constexpr double least_terms = 1e-4;
  PeriodicTrajectory trajectory(function);
  Vector rows(2 * quantities_.size());
  if (drifts_) drifts_->run(trajectory, View(&time, 1), rows);
  Vector sizes(size());
  values(function, View(&time, 1), sizes);
  std::vector<Drift> found(size());
  for (int j = 0; j < size(); ++j) {
    const double terms = rows[size() + j] + least_terms * std::abs(sizes[j]) / function.period;
    found[j] = {rows[j], rows[j] == 0 ? 0.0 : std::abs(rows[j]) / (std::abs(rows[j]) + terms)};
  }
  return found;
}

std::string Conserved::complaint(int quantity, const PeriodicOrbit& function, double time,
                                 double rate) const {
  Vector state(system_.states());
  for (int i = 0; i < count(state); ++i)
    state[i] = function.profile.value(i, time / function.period);
  const Model& model = system_.model();
  return model.source->describe(
      model.conserved[quantity].offset,
      formatted("this is not conserved: its drift is {:.3g} per unit of time where {}. It has to "
                "be constant along every solution, also off its level",
                rate, describe_state(system_, state)));
}

std::string Conserved::violation() {
  constexpr int most_probes = 8;
  /// Of the terms that cancel: what rounding leaves, what quadrature does, and what it does across
  /// a kink.
  constexpr double of_rounding = 1e-11;
  constexpr double of_quadrature = 1e-8;
  constexpr double of_kinks = 1e-2;
  if (size() == 0) return "";
  const EquationShape& shape = system_.linearization().shape();
  const bool integrates = !shape.integrals.empty() || !gradients_->shape().integrals.empty();
  const double allowed = !integrates                  ? of_rounding
                         : system_.has_hidden_kinks() ? of_kinks
                                                      : of_quadrature;
  std::vector<bool> tested(size(), false);
  const Probes probes(system_);
  for (int number = 0; number < most_probes; ++number) {
    PeriodicOrbit probe = probes.function(number);
    satisfy_renewals(system_, probe);
    const double time = probe.period / 2;
    const std::vector<Drift> found = drifts(probe, time);
    for (int j = 0; j < size(); ++j) {
      if (found[j].share > allowed) return complaint(j, probe, time, found[j].rate);
      tested[j] = tested[j] || !std::isnan(found[j].share);
    }
  }
  const auto untested = std::ranges::find(tested, false);
  if (untested == tested.end()) return dependence();
  return system_.model().source->describe(
      system_.model().conserved[untested - tested.begin()].offset,
      "this has no finite value or drift near the history, so it cannot be checked");
}

std::string Conserved::dependence() {
  if (size() < 2) return "";
  std::vector<int> all(size());
  std::iota(all.begin(), all.end(), 0);
  NullSpace combinations(size(), all);
  const PeriodicOrbit probe = Probes(system_).function(0);
  gradients_->center_on(probe);
  // A row for the present of each state, and one for its past.
  std::map<std::pair<int, bool>, NullSpace::Row> rows;
  for (const auto& [j, state, lag, weight] : weighted_reads(
           *gradients_, probe.period / 2, probe.profile.mesh(), probe.profile.degree())) {
    if (!std::isfinite(weight)) return "";
    rows[{state, lag > 0}][j].add(weight);
  }
  for (const auto& [read, row] : rows) combinations.restrict_by(row);
  const std::vector<NullSpace::Direction> left = combinations.basis();
  if (left.empty()) return "";
  int last = size() - 1;
  while (left[0].entries[last] == 0) --last;
  return system_.model().source->describe(
      system_.model().conserved[last].offset,
      "this quantity follows from the other conserved ones; leave it out");
}

std::string Conserved::violation_on(const PeriodicOrbit& orbit) {
  /// Of the quantity's terms. The orbit's own error enters through integrals and renewal states.
  constexpr double allowed = 1e-2;
  constexpr int most_samples = 200;
  if (size() == 0 || !system_.has_kinks()) return "";
  const Mesh& mesh = orbit.profile.mesh();
  for (int j = 0; j < size(); ++j) {
    double terms = 0;
    double worst = 0;
    double when = 0;
    for (int k = 0; k < mesh.pieces(); k += 1 + mesh.pieces() / most_samples) {
      const double time = from_local(0, mesh[k], mesh[k + 1]) * orbit.period;
      const auto [rate, share] = drifts(orbit, time)[j];
      if (share > 0) terms = std::max(terms, std::abs(rate) / share);
      if (std::abs(rate) > std::abs(worst)) std::tie(worst, when) = std::pair(rate, time);
    }
    if (std::abs(worst) > allowed * terms) return complaint(j, orbit, when, worst);
  }
  return "";
}

}  // namespace orbitau::core
