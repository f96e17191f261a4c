#include "algebra/bdf.hpp"
#include "algebra/newton.hpp"
#include "algebra/scalar.hpp"
#include "support.hpp"
#include "support/cancellation.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("nonlinear_solvers");

namespace {

using RealFunction = std::function<double(double)>;

/// The equations f(x_i) = 0, which are not coupled.
class UncoupledEquations final : public NonlinearProblem {
 public:
  UncoupledEquations(RealFunction function, RealFunction derivative)
      : function_(std::move(function)), derivative_(std::move(derivative)) {}

  bool residual(View unknowns, Span values) override {
    evaluated_at_.assign(unknowns.begin(), unknowns.end());
    std::ranges::transform(unknowns, values.begin(), function_);
    return true;
  }
  bool linearize(View unknowns) override {
    CHECK(std::ranges::equal(unknowns, evaluated_at_));
    slopes_.resize(unknowns.size());
    std::ranges::transform(unknowns, slopes_.begin(), derivative_);
    return true;
  }
  bool solve_linear(View right, Span step, double /*tolerance*/) override {
    std::ranges::transform(right, slopes_, step.begin(), std::divides());
    return all_finite(step);
  }

  Newton::Summary solve(Newton& newton, Vector& unknowns, const Newton::Options& options = {},
                        double weight = 1) {
    Vector weights(unknowns.size(), weight);
    return newton.solve(*this, unknowns, weights, options);
  }
  Newton::Status status_from(double start, const Newton::Options& options = {}) {
    Newton newton;
    Vector unknowns{start};
    return solve(newton, unknowns, options).status;
  }

 private:
  RealFunction function_, derivative_;
  Vector evaluated_at_, slopes_;
};

UncoupledEquations square_root_of(double number) {
  return {[number](double x) { return x * x - number; }, [](double x) { return 2 * x; }};
}

/// y0' = -y0 and y1' = stiffness (y0^2 - y1) - 2 y0^2, solved by y0 = exp(-t) and y1 = y0^2.
class StiffParabola final : public StiffProblem {
 public:
  static constexpr double stiffness = 1e7;
  double tolerance = 1e-8;
  /// The slope is NaN after this time.
  double last_time = infinity;

  void slope(double time, View y, Span slope) override {
    poll();
    slope[0] = time > last_time ? not_a_number : -y[0];
    slope[1] = stiffness * (y[0] * y[0] - y[1]) - 2 * y[0] * y[0];
  }
  void jacobian(double /*time*/, View y, std::vector<SparseLu::Entry>& entries) override {
    entries.insert(
        entries.end(),
        {{0, 0, -1}, {1, 0, 2 * stiffness * y[0]}, {1, 0, -4 * y[0]}, {1, 1, -stiffness}});
  }
  void allowed_errors(View /*state*/, Span errors) override {
    std::ranges::fill(errors, tolerance);
  }
};

}  // namespace

TEST_CASE("Newton's method converges quadratically, while the problem's size changes") {
  Newton newton;
  UncoupledEquations equations = square_root_of(2);
  for (const int size : {1, 5, 2, 19, 1, 5, 19}) {
    CAPTURE(size);
    Vector unknowns(size, 1.0);
    unknowns.back() = -2;
    const Newton::Summary summary = equations.solve(newton, unknowns);
    CHECK(summary.status == Newton::Status::converged);
    CHECK(summary.steps <= 5);
    for (int i = 0; i < size; ++i)
      CHECK(std::abs(unknowns[i] - (i + 1 < size ? 1 : -1) * std::numbers::sqrt2) < 1e-12);
    CHECK(equations.solve(newton, unknowns).steps == 0);
  }
}

TEST_CASE("Newton's method meets its tolerance in any units, also if it skips the last residual") {
  for (const double unit : {1e-20, 1.0, 1e20}) {
    for (const bool skips : {false, true}) {
      CAPTURE(unit);
      UncoupledEquations equations([unit](double x) { return unit * (std::exp(x / unit) - 3); },
                                   [unit](double x) { return std::exp(x / unit); });
      Newton newton;
      Vector unknowns{2 * unit};
      CHECK(equations.solve(newton, unknowns, {.stops_by_correction = skips}, 1 / unit).status ==
            Newton::Status::converged);
      CHECK(std::abs(unknowns[0] / unit - std::log(3)) < 1e-12);
    }
  }
}

TEST_CASE("a stiff equation converges by its correction, though its residual stays large") {
  UncoupledEquations equations([](double x) { return 1e12 * (x * x - 2); },
                               [](double x) { return 2e12 * x; });
  Newton newton;
  Vector unknowns{1.0};
  CHECK(equations.solve(newton, unknowns).status == Newton::Status::converged);
  CHECK(std::abs(unknowns[0] - std::numbers::sqrt2) < 1e-15);
}

TEST_CASE("a line search reaches the zero of atan from where full steps diverge") {
  UncoupledEquations equations([](double x) { return std::atan(x); },
                               [](double x) { return 1 / (1 + x * x); });
  CHECK(equations.status_from(3) == Newton::Status::diverged);
  Newton newton;
  Vector unknowns{3.0};
  CHECK(equations.solve(newton, unknowns, {.line_search = true}).status ==
        Newton::Status::converged);
  CHECK(std::abs(unknowns[0]) < 1e-12);
}

TEST_CASE("Newton's method says why it failed") {
  CHECK(square_root_of(-1).status_from(0.7) == Newton::Status::diverged);
  CHECK(square_root_of(-1).status_from(0.7, {.most_steps = 50, .line_search = true}) !=
        Newton::Status::converged);
  CHECK(square_root_of(2).status_from(1e6, {.most_steps = 3}) == Newton::Status::diverged);
  CHECK(square_root_of(2).status_from(0) == Newton::Status::singular);
  UncoupledEquations logarithm([](double x) { return std::log(x); },
                               [](double x) { return 1 / x; });
  CHECK(logarithm.status_from(-1) == Newton::Status::not_finite);
  // The first full step ends at a negative number, and is halved.
  CHECK(logarithm.status_from(3) == Newton::Status::converged);
}

TEST_CASE("an exception passes through Newton's method, which then works again") {
  Newton newton;
  Vector unknowns{1.0};
  UncoupledEquations failing([](double x) { return x; },
                             [](double) -> double { give_up("no slope"); });
  CHECK(message_of<NoResult>([&] { failing.solve(newton, unknowns); }) == "no slope");
  {
    const Cancellation stop([] { return false; });
    CHECK_THROWS_AS(square_root_of(2).solve(newton, unknowns), Interrupted);
  }
  CHECK(square_root_of(2).solve(newton, unknowns).status == Newton::Status::converged);
}

TEST_CASE("a bracketed root is found fast if the function is smooth, and surely if it jumps") {
  int evaluations = 0;
  const auto root_of = [&evaluations](const RealFunction& function, double width) {
    evaluations = 0;
    const auto counted = [&](double x) {
      ++evaluations;
      return function(x);
    };
    return find_root(counted, {0, function(0)}, {3, function(3)}, width);
  };
  CHECK(std::abs(root_of([](double x) { return std::cos(x); }, 1e-14) - pi / 2) < 1e-14);
  CHECK(evaluations <= 10);
  CHECK(std::abs(root_of([](double x) { return x < 0.3 ? -1 : 1; }, 1e-9) - 0.3) < 1e-9);
  CHECK(root_of([](double x) { return x - 1.5; }, 0) == 1.5);
  CHECK(root_of([](double x) { return x; }, 1e-9) == 0);
}

TEST_CASE("backward differences follow a stiff solution in few steps, also between the steps") {
  constexpr double end = 3;
  for (const double tolerance : {1e-5, 1e-10}) {
    CAPTURE(tolerance);
    StiffParabola problem;
    problem.tolerance = tolerance;
    Bdf bdf(problem, 2);
    bdf.restart(0, Vector{1, 1}, 1e-6);
    int steps = 0;
    for (; bdf.time() < end; ++steps) {
      const double before = bdf.time();
      REQUIRE(bdf.step(end, 1e-14));
      for (const double time : {(before + bdf.time()) / 2, bdf.time()}) {
        // The errors of the steps add up.
        const double allowed = 2 * (steps + 1) * tolerance;
        CHECK(std::abs(bdf.value(0, time) - std::exp(-time)) < allowed);
        CHECK(std::abs(bdf.value(1, time) - std::exp(-2 * time)) < allowed);
      }
    }
    CHECK(bdf.time() == end);
    CHECK(steps < 300);
  }
}

TEST_CASE("backward differences stop where the slope has no value, and can restart") {
  StiffParabola problem;
  problem.last_time = 0.5;
  Bdf bdf(problem, 2);
  bdf.restart(0, Vector{1, 1}, 1e-6);
  for (int steps = 0; bdf.step(1, 1e-9); ++steps) REQUIRE(steps < 1000);
  CHECK(bdf.time() <= 0.5);
  CHECK(bdf.time() > 0.499);

  bdf.restart(-1, Vector{2, 4}, 1e-6);
  CHECK(bdf.value(1, -1) == 4);
  while (bdf.time() < 0) REQUIRE(bdf.step(0, 1e-14));
  CHECK(std::abs(bdf.value(0, 0) - 2 / std::numbers::e) < 1e-6);
  const Cancellation stop([] { return false; });
  CHECK_THROWS_AS(bdf.step(0.5, 1e-14), Interrupted);
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
