#include "plot/smoothing.hpp"

#include <optional>

namespace orbitau::report {
namespace {

using core::Complex;

/// Of length 1. Nothing at an end or a corner.
std::optional<Complex> tangent_at(const std::vector<Complex>& points, int k) {
  constexpr double sharpest_turn = 0.6;  // in radians: more than steps along a smooth branch turn
  if (k == 0 || k + 1 == core::count(points)) return std::nullopt;
  const Complex before = points[k] - points[k - 1];
  const Complex after = points[k + 1] - points[k];
  if (before == 0.0 || after == 0.0 || !(std::abs(std::arg(after / before)) < sharpest_turn))
    return std::nullopt;
  const Complex tangent = before * std::norm(after) + after * std::norm(before);
  return tangent / std::abs(tangent);
}

}  // namespace

std::vector<std::vector<Complex>> smooth_arcs(const std::vector<Complex>& points) {
  constexpr int parts = 5;
  std::vector<std::vector<Complex>> arcs;
  for (int k = 0; k + 1 < core::count(points); ++k) {
    const Complex chord = points[k + 1] - points[k];
    const std::optional<Complex> first = tangent_at(points, k);
    const std::optional<Complex> last = tangent_at(points, k + 1);
    // How far each tangent strays from the chord. A missing one makes the cubic a parabola.
    Complex leaving = first ? *first * std::abs(chord) - chord : 0.0;
    Complex arriving = last ? *last * std::abs(chord) - chord : -leaving;
    if (!first) leaving = -arriving;
    std::vector<Complex>& arc = arcs.emplace_back();
    for (int j = 0; j <= parts; ++j) {
      const double s = static_cast<double>(j) / parts;
      arc.push_back(points[k] + s * chord + s * (1 - s) * ((1 - s) * leaving - s * arriving));
    }
  }
  return arcs;
}

}  // namespace orbitau::report
