#include "report/digits.hpp"

#include "report/rows.hpp"

namespace orbitau::report {
namespace {

int exponent_of(double value) { return static_cast<int>(std::floor(std::log10(std::abs(value)))); }

/// Without an estimate, four digits are shown even where the noise is larger, unless rounding is.
double resolution(const Multiplier& multiplier, double noise) {
  if (multiplier.error) return *multiplier.error;
  return std::max(1e-14, std::fmin(noise, 1e-3 * std::abs(multiplier.value)));
}

/// Rounded up, with the digits that it takes to stay below 1.
std::string format_bound(double bound) {
  if (bound < 0.1 || bound >= 1) return format_error(bound);
  const int decimals = 1 - exponent_of(1 - bound);
  const double unit = std::pow(10.0, -decimals);
  return formatted("{:.{}f}", std::ceil(bound / unit) * unit, decimals);
}

}  // namespace

std::string format_value(double value, double error) {
  if (!(error > 0 && error < core::infinity) || !std::isfinite(value))
    return formatted("{:.10g}", value);
  const int last = exponent_of(error);
  if (std::abs(value) < 0.5 * std::pow(10.0, last)) return "0";
  const int first = exponent_of(value);
  if (first >= -4 && first < 7 && last <= 0)
    return formatted("{:.{}f}", value, std::min(-last, 15 - first));
  return formatted("{:.{}e}", value, std::clamp(first - last, 0, 15));
}

std::string format_error(double error) {
  if (!std::isfinite(error)) return "-";
  if (error <= 0) return "0";
  const double unit = std::pow(10.0, exponent_of(error));
  return formatted("{:.0e}", std::ceil(error / unit * (1 - 1e-12)) * unit);
}

std::string format_modulus(const Multiplier& multiplier, double noise) {
  if (multiplier.bound) return "< " + format_bound(*multiplier.bound);
  const double error = resolution(multiplier, noise);
  const double modulus = std::abs(multiplier.value);
  return modulus < error ? "< " + format_error(modulus + error) : format_value(modulus, error);
}

std::string format_multiplier(const Multiplier& multiplier, double noise) {
  const double error = resolution(multiplier, noise);
  const std::complex<double> value = multiplier.value;
  if (std::abs(value) < error || multiplier.bound)
    return "|mu| " + format_modulus(multiplier, noise);
  std::string real = format_value(value.real(), error);
  const std::string imaginary = format_value(std::abs(value.imag()), error);
  if (value.imag() == 0 || imaginary == "0") return real;
  return formatted("{} {} {}i", real, value.imag() < 0 ? '-' : '+', imaginary);
}

}  // namespace orbitau::report
