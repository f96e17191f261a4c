#include "floquet/completeness.hpp"

#include "floquet/estimates.hpp"

namespace orbitau::core {

Completeness::Completeness(LinearEquation& equation, const Mesh& mesh, int degree, bool forced)
    : degree_(degree), forced_(forced), bound_(equation, mesh, degree, forced) {
  /// Of the period, and in the history. Beyond them, the eigenvalues would take many minutes.
  constexpr double most_pieces = 10'000;
  constexpr double most_numbers = 300'000;
  if (bound_.is_met(mesh, degree)) return;
  const EquationShape& shape = equation.shape();
  double pieces_in_history = 1;
  for (const double memory : shape.memories()) pieces_in_history += memory / shape.period;
  const double needed = bound_.pieces_needed(degree);
  if (needed <= most_pieces && needed * pieces_in_history * (degree + 1) <= most_numbers) return;
  obstacle_ = bound_.objection(mesh, degree);
  if (needed < infinity) obstacle_ += ", which is past the limits";
}

Mesh Completeness::refined(const Mesh& mesh) const {
  if (!obstacle_.empty()) return mesh;
  const Mesh complete = bound_.refined(mesh, degree_);
  return extension_ ? extension_->refined(complete, degree_) : complete;
}

bool Completeness::extend_to(LinearEquation& equation, const Mesh& mesh, const Spectrum& spectrum,
                             double least_modulus) {
  /// Smaller multipliers are lost in rounding anyway.
  constexpr double least_visible = 1e-13;
  /// What the order of the stable multipliers may cost: so many pieces of a few states, or so many
  /// times the mesh.
  constexpr double few_states = 8;
  const double cheap_pieces = 200 * std::min(1.0, few_states / equation.shape().states());
  constexpr double cheap_growth = 3;
  constexpr int most_tries = 4;
  if (!obstacle_.empty() || spectrum.multipliers.empty() || spectrum.essential_radius > 0)
    return false;
  double modulus =
      std::max({std::abs(spectrum.multipliers.back().value), least_modulus, least_visible});
  for (int tries = 0; tries < most_tries && modulus < 1; ++tries, modulus = std::sqrt(modulus)) {
    FrequencyBound bound(equation, mesh, degree_, forced_, modulus);
    if (bound.is_met(mesh, degree_)) return false;
    if (bound.pieces_needed(degree_) > std::max(cheap_pieces, cheap_growth * mesh.pieces()))
      continue;
    extension_ = std::move(bound);
    return true;
  }
  return false;
}

Spectrum complete_spectrum(LinearEquation& equation, const Mesh& mesh, int degree, int count) {
  Completeness completeness(equation, mesh, degree, true);
  SpectrumSolver solver;
  const auto solve = [&] {
    const Mesh refined = completeness.refined(mesh);
    return spectrum_with_errors(
        solver, equation, {Method::piecewise, refined, degree, completeness.is_stiff(refined)}, {},
        {.count = count});
  };
  Spectrum spectrum = solve();
  if (completeness.extend_to(equation, completeness.refined(mesh), spectrum, 0)) spectrum = solve();
  spectrum.incomplete = completeness.obstacle();
  return spectrum;
}

}  // namespace orbitau::core
