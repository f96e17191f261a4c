#include "continuation/scan.hpp"

#include <utility>

#include "continuation/location.hpp"

namespace orbitau::core::continuation {
namespace {

using Place = Samples::const_iterator;

/// This many times the estimated departure covers even a corner in the middle.
constexpr double caution = 4;

/// The least and the greatest h^2 f[., ., .] that stand clear of the errors.
struct Bulge {
  double down = 0;
  double up = 0;
};

Bulge bulge_of(const Samples& samples, Place left, int function) {
  const auto right = std::next(left);
  const double width = right->first - left->first;
  const Test a = reading(left->second, function);
  const Test b = reading(right->second, function);
  Bulge bulge;
  for (const auto& third :
       {left == samples.begin() ? samples.end() : std::prev(left), std::next(right)}) {
    if (third == samples.end()) continue;
    const Test c = reading(third->second, function);
    const double x = (third->first - left->first) / width;
    const double curvature = (c.value - std::lerp(a.value, b.value, x)) / (x * (x - 1));
    const double noise =
        (c.error + std::abs(1 - x) * a.error + std::abs(x) * b.error) / (x * (x - 1));
    bulge.down = std::fmax(bulge.down, curvature - noise);
    bulge.up = std::fmax(bulge.up, -curvature - noise);
  }
  return bulge;
}

/// A sorted growth rate has a corner where two rates pass each other, which shows little curvature
/// if it is near a sample. It may reach zero if the chords on both sides do so before they meet.
bool may_hide_corner(const Samples& samples, Place left, int function) {
  constexpr double steepening = 1.3;
  const auto right = std::next(left);
  const auto reach = [&](Place end, Place beyond) {
    const Test near = reading(end->second, function);
    const Test far = reading(beyond->second, function);
    const double fall = near.sign() * (far.value - near.value) - near.error - far.error;
    return fall > 0 ? std::abs(near.value * (beyond->first - end->first)) / fall : infinity;
  };
  if (left == samples.begin()) return false;
  const double from_right = std::next(right) == samples.end() ? 0 : reach(right, std::next(right));
  return reach(left, std::prev(left)) + from_right < steepening * (right->first - left->first);
}

bool is_born(const Test& test) { return test.value == 0 && test.error == 0; }

/// For a function that keeps its sign, a + (b - a) x - c x (1 - x) dips below zero exactly if
/// sqrt(c) > sqrt(a) + sqrt(b).
bool may_dip(const Samples& samples, Place left, int function) {
  const Test a = reading(left->second, function);
  const Test b = reading(std::next(left)->second, function);
  if (b.sign() == 0 || (a.sign() != b.sign() && !is_born(a))) return false;
  const Bulge bulge = bulge_of(samples, left, function);
  return std::sqrt(caution * (b.sign() > 0 ? bulge.down : bulge.up)) >
             std::sqrt(std::abs(a.value)) + std::sqrt(std::abs(b.value)) ||
         (!is_born(a) && may_hide_corner(samples, left, function));
}

/// One that changes its sign does so once if it is monotonic.
bool may_wiggle(const Samples& samples, Place left, int function) {
  const Test a = reading(left->second, function);
  const Test b = reading(std::next(left)->second, function);
  if (a.sign() * b.sign() >= 0) return false;
  const Bulge bulge = bulge_of(samples, left, function);
  return caution / 2 * std::max(bulge.down, bulge.up) > std::abs(b.value - a.value);
}

bool changes_sign(const Point& a, const Point& b, Zero kind) {
  for (int k = 0; k < count(a.tests); ++k) {
    if (b.tests[k].zero == kind && a.tests[k].sign() * b.tests[k].sign() < 0) return true;
  }
  return false;
}

bool needs_split(const Problem& problem, const Samples& samples, Place left) {
  /// Of a step: zeros that are closer are one multiple zero, or none.
  constexpr double narrowest = 1e-5;
  /// A function that is still not monotonic on this share has a jump, which location will report.
  constexpr double narrowest_crossing = 1e-2;
  const Point& a = left->second;
  const Point& b = std::next(left)->second;
  const double width = std::next(left)->first - left->first;
  if (width < narrowest) return false;
  if (samples.size() == 2) return true;  // no curvature is known yet
  // On the side branch of a pitchfork, a growth rate touches zero and a quotient is 0/0. Both would
  // draw the probes onto the singularity.
  const bool forks = changes_sign(a, b, Zero::branching) && changes_sign(a, b, Zero::crossing);
  const int tests = count(a.tests);
  for (int function = 0; function < tests; ++function) {
    if (may_dip(samples, left, function)) return true;
    if (!forks && width > narrowest_crossing && may_wiggle(samples, left, function)) return true;
  }
  if (width > narrowest_crossing && problem.spectral_change(a, b) > 1) return true;
  if (forks) return false;
  // A pair's rate may be hidden behind two pairs that are nearer to zero.
  constexpr int depth = 5;
  const int first = std::max(0, std::min(a.unstable(), b.unstable()) - depth);
  const int last = std::min(std::max(a.unstable(), b.unstable()) + depth,
                            std::max(count(a.growth), count(b.growth)));
  for (int rank = first; rank < last; ++rank) {
    if (may_dip(samples, left, tests + rank)) return true;
  }
  return false;
}

}  // namespace

bool scan(const Arc& arc, Samples& samples) {
  constexpr int most_samples = 120;
  /// Beside the middle, where a symmetric problem has its branch point.
  constexpr double split_at = 0.47;
  for (auto left = std::as_const(samples).find(0);
       left->first < 1 && count(samples) < most_samples;) {
    if (!needs_split(arc.problem(), samples, left)) {
      ++left;
      continue;
    }
    const double at = std::lerp(left->first, std::next(left)->first, split_at);
    if (std::optional<Point> point = arc.probe(at)) {
      samples.emplace(at, std::move(*point));
      if (left->first > 0) --left;  // it has a new neighbour
    } else if (std::ranges::any_of(left->second.tests, is_born)) {
      ++left;  // too near the bifurcation from which the curve starts
    } else {
      return false;
    }
  }
  return true;
}

}  // namespace orbitau::core::continuation
