#include "model/angles.hpp"

#include <numbers>

#include "algebra/null_space.hpp"
#include "linear/functional.hpp"
#include "model/conserved.hpp"
#include "model/probes.hpp"
#include "model/source.hpp"
#include "support/errors.hpp"
#include "symbolic/derivatives.hpp"
#include "symbolic/separation.hpp"

namespace orbitau::core {
namespace {

constexpr double whole_turn = 2 * std::numbers::pi;
/// The most turns after which the equations repeat in an angle, as they do after 2 in sin(x/2).
constexpr int most_turns = 12;

double whole_turns(double angle) { return whole_turn * std::round(angle / whole_turn); }

/// Adds the derivatives by a constant shift of each angle, as a new row for each equation.
void add_shift_rows(System& system, LinearEquation& equation, const PeriodicOrbit& probe,
                    std::span<std::vector<NullSpace::Row>> rows) {
  for (std::vector<NullSpace::Row>& own : rows) own.emplace_back();
  for (const WeightedRead& read :
       weighted_reads(equation, probe.period / 2, probe.profile.mesh(), probe.profile.degree())) {
    if (system.is_angle(read.state)) rows[read.equation].back()[read.state].add(read.weight);
  }
}

}  // namespace

Angles::Angles(System& system, Graph& graph) : system_(system), graph_(graph) {
  /// For a parameter that is zero now and will not stay so.
  constexpr double any_value = 0.0137;
  if (!system.model().has_angles) return;
  for (int i = 0; i < system.states(); ++i) {
    if (system.is_angle(i)) states_.push_back(i);
  }
  std::vector<int> zeros = system.model().varied;
  std::erase_if(zeros, [&system](int index) { return system.parameter(index) != 0; });
  for (const int index : zeros) system.set_parameter(index, any_value);
  find_rotations();
  require_turns();
  for (const int index : zeros) system.set_parameter(index, 0);
}

// The rows of one equation come together, which ties its few angles to each other at once. Errors
// would grow along a chain otherwise.
void Angles::find_rotations() {
  constexpr int probes_in_round = 8;
  Conserved& conserved = system_.conserved();
  NullSpace shifts(system_.states(), states_);
  const Probes probes(system_);
  int number = 0;
  for (bool shrinks = true; shrinks;) {
    std::vector<std::vector<NullSpace::Row>> rows(system_.states() + conserved.size());
    for (int k = 0; k < probes_in_round; ++k) {
      const PeriodicOrbit probe = probes.function(number++);
      try {
        add_shift_rows(system_, system_.linearize(probe), probe,
                       std::span(rows).first(system_.states()));
        if (conserved.size() == 0) continue;
        conserved.gradients()->center_on(probe);
        add_shift_rows(system_, *conserved.gradients(), probe,
                       std::span(rows).last(conserved.size()));
      } catch (const NoResult&) {
        continue;  // a delay is negative on this probe
      }
    }
    shrinks = false;
    for (const std::vector<NullSpace::Row>& own : rows) {
      for (const NullSpace::Row& row : own) shrinks = shifts.restrict_by(row) || shrinks;
    }
  }
  for (NullSpace::Direction& shift : shifts.basis())
    rotations_.push_back({shift.pivot, std::move(shift.entries)});
  // A jump has no derivative to show for it.
  std::erase_if(rotations_, [this](const Rotation& rotation) { return !is_symmetry(rotation); });
}

bool Angles::is_symmetry(const Rotation& rotation) {
  constexpr double any_angle = 2.4;
  Vector shift = rotation.direction;
  scale(shift, any_angle);
  return is_invariant_under(system_, shift);
}

// Several angles may turn only together, in ratios that are not worth a search.
void Angles::require_turns() {
  if (count(states_) > 1 || !rotations_.empty()) return;
  Vector shift(system_.states(), 0.0);
  for (int turns = 1; turns <= most_turns; ++turns) {
    shift[states_[0]] = turns * whole_turn;
    if (is_invariant_under(system_, shift)) return;
  }
  const State& state = system_.model().states[states_[0]];
  system_.model().source->fail(
      state.angle_offset, "{} is no angle: the {} change when it gains a multiple of 2 pi",
      state.name,
      system_.conserved().size() > 0 ? "equations or the conserved quantities" : "equations");
}

std::string Angles::violation() {
  for (const Rotation& rotation : rotations_) {
    if (is_symmetry(rotation)) continue;
    const State& state = system_.model().states[rotation.pivot];
    return system_.model().source->describe(
        state.angle_offset,
        formatted("{} rotates freely at the model's own parameters, but not at these; start from "
                  "values without that symmetry",
                  state.name));
  }
  return "";
}

Vector Angles::relative(Vector shift) const {
  for (const auto& [pivot, direction] : rotations_) add_scaled(shift, -shift[pivot], direction);
  return shift;
}

// It is a fraction of a turn where a rotation moves the angles at different speeds.
Vector Angles::winding(View advance) const {
  constexpr double finest_part = whole_turn / 27720;  // the common denominator of 1 to 12
  constexpr double rounding = 1e-8;
  if (advance.empty()) return {};
  Vector turns = relative({advance.begin(), advance.end()});
  for (double& angle : turns) {
    const double exact = std::abs(angle - whole_turns(angle)) < rounding
                             ? whole_turns(angle)
                             : finest_part * std::round(angle / finest_part);
    if (std::abs(angle - exact) < rounding) angle = exact;
  }
  return largest_magnitude(turns) > 0 ? turns : Vector{};
}

Vector Angles::rates(const PeriodicOrbit& orbit) const {
  Vector found(rotations_.size());
  for (int j = 0; j < count(found); ++j)
    found[j] = orbit.profile.advance(rotations_[j].pivot) / orbit.period;
  return found;
}

Vector Angles::advance(View winding, View rates, double period) const {
  Vector sum(winding.begin(), winding.end());
  if (!rates.empty()) sum.resize(system_.states(), 0.0);
  for (int j = 0; j < count(rates); ++j)
    add_scaled(sum, rates[j] * period, rotations_[j].direction);
  return sum;
}

std::optional<Vector> Angles::nearest_advance(View gains, double within) {
  Vector given(system_.states(), 0.0);
  for (int k = 0; k < count(states_) && !gains.empty(); ++k) given[states_[k]] = gains[states_[k]];
  const auto misses_of = [](Vector shift) {
    for (double& angle : shift) angle -= whole_turns(angle);
    return shift;
  };
  // Whole turns of a pivot may leave the other angles of its rotation with parts of a turn.
  Vector shift = relative(given);
  for (const Rotation& rotation : rotations_) {
    Vector tried = shift;
    for (int turns = 1; turns < most_turns; ++turns) {
      add_scaled(tried, whole_turn, rotation.direction);
      if (norm(misses_of(tried)) < norm(misses_of(shift)) - 1e-6) shift = tried;
    }
  }
  const Vector misses = misses_of(shift);
  if (!(largest_magnitude(misses) <= within)) return std::nullopt;
  Vector rates(rotations_.size());
  for (int j = 0; j < count(rates); ++j) rates[j] = given[rotations_[j].pivot];
  add_scaled(given, -1, misses);
  const Vector turns = winding(given);
  if (!turns.empty() && !is_invariant_under(system_, turns)) return std::nullopt;
  return advance(turns, rates, 1);
}

PiecewisePolynomial Angles::without_rotation(PiecewisePolynomial profile) const {
  profile.set_advance(winding(profile.advance()));
  return profile;
}

void Angles::center(PiecewisePolynomial& profile) {
  if (states_.empty()) return;
  Vector means(system_.states(), 0.0);
  for (const int i : states_) means[i] = profile.mean(i);
  const Vector apart = relative(means);
  // Angles that a spring joins can only turn together.
  Vector turns(means.size(), 0.0);
  for (const bool together : {false, true}) {
    Vector tried = turns;
    for (const int i : states_) tried[i] = whole_turns(apart[together ? states_[0] : i]);
    if (largest_magnitude(tried) > 0 && !is_invariant_under(system_, tried)) continue;
    turns = tried;
    break;
  }
  for (const int i : states_) profile.add_line(i, apart[i] - means[i] - turns[i]);
}

std::vector<Range> Angles::aligned(std::vector<Range> ranges, const std::vector<Range>& onto,
                                   View advance) const {
  constexpr double least_winding = whole_turn / (4 * most_turns);
  const Vector turns = advance.empty() ? Vector{} : relative({advance.begin(), advance.end()});
  for (const int i : states_) {
    const double shift = whole_turns(onto[i].min - ranges[i].min);
    const bool winds = !turns.empty() && std::abs(turns[i]) > least_winding;
    ranges[i] = winds ? onto[i] : Range{ranges[i].min + shift, ranges[i].max + shift};
  }
  return ranges;
}

// A read changes by v (t - delay). The part v t is a rotation, and changes nothing.
void Angles::rate_derivative(int rotation, const PeriodicOrbit& orbit, View times, Span rows) {
  auto found = rate_derivatives_.find(rotation);
  if (found == rate_derivatives_.end()) {
    std::vector<NodeId> nodes = system_.model().right_sides();
    const std::vector<NodeId>& quantities = system_.conserved().quantities();
    nodes.insert(nodes.end(), quantities.begin(), quantities.end());
    nodes = differentiate_along(graph_, nodes, [&](NodeId id) {
      if (id == Graph::time) return Graph::zero;
      const Node node = graph_[id];
      return graph_.multiply(
          graph_.number(-rotations_[rotation].direction[node.index]),
          is_scan(node.op) ? graph_.add(Graph::lag, node.args[0]) : node.args[0]);
    });
    if (!system_.linearization().integrals().empty()) {
      for (NodeId& node : nodes) node = separate_integrals(graph_, node);
    }
    found = rate_derivatives_.emplace(rotation, system_.compile(nodes)).first;
  }
  PeriodicTrajectory trajectory(orbit);
  found->second.run(trajectory, times, rows);
}

}  // namespace orbitau::core
