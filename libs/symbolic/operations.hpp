#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace orbitau::core {

enum class Op : std::uint8_t {
  number,
  parameter,  // (default)
  time,
  lag,          // the variable of an integral: how long ago the integrand reads the states
  variable,     // the variable of a root, or of an integral that is still being read
  read,         // (delay): a state at t - delay
  read_slope,   // (delay): its derivative there
  scan,         // (offset): a state at t - lag - offset
  scan_slope,   // (offset): its derivative there
  integral,     // (integrand, near, far), over the lag
  convolution,  // (h, near, far, decay): of h(t - lag) with the kernel of a separated Window
                // or (h, near, far, shape), if its index is `tabulated`
  root,         // (expression, guess, derivative)
  horizon,      // (log envelope, near, an earlier horizon): where an integral to infinity is cut
  decay_rate,   // (log envelope)
  // Functions of two arguments.
  add,
  subtract,
  multiply,
  gate,  // a product in which zero wins over NaN: the side of a kink that is not taken
  divide,
  power,
  min,
  max,
  mod,
  atan2,
  // Functions of one argument.
  negate,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  exp,
  log,
  log10,
  sqrt,
  erf,
  abs,
  sign,
  heaviside,
  floor,
};

/// The index of a convolution whose shape is any function of the lag.
constexpr int tabulated = -1;

constexpr bool is_arithmetic(Op op) { return op >= Op::add; }
constexpr int arity(Op op) { return op >= Op::negate ? 1 : 2; }
constexpr bool is_read(Op op) { return op == Op::read || op == Op::read_slope; }
constexpr bool is_scan(Op op) { return op == Op::scan || op == Op::scan_slope; }
constexpr bool is_integral(Op op) { return op == Op::integral || op == Op::convolution; }
constexpr bool has_kink(Op op) {
  return op >= Op::abs || op == Op::min || op == Op::max || op == Op::mod;
}

/// The remainder with the sign of the divisor.
inline double floored_remainder(double a, double b) {
  const double remainder = std::fmod(a, b);
  return remainder != 0 && (remainder < 0) != (b < 0) ? remainder + b : remainder;
}

/// Calls use(function) with the arithmetic operation as an inlinable function of two doubles.
/// NaN passes through all of them but the gate.
template <class Use>
void with_operation(Op op, Use use) {
  switch (op) {
    case Op::add: return use([](double a, double b) { return a + b; });
    case Op::subtract: return use([](double a, double b) { return a - b; });
    case Op::multiply: return use([](double a, double b) { return a * b; });
    case Op::gate: return use([](double a, double b) { return a == 0 || b == 0 ? 0.0 : a * b; });
    case Op::divide: return use([](double a, double b) { return a / b; });
    case Op::power: return use([](double a, double b) { return std::pow(a, b); });
    case Op::min: return use([](double a, double b) { return a <= b ? a : b < a ? b : a + b; });
    case Op::max: return use([](double a, double b) { return a >= b ? a : b > a ? b : a + b; });
    case Op::mod: return use([](double a, double b) { return floored_remainder(a, b); });
    case Op::atan2: return use([](double a, double b) { return std::atan2(a, b); });
    case Op::negate: return use([](double a, double) { return -a; });
    case Op::sin: return use([](double a, double) { return std::sin(a); });
    case Op::cos: return use([](double a, double) { return std::cos(a); });
    case Op::tan: return use([](double a, double) { return std::tan(a); });
    case Op::asin: return use([](double a, double) { return std::asin(a); });
    case Op::acos: return use([](double a, double) { return std::acos(a); });
    case Op::atan: return use([](double a, double) { return std::atan(a); });
    case Op::sinh: return use([](double a, double) { return std::sinh(a); });
    case Op::cosh: return use([](double a, double) { return std::cosh(a); });
    case Op::tanh: return use([](double a, double) { return std::tanh(a); });
    case Op::exp: return use([](double a, double) { return std::exp(a); });
    case Op::log: return use([](double a, double) { return std::log(a); });
    case Op::log10: return use([](double a, double) { return std::log10(a); });
    case Op::sqrt: return use([](double a, double) { return std::sqrt(a); });
    case Op::erf: return use([](double a, double) { return std::erf(a); });
    case Op::abs: return use([](double a, double) { return std::abs(a); });
    case Op::sign: return use([](double a, double) { return a > 0 ? 1.0 : a < 0 ? -1.0 : a; });
    case Op::heaviside: return use([](double a, double) { return a >= 0 ? 1.0 : a < 0 ? 0.0 : a; });
    case Op::floor: return use([](double a, double) { return std::floor(a); });
    default: return;
  }
}

double apply(Op op, double a, double b);

/// The function that the model language calls by this name.
std::optional<Op> function_named(std::string_view name);
std::string_view name_of(Op op);
std::vector<std::string_view> function_names();

}  // namespace orbitau::core
