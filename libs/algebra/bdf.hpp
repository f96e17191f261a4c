// Backward differentiation formulas of orders 1 to 5 for y' = f(t, y), by CVODE. Each step solves
//   y - gamma f(t, y) = (a combination of earlier values)
// by Newton's method, with I - gamma df/dy factored by KLU.
#pragma once

#include <memory>

#include "algebra/sparse_lu.hpp"

namespace orbitau::core {

class StiffProblem {
 public:
  StiffProblem() = default;
  StiffProblem(const StiffProblem&) = delete;
  StiffProblem& operator=(const StiffProblem&) = delete;
  virtual ~StiffProblem() = default;

  virtual void slope(double time, View state, Span slope) = 0;
  /// Appends the entries of df/dy. Repeated ones add up.
  virtual void jacobian(double time, View state, std::vector<SparseLu::Entry>& entries) = 0;
  /// The error that each component may have in a step from this state.
  virtual void allowed_errors(View state, Span errors) = 0;
};

class Bdf {
 public:
  static constexpr int highest_order = 5;

  Bdf(StiffProblem& problem, int size);
  Bdf(const Bdf&) = delete;
  Bdf& operator=(const Bdf&) = delete;
  ~Bdf();

  /// Forgets the earlier steps, as is needed where the solution is not smooth.
  void restart(double time, View state, double first_step);
  /// Takes one step, to `until` at most. Returns false if none of `shortest` or more succeeds.
  bool step(double until, double shortest);

  [[nodiscard]] double time() const;
  /// The last step's polynomial, which also predicts the next step.
  [[nodiscard]] double value(int component, double time) const;

 private:
  class Cvode;
  std::unique_ptr<Cvode> cvode_;
};

}  // namespace orbitau::core
