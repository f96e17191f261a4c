#pragma once

#include "simulation/stages.hpp"
#include "simulation/state_sizes.hpp"

namespace orbitau::core {

/// A method that extends a simulation's record, step by step.
class Integrator {
 public:
  /// A step is recorded as a polynomial of this degree.
  static constexpr int degree = 5;

  /// What the integrators of one simulation share.
  struct Progress {
    System& system;
    /// The relative error of a step.
    double tolerance;
    History history;
    Record record;
    /// The value of all states at the record's end.
    Vector state;
    StateSizes sizes;
    Stages stages;
    /// Stands for the time's own size near t = 0.
    double time_unit = 0;

    Progress(System& simulated, double step_tolerance, const PeriodicOrbit* past);
    [[nodiscard]] bool is_renewal(int i) const { return system.kind(i) == StateKind::renewal; }
    /// Times closer than this differ by rounding alone.
    [[nodiscard]] double slack(double time) const { return 8 * epsilon * (time + time_unit); }
    /// Takes note of the record's new piece, from its values at the Chebyshev extrema, by state.
    void accept(View values);
  };

  Integrator() = default;
  Integrator(const Integrator&) = delete;
  Integrator& operator=(const Integrator&) = delete;
  virtual ~Integrator() = default;

  /// Call this after a kink, and after steps of another integrator.
  virtual void restart() = 0;
  /// Takes one step, to `until` at most. Returns false if even the shortest one fails.
  virtual bool step(double until) = 0;
  /// Whether the other kind of method would take the next steps faster.
  [[nodiscard]] virtual bool is_outclassed() const = 0;
};

/// About the spectral radius of a Jacobian's part among the differential states, by powers.
double fastest_rate(const Integrator::Progress& progress,
                    std::span<const SparseLu::Entry> jacobian);

}  // namespace orbitau::core
