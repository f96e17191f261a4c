#include "orbit/adaptation.hpp"

#include <numeric>

#include "orbit/breaks.hpp"

namespace orbitau::core {
namespace {

/// This share of the pieces is spread evenly, so that no stretch of the period goes without.
constexpr double even_share = 0.05;
/// Next to a far shorter piece, the comparison would only magnify that piece's rounding errors.
constexpr double largest_length_ratio = 4;

double whole_power(double base, int exponent) {
  double power = 1;
  for (int n = 0; n < exponent; ++n) power *= base;
  return power;
}

double piece_error(const PiecewisePolynomial& profile, const Scales& scales, int k) {
  const Mesh& mesh = profile.mesh();
  const int degree = profile.degree();
  const int before = (k == 0 ? mesh.pieces() : k) - 1;
  const int after = k + 1 == mesh.pieces() ? 0 : k + 1;
  const auto stretch = [&](int other) {
    return whole_power(std::min(mesh.length(k) / mesh.length(other), largest_length_ratio), degree);
  };
  const auto share = [&](int other) {
    return mesh.length(k) / ((mesh.length(k) + mesh.length(other)) * 4 * (degree + 1));
  };
  const double stretches[] = {stretch(before), stretch(after)};
  const double shares[] = {share(before), share(after)};
  double error = 0.1 * epsilon;
  for (int i = 0; i < profile.states(); ++i) {
    const double own = profile.at(k, i)[degree];
    const double jumps = shares[0] * std::abs(profile.at(before, i)[degree] * stretches[0] - own) +
                         shares[1] * std::abs(profile.at(after, i)[degree] * stretches[1] - own);
    // Near a level other than zero, rounding is large against the distance. No mesh mends that.
    const double rounding = epsilon * std::abs(profile.at(k, i)[0]);
    const double size = scales.local(profile, k, i);
    error = std::max(error, (size < scales.states()[i] ? jumps - rounding : jumps) / size);
  }
  return std::min(error, 1.0);
}

}  // namespace

NodeFamily collocation_points(System& system, const PeriodicOrbit& orbit) {
  // Over a piece with rate * length = z, m Gauss points damp only by exp(-2 m (m + 1) / z).
  constexpr double stiff = 300;
  constexpr int most_samples = 12;
  const Mesh& mesh = orbit.profile.mesh();
  Vector times;
  Vector lengths;
  for (Vector* list : {&times, &lengths}) list->reserve(most_samples + 1);
  for (int k = 0, group = 1 + mesh.pieces() / most_samples; k < mesh.pieces(); ++k) {
    if (k % group == 0) {
      times.emplace_back();
      lengths.push_back(0);
    }
    if (mesh.length(k) * orbit.period <= lengths.back()) continue;
    times.back() = from_local(0, mesh[k], mesh[k + 1]) * orbit.period;
    lengths.back() = mesh.length(k) * orbit.period;
  }
  Linearization& linear = system.linearize(orbit);
  Vector rows(linear.shape().terms() * times.size());
  linear.coefficients(times, rows);
  const double* row = rows.data();
  for (const PointTerm& term : linear.shape().point_terms) {
    const bool decays = term.equation == term.state && term.delay == 0 &&
                        system.kind(term.state) == StateKind::differential;
    for (int j = 0; j < count(times) && decays; ++j) {
      if (-row[j] * lengths[j] > stiff) return NodeFamily::radau_right;
    }
    row += times.size();
  }
  return NodeFamily::gauss_legendre;
}

ErrorProfile::ErrorProfile(const PiecewisePolynomial& profile, const Scales& scales) {
  const Mesh& mesh = profile.mesh();
  Vector masses(mesh.pieces());
  for (int k = 0; k < mesh.pieces(); ++k) {
    masses[k] = std::pow(piece_error(profile, scales, k), 1.0 / profile.terms());
  }
  const double total = std::accumulate(masses.begin(), masses.end(), 0.0);
  for (int k = 0; k < mesh.pieces(); ++k) masses[k] += even_share * total * mesh.length(k);
  density_ = Density(mesh, masses);
  imbalance_ = std::ranges::max(masses) * mesh.pieces() / density_.total();
}

// For an analytic function c_n ~ (h / radius)^n, so the density serves for any degree.
int ErrorProfile::intervals_for(const MeshGoal& goal) const {
  if (goal.intervals > 0) return goal.intervals;
  const double wanted = density_.total() / std::pow(goal.local_error, 1.0 / (goal.degree + 1));
  return static_cast<int>(
      std::fmin(std::fmax(std::ceil(wanted), goal.fewest_intervals), goal.most_intervals));
}

Mesh ErrorProfile::mesh_for(const MeshGoal& goal, System& system,
                            const PeriodicOrbit& orbit) const {
  const int intervals = intervals_for(goal);
  const bool fixed = goal.intervals > 0;
  const Mesh pins =
      kink_mesh(system, orbit, goal.degree, fixed ? 3 * intervals / 4 : most_pinned_pieces);
  return density_.equidistribute(fixed ? intervals : intervals + pins.pieces() - 1, pins);
}

}  // namespace orbitau::core
