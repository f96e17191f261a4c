#include "families/equilibrium_curves/singularity_problems.hpp"

#include "equilibrium/lyapunov.hpp"
#include "support/errors.hpp"

namespace orbitau::core {
namespace {

using continuation::Test;
using continuation::Zero;

/// One stable root or pair beyond the critical and the unstable ones is watched in any case.
constexpr int watched_roots = 4;

Complex product(View real, const ComplexVector& vector) {
  Complex sum = 0;
  for (int i = 0; i < count(real); ++i) sum += real[i] * vector[i];
  return sum;
}

/// Turned so that its real part is longest, and divided by that length. A real vector keeps its
/// sign.
Vector major_axis(const ComplexVector& vector, View units) {
  Complex square = 0;
  for (int i = 0; i < count(vector); ++i) square += vector[i] * vector[i] / (units[i] * units[i]);
  const Complex turn = std::polar(1.0, -std::arg(square) / 2);
  Vector axis(vector.size());
  for (int i = 0; i < count(vector); ++i) axis[i] = (vector[i] * turn).real() / units[i];
  scale(axis, 1 / norm(axis));
  return axis;
}

Vector reciprocals(Vector values) {
  for (double& value : values) value = 1 / value;
  return values;
}

}  // namespace

SingularityProblem::SingularityProblem(SteadyEquations& equations,
                                       std::span<const ParameterRange> plane, int multiplicity)
    : SteadyProblem(equations,
                    {{plane[0].parameter, plane[0].within.width()},
                     {plane[1].parameter, plane[1].within.width()}},
                    watched_roots),
      multiplicity_(multiplicity) {}

SingularityProblem::NullPair SingularityProblem::null_pair(Complex lambda) {
  CharacteristicMatrix& matrix = equations().matrix();
  const Pencil& factors = matrix.factored_at(lambda);
  if (b_.empty()) {
    auto [right, left] = matrix.null_vectors();
    return {0, std::move(right), std::move(left)};
  }
  NullPair pair{0, factors.solve({b_.begin(), b_.end()}),
                factors.solve_transposed({c_.begin(), c_.end()})};
  pair.g = reciprocal(product(c_, pair.right));
  for (Complex& entry : pair.right) entry *= pair.g;
  for (Complex& entry : pair.left) entry *= pair.g;
  return pair;
}

SingularityProblem::NullPair SingularityProblem::unit_null_pair(Complex lambda) {
  NullPair pair = null_pair(lambda);
  const Vector& sizes = equations().matrix().scales();
  double right = 0;
  double left = 0;
  for (int i = 0; i < states(); ++i) {
    right += std::norm(pair.right[i] / sizes[i]);
    left += std::norm(pair.left[i] * sizes[i]);
  }
  for (Complex& entry : pair.right) entry /= std::sqrt(right);
  for (Complex& entry : pair.left) entry /= std::sqrt(left);
  return pair;
}

void SingularityProblem::accept(const Point& point) {
  require_value_at(point);
  const NullPair pair = null_pair(root_at(point));
  const Vector& sizes = equations().matrix().scales();
  b_ = major_axis(pair.left, reciprocals(sizes));
  c_ = major_axis(pair.right, sizes);
  for (int i = 0; i < states(); ++i) {
    b_[i] *= sizes[i];
    c_[i] /= sizes[i];
  }
}

std::string SingularityProblem::residual(const Point& at, Span values) {
  if (std::string fault = move_to(at.unknowns); !fault.empty()) return fault;
  std::ranges::copy(equations().residual(), values.begin());
  std::ranges::copy(conditions(at, null_pair(root_at(at))), values.begin() + states());
  return "";
}

std::string SingularityProblem::jacobian(const Point& at, Span matrix) {
  if (std::string fault = move_to(at.unknowns); !fault.empty()) return fault;
  const int unknowns = count(at.unknowns);
  const auto column = [&](Index j) { return matrix.subspan(j * (unknowns - 1), unknowns - 1); };
  fill_steady_rows(matrix, unknowns);
  const NullPair pair = null_pair(root_at(at));
  fill_own_column(at, pair, column(states()));
  for (int j = 0; j < unknowns; ++j) {
    if (j >= states() && j < unknowns - parameters()) continue;
    Vector unit(unknowns, 0.0);
    unit[j] = 1;
    std::ranges::copy(differentiate(at, unit, [&] { return conditions(at, pair); }),
                      column(j).begin() + states());
  }
  return "";
}

void SingularityProblem::find_other_roots(Point& point) {
  require_value_at(point);
  const Complex root = root_at(point);
  ComplexVector critical(multiplicity_, root);
  if (root != 0.0) critical.resize(2 * critical.size(), std::conj(root));
  set_growth(point, critical);
}

Test SingularityProblem::double_root_test(const NullPair& pair) {
  // The null vectors are as good as the point.
  constexpr double error = 1e-11;
  const double slope = equations().matrix().at(0).between(pair.left, pair.right).slope.real();
  return {multiplicity_ == 1 ? slope : not_a_number, error, Zero::crossing};
}

std::optional<CurveEventType> SingularityProblem::type_of(
    const continuation::TestZero& event) const {
  if (event.ranks.empty() || crossing_root(event).is_real()) return std::nullopt;
  return CurveEventType::zero_hopf;
}

// Folds

Vector FoldCurve::conditions(const Point& /*at*/, const NullPair& nearby) {
  return {equations().matrix().at(0).between(nearby.left, nearby.right).value.real()};
}

// Where a fold meets a branch point that persists, the cusp's function vanishes too, and two
// solutions of these equations cross.
void FoldCurve::evaluate(Point& point) {
  find_other_roots(point);
  const NullPair pair = unit_null_pair(0);
  const Test double_root = double_root_test(pair);
  const double rounding = equations().matrix().at(0).between(pair.left, pair.right).error;
  Vector direction(point.unknowns.size(), 0.0);
  for (int i = 0; i < states(); ++i) direction[i] = pair.right[i].real();
  const auto quadratic = [&](double step) {
    return differentiate(
        point, direction, [&] { return conditions(point, pair); }, step)[0];
  };
  const double fine = quadratic(usual_difference);
  const double change = (fine - quadratic(2 * usual_difference)) / 3;
  const double unit = unit_of_growth();
  point.tests = {{(fine + change) / unit, (std::abs(change) + rounding / usual_difference) / unit,
                  Zero::branching},
                 double_root};
}

std::optional<CurveEventType> FoldCurve::type_of(const continuation::TestZero& event) const {
  constexpr std::array by_test{CurveEventType::cusp, CurveEventType::bogdanov_takens};
  return event.ranks.empty() ? by_test[event.test] : SingularityProblem::type_of(event);
}

// Hopf points

// At a tiny omega, Im g / omega is g' by a complex step.
Complex HopfCurve::root_at(const Point& point) const {
  const double frequency = point.unknowns[states()];
  return {0, std::copysign(std::max(std::abs(frequency), std::sqrt(epsilon) * first_frequency_),
                           frequency)};
}

Vector HopfCurve::scales(const Point& at) const {
  Vector sizes = SteadyProblem::scales(at);
  sizes[states()] = std::hypot(at.unknowns[states()], first_frequency_ / 2);
  return sizes;
}

Vector HopfCurve::conditions(const Point& at, const NullPair& nearby) {
  const Complex root = root_at(at);
  const Complex g = equations().matrix().at(root).between(nearby.left, nearby.right).value;
  return {g.real(), g.imag() / root.imag()};
}

void HopfCurve::fill_own_column(const Point& at, const NullPair& pair, Span column) {
  const Complex root = root_at(at);
  const Pencil::Form g = equations().matrix().at(root).between(pair.left, pair.right);
  column[states()] = -g.slope.imag();
  column[states() + 1] = (g.slope.real() - g.value.imag() / root.imag()) / root.imag();
}

// The least singular value of Delta(0) with the determinant's sign, without the factor omega^2 of
// the critical pair. The Hopf curves of two equilibria may cross at its zero.
Test HopfCurve::zero_root_test(const Point& point) {
  CharacteristicMatrix& matrix = equations().matrix();
  Vector loads = matrix.scales();
  for (int i = 0; i < states(); ++i) loads[i] *= matrix.is_differential(i) ? first_frequency_ : 1.0;
  Test test = singularity_test(matrix.factored_at(0), loads, matrix.scales());
  const double factor = 1 + std::norm(first_frequency_ / root_at(point));
  test.value *= factor;
  test.error *= factor;
  return test;
}

// The factors remove the poles of l1, 1 / det Delta(0) and 1 / omega^3. If there is no pole at a
// zero-Hopf point, this has a zero on top of that singular point.
Test HopfCurve::bautin_test(const Point& point, const Test& zero_root) {
  // Nearer to a Bogdanov-Takens point, the weakly nonlinear range is lost in rounding.
  constexpr double least_frequency = 1e-2;
  const double frequency = std::abs(root_at(point).imag());
  if (multiplicity() > 1 || frequency < least_frequency * first_frequency_)
    return {not_a_number, 0, Zero::branching};
  const Root root = root_with_vector(equations().matrix(), {0, frequency});
  const LyapunovCoefficient l1 = lyapunov_coefficient(equations(), root);
  double squared = 0;
  for (int i = 0; i < states(); ++i)
    squared += std::norm(root.vector[i] / equations().matrix().scales()[i]);
  const double factor = std::pow(frequency / std::hypot(frequency, first_frequency_), 3) / squared;
  const double value = factor * l1.value * zero_root.value;
  const double error =
      factor * (l1.error * std::abs(zero_root.value) + std::abs(l1.value) * zero_root.error);
  if (!std::isfinite(error)) return {not_a_number, 0, Zero::branching};
  return {std::asinh(value), std::asinh(std::abs(value) + error) - std::asinh(std::abs(value)),
          Zero::branching};
}

void HopfCurve::evaluate(Point& point) {
  find_other_roots(point);
  const Test zero_root = zero_root_test(point);
  point.tests = {zero_root,
                 bautin_test(point, zero_root),
                 {point.unknowns[states()] / first_frequency_, epsilon, Zero::plain}};
}

std::optional<CurveEventType> HopfCurve::type_of(const continuation::TestZero& event) const {
  constexpr std::array by_test{CurveEventType::zero_hopf, CurveEventType::bautin,
                               CurveEventType::bogdanov_takens};
  // The Bautin point's function may vanish with det Delta(0), which is no second event.
  constexpr double same_zero = 1e-6;
  if (event.test == 1 && std::abs(event.point.tests[0].value) < same_zero) return std::nullopt;
  if (event.ranks.empty()) return by_test[event.test];
  return crossing_root(event).is_real() ? CurveEventType::zero_hopf : CurveEventType::double_hopf;
}

// Branch points

std::string BranchPointCurve::residual(const Point& at, Span values) {
  std::string fault = SingularityProblem::residual(at, values);
  add_scaled(values.first(states()), at.unknowns[states()], left_border());
  return fault;
}

Vector BranchPointCurve::scales(const Point& at) const {
  Vector sizes = SteadyProblem::scales(at);
  sizes[states()] = force_ > 0 ? force_ : 1.0;
  return sizes;
}

Vector BranchPointCurve::conditions(const Point& /*at*/, const NullPair& nearby) {
  const NullPair pair = null_pair(0);
  double unfolding = 0;
  for (int j = 0; j < 2; ++j)
    unfolding +=
        across_[j] * product(equations().parameter_derivative(indices_[j]), pair.left).real();
  return {equations().matrix().at(0).between(nearby.left, nearby.right).value.real(), unfolding};
}

void BranchPointCurve::fill_own_column(const Point& /*at*/, const NullPair& /*pair*/, Span column) {
  std::ranges::copy(left_border(), column.begin());
}

// How much g changes over the range of x, or over the state's own size.
double BranchPointCurve::first_force(const Point& point) {
  const NullPair pair = null_pair(0);
  Vector along_state(point.unknowns.size(), 0.0);
  Vector along_x = along_state;
  for (int i = 0; i < states(); ++i) along_state[i] = pair.right[i].real();
  along_x[states() + 1] = parameter(scales(point), 0);
  const auto read = [&] { return conditions(point, pair); };
  return std::hypot(differentiate(point, along_state, read)[0],
                    differentiate(point, along_x, read)[0]);
}

void BranchPointCurve::accept(const Point& point) {
  SingularityProblem::accept(point);
  if (force_ == 0) force_ = first_force(point);
  if (point.tangent.empty()) return;
  const Vector sizes = scales(point);
  const double aspect = parameter(sizes, 0) / parameter(sizes, 1);
  across_ = {parameter(point.tangent, 1) * aspect, -parameter(point.tangent, 0) / aspect};
}

void BranchPointCurve::evaluate(Point& point) {
  find_other_roots(point);
  point.tests = {double_root_test(unit_null_pair(0))};
}

std::optional<CurveEventType> BranchPointCurve::type_of(const continuation::TestZero& event) const {
  return event.ranks.empty() ? CurveEventType::bogdanov_takens : SingularityProblem::type_of(event);
}

bool BranchPointCurve::persists(const Point& point) const {
  constexpr double negligible = 1e-10;
  return std::abs(point.unknowns[states()]) <= negligible * force_;
}

std::unique_ptr<SingularityProblem> singularity_problem(SteadyEquations& equations,
                                                        std::span<const ParameterRange> plane,
                                                        EventType type, int multiplicity,
                                                        double frequency) {
  if (type == EventType::hopf)
    return std::make_unique<HopfCurve>(equations, plane, multiplicity, frequency);
  if (type == EventType::fold) return std::make_unique<FoldCurve>(equations, plane, 1);
  return std::make_unique<BranchPointCurve>(equations, plane, multiplicity);
}

}  // namespace orbitau::core
