#include "model/probes.hpp"

#include <numbers>

#include "algebra/random.hpp"
#include "model/conserved.hpp"
#include "support/errors.hpp"

namespace orbitau::core {
namespace {

/// The history at t = 0, or zero where it has no value. An angle's unit is known, and it gets a
/// value in place of zero.
Vector starting_values(System& system) {
  constexpr double any_angle = 0.5;
  std::vector<NodeId> nodes;
  for (const State& state : system.model().states)
    nodes.push_back(state.initial != no_node ? state.initial : state.history);
  const PeriodicOrbit any = PeriodicOrbit::constant(Vector{0.0}, 1, Mesh(), 1);
  PeriodicTrajectory never_read(any);
  Vector values(nodes.size());
  system.compile(nodes, 1).run(never_read, Vector{0.0}, values);
  for (int i = 0; i < count(values); ++i) {
    if (!std::isfinite(values[i]) || values[i] == 0) values[i] = system.is_angle(i) ? any_angle : 0;
  }
  return values;
}

double probe_span(System& system) {
  const double span =
      std::max(system.longest_delay(), system.forced() ? system.forcing_period() : 0.0);
  return span > 0 ? span : 2 * std::numbers::pi;
}

}  // namespace

Probes::Probes(System& system)
    : system_(system),
      span_(probe_span(system)),
      history_(starting_values(system)),
      sizes_(history_.size(), 0.0) {
  /// Each round reaches one step further from the sources. The couplings serve beyond that.
  constexpr int most_rounds = 4;
  // A probe's derivative needs no size of its own.
  bool any_lacks = false;
  for (int i = 0; i < system.states(); ++i)
    any_lacks = any_lacks || (history_[i] == 0 && system.model().states[i].derivative_of < 0);
  if (!any_lacks) return;
  Vector sizes = history_;
  try {
    for (int round = 0; round < most_rounds && add_fed_sizes(sizes);) ++round;
    const PeriodicOrbit rest = PeriodicOrbit::constant(sizes, span_, Mesh(), 1);
    for (double& size : sizes) size = std::abs(size);
    complete_scales(system.linearize(rest), sizes);
  } catch (const NoResult&) {
    std::ranges::replace(sizes, 0.0, 1.0);  // a delay is negative there
  }
  for (int i = 0; i < count(sizes); ++i) sizes_[i] = history_[i] == 0 ? sizes[i] : 0.0;
  if (!system.linearization().is_state_free()) factor_ = nonlinear_factor();
}

Vector Probes::slopes_at(View state) const {
  /// No simple fraction of the period, at which a forcing might vanish.
  constexpr double any_phase = 0.381966;
  Vector slopes(state.size());
  system_.right_sides(PeriodicOrbit::constant(state, span_, Mesh(), 1), Vector{any_phase * span_},
                      slopes);
  return slopes;
}

// A state that is fed and drained gets the size at which the two balance. The feed counts with the
// sizes of its terms, which may cancel by chance.
bool Probes::add_fed_sizes(Vector& sizes) const {
  Vector feeds = slopes_at(sizes);
  bool any_fed = false;
  for (int i = 0; i < count(sizes); ++i) {
    feeds[i] = sizes[i] == 0 ? std::abs(feeds[i]) : 0.0;
    any_fed = any_fed || feeds[i] > 0;
  }
  if (!any_fed) return false;
  Vector drains(sizes.size(), 0.0);
  Vector terms = drains;
  const PeriodicOrbit rest = PeriodicOrbit::constant(sizes, span_, Mesh(), 1);
  for (const auto& [to, from, size] : coupling_sizes(system_.linearize(rest)))
    (to == from ? drains : terms)[to] += to == from ? size : size * std::abs(sizes[from]);
  bool added = false;
  for (int i = 0; i < count(sizes); ++i) {
    // Without a drain, the couplings give a size. A source alone fills the state for one span.
    if (!(feeds[i] > 0) || (drains[i] == 0 && terms[i] > 0)) continue;
    const double size =
        std::max(feeds[i], terms[i]) / (drains[i] + 1 / Scheme::gain(system_.kind(i), span_));
    if (!std::isnormal(size)) continue;
    sizes[i] = size;
    added = true;
  }
  return added;
}

// Far below this factor the nonlinear terms would hide behind the linear ones, and far above it the
// other way round. It is 1 if the equations are linear in these states, or homogeneous.
double Probes::nonlinear_factor() const {
  /// Of the first difference, what the second has to be. The share of rounding is far smaller.
  constexpr double bent = 0.01;
  constexpr double above_rounding = 1e-9;
  /// The steps span 1e-30 to 1e30, as the prefixes of units do.
  constexpr double stride = 10;
  constexpr int most_steps = 30;
  const auto slopes = [this](double factor) {
    Vector state = history_;
    add_scaled(state, factor, sizes_);
    return slopes_at(state);
  };
  const Vector start = slopes(0);
  const auto is_bent = [&](double factor) {
    const Vector middle = slopes(factor);
    const Vector end = slopes(2 * factor);
    for (int i = 0; i < count(start); ++i) {
      const double allowed =
          bent * std::abs(end[i] - start[i]) + above_rounding * std::abs(start[i]);
      if (std::isfinite(start[i]) && !(std::abs(end[i] - 2 * middle[i] + start[i]) <= allowed))
        return true;
    }
    return false;
  };
  const bool starts_bent = is_bent(1);
  double factor = 1;
  for (int step = 0; step < most_steps; ++step) {
    const double next = starts_bent ? factor / stride : factor * stride;
    if (is_bent(next) != starts_bent) return std::min(factor, next);
    factor = next;
  }
  return 1;
}

PeriodicOrbit Probes::function(int number) const {
  constexpr double close = 0.02;
  constexpr double share_of_value = 0.4;
  constexpr int pieces = 4;
  constexpr int degree = 14;
  // The kinds of probe take turns. One stays close to the history. In the others, the states
  // without a history have their own sizes, or those on either side of the onset of nonlinearity.
  const std::array spreads{1.0, 1.0, 1.0, close};
  const std::array factors{1.0, factor_, 10 * factor_, close * std::min(1.0, factor_)};
  const std::size_t kind = number % spreads.size();
  Noise noise(number + 1);
  const double period = (1.6 + 0.4 * noise()) * span_;
  Vector means = history_;
  add_scaled(means, factors[kind], sizes_);
  std::vector<Complex> waves;
  for (int i = 0; i < system_.states(); ++i) {
    const double size =
        spreads[kind] * (system_.is_angle(i) ? 2.0 : share_of_value * std::abs(means[i]));
    means[i] += size * noise();
    waves.push_back(std::polar(size, std::numbers::pi * noise()));
    if (const int lower = system_.model().states[i].derivative_of; lower >= 0) {
      means[i] = 0;
      waves[i] = waves[lower] * Complex(0, 2 * std::numbers::pi / period);
    }
  }
  const auto sample = [&](int /*piece*/, double phase, Span values) {
    const Complex turn = std::polar(1.0, 2 * std::numbers::pi * phase);
    for (int i = 0; i < count(values); ++i) values[i] = means[i] + (waves[i] * turn).real();
  };
  return {
      PiecewisePolynomial::interpolating(Mesh::uniform(pieces), degree, system_.states(), sample),
      period};
}

bool is_invariant_under(System& system, View shift) {
  constexpr int most_probes = 4;
  constexpr int samples = 4;
  constexpr double unchanged = 1e-9;
  const auto values_on = [&system](const PeriodicOrbit& probe) {
    Vector times(samples);
    for (int k = 0; k < samples; ++k) times[k] = probe.period * (k + 0.381966) / samples;
    Vector rows(Index{system.states() + system.conserved().size()} * samples);
    system.right_sides(probe, times, rows);
    system.conserved().values(probe, times, Span(rows).subspan(Index{system.states()} * samples));
    return rows;
  };
  Vector sizes(system.states() + system.conserved().size(), 0.0);
  Vector changes = sizes;
  const Probes probes(system);
  for (int number = 0; number < most_probes; ++number) {
    PeriodicOrbit probe = probes.function(number);
    const Vector before = values_on(probe);
    for (int i = 0; i < count(shift); ++i) probe.profile.add_line(i, shift[i]);
    const Vector after = values_on(probe);
    for (int k = 0; k < count(before); ++k) {
      if (!std::isfinite(before[k])) continue;
      if (!std::isfinite(after[k])) return false;
      sizes[k / samples] = std::max(sizes[k / samples], std::abs(before[k]));
      changes[k / samples] = std::max(changes[k / samples], std::abs(after[k] - before[k]));
    }
  }
  for (int i = 0; i < count(sizes); ++i) {
    if (changes[i] > unchanged * sizes[i]) return false;
  }
  return true;
}

std::string describe_state(const System& system, View state) {
  constexpr int most_shown = 6;
  std::string text;
  for (int i = 0; i < std::min(count(state), most_shown); ++i)
    text += formatted("{}{} = {:.8g}", i == 0 ? "" : ", ", system.model().states[i].name,
                      state[i] + system.model().states[i].offset);
  return count(state) > most_shown ? text + ", ..." : text;
}

}  // namespace orbitau::core
