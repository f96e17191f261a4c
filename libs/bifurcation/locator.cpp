#include "bifurcation/locator.hpp"

#include <numeric>

#include "algebra/scalar.hpp"

namespace orbitau::core {
namespace {

double log_modulus(const Spectrum& spectrum, int rank) {
  return std::log(std::max(std::abs(ranked(spectrum, rank)), 1e-300));
}

// Where two branches meet, Newton's method is singular and may slip onto the other one. So the
// branch is computed at a safe distance on both sides, and interpolated across.
class Stencil {
 public:
  static std::optional<Stencil> around(Segment& segment, double center, double spacing) {
    Stencil stencil;
    for (const double offset : {-3, -2, -1, 1, 2, 3}) {
      std::optional<Probe> probe = segment.probe(center + offset * spacing);
      if (!probe) return std::nullopt;
      stencil.probes_.push_back(std::move(*probe));
    }
    return stencil;
  }

  template <class Quantity>
  [[nodiscard]] double interpolate(double at, Quantity quantity) const {
    double sum = 0;
    for (const Probe& probe : probes_) sum += weight(probe, at) * quantity(probe);
    return sum;
  }

  [[nodiscard]] Station station(double at) const {
    Station result = probes_[0].station;
    for (const Probe& probe : probes_)
      result.shift(weight(probe, at), difference(probe.station, probes_[0].station));
    return result;
  }

  /// A zero between the second and the fifth probe.
  [[nodiscard]] std::optional<double> zero_of(const std::function<double(double)>& function) const {
    const Sample left{probes_[1].at, function(probes_[1].at)};
    const Sample right{probes_[4].at, function(probes_[4].at)};
    if (!(left.value * right.value < 0)) return std::nullopt;
    return find_root(function, left, right, 1e-14);
  }

 private:
  [[nodiscard]] double weight(const Probe& probe, double at) const {
    double lagrange = 1;
    for (const Probe& other : probes_)
      lagrange *= &other == &probe ? 1.0 : (at - other.at) / (probe.at - other.at);
    return lagrange;
  }

  std::vector<Probe> probes_;
};

/// Closes in on the zero of function(stencil, at) with ever narrower stencils.
std::optional<Crossing> locate_across(
    Segment& segment, double guess, double width,
    const std::function<double(const Stencil&, double)>& function) {
  std::optional<Crossing> found;
  for (const double share : {0.15, 0.04}) {
    const std::optional<Stencil> stencil = Stencil::around(segment, guess, share * width);
    const std::optional<double> zero =
        stencil ? stencil->zero_of([&](double at) { return function(*stencil, at); })
                : std::nullopt;
    if (!zero) break;
    guess = *zero;
    found = Crossing{EventType::branch_point, segment.assess(guess, stencil->station(guess))};
  }
  return found;
}

double distance_from_one(const Spectrum& spectrum) {
  double least = infinity;
  for (const Multiplier& multiplier : spectrum.multipliers) {
    if (!multiplier.trivial) least = std::min(least, std::abs(multiplier.value - 1.0));
  }
  return least;
}

}  // namespace

// A real multiplier that is double may come out with a tiny imaginary part.
EventType type_of(Complex multiplier, bool turns) {
  if (std::abs(multiplier.imag()) > 1e-5) return EventType::torus;
  if (multiplier.real() < 0) return EventType::period_doubling;
  return turns ? EventType::fold : EventType::branch_point;
}

Complex ranked(const Spectrum& spectrum, int rank) {
  for (const Multiplier& multiplier : spectrum.multipliers) {
    if (!multiplier.trivial && rank-- == 0) return multiplier.value;
  }
  return 0;
}

std::optional<Crossing> locate_crossing(Segment& segment, const Probe& left, const Probe& right,
                                        int rank, bool turns) {
  constexpr double on_the_circle = 2e-12;
  const Sample from{left.at, log_modulus(left.spectrum, rank)};
  const Sample to{right.at, log_modulus(right.spectrum, rank)};
  Probe best = std::abs(from.value) < std::abs(to.value) ? left : right;
  const auto miss = [rank](const Probe& probe) { return log_modulus(probe.spectrum, rank); };
  const auto passes_one = [rank](const Probe& probe) {
    return type_of(ranked(probe.spectrum, rank), false) == EventType::branch_point;
  };
  // The stencil reaches past the bracket, where the same modulus may cross again.
  const auto by_interpolation = [&](double guess) {
    const double width = to.at - from.at;
    std::optional<Crossing> crossing = locate_across(
        segment, guess, width,
        [&](const Stencil& stencil, double at) { return stencil.interpolate(at, miss); });
    const bool holds = crossing && std::abs(miss(crossing->probe)) < 1e-6 &&
                       std::abs(crossing->probe.at - std::midpoint(from.at, to.at)) < 0.501 * width;
    return holds ? crossing : std::nullopt;
  };
  if (!turns && passes_one(left) && passes_one(right)) {
    const double secant = std::lerp(from.at, to.at, from.value / (from.value - to.value));
    if (std::optional<Crossing> crossing = by_interpolation(secant)) return crossing;
  }
  bool failed = false;
  if (from.value * to.value < 0) {
    find_root(
        [&](double at) {
          std::optional<Probe> probe = segment.probe(at);
          failed = !probe;
          if (failed) return 0.0;
          const double value = miss(*probe);
          if (std::abs(value) < std::abs(miss(best))) best = std::move(*probe);
          return std::abs(value) < on_the_circle ? 0.0 : value;
        },
        from, to, 1e-11);
  }
  if (!turns && passes_one(best)) {
    if (std::optional<Crossing> crossing = by_interpolation(best.at)) return crossing;
  }
  const bool located = std::abs(miss(best)) < std::fmax(1e-5, 10 * best.spectrum.trivial_error);
  if ((!located && !failed) || best.spectrum.trivial_error > 0.1) return std::nullopt;
  return Crossing{type_of(ranked(best.spectrum, rank), turns), std::move(best), located};
}

std::optional<Crossing> locate_touch(Segment& segment, const Probe& start, const Probe& end) {
  constexpr double step = 1e-4;
  if (std::min(distance_from_one(start.spectrum), distance_from_one(end.spectrum)) > 0.9)
    return std::nullopt;
  const double from = start.station.tangent.parameter;
  const auto value = [origin = end.station.value](const Probe& probe) {
    return probe.station.value - origin;
  };
  std::optional<Crossing> crossing = locate_across(
      segment, from / (from - end.station.tangent.parameter), 1,
      [&](const Stencil& stencil, double at) {
        return stencil.interpolate(at + step, value) - stencil.interpolate(at - step, value);
      });
  return crossing && distance_from_one(crossing->probe.spectrum) < 1e-3 ? crossing : std::nullopt;
}

}  // namespace orbitau::core
