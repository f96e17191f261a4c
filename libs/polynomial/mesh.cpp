#include "polynomial/mesh.hpp"

#include <numeric>
#include <queue>
#include <utility>

namespace orbitau::core {
namespace {

/// At least one part for each weight, and the rest so that the heaviest part is lightest.
std::vector<int> apportion(View weights, int total) {
  if (weights.size() == 1) return {std::max(total, 1)};
  std::vector<int> parts(weights.size(), 1);
  std::priority_queue<std::pair<double, int>> heaviest;
  for (int k = 0; k < count(weights); ++k) heaviest.emplace(weights[k], k);
  for (int given = count(weights); given < total; ++given) {
    const int k = heaviest.top().second;
    heaviest.pop();
    heaviest.emplace(weights[k] / ++parts[k], k);
  }
  return parts;
}

double interpolate_linearly(View from, View to, double at, int piece) {
  const double share = (at - from[piece]) / (from[piece + 1] - from[piece]);
  return to[piece] + share * (to[piece + 1] - to[piece]);
}

}  // namespace

Mesh Mesh::uniform(int pieces) { return Mesh().split(std::vector{pieces}); }

double Mesh::ratio() const {
  double longest = 0;
  double shortest = 1;
  for (int k = 0; k < pieces(); ++k) {
    longest = std::max(longest, length(k));
    shortest = std::min(shortest, length(k));
  }
  return longest / shortest;
}

Mesh Mesh::split(std::span<const int> parts) const {
  Vector points;
  points.reserve(std::accumulate(parts.begin(), parts.end(), 1));
  for (int k = 0; k < pieces(); ++k) {
    for (int j = 0; j < parts[k]; ++j) points.push_back(points_[k] + length(k) * j / parts[k]);
  }
  points.push_back(1);
  return Mesh(std::move(points));
}

Mesh Mesh::bisected() const { return split(std::vector<int>(pieces(), 2)); }

Mesh Mesh::refined_to(int wanted) const {
  if (wanted <= pieces()) return *this;
  Vector lengths(pieces());
  for (int k = 0; k < pieces(); ++k) lengths[k] = length(k);
  return split(apportion(lengths, wanted));
}

Mesh Mesh::including(View extra) const {
  constexpr double same_point = 16 * epsilon;
  Vector points = points_;
  for (const double point : extra) {
    const int k = locate(points, point, 0);
    if (point - points[k] > same_point && points[k + 1] - point > same_point) {
      points.insert(points.begin() + k + 1, point);
    }
  }
  return Mesh(std::move(points));
}

bool Mesh::has_like_halves() const {
  constexpr double rounding = 1e-12;
  const int half = pieces() / 2;
  for (int k = 0; k < half; ++k) {
    if (std::abs(points_[half + k] - points_[k] - 0.5) > rounding) return false;
  }
  return pieces() % 2 == 0;
}

Mesh Mesh::with_like_halves() const {
  const Density own(*this, Vector(pieces(), 1.0));
  Vector folded;
  for (const double point : points_) folded.push_back(std::fmod(2 * point, 1.0));
  const Mesh cells = Mesh().including(folded);
  Vector masses;
  for (int k = 0; k < cells.pieces(); ++k) {
    masses.push_back(own.between(cells[k] / 2, cells[k + 1] / 2) +
                     own.between((cells[k] + 1) / 2, (cells[k + 1] + 1) / 2));
  }
  const Mesh half = Density(cells, masses).equidistribute((pieces() + 1) / 2, Mesh());
  Vector points;
  for (const double shift : {0.0, 1.0}) {
    for (int k = 0; k < half.pieces(); ++k) points.push_back((half[k] + shift) / 2);
  }
  points.push_back(1);
  return Mesh(std::move(points));
}

Density::Density(Mesh mesh, View masses) : mesh_(std::move(mesh)), cumulative_(masses.size() + 1) {
  std::partial_sum(masses.begin(), masses.end(), cumulative_.begin() + 1);
}

double Density::up_to(double point) const {
  return interpolate_linearly(mesh_.points(), cumulative_, point, locate(mesh_.points(), point, 0));
}

Mesh Density::equidistribute(int pieces, const Mesh& pins) const {
  Vector masses(pins.pieces());
  for (int k = 0; k < pins.pieces(); ++k) masses[k] = between(pins[k], pins[k + 1]);
  const std::vector<int> parts = apportion(masses, pieces);
  Vector points;
  points.reserve(pieces + 1);
  int piece = 0;
  for (int k = 0; k < pins.pieces(); ++k) {
    points.push_back(pins[k]);
    const double before = up_to(pins[k]);
    for (int j = 1; j < parts[k]; ++j) {
      const double level = before + masses[k] * j / parts[k];
      piece = locate(cumulative_, level, piece);
      points.push_back(interpolate_linearly(cumulative_, mesh_.points(), level, piece));
    }
  }
  points.push_back(1);
  return Mesh(std::move(points));
}

}  // namespace orbitau::core
