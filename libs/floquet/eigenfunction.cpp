#include "floquet/eigenfunction.hpp"

namespace orbitau::core {

Eigenfunction eigenfunction(MonodromyOperator& monodromy, const EigenPair& pair) {
  Eigenfunction function{
      monodromy.solution(pair.real),
      monodromy.solution(pair.imaginary.empty() ? Vector(pair.real.size(), 0.0) : pair.imaginary)};
  const int terms = function.real.terms();
  Complex peak = 0;
  for (int k = 0; k < function.real.pieces(); ++k) {
    for (int i = 0; i < function.real.states(); ++i) {
      for (const double x : {-1.0, -0.5, 0.0, 0.5, 1.0}) {
        const Complex value = Complex(chebyshev_sum(function.real.at(k, i), terms, x),
                                      chebyshev_sum(function.imaginary.at(k, i), terms, x)) /
                              monodromy.scales()[i];
        if (std::norm(value) > std::norm(peak)) peak = value;
      }
    }
  }
  if (peak == 0.0) return function;
  const Complex factor = 1.0 / peak;
  const Span real = function.real.coefficients();
  const Span imaginary = function.imaginary.coefficients();
  for (std::size_t n = 0; n < real.size(); ++n) {
    const Complex turned = factor * Complex(real[n], imaginary[n]);
    real[n] = turned.real();
    imaginary[n] = turned.imag();
  }
  return function;
}

}  // namespace orbitau::core
