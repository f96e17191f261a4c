// The multipliers of a linear periodic equation whose coefficients are functions of your own.
#pragma once

#include "orbitau/basics.hpp"
#include "orbitau/spectrum.hpp"

#pragma GCC visibility push(default)

namespace orbitau {

/// A linear equation whose coefficients have a period. State i obeys y_i'(t) = (its terms), or
/// y_i(t) = (its terms) if it is listed under `renewal`.
struct LinearEquation {
  /// coefficient(t) * y_state(t - delay)
  struct Term {
    int equation = 0;
    int state = 0;
    double delay = 0;
    std::function<double(double t)> coefficient{};
    /// In its place, where a call is dear: the coefficient at many times.
    std::function<std::vector<double>(const std::vector<double>& times)> vectorized{};
  };
  /// The integral of kernel(t, lag) * y_state(t - lag) over lag from min_lag to max_lag.
  struct Integral {
    int equation = 0;
    int state = 0;
    double min_lag = 0;
    double max_lag = 0;
    std::function<double(double t, double lag)> kernel{};
    /// In its place: the kernel at many pairs of a time and a lag.
    std::function<std::vector<double>(const std::vector<double>& times,
                                      const std::vector<double>& lags)>
        vectorized{};
  };

  double period = 1;
  int states = 1;
  std::vector<Term> terms{};
  std::vector<Integral> integrals{};
  std::vector<int> renewal{};
};

struct OperatorOptions {
  /// Times in [0, period] that are ends of pieces: every kink and jump of a coefficient, or the
  /// mesh of the orbit that the coefficients come from.
  std::vector<double> mesh{};
  /// The mesh is split until it has at least so many pieces.
  int pieces = 8;
  int degree = 12;
  int count = 6;
};

/// By eigTMNpw. The errors come from a second, finer discretization. No multiplier is marked
/// trivial.
Spectrum multipliers(const LinearEquation& equation, const OperatorOptions& options = {},
                     const OnProgress& on_progress = {});

}  // namespace orbitau

#pragma GCC visibility pop
