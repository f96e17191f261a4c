#include "equilibrium/interval.hpp"

#include <numbers>

namespace orbitau::core {
namespace {

constexpr double largest_double = std::numeric_limits<double>::max();
/// It covers the error of a result that underflows.
constexpr double least_normal = std::numeric_limits<double>::min();
/// Twice the largest error that glibc lists for its elementary functions.
constexpr double library_error = 8 * epsilon;
constexpr Interval unit = Interval::point(1);
constexpr Interval up_to_one{-1, 1};

/// A lower bound of a number that was computed with this relative error. It keeps the sign, even
/// that of a zero.
double below(double value, double error = epsilon) {
  if (std::signbit(value)) return value * (1 + error) - least_normal;
  return std::max(0.0, std::min(value, largest_double) * (1 - error) - least_normal);
}

double above(double value, double error = epsilon) { return -below(-value, error); }

// Knuth's two-sum gives the rounding error exactly.
double sum_below(double a, double b) {
  const double sum = a + b;
  const double part = sum - a;
  return (a - (sum - part)) + (b - part) >= 0 ? sum : below(sum);
}

double product_below(double a, double b) { return a == 0 || b == 0 ? 0.0 : below(a * b); }
double product_above(double a, double b) { return -product_below(-a, b); }

/// For b >= 0, where zero stands for the limit from above.
double quotient_below(double a, double b) { return a == 0 ? 0.0 : below(a / std::abs(b)); }

/// A function of the C library that rises. Those used here are exact where they give 0 for 0 or 1.
template <class Function>
Interval rising(Interval a, Function function) {
  if (a.is_empty()) return a;
  const auto is_exact = [](double x, double y) { return y == 0 && (x == 0 || x == 1); };
  const double lo = function(a.lo);
  const double hi = a.hi == a.lo ? lo : function(a.hi);
  return {is_exact(a.lo, lo) ? 0.0 : below(lo, library_error),
          is_exact(a.hi, hi) ? 0.0 : above(hi, library_error)};
}

Interval rising(Op op, Interval a) {
  return rising(a, [op](double x) { return apply(op, x, 0); });
}

Interval absolute(Interval a) { return {std::max({a.lo, -a.hi, 0.0}), a.magnitude()}; }

Interval square(Interval a) { return absolute(a) * absolute(a); }

Interval logarithm(Op op, Interval a) {
  return a.hi > 0 ? rising(op, {a.lo > 0 ? a.lo : 0.0, a.hi}) : Interval::none();
}

/// Whether a may hold a point (phase + k) * period, for a whole k.
bool may_hold(Interval a, double phase, double period) {
  const double slack = 4 * epsilon * (1 + a.magnitude() / period);
  return !(std::ceil(a.lo / period - phase - slack) > a.hi / period - phase + slack);
}

/// The sine or the cosine.
Interval wave(Op op, Interval a) {
  constexpr double turn = 2 * std::numbers::pi;
  if (!(a.width() < turn)) return up_to_one;
  const double crest = op == Op::sin ? 0.25 : 0.0;
  Interval values = hull(rising(op, Interval::point(a.lo)), rising(op, Interval::point(a.hi)));
  if (may_hold(a, crest, turn)) values.hi = 1;
  if (may_hold(a, crest + 0.5, turn)) values.lo = -1;
  return intersection(values, up_to_one);
}

bool is_whole_number(Interval a) { return a.lo == a.hi && a.lo == std::floor(a.lo); }

/// Of the part of a that is not negative, for a positive exponent.
Interval positive_power(Interval a, double exponent) {
  a = intersection(a, Interval::nonnegative());
  if (a.is_empty() || exponent == 1) return a;
  if (exponent == 2) return a * a;
  return rising(a, [exponent](double x) { return std::pow(std::abs(x), exponent); });
}

Interval fixed_power(Interval a, double exponent) {
  if (exponent == 0) return unit;
  if (exponent < 0) return enclose(Op::divide, unit, fixed_power(a, -exponent));
  if (exponent != std::floor(exponent)) return positive_power(a, exponent);
  if (exponent / 2 == std::floor(exponent / 2)) return positive_power(absolute(a), exponent);
  return hull(positive_power(a, exponent), -positive_power(-a, exponent));
}

Interval power(Interval a, Interval b) {
  if (b.lo == b.hi) return fixed_power(a, b.lo);
  // A negative base has powers of both signs at the whole exponents.
  if (a.lo < 0 && std::ceil(b.lo) <= b.hi) return Interval::whole();
  const Interval at_zero =
      a.contains(0) ? Interval{0, b.contains(0) ? 1.0 : 0.0} : Interval::none();
  const Interval exponent = enclose(Op::multiply, logarithm(Op::log, a), b);
  return hull(at_zero, rising(Op::exp, exponent));
}

Interval step_function(Op op, Interval a) { return {apply(op, a.lo, 0), apply(op, a.hi, 0)}; }

Interval remainder_of(Interval a, Interval b) {
  if (b.is_zero()) return Interval::none();
  return intersection(a - b * step_function(Op::floor, a / b), hull(b, {}));
}

/// Whether atan2(y, x) may jump, which it does on the negative x axis and at the origin.
bool meets_cut(Interval y, Interval x) { return y.contains(0) && x.lo <= 0; }

// Away from the cut, the extremes lie at corners.
Interval polar_angle(Interval y, Interval x) {
  if (meets_cut(y, x)) return {below(-std::numbers::pi), above(std::numbers::pi)};
  const auto [lo, hi] = std::minmax({std::atan2(y.lo, x.lo), std::atan2(y.lo, x.hi),
                                     std::atan2(y.hi, x.lo), std::atan2(y.hi, x.hi)});
  return {below(lo, library_error), above(hi, library_error)};
}

/// The part of x that gives the product with some number of the factor.
Interval cofactor(Interval x, Interval factor, Interval product) {
  if (!factor.contains(0)) return intersection(x, product / factor);
  if (product.contains(0)) return x;
  return hull(intersection(x, product / Interval{factor.lo, 0}),
              intersection(x, product / Interval{0, factor.hi}));
}

/// The part of x whose absolute value is one of these.
Interval with_size(Interval x, Interval size) {
  return hull(intersection(x, size), intersection(x, -size));
}

Interval base_of(Interval base, double exponent, Interval value) {
  if (exponent == 0) return base;
  if (exponent < 0) value = unit / value;
  const auto root = [exponent](Interval of) {
    of = intersection(of, Interval::nonnegative());
    if (std::abs(exponent) == 2) return rising(Op::sqrt, of);
    return enclose(Op::power, of, unit / Interval::point(std::abs(exponent)));
  };
  if (exponent != std::floor(exponent)) return intersection(base, root(value));
  if (exponent / 2 == std::floor(exponent / 2)) return with_size(base, root(value));
  return hull(intersection(base, root(value)), intersection(base, -root(-value)));
}

// Below zero, a power above 1 that is not whole counts as 0. That continuation is smooth, so it
// lets a zero on the edge of the domain be verified.
std::pair<Interval, Interval> power_slopes(Interval a, Interval b, Interval value) {
  if (b.is_zero()) return {{}, Interval::whole()};
  const bool is_smooth =
      a.lo > 0 || (b.lo == b.hi && b.lo > 1) || (is_whole_number(b) && (b.lo > 0 || a.hi < 0));
  return {is_smooth ? b * power(a, b - unit) : Interval::whole(),
          a.lo > 0 && b.lo != b.hi ? value * rising(Op::log, a) : Interval::whole()};
}

Interval unary_slope(Op op, Interval a, Interval value) {
  const auto if_smooth = [](bool is_smooth, Interval slope) {
    return is_smooth ? slope : Interval::whole();
  };
  const auto about = [](double number) { return Interval{below(number), above(number)}; };
  switch (op) {
    case Op::negate: return -unit;
    case Op::sin: return wave(Op::cos, a);
    case Op::cos: return -wave(Op::sin, a);
    case Op::tan: return if_smooth(value.is_bounded(), unit + square(value));
    case Op::asin:
    case Op::acos:
      if (a.magnitude() >= 1) return Interval::whole();
      return (op == Op::asin ? unit : -unit) / enclose(Op::sqrt, unit - square(a), {});
    case Op::atan: return unit / (unit + square(a));
    case Op::sinh: return enclose(Op::cosh, a, {});
    case Op::cosh: return rising(Op::sinh, a);
    case Op::tanh: return unit - square(value);
    case Op::exp: return value;
    case Op::log: return if_smooth(a.lo > 0, unit / a);
    case Op::log10: return if_smooth(a.lo > 0, about(std::numbers::log10e) / a);
    case Op::sqrt: return if_smooth(a.lo > 0, Interval::point(0.5) / value);
    case Op::erf: return about(2 * std::numbers::inv_sqrtpi) * rising(Op::exp, -square(a));
    case Op::abs: return {a.lo >= 0 ? 1.0 : -1.0, a.hi >= 0 ? 1.0 : -1.0};
    default: return if_smooth(value.lo == value.hi, {});
  }
}

Interval unary_argument(Op op, Interval a, Interval value) {
  const Interval whole_values{std::ceil(value.lo), std::floor(value.hi)};
  switch (op) {
    case Op::negate: return -value;
    case Op::exp: return logarithm(Op::log, value);
    case Op::log: return rising(Op::exp, value);
    case Op::sqrt: return square(value);
    case Op::abs: return with_size(a, value);
    case Op::sinh: return rising(value, [](double y) { return std::asinh(y); });
    case Op::tanh:
      if (value.lo >= 1 || value.hi <= -1) return Interval::none();
      return rising(value, [](double y) { return std::atanh(std::clamp(y, -1.0, 1.0)); });
    case Op::floor: return whole_values.is_empty() ? whole_values : whole_values + Interval{0, 1};
    case Op::sign:
    case Op::heaviside:
      if (whole_values.is_empty()) return whole_values;
      return {whole_values.lo > apply(op, -1, 0) ? 0 : -infinity,
              whole_values.hi < 1 ? 0 : infinity};
    default: return a;
  }
}

}  // namespace

Interval operator+(Interval a, Interval b) {
  return {sum_below(a.lo, b.lo), -sum_below(-a.hi, -b.hi)};
}

Interval operator*(Interval a, Interval b) {
  if (a.lo < 0 && a.hi <= 0) return -(-a * b);
  if (a.lo >= 0)
    return {product_below(b.lo < 0 ? a.hi : a.lo, b.lo),
            product_above(b.hi < 0 ? a.lo : a.hi, b.hi)};
  return {std::min(product_below(a.lo, b.hi), product_below(a.hi, b.lo)),
          std::max(product_above(a.lo, b.lo), product_above(a.hi, b.hi))};
}

Interval operator/(Interval a, Interval b) {
  if (b.is_zero()) return Interval::none();
  if (b.hi <= 0) return -(a / -b);
  if (b.lo < 0) return a.is_zero() ? a : Interval::whole();
  return {quotient_below(a.lo, a.lo < 0 ? b.lo : b.hi),
          -quotient_below(-a.hi, a.hi < 0 ? b.hi : b.lo)};
}

Interval enclose(Op op, Interval a, Interval b) {
  if (a.is_empty() || b.is_empty()) {
    const bool is_shut = op == Op::gate && (a.contains(0) || b.contains(0));
    return is_shut ? Interval{} : Interval::none();
  }
  switch (op) {
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply:
    case Op::gate: return a * b;
    case Op::divide: return a / b;
    case Op::power: return power(a, b);
    case Op::min: return {std::min(a.lo, b.lo), std::min(a.hi, b.hi)};
    case Op::max: return {std::max(a.lo, b.lo), std::max(a.hi, b.hi)};
    case Op::mod: return remainder_of(a, b);
    case Op::atan2: return polar_angle(a, b);
    case Op::negate: return -a;
    case Op::sin:
    case Op::cos: return wave(op, a);
    case Op::tan: return may_hold(a, 0.5, std::numbers::pi) ? Interval::whole() : rising(op, a);
    case Op::asin: return rising(op, intersection(a, up_to_one));
    case Op::acos:
      return rising(intersection(-a, up_to_one), [](double x) { return std::acos(-x); });
    case Op::cosh: return rising(op, absolute(a));
    case Op::tanh:
    case Op::erf: return intersection(rising(op, a), up_to_one);
    case Op::log:
    case Op::log10: return logarithm(op, a);
    case Op::sqrt: return rising(op, intersection(a, Interval::nonnegative()));
    case Op::abs: return absolute(a);
    case Op::sign:
    case Op::heaviside:
    case Op::floor: return step_function(op, a);
    default: return rising(op, a);
  }
}

std::pair<Interval, Interval> enclose_slopes(Op op, Interval a, Interval b, Interval value) {
  constexpr std::pair unbounded{Interval::whole(), Interval::whole()};
  const auto or_whole = [](Interval x) { return x.is_empty() ? Interval::whole() : x; };
  if (op == Op::gate) return {or_whole(b), or_whole(a)};
  if (value.is_empty()) return unbounded;
  switch (op) {
    case Op::add: return {unit, unit};
    case Op::subtract: return {unit, -unit};
    case Op::multiply: return {b, a};
    case Op::divide: return b.contains(0) ? unbounded : std::pair{unit / b, -value / b};
    case Op::power: return power_slopes(a, b, value);
    case Op::min:
    case Op::max: {
      const Interval takes_first = step_function(Op::heaviside, op == Op::max ? a - b : b - a);
      return {takes_first, unit - takes_first};
    }
    case Op::mod: {
      const Interval turns = step_function(Op::floor, a / b);
      return b.contains(0) || turns.lo != turns.hi ? unbounded : std::pair{unit, -turns};
    }
    case Op::atan2: {
      const Interval squares = square(a) + square(b);
      return meets_cut(a, b) ? unbounded : std::pair{b / squares, -a / squares};
    }
    default: return {unary_slope(op, a, value), {}};
  }
}

std::pair<Interval, Interval> narrow_arguments(Op op, Interval a, Interval b, Interval value) {
  switch (op) {
    case Op::add: return {intersection(a, value - b), intersection(b, value - a)};
    case Op::subtract: return {intersection(a, value + b), intersection(b, a - value)};
    case Op::multiply: return {cofactor(a, b, value), cofactor(b, a, value)};
    case Op::divide: return {intersection(a, value * b), cofactor(b, value, a)};
    case Op::power: return {b.lo == b.hi ? base_of(a, b.lo, value) : a, b};
    case Op::min: return {{std::max(a.lo, value.lo), a.hi}, {std::max(b.lo, value.lo), b.hi}};
    case Op::max: return {{a.lo, std::min(a.hi, value.hi)}, {b.lo, std::min(b.hi, value.hi)}};
    default: return {arity(op) == 1 ? intersection(a, unary_argument(op, a, value)) : a, b};
  }
}

}  // namespace orbitau::core
