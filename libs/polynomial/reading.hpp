// The values of a piecewise polynomial at many times, four at once.
#pragma once

#include "polynomial/piecewise.hpp"

namespace orbitau::core {

/// One state, or its slope, with room for a value at each time.
struct Reading {
  int state = 0;
  bool slope = false;
  double* values = nullptr;
};

/// Of the periodic part of profile(t / period). Ascending times are fastest. `piece` is a guess of
/// the first one's piece, and the last one's is returned.
int read_periodic(const PiecewisePolynomial& profile, double period, View times,
                  std::span<const Reading> readings, int piece = 0);

}  // namespace orbitau::core
