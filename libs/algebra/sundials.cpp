#include "algebra/sundials.hpp"

#include <functional>

#include "algebra/pack.hpp"

namespace orbitau::core {
namespace {

template <class Function>
void map_entries(N_Vector x, N_Vector y, N_Vector z, Function function) {
  entry_by_entry(values_of(x), N_VGetArrayPointer(y), N_VGetArrayPointer(z), function);
}

double weighted_norm(N_Vector x, N_Vector weights) {
  return vectorized([a = values_of(x), b = N_VGetArrayPointer(weights)] {
    Pack squares{};
    std::size_t k = 0;
    for (; k + lanes <= a.size(); k += lanes) {
      const Pack products = load(&a[k]) * load(&b[k]);
      squares += products * products;
    }
    double sum = squares[0] + squares[1] + squares[2] + squares[3];
    for (; k < a.size(); ++k) sum += (a[k] * b[k]) * (a[k] * b[k]);
    return std::sqrt(sum);
  });
}

double least_entry(N_Vector x) {
  return vectorized([a = values_of(x)] {
    Pack by_lane = infinity - Pack{};
    std::size_t k = 0;
    for (; k + lanes <= a.size(); k += lanes)
      by_lane = load(&a[k]) < by_lane ? load(&a[k]) : by_lane;
    double least = std::min({by_lane[0], by_lane[1], by_lane[2], by_lane[3]});
    for (; k < a.size(); ++k) least = std::min(least, a[k]);
    return least;
  });
}

}  // namespace

void speed_up(N_Vector vector) {
  auto& ops = *vector->ops;
  ops.nvlinearsum = [](double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    map_entries(x, y, z, [a, b](auto u, auto v) { return a * u + b * v; });
  };
  ops.nvscale = [](double factor, N_Vector x, N_Vector z) {
    scale(values_of(x), factor, values_of(z));
  };
  ops.nvconst = [](double value, N_Vector z) {
    map_entries(z, z, z, [value](auto old, auto /*same*/) { return value - decltype(old){}; });
  };
  ops.nvabs = [](N_Vector x, N_Vector z) {
    map_entries(x, x, z, [](auto u, auto /*same*/) { return u > 0 ? u : 0 - u; });
  };
  ops.nvinv = [](N_Vector x, N_Vector z) {
    map_entries(x, x, z, [](auto u, auto /*same*/) { return 1 / u; });
  };
  ops.nvprod = [](N_Vector x, N_Vector y, N_Vector z) {
    multiply(values_of(x), values_of(y), values_of(z));
  };
  ops.nvdiv = [](N_Vector x, N_Vector y, N_Vector z) { map_entries(x, y, z, std::divides{}); };
  ops.nvwl2norm = weighted_norm;
  ops.nvmin = least_entry;
  ops.nvmaxnorm = [](N_Vector x) { return largest_magnitude(values_of(x)); };
  ops.nvdotprod = [](N_Vector x, N_Vector y) { return dot(values_of(x), values_of(y)); };
}

}  // namespace orbitau::core
