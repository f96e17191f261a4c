#include "floquet/frequency_bound.hpp"

#include <optional>

#include "floquet/essential.hpp"
#include "floquet/field_of_values.hpp"
#include "floquet/loop_gain.hpp"
#include "support/format.hpp"

namespace orbitau::core {
namespace {

/// The radians of an oscillation that a piece holds to about 1%, at five nodes to a wave. That
/// keeps its multiplier among the leading ones, where the error estimate takes over.
double capacity(int degree) { return 1.25 * degree; }

/// The sharp bound factors a dense matrix for each cell and frequency. With many states that pays
/// only where it saves a mesh of these many pieces, whose sweeps cost more.
bool is_sharpness_worthwhile(const FrozenEquation& frozen, double pieces) {
  constexpr double operations_in_cube = 100;
  constexpr double operations_in_term = 1e5;
  /// Too few to notice, and about ten seconds' worth.
  constexpr double trifling = 1e7;
  constexpr double most_operations = 2e10;
  const double operations =
      operations_in_cube * frozen.cells().pieces() * std::pow(frozen.shape().states(), 3);
  return operations <= std::clamp(operations_in_term * frozen.shape().terms() * pieces, trifling,
                                  most_operations);
}

/// Whether the terms, at their largest and all in phase, are too weak for this frequency: whether
/// the matrix of their sizes has a spectral radius below 1.
bool is_beyond_reach(const FrozenEquation& frozen, double frequency) {
  constexpr int most_passes = 30;
  const EquationShape& shape = frozen.shape();
  Vector amplitudes(shape.states(), 1.0);
  for (int pass = 0; pass < most_passes; ++pass) {
    Vector driven(amplitudes.size(), 0.0);
    int term = 0;
    for (const PointTerm& point : shape.point_terms)
      driven[point.equation] += frozen.largest_coefficient(term++) * amplitudes[point.state];
    for (const auto& [equation, integral] : shape.integral_terms) {
      driven[equation] += frozen.largest_coefficient(term++) *
                          frozen.largest_kernel(integral).transform(frequency) *
                          amplitudes[shape.integrals[integral].state];
    }
    bool lost = true;
    for (int i = 0; i < shape.states(); ++i) {
      if (shape.kinds[i] == StateKind::differential) driven[i] /= frequency;
      lost = lost && driven[i] < amplitudes[i];
      amplitudes[i] = 1 + driven[i];
    }
    if (lost) return true;
  }
  return false;
}

Vector decay_rates(const FrozenEquation& frozen) {
  const EquationShape& shape = frozen.shape();
  Vector rates(frozen.cells().pieces(), 0.0);
  for (int k = 0; k < count(shape.point_terms); ++k) {
    const PointTerm& term = shape.point_terms[k];
    if (term.equation != term.state || term.delay > 0 ||
        shape.kinds[term.state] != StateKind::differential)
      continue;
    for (int cell = 0; cell < count(rates); ++cell)
      rates[cell] = std::max(rates[cell], -frozen.coefficient(k, cell));
  }
  return rates;
}

}  // namespace

FrequencyBound::FrequencyBound(LinearEquation& equation, const Mesh& mesh, int degree, bool forced,
                               double modulus)
    : period_(equation.shape().period) {
  constexpr int fine_pieces = 512;
  const double shift = -std::log(modulus) / period_;
  derive(FrozenEquation(equation, mesh, forced, shift), mesh, degree);
  // Each cell reads the largest amplitude of a few others. Where a neutral coefficient varies, that
  // may be all that keeps the high frequencies alive.
  if (highest() == infinity && is_neutral(equation.shape()) && essential_radius(equation) < modulus)
    derive(FrozenEquation(equation, mesh.refined_to(fine_pieces), forced, shift), mesh, degree);
}

void FrequencyBound::derive(const FrozenEquation& frozen, const Mesh& mesh, int degree) {
  /// A neutral equation's terms reach any frequency. This far up, only they are left.
  constexpr int most_octaves = 40;
  cells_ = frozen.cells();
  frequencies_.assign(frozen.own_frequencies().begin(), frozen.own_frequencies().end());
  decay_rates_ = decay_rates(frozen);
  if (!frozen.is_finite()) return;  // assembling the operator reports that

  double longest = 0;
  for (int k = 0; k < mesh.pieces(); ++k) longest = std::max(longest, mesh.length(k) * period_);
  const double resolved = capacity(degree) / longest;
  const std::vector<StateKind>& kinds = frozen.shape().kinds;
  std::optional<FieldOfValues> field;
  double turning = infinity;
  Vector growth(frequencies_.size(), infinity);
  if (std::ranges::count(kinds, StateKind::renewal) == 0) {
    turning = field.emplace(frozen).extent(0);
    growth = field->growth();
    if (std::max(turning, std::ranges::max(growth)) <= resolved) return;
  }
  double beyond = resolved;
  for (int octave = 0; octave < most_octaves && !is_beyond_reach(frozen, beyond); ++octave)
    beyond *= 2;
  if (beyond == resolved && frozen.shift() <= resolved) return;

  if (!is_sharpness_worthwhile(frozen, 0)) {
    const double lasting = field ? field->highest_frequency(visible_decay / period_) : infinity;
    const double reach = is_beyond_reach(frozen, beyond) ? beyond + frozen.shift() : infinity;
    for (int k = 0; k < count(frequencies_); ++k)
      frequencies_[k] = std::max(frequencies_[k], std::min(reach, std::max(lasting, growth[k])));
    if (!is_sharpness_worthwhile(frozen, pieces_needed(degree) - mesh.pieces())) return;
    frequencies_.assign(frozen.own_frequencies().begin(), frozen.own_frequencies().end());
  }

  // Within a delay that is short against all rates, no solution turns by a radian.
  const double instant = 1 / beyond;
  const Poles poles = frozen_poles(frozen, instant);
  include_ringing(frozen, poles, frequencies_);
  // The ladder's top has to be clear of the frequencies that persist.
  if (turning > resolved)
    include_loops(frozen, poles, instant, resolved, 1.5 * std::min(turning, beyond), frequencies_);
}

double FrequencyBound::span(View rates, double from, double to) const {
  constexpr double sliver = 1e-6;  // an overlap that rounding made
  const double inset = sliver * (to - from);
  double largest = 0;
  for (int k = locate(cells_.points(), from + inset, 0);
       k < cells_.pieces() && cells_[k] < to - inset; ++k)
    largest = std::max(largest, rates[k]);
  return largest * (to - from) * period_;
}

double FrequencyBound::pieces_needed(int degree) const {
  double turn = 0;
  for (int k = 0; k < cells_.pieces(); ++k) turn += frequencies_[k] * cells_.length(k) * period_;
  return turn / capacity(degree);
}

bool FrequencyBound::is_met(const Mesh& mesh, int degree) const {
  const double safe_length = capacity(degree) / (highest() * period_);
  for (int k = 0; k < mesh.pieces(); ++k) {
    if (mesh.length(k) <= safe_length) continue;
    if (span(frequencies_, mesh[k], mesh[k + 1]) > capacity(degree) * (1 + 1e-9)) return false;
  }
  return true;
}

// Equal parts would spread the need of a short stretch over a long piece. Halves close in on it.
void FrequencyBound::split(double from, double to, int degree, Vector& points) const {
  const double middle = (from + to) / 2;
  const double parts = span(frequencies_, from, to) / capacity(degree);
  const bool even = std::min(span(frequencies_, from, middle), span(frequencies_, middle, to)) >
                    0.3 * parts * capacity(degree);
  if (parts > 2 && (parts > 8 || !even)) {
    split(from, middle, degree, points);
    return split(middle, to, degree, points);
  }
  const int whole = std::max(1, static_cast<int>(std::ceil(parts)));
  for (int j = 1; j <= whole; ++j)
    points.push_back(std::lerp(from, to, static_cast<double>(j) / whole));
}

Mesh FrequencyBound::refined(const Mesh& mesh, int degree) const {
  if (is_met(mesh, degree)) return mesh;
  Vector points{0.0};
  for (int k = 0; k < mesh.pieces(); ++k) split(mesh[k], mesh[k + 1], degree, points);
  return Mesh(std::move(points));
}

std::string FrequencyBound::objection(const Mesh& mesh, int degree) const {
  if (is_met(mesh, degree)) return "";
  if (highest() == infinity)
    return "the equation sets no bound on the frequency of a solution that does not decay, so "
           "multipliers may be missing";
  return formatted(
      "a solution that does not decay may have a frequency of up to {:.3g}, which the operator's "
      "mesh is too coarse to resolve, so multipliers may be missing; it takes at least {:.0f} "
      "well-placed pieces of degree {}",
      highest(), std::max(std::ceil(pieces_needed(degree)), 2.0), degree);
}

// Over a piece with rate * length = z, Chebyshev extrema leave about exp(-2 degree^2 / z) of a mode
// that should be gone.
bool FrequencyBound::is_stiff(const Mesh& mesh, int degree) const {
  const double most = (degree + 1.0) * (degree + 1.0);
  if (std::ranges::max(decay_rates_) * period_ <= most) return false;
  for (int k = 0; k < mesh.pieces(); ++k) {
    if (span(decay_rates_, mesh[k], mesh[k + 1]) > most) return true;
  }
  return false;
}

}  // namespace orbitau::core
