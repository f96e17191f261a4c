#include "orbit/breaks.hpp"

#include "algebra/scalar.hpp"
#include "orbit/kinks.hpp"

namespace orbitau::core {
namespace {

/// Carried times that are closer than this are one time, reached by different roundings.
constexpr double same_phase = 1e-11;

double wrapped(double phase) { return phase - std::floor(phase); }

bool is_among(View phases, double phase) {
  return std::ranges::any_of(phases, [phase](double other) {
    return std::abs(std::remainder(phase - other, 1.0)) < same_phase;
  });
}

Vector declared_phases(System& system, double period) {
  if (system.model().breaks.empty()) return {};
  Vector phases = break_phases(system, forcing_cycles(system, period));
  for (double& phase : phases) phase = wrapped(phase);
  return phases;
}

/// Takes a phase to those at which a delay reads it.
class Carrier {
 public:
  /// Without an orbit, the delays that depend on the states are left out.
  Carrier(System& system, const PeriodicOrbit* orbit, double period)
      : period_(period), delays_(system.delays()) {
    std::vector<NodeId> nodes;
    for (const Delays::Delay& delay : system.all_delays().varying()) {
      if (orbit != nullptr || !system.graph().depends(delay.node, uses::state))
        nodes.push_back(delay.node);
    }
    if (nodes.empty()) return;
    orbit_ = orbit != nullptr ? *orbit : PeriodicOrbit::constant(Vector{0.0}, period, Mesh(), 1);
    for (const NodeId node : nodes) {
      programs_.push_back(system.compile(std::span(&node, 1), 1));
      Vector& row = read_phases_.emplace_back();
      for (int j = 0; j <= samples; ++j)
        row.push_back(read_phase(programs_.back(), 1.0 * j / samples));
    }
  }

  Vector images(double origin) {
    Vector phases;
    for (const double delay : delays_) phases.push_back(wrapped(origin + delay / period_));
    for (int k = 0; k < count(programs_); ++k) {
      const Vector& row = read_phases_[k];
      for (int j = 0; j < samples; ++j) {
        const double target = origin + std::floor(std::max(row[j], row[j + 1]) - origin);
        if (!(std::min(row[j], row[j + 1]) < target)) continue;
        phases.push_back(wrapped(
            find_root([&](double phase) { return read_phase(programs_[k], phase) - target; },
                      {1.0 * j / samples, row[j] - target},
                      {(j + 1.0) / samples, row[j + 1] - target}, epsilon)));
      }
    }
    return phases;
  }

 private:
  static constexpr int samples = 128;

  double read_phase(Program& program, double phase) const {
    PeriodicTrajectory trajectory(orbit_);
    const double time = phase * period_;
    double delay = 0;
    program.run(trajectory, View(&time, 1), Span(&delay, 1));
    return phase - delay / period_;
  }

  double period_;
  Vector delays_;
  /// For the delays that vary.
  PeriodicOrbit orbit_;
  std::vector<Program> programs_;
  std::vector<Vector> read_phases_;
};

Mesh with_carried_kinks(System& system, const PeriodicOrbit* orbit, Vector newest, double period,
                        int degree, int most_pieces) {
  if (newest.empty()) return {};
  Mesh mesh = Mesh().including(newest);
  Carrier carrier(system, orbit, period);
  // Phase 0 is a mesh point anyway, so the kinks are listed apart from the mesh.
  Vector kinks = newest;
  for (int carry = 0; carry < degree && !newest.empty(); ++carry) {
    Vector carried;
    for (const double origin : newest) {
      for (const double phase : carrier.images(origin)) {
        if (is_among(kinks, phase)) continue;
        if (count(kinks) >= most_pieces) return mesh;
        kinks.push_back(phase);
        carried.push_back(std::min(phase, 1 - phase) < same_phase ? 0.0 : phase);
      }
    }
    mesh = mesh.including(carried);
    newest = std::move(carried);
  }
  return mesh;
}

}  // namespace

int forcing_cycles(System& system, double period) {
  return static_cast<int>(std::clamp(std::round(period / system.forcing_period()), 1.0, 1e6));
}

Vector break_phases(System& system, int cycles) {
  Vector phases;
  for (const NodeId node : system.model().breaks) {
    for (int k = 0; k < cycles; ++k)
      phases.push_back((system.value(node) / system.forcing_period() + k) / cycles);
  }
  return phases;
}

Mesh break_mesh(System& system, double period, int degree, int most_pieces) {
  return with_carried_kinks(system, nullptr, declared_phases(system, period), period, degree,
                            most_pieces);
}

Mesh kink_mesh(System& system, const PeriodicOrbit& orbit, int degree, int most_pieces) {
  Vector origins = declared_phases(system, orbit.period);
  for (const double phase : kink_phases(system, orbit)) {
    if (!is_among(origins, phase)) origins.push_back(phase);
  }
  return with_carried_kinks(system, &orbit, std::move(origins), orbit.period, degree, most_pieces);
}

std::optional<Mesh> follow_breaks(const Mesh& mesh, View from, View to) {
  std::vector<std::pair<double, double>> shifts{{0.0, 0.0}, {1.0, 0.0}};
  for (int k = 0; k < count(from); ++k) {
    const double phase = wrapped(from[k]);
    if (std::min(phase, 1 - phase) > same_phase) shifts.emplace_back(phase, to[k] - from[k]);
  }
  std::ranges::sort(shifts);
  Vector points = mesh.points();
  int k = 0;
  for (int j = 1; j < mesh.pieces(); ++j) {
    while (shifts[k + 1].first <= mesh[j]) ++k;
    const double share = (mesh[j] - shifts[k].first) / (shifts[k + 1].first - shifts[k].first);
    points[j] += std::lerp(shifts[k].second, shifts[k + 1].second, share);
  }
  if (std::ranges::adjacent_find(points, std::greater_equal{}) != points.end()) return std::nullopt;
  return Mesh(std::move(points));
}

}  // namespace orbitau::core
