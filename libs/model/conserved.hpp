// The conserved quantities Q of a model. Each is checked by the identity
//   dQ/dt = 0   on any function, with the right-hand sides in place of its present slopes,
// which holds off the level too, and needs no simulation.
#pragma once

#include "model/system.hpp"

namespace orbitau::core {

class Conserved {
 public:
  Conserved(System& system, Graph& graph, Constants& constants);

  [[nodiscard]] int size() const { return count(quantities_); }
  /// As they were written, but for the present values of renewal states.
  [[nodiscard]] const std::vector<NodeId>& quantities() const { return quantities_; }
  /// Its equation j is quantity j. System::linearize centers it. It is null if there is none.
  Linearization* gradients() { return gradients_.get(); }

  /// One row for each quantity.
  void values(const PeriodicOrbit& orbit, View times, Span rows);
  /// Q - level at t = 0, and its derivatives, as System has them for the right-hand sides.
  Vector excess(const PeriodicOrbit& orbit);
  Vector stretch_derivative(const PeriodicOrbit& orbit);
  Vector parameter_derivative(int index, const PeriodicOrbit& orbit);

  /// Names a quantity that drifts at the present parameters, with its place and its drift; or "".
  std::string violation();
  /// The same along an orbit, which may lie where a kink hides the drift from the probes.
  std::string violation_on(const PeriodicOrbit& orbit);

 private:
  struct Drift {
    double rate = 0;
    /// Over the sum of its terms' sizes.
    double share = 0;
  };

  void compile_drifts();
  std::string dependence();
  /// NaN where they have no value.
  std::vector<Drift> drifts(const PeriodicOrbit& function, double time);
  [[nodiscard]] std::string complaint(int quantity, const PeriodicOrbit& function, double time,
                                      double rate) const;
  Vector at_start(Program& program, const PeriodicOrbit& orbit) const;

  System& system_;
  Graph& graph_;
  Constants& constants_;
  std::vector<NodeId> quantities_, excesses_;
  std::unique_ptr<Linearization> gradients_;
  std::optional<Program> values_, stretch_, drifts_;
  /// By the parameter, and by which parameters follow their defaults.
  std::map<std::pair<int, std::vector<bool>>, Program> derivatives_;
};

}  // namespace orbitau::core
