// Random formulas that exist twice: as nodes of a graph, and as C++ functions that use nothing of
// the graph. The second is the reference for the first.
#pragma once

#include <array>
#include <functional>

#include "algebra/random.hpp"
#include "symbolic/program.hpp"

namespace orbitau::core::test {

/// Four states that are sine waves. States 2 and 3 serve as a perturbation of states 0 and 1.
class SineWaves final : public Trajectory {
 public:
  /// How much of state i + 2 is added to state i.
  double perturbation = 0;
  /// The factor by which all waves are slowed down.
  double stretch = 1;

  [[nodiscard]] double value(int state, double time, bool slope = false) const {
    const auto wave = [&](int i) {
      const double frequency = (0.7 + 0.3 * i) / stretch;
      return slope ? 0.5 * frequency * std::cos(frequency * time + i)
                   : 0.2 + 0.5 * std::sin(frequency * time + i);
    };
    return wave(state) + perturbation * wave(state + 2);
  }
  void read(View times, std::span<const Request> requests) override {
    for (const Request& request : requests) {
      for (int k = 0; k < count(times); ++k)
        request.values[k] = value(request.state, times[k], request.slope);
    }
  }
  void cover(double from, double to, Vector& boundaries) const override {
    constexpr double piece = 0.25;
    boundaries = {piece * std::floor(from / piece)};
    do {
      boundaries.push_back(boundaries.back() + piece);
    } while (boundaries.back() < to);
  }
  [[nodiscard]] int quadrature_points() const override { return 10; }
  [[nodiscard]] double longest_delay() const override { return 100; }
};

/// All that a formula's value depends on.
struct FormulaInputs {
  double time = 0.4;
  double lag = 0;
  std::array<double, 2> parameters{0.7, 1.3};
  SineWaves states{};
};

struct Formula {
  NodeId node = no_node;
  std::function<double(const FormulaInputs&)> value;
};

/// By Gauss's rule of three points on equal panels.
inline double reference_integral(const std::function<double(double)>& function, double from,
                                 double to, int panels = 60) {
  const double half = (to - from) / (2 * panels);
  const double offset = half * std::sqrt(0.6);
  double sum = 0;
  for (int k = 0; k < panels; ++k) {
    const double middle = from + (2 * k + 1) * half;
    sum += 5 * function(middle - offset) + 8 * function(middle) + 5 * function(middle + offset);
  }
  return sum * half / 9;
}

class Formulas {
 public:
  /// The arguments at which an operation is finite and of moderate size.
  enum class Domain { any, positive, inside_unit };
  struct Operation {
    Op op;
    double (*value)(double, double);
    Domain first = Domain::any;
    Domain second = Domain::any;
  };

  static const std::vector<Operation>& operations() {
    using enum Domain;
    static const std::vector<Operation> all{
        {Op::add, [](double a, double b) { return a + b; }},
        {Op::subtract, [](double a, double b) { return a - b; }},
        {Op::multiply, [](double a, double b) { return a * b; }},
        {Op::gate, [](double a, double b) { return a * b; }},
        {Op::negate, [](double a, double) { return -a; }},
        {Op::divide, [](double a, double b) { return a / b; }, any, positive},
        {Op::power, [](double a, double b) { return std::pow(a, b); }, positive, inside_unit},
        {Op::min, [](double a, double b) { return std::min(a, b); }},
        {Op::max, [](double a, double b) { return std::max(a, b); }},
        {Op::mod, [](double a, double b) { return a - b * std::floor(a / b); }, any, positive},
        {Op::atan2, [](double a, double b) { return std::atan(a / b); }, any, positive},
        {Op::sin, [](double a, double) { return std::sin(a); }},
        {Op::cos, [](double a, double) { return std::cos(a); }},
        {Op::tan, [](double a, double) { return std::tan(a); }, inside_unit},
        {Op::asin, [](double a, double) { return std::asin(a); }, inside_unit},
        {Op::acos, [](double a, double) { return std::acos(a); }, inside_unit},
        {Op::atan, [](double a, double) { return std::atan(a); }},
        {Op::sinh, [](double a, double) { return std::sinh(a); }, inside_unit},
        {Op::cosh, [](double a, double) { return std::cosh(a); }, inside_unit},
        {Op::tanh, [](double a, double) { return std::tanh(a); }},
        {Op::exp, [](double a, double) { return std::exp(a); }, inside_unit},
        {Op::log, [](double a, double) { return std::log(a); }, positive},
        {Op::log10, [](double a, double) { return std::log10(a); }, positive},
        {Op::sqrt, [](double a, double) { return std::sqrt(a); }, positive},
        {Op::erf, [](double a, double) { return std::erf(a); }},
        {Op::abs, [](double a, double) { return std::abs(a); }},
        {Op::sign, [](double a, double) { return a == 0 ? 0.0 : std::copysign(1.0, a); }},
        {Op::heaviside, [](double a, double) { return a < 0 ? 0.0 : 1.0; }},
        {Op::floor, [](double a, double) { return std::floor(a); }}};
    return all;
  }

  explicit Formulas(std::uint32_t seed = 1) : noise_(seed) {}

  Graph graph;
  Constants constants{graph};

  Formula number(double value) {
    return {graph.number(value), [value](const FormulaInputs&) { return value; }};
  }
  Formula parameter(int index) {
    const NodeId usual = graph.number(FormulaInputs().parameters[index]);
    return {graph.make(Op::parameter, index, usual, no_node),
            [index](const FormulaInputs& at) { return at.parameters[index]; }};
  }
  static Formula time() {
    return {Graph::time, [](const FormulaInputs& at) { return at.time; }};
  }
  static Formula lag() {
    return {Graph::lag, [](const FormulaInputs& at) { return at.lag; }};
  }
  Formula read(int state, const Formula& delay) {
    return {graph.read(Op::read, state, delay.node), [=](const FormulaInputs& at) {
              return at.states.value(state, at.time - delay.value(at));
            }};
  }
  Formula scan(int state, const Formula& offset) {
    return {graph.read(Op::scan, state, offset.node), [=](const FormulaInputs& at) {
              return at.states.value(state, at.time - at.lag - offset.value(at));
            }};
  }
  Formula make(Op op, const Formula& a, const Formula& b = {}) {
    const auto function = std::ranges::find(operations(), op, &Operation::op)->value;
    return {graph.make(op, a.node, b.node), [=](const FormulaInputs& at) {
              return function(a.value(at), b.value ? b.value(at) : 0.0);
            }};
  }
  Formula integral(const Formula& integrand, const Formula& near, const Formula& far) {
    return {graph.integral(integrand.node, near.node, far.node), [=](const FormulaInputs& at) {
              FormulaInputs inside = at;
              const auto at_lag = [&](double lag) {
                inside.lag = lag;
                return integrand.value(inside);
              };
              return reference_integral(at_lag, near.value(at), far.value(at));
            }};
  }

  /// A smooth function of the formula with values in the domain.
  Formula within(Domain domain, const Formula& formula) {
    if (domain == Domain::any) return formula;
    return domain == Domain::positive ? make(Op::add, number(2), make(Op::sin, formula))
                                      : make(Op::multiply, number(0.7), make(Op::sin, formula));
  }
  Formula make(const Operation& operation, const Formula& a, const Formula& b) {
    const Formula first = within(operation.first, a);
    return make(operation.op, first,
                arity(operation.op) == 2 ? within(operation.second, b) : Formula{});
  }

  /// Any operations on numbers, parameters, t, and states with fixed and varying delays.
  Formula random(int depth) { return grow(depth, false); }

  /// An integral of a smooth random integrand. Its limits are fixed, or vary with t or a state.
  Formula random_integral() {
    const Formula factor = grow(2, true);
    const Formula integrand = make(Op::multiply, factor, scan(0, number(0)));
    const std::array reaches{parameter(1), within(Domain::positive, time()),
                             within(Domain::positive, read(1, number(0)))};
    return integral(integrand, parameter(0), reaches[pick(count(reaches))]);
  }

  /// By a compiled program.
  double run(NodeId node, FormulaInputs at = {}) {
    for (int k = 0; k < count(at.parameters); ++k) constants.set(k, at.parameters[k]);
    Vector value(1);
    Program(graph, constants, std::span(&node, 1), 1).run(at.states, Vector{at.time}, value);
    return value[0];
  }

 private:
  int pick(int choices) { return static_cast<int>((noise_() + 1) / 2 * choices); }

  Formula leaf(bool in_integral) {
    if (in_integral && pick(2) == 0) return pick(2) == 0 ? lag() : scan(1, parameter(0));
    switch (pick(8)) {
      case 0: return number(pick(3) - 1);  // the numbers that the graph simplifies away
      case 1: return number(2 * noise_());
      case 2: return parameter(0);
      case 3: return parameter(1);
      case 4: return time();
      case 5: return read(0, number(0));
      case 6: return read(1, parameter(1));
      default: return read(0, within(Domain::positive, read(1, parameter(0))));
    }
  }

  Formula grow(int depth, bool in_integral) {
    /// Half of all operations are taken from the first few, which have rules of simplification.
    constexpr int simplified = 6;
    if (depth == 0 || pick(6) == 0) return leaf(in_integral);
    const Operation& operation =
        operations()[pick(pick(2) == 0 ? simplified : count(operations()))];
    if (in_integral && has_kink(operation.op)) return grow(depth, in_integral);
    const Formula first = grow(depth - 1, in_integral);
    return make(operation, first, pick(8) == 0 ? first : grow(depth - 1, in_integral));
  }

  Noise noise_;
};

/// The difference of two numbers, relative to the second where that passes 1.
inline double mixed_error(double found, double expected) {
  return std::abs(found - expected) / std::max(1.0, std::abs(expected));
}

}  // namespace orbitau::core::test
