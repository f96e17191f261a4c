#pragma once

#include "polynomial/piecewise.hpp"

namespace orbitau::core {

/// A solution over a stretch of time, as polynomials piece by piece: the steps of a simulation, or
/// a time series. Beyond its ends the first and last pieces are extrapolated.
class Record {
 public:
  Record(int states, int degree, double start)
      : states_(states), terms_(degree + 1), times_{start} {}
  /// Cubic pieces through samples at ascending times. There is one row for each state.
  static Record from_samples(View times, const std::vector<Vector>& rows);

  [[nodiscard]] int states() const { return states_; }
  [[nodiscard]] int terms() const { return terms_; }
  [[nodiscard]] int pieces() const { return count(times_) - 1; }
  [[nodiscard]] View times() const { return times_; }
  [[nodiscard]] double start() const { return times_.front(); }
  [[nodiscard]] double end() const { return times_.back(); }
  [[nodiscard]] Index stored_numbers() const { return std::ssize(coefficients_); }

  /// Adds a piece, from its values at the Chebyshev extrema, by state.
  void append(double end, View values);
  void drop_last();
  void drop_before(double time);

  [[nodiscard]] const double* at(int piece, int state) const {
    return &coefficients_[(Index{piece} * states_ + state) * terms_];
  }
  [[nodiscard]] int piece_at(double time, int hint = 0) const {
    return locate(times_, time, std::min(hint, pieces() - 1));
  }
  [[nodiscard]] double value(int piece, int state, double time) const {
    return chebyshev_sum(at(piece, state), terms_,
                         to_local(time, times_[piece], times_[piece + 1]));
  }
  [[nodiscard]] double slope(int piece, int state, double time) const {
    const double x = to_local(time, times_[piece], times_[piece + 1]);
    return chebyshev_slope(at(piece, state), terms_, x) * 2 / (times_[piece + 1] - times_[piece]);
  }
  [[nodiscard]] double value(int state, double time) const {
    return value(piece_at(time), state, time);
  }
  /// Of the values at the pieces' right ends within (from, to], and at `from`.
  [[nodiscard]] Range range(int state, double from, double to) const;

 private:
  int states_;
  int terms_;
  Vector times_;
  Vector coefficients_;
};

}  // namespace orbitau::core
