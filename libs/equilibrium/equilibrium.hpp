// An equilibrium, and its characteristic matrix
//   Delta(lambda) = diag(lambda or 1) - sum A exp(-lambda delay) - sum D integral K(lag)
//   exp(-lambda lag),
// with lambda for the differential states and 1 for the renewal ones.
#pragma once

#include "algebra/dense.hpp"
#include "model/system.hpp"

namespace orbitau::core {

/// Delta(value) vector = 0.
struct Root {
  Complex value;
  std::vector<Complex> vector;
};

class Equilibrium {
 public:
  explicit Equilibrium(System& system) : system_(system) {}

  /// By damped Newton steps, at the system's present parameters. Returns whether it found one.
  bool find(Vector guess);
  [[nodiscard]] const Vector& state() const { return state_; }

  /// Newton's method on a root nearby. Returns whether it converged.
  bool polish(Root& root);
  /// The rightmost roots with a positive imaginary part, all unstable ones among them.
  std::vector<Root> oscillating_roots();

 private:
  void center_on(View state);
  std::vector<Complex> residual();
  void sample_terms();
  /// Sets matrix_ and its derivative, for the states over their scales.
  void form(Complex lambda);
  [[nodiscard]] double fastest_rate();

  System& system_;
  Vector state_;
  Vector scales_;
  PeriodicOrbit orbit_;
  Linearization* linear_ = nullptr;
  Vector coefficients_;
  /// For each integral, its quadrature lags, and the weights times the kernel.
  std::vector<Vector> lags_, weights_;
  std::vector<Complex> matrix_, slope_;
  ComplexLu lu_;
};

}  // namespace orbitau::core
