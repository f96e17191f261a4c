// The right-hand sides of a linear equation at one time, as a quadrature rule:
//   f_equation(y) = sum of weight * y_state(time - lag).
#pragma once

#include "linear/linear_equation.hpp"
#include "polynomial/mesh.hpp"

namespace orbitau::core {

struct WeightedRead {
  int equation = 0;
  int state = 0;
  double lag = 0;
  double weight = 0;
};

/// For states that are polynomials of this degree on the mesh, repeated with the period.
std::vector<WeightedRead> weighted_reads(LinearEquation& equation, double time, const Mesh& mesh,
                                         int degree);

}  // namespace orbitau::core
