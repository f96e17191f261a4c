// Zeros of functions of one variable, by Boost.Math.
#pragma once

#include <functional>

namespace orbitau::core {

struct Sample {
  double at = 0;
  double value = 0;
};

/// The zero between two samples of opposite signs, by TOMS 748. It stops when the bracket is
/// narrower than `width`, or at a point where the function returns exactly zero.
double find_root(const std::function<double(double)>& function, Sample left, Sample right,
                 double width);

}  // namespace orbitau::core
