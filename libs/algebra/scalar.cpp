#include "algebra/scalar.hpp"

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

}  // namespace orbitau::core
