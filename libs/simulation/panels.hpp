// The panels on which a simulation's integrals take their Gauss rules, besides the cuts that their
// kernels ask for. At level k a panel is 2^k steps of the record, or for k < 0 a part of one. The
// error control sets the level. Where an integrand has a kink of the states, a panel ends too.
//
// Above level 0, explicit steps take a LagRule for a separated kernel, halved once for each level
// below the coarsest. Implicit ones do not: their Jacobian counts on a panel for the step itself.
#pragma once

#include "model/system.hpp"
#include "simulation/record.hpp"

namespace orbitau::core {

class Panels {
 public:
  /// A panel is 2^level steps long: from 8 steps down to 1/64 of one.
  static constexpr int coarsest = 3;
  static constexpr int finest = -6;

  Panels(System& system, const Record& record);

  /// Whether any integral reads the states.
  [[nodiscard]] bool are_used() const { return are_used_; }
  [[nodiscard]] int level() const { return level_; }
  void set_level(int level) { level_ = level; }

  void cover(double from, double to, Vector& boundaries) const;
  void set_implicit(bool is_implicit) { is_implicit_ = is_implicit; }
  /// Returns false if cover() has to serve. The step in hand began at `start`, which `epoch` stands
  /// for.
  bool lay_rule(LagRule& rule, const Window& window, double start, long epoch, double time) const;
  /// Looks for kinks in the record's pieces from this time on.
  void find_kinks(Trajectory& trajectory, double from);

 private:
  const Record& record_;
  bool are_used_ = false;
  bool is_implicit_ = false;
  int level_ = 1;
  /// The side that each kink of an integrand is on, and the times at which one changes.
  std::optional<Program> sides_;
  int kinks_ = 0;
  Vector changes_;
  /// Those times, and the end of the history.
  Vector rough_times_{0.0};
};

}  // namespace orbitau::core
