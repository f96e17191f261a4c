#include "equilibrium/equilibrium.hpp"

#include <numbers>

#include "algebra/random.hpp"
#include "equilibrium/nonlinear_scales.hpp"
#include "linear/functional.hpp"
#include "model/angles.hpp"
#include "model/conserved.hpp"
#include "model/tail_share.hpp"
#include "simulation/history.hpp"
#include "support/cancellation.hpp"

namespace orbitau::core {
namespace {

double scaled_length(const ComplexVector& step, View scales) {
  double sum = 0;
  for (int i = 0; i < count(step); ++i) sum += std::norm(step[i] / scales[i]);
  return std::sqrt(sum);
}

/// For each angle the model's guess, or the mean slope of its history, or its slope at this state.
Vector guessed_rates(System& system, View state, bool takes_guess) {
  const double span = system.longest_delay() > 0 ? system.longest_delay() : 1.0;
  Vector rates(state.size());
  system.right_sides(PeriodicOrbit::constant(state, span, Mesh(), 1), Vector{0.0}, rates);
  const Vector past = History(system).at(Vector{-span, 0.0});
  for (Index i = 0; i < count(rates); ++i) {
    if (past[2 * i + 1] != past[2 * i]) rates[i] = (past[2 * i + 1] - past[2 * i]) / span;
  }
  for (const auto& [pivot, direction] : system.angles().rotations()) {
    for (int i = 0; i < count(rates) && takes_guess; ++i) {
      const NodeId given = system.model().states[i].rate;
      if (given != no_node && direction[i] != 0) rates[pivot] = system.value(given) / direction[i];
    }
    if (!std::isfinite(rates[pivot])) rates[pivot] = 0;
  }
  return rates;
}

}  // namespace

ModelGuesses guesses_of(System& system) {
  ModelGuesses result{{}, History(system).at(Vector{0.0})};
  for (int i = 0; i < system.states(); ++i) {
    const auto given_or = [&system](NodeId node, double otherwise) {
      return node != no_node && std::isfinite(system.value(node)) ? system.value(node) : otherwise;
    };
    const State& state = system.model().states[i];
    double& start = result.history[i];
    start = given_or(state.initial, std::isfinite(start) ? start : 0.0);
    result.guess.push_back(given_or(state.equilibrium, start));
  }
  if (system.angles().rotations().empty()) return result;
  return {coordinates_of(system, {result.guess, guessed_rates(system, result.guess, true)}),
          coordinates_of(system, {result.history, guessed_rates(system, result.history, false)})};
}

void SteadyEquations::measure_model(View state) {
  const auto [guess, history] = guesses_of(system_);
  for (int i = 0; i < count(guess); ++i) {
    scales_.model.push_back(
        system_.is_angle(i) ? 1.0 : std::max(std::abs(history[i]), std::abs(guess[i])));
    if (scales_.model[i] == 0) scales_.unmeasured.push_back(i);
  }
  fill_nonlinear_scales(system_, state, scales_.model);
  const double delay = system_.longest_delay();
  const PeriodicOrbit rest = steady_orbit(system_, state, delay > 0 ? delay : 1.0);
  Linearization& linear = system_.linearize(rest);
  complete_scales(linear, scales_.model);
  scales_.least = scales_.model;
  // A rate is as large as its guess, or as what the other states can add to it.
  for (const Rotation& rotation : system_.angles().rotations()) {
    double size = std::abs(guess[rotation.pivot]);
    for (const auto& [to, from, lag, weight] : weighted_reads(linear, 0, Mesh(), 1))
      size += to == rotation.pivot ? std::abs(weight) * scales_.least[from] : 0.0;
    scales_.model[rotation.pivot] = std::isnormal(size) ? size : 1.0;
  }
  scales_.least = scales_.model;
}

Vector SteadyEquations::scales_at(View state) {
  if (scales_.model.empty()) measure_model(state);
  Vector scales = scales_.least;
  for (int i = 0; i < count(scales); ++i)
    scales[i] = system_.is_angle(i) ? 1.0 : std::hypot(scales[i], state[i]);
  // The equations may repeat in a rate, each time that it turns a delayed angle once more.
  for (const Rotation& rotation : system_.angles().rotations()) {
    const int i = rotation.pivot;
    scales[i] = 1 / std::hypot(1 / std::hypot(scales_.least[i], state[i]),
                               system_.longest_delay() / std::numbers::pi);
  }
  return scales;
}

// A scale that is too large hides a branch's turns, and one that is too small only costs steps.
void SteadyEquations::learn_scales() {
  // Anything smaller may be rounding.
  constexpr double significant = 1e-12;
  // Terms may cancel in a state by symmetry. It is then measured by this share of their sizes.
  constexpr double share_of_terms = 0.1;
  if (scales_.unmeasured.empty()) return;
  Vector drive(state_.size(), 0.0);
  Vector damping(state_.size(), 0.0);
  Vector sizes = matrix_.scales();
  for (const int i : scales_.unmeasured) sizes[i] = std::abs(state_[i]);
  for (const Pencil::Entry& entry : matrix_.at(matrix_.typical_rate()).entries) {
    if (entry.row == entry.column) damping[entry.row] += magnitude(entry.value);
    if (entry.row != entry.column) drive[entry.row] += magnitude(entry.value) * sizes[entry.column];
  }
  std::erase_if(scales_.unmeasured, [&](int i) {
    if (std::abs(state_[i]) < significant * scales_.model[i]) return false;
    scales_.least[i] = std::min(
        scales_.least[i], std::fmax(std::abs(state_[i]), share_of_terms * drive[i] / damping[i]));
    return true;
  });
}

Vector SteadyEquations::difference(View a, View b) const {
  Vector gap(a.begin(), a.end());
  add_scaled(gap, -1, b);
  for (int i = 0; i < system_.states(); ++i) {
    if (system_.is_angle(i)) gap[i] = std::remainder(gap[i], 2 * std::numbers::pi);
  }
  for (const Rotation& rotation : system_.angles().rotations())
    gap[rotation.pivot] = a[rotation.pivot] - b[rotation.pivot];
  return gap;
}

bool SteadyEquations::is_radius(View state, int index) {
  if (!system_.model().has_angles || system_.is_angle(index)) return false;
  Vector at_zero(state.begin(), state.end());
  at_zero[index] = 0;
  return !move_to(at_zero).empty();
}

bool SteadyEquations::coincide(View a, View b) {
  // Above the square root of rounding, to which a singular equilibrium is known.
  constexpr double same = 1e-6;
  const Vector scales = scales_at(a);
  const Vector gap = difference(a.first(scales.size()), b);
  for (int i = 0; i < count(scales); ++i) {
    if (std::abs(gap[i]) > same * scales[i]) return false;
  }
  return true;
}

void SteadyEquations::place_orbit() {
  const double delay = system_.longest_delay();
  if (orbit_.profile.states() == 0 || system_.model().has_angles) {
    orbit_ = steady_orbit(system_, state_, delay > 0 ? delay : 1.0);
    return;
  }
  orbit_.period = delay > 0 ? delay : 1.0;
  for (int i = 0; i < count(state_); ++i) orbit_.profile.at(0, i)[0] = state_[i];
}

std::string SteadyEquations::move_to(View state) {
  Vector parameters = system_.parameters();
  if (evaluated_ && parameters == parameters_ && std::ranges::equal(state, state_)) return "";
  evaluated_ = false;
  parameters_ = std::move(parameters);
  if (std::string violation = system_.violation(); !violation.empty()) return violation;
  if (!all_finite(state)) return "the state is not finite";
  state_ = Vector(state.begin(), state.end());
  place_orbit();
  const double now = 0;
  residual_.resize(state_.size());
  system_.right_sides(orbit_, View(&now, 1), residual_);
  for (int i = 0; i < count(state_); ++i)
    residual_[i] -= system_.kind(i) == StateKind::renewal
                        ? state_[i]
                        : orbit_.profile.advance(i) / orbit_.period;
  if (!all_finite(residual_)) return "the equations have no finite value";
  const Vector scales = scales_at(state_);
  const TailShare deep(system_, CharacteristicMatrix::tail_share);
  evaluated_ = matrix_.assign(system_.linearize(orbit_), scales);
  if (!evaluated_) return "the equations have no finite derivative";
  if (matrix_.level_rows().empty()) return "";
  matrix_.put_levels(system_.conserved().excess(orbit_), residual_);
  evaluated_ = all_finite(residual_);
  return evaluated_ ? "" : "a conserved quantity has no finite value";
}

Vector SteadyEquations::parameter_derivative(int parameter) {
  const double now = 0;
  Vector derivative(state_.size());
  system_.parameter_derivative(parameter, orbit_, View(&now, 1), derivative);
  if (!matrix_.level_rows().empty())
    matrix_.put_levels(system_.conserved().parameter_derivative(parameter, orbit_), derivative);
  return derivative;
}

ComplexVector SteadyEquations::newton_step(const Pencil& factors) const {
  return factors.solve({residual_.begin(), residual_.end()});
}

// A step is good if the next one, with the same matrix, is shorter: a test that knows no units.
bool SteadyEquations::solve_from(View guess) {
  // A triple zero is approached by only a third in each step.
  constexpr int most_steps = 120;
  constexpr int most_halvings = 20;
  // A step this short that brings no gain is rounding.
  constexpr double settled = 1e-9;
  if (!move_to(guess).empty()) return false;
  for (int iteration = 0; iteration < most_steps; ++iteration) {
    poll();
    const Vector from = state_;
    const Vector scales = matrix_.scales();
    const Pencil factors = matrix_.factored_at(0);
    const ComplexVector step = newton_step(factors);
    const double length = scaled_length(step, scales);
    if (!std::isfinite(length)) return false;
    Vector trial(from.size());
    const int tries = length > settled ? most_halvings : length > 0 ? 1 : 0;
    bool gained = false;
    for (int halvings = 0; !gained && halvings < tries; ++halvings) {
      for (int i = 0; i < count(trial); ++i)
        trial[i] = from[i] + std::ldexp(step[i].real(), -halvings);
      gained = move_to(trial).empty() && scaled_length(newton_step(factors), scales) < length;
    }
    if (gained && length > epsilon * epsilon) continue;
    if (length > settled || !move_to(from).empty()) return false;
    if (!snap_to_zero()) return false;
    learn_scales();
    return true;
  }
  return false;
}

// A state that is zero up to rounding becomes zero, unless that is a worse solution. Where the
// equations have no value there, as at a radius of zero in polar form, Newton's method may still
// be on its way to it, and has then found nothing.
bool SteadyEquations::snap_to_zero() {
  constexpr double negligible = 1e-14;
  constexpr double on_its_way = 0.01;
  const Vector found = state_;
  const Vector scales = matrix_.scales();
  Vector snapped = found;
  for (int i = 0; i < count(found); ++i) {
    if (std::abs(found[i]) < negligible * scales[i]) snapped[i] = 0;
  }
  if (snapped == found) return true;
  const Pencil factors = matrix_.factored_at(0);
  const ComplexVector step = newton_step(factors);
  const bool has_value = move_to(snapped).empty();
  if (has_value && scaled_length(newton_step(factors), scales) <= 2 * scaled_length(step, scales))
    return true;
  move_to(found);
  for (int i = 0; i < count(found) && !has_value; ++i) {
    if (snapped[i] != found[i] && std::abs(step[i]) > on_its_way * std::abs(found[i])) return false;
  }
  return true;
}

// The state is moved by what its residual and the rounding of its terms allow. Where Delta(0) is
// singular, that is the square root of rounding.
void SteadyEquations::account_for_state_error() {
  const Vector found = state_;
  const Vector scales = matrix_.scales();
  ComplexVector noise(residual_.begin(), residual_.end());
  Noise signs(1);
  const Pencil& factors = matrix_.factored_at(0);
  for (const Pencil::Entry& entry : factors.entries)
    noise[entry.row] += std::copysign(entry.error * found[entry.column], signs());
  const ComplexVector shift = factors.solve(std::move(noise));
  const double length = scaled_length(shift, scales);
  if (!(length > 0) && largest_magnitude(found) == 0) return;
  const double share = length > std::sqrt(epsilon) ? std::sqrt(epsilon) / length : 1.0;
  Vector moved = found;
  for (int i = 0; i < count(moved); ++i)
    moved[i] += share * shift[i].real() + std::copysign(2 * epsilon * found[i], shift[i].real());
  CharacteristicMatrix exact = matrix_;
  const Vector residual = residual_;
  if (move_to(moved).empty()) exact.set_errors_from(matrix_);
  matrix_ = std::move(exact);
  residual_ = residual;
  state_ = found;
  evaluated_ = true;
  place_orbit();
}

Equilibrium equilibrium_with(const System& system, View coordinates, const Roots& roots,
                             const RootsWanted& wanted) {
  const std::span<const CharacteristicRoot> leading = roots.leading(wanted.count);
  Equilibrium result{motion_of(system, coordinates),
                     {leading.begin(), leading.end()},
                     roots.verdict(),
                     roots.shortfall,
                     system.linearization().invariants().size()};
  int listed = 0;
  for (const CharacteristicRoot& root : leading) {
    listed += root.roots();
    if (root.error <= wanted.tolerance * std::fmax(1, std::abs(root.value)) ||
        !result.shortfall.empty())
      continue;
    result.shortfall = formatted(
        "rounding leaves an error of {:.1e} in the {}root {:.6g}{:+.6g}i, above the tolerance",
        root.error, root.multiplicity > 1 ? "multiple " : "", root.value.real(), root.value.imag());
  }
  if (result.shortfall.empty() && listed < wanted.count) result.shortfall = roots.limit;
  return result;
}

}  // namespace orbitau::core
