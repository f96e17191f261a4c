#include "algebra/scalar.hpp"

#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

namespace orbitau::core {

double find_root(const std::function<double(double)>& function, Sample left, Sample right,
                 double width) {
  boost::uintmax_t evaluations = 60;
  const auto [low, high] = boost::math::tools::toms748_solve(
      function, left.at, right.at, left.value, right.value,
      [width](double a, double b) { return std::abs(b - a) <= width; }, evaluations);
  return (low + high) / 2;
}

// Boost compares an error estimate on [-1, 1] with the integral itself, so the interval is mapped
// there first: the result then does not depend on the unit of time.
double integrate_adaptively(const std::function<double(double)>& function, double from, double to) {
  constexpr unsigned most_bisections = 12;
  const double half = (to - from) / 2;
  if (!std::isfinite(half)) return half;
  return half * boost::math::quadrature::gauss_kronrod<double, 61>::integrate(
                    [&](double x) { return function(from + (x + 1) * half); }, -1.0, 1.0,
                    most_bisections, 1e-13);
}

}  // namespace orbitau::core
