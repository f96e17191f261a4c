#include "equilibrium/interval.hpp"

#include "algebra/random.hpp"
#include "support.hpp"
#include "support/format.hpp"

namespace orbitau::core::test {
namespace {

/// Its ends are zero, whole, of ordinary size or extreme, and sometimes equal.
Interval random_interval(Noise& noise) {
  const auto end = [&noise] {
    const double kind = noise();
    if (kind < -0.5) return std::round(3 * noise());
    return kind < 0.6 ? 5 * noise() : noise() * std::pow(10.0, (kind < 0.9 ? 20 : 300) * noise());
  };
  const double first = end();
  const double kind = noise();
  const double second = kind < -0.5 ? first : kind < 0 ? first + 0.1 * noise() : end();
  return {std::min(first, second), std::max(first, second)};
}

double random_point(Interval range, Noise& noise) {
  const double kind = noise();
  if (kind > 0.8 && range.contains(0)) return 0;
  return std::lerp(range.lo, range.hi, std::clamp(0.5 + 0.8 * noise(), 0.0, 1.0));
}

/// Calls check(op, a, b, noise) for many arguments of each operation.
template <class Check>
void for_random_arguments(Check check) {
  Noise noise(7);
  for (int code = static_cast<int>(Op::add); code <= static_cast<int>(Op::floor); ++code) {
    const Op op = static_cast<Op>(code);
    int faults = 0;
    for (int k = 0; k < 4000 && faults == 0; ++k) {
      const Interval a = random_interval(noise);
      const Interval b = arity(op) == 2 ? random_interval(noise) : Interval{};
      if (check(op, a, b, noise)) continue;
      ++faults;
      MESSAGE(formatted("{} on [{}, {}] and [{}, {}]", name_of(op), a.lo, a.hi, b.lo, b.hi));
    }
    CHECK(faults == 0);
  }
}

}  // namespace

TEST_SUITE_BEGIN("interval");

TEST_CASE("an enclosure holds the value at every point") {
  for_random_arguments([](Op op, Interval a, Interval b, Noise& noise) {
    const double value = apply(op, random_point(a, noise), random_point(b, noise));
    return !std::isfinite(value) || enclose(op, a, b).contains(value);
  });
}

TEST_CASE("narrowing keeps every point that gives the value") {
  for_random_arguments([](Op op, Interval a, Interval b, Noise& noise) {
    const double x = random_point(a, noise);
    const double y = random_point(b, noise);
    if (!std::isfinite(apply(op, x, y))) return true;
    const Interval value = enclose(op, Interval::point(x), Interval::point(y));
    const auto [first, second] = narrow_arguments(op, a, b, value);
    return first.contains(x) && second.contains(y);
  });
}

TEST_CASE("the slopes bound the change between any two points") {
  for_random_arguments([](Op op, Interval a, Interval b, Noise& noise) {
    const auto point_of = [&noise](Interval range) {
      return Interval::point(random_point(range, noise));
    };
    const std::array x{point_of(a), point_of(a)};
    const std::array y{point_of(b), point_of(b)};
    const Interval change = enclose(Op::subtract, enclose(op, x[1], y[1]), enclose(op, x[0], y[0]));
    const auto [by_a, by_b] = enclose_slopes(op, a, b, enclose(op, a, b));
    return change.is_empty() ||
           !intersection(change, by_a * (x[1] - x[0]) + by_b * (y[1] - y[0])).is_empty();
  });
}

TEST_CASE("rounding goes outward, and exact results stay exact") {
  const Interval one = Interval::point(1);
  CHECK((one + Interval::point(1e-30)).hi > 1);
  CHECK((one + Interval::point(1e-30)).lo == 1);
  CHECK((one - one).is_zero());
  CHECK((Interval{} * Interval::whole()).is_zero());
  const Interval third = one / Interval::point(3);
  CHECK(third.lo < 1.0L / 3);
  CHECK(third.hi > 1.0L / 3);
  CHECK(third.width() < 2 * epsilon);
  CHECK((Interval::point(1e-200) * Interval::point(1e-200)).hi > 0);
  CHECK(std::isfinite((Interval::point(1e200) * Interval::point(1e200)).lo));
  CHECK(enclose(Op::log, {-2, 0}, {}).is_empty());
  CHECK(enclose(Op::sin, {1, 2}, {}).hi == 1);
  CHECK(enclose(Op::sin, {1, 2}, {}).lo == doctest::Approx(std::sin(1)));
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
