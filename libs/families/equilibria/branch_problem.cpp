#include "families/equilibria/branch_problem.hpp"

#include "support/format.hpp"

namespace orbitau::core {
namespace {

Vector real_parts(const ComplexVector& vector) {
  Vector parts(vector.size());
  std::ranges::transform(vector, parts.begin(), [](Complex entry) { return entry.real(); });
  return parts;
}

}  // namespace

BranchProblem::BranchProblem(SteadyEquations& equations, const FreeParameter& free,
                             int wanted_roots)
    : SteadyProblem(equations, {free}, wanted_roots),
      parameter_(free.index),
      examines_(wanted_roots > 0) {}

std::string BranchProblem::residual(const Point& at, Span values) {
  std::string fault = move_to(at.unknowns);
  if (fault.empty()) std::ranges::copy(equations().residual(), values.begin());
  return fault;
}

std::string BranchProblem::jacobian(const Point& at, Span matrix) {
  std::string fault = move_to(at.unknowns);
  if (fault.empty()) fill_steady_rows(matrix, count(at.unknowns));
  return fault;
}

void BranchProblem::watch_radii(const Point& start) {
  radii_.clear();
  if (!equations().system().model().has_angles || !move_to(start.unknowns).empty()) return;
  for (int i = 0; i < states(); ++i) {
    if (equations().is_radius(state_of(start), i)) radii_.push_back(i);
  }
}

double BranchProblem::longest_step(const Point& from) const {
  constexpr double share_of_radius = 0.7;
  double longest = infinity;
  for (const int i : radii_) {
    if (from.unknowns[i] * from.tangent[i] < 0)
      longest = std::min(longest, -share_of_radius * from.unknowns[i] / from.tangent[i]);
  }
  return longest;
}

std::optional<Ending> BranchProblem::loses_radius(const Point& point) const {
  /// Of its scale. The parameter is then within about the square of this from its limit.
  constexpr double vanished = 1e-3;
  for (const int i : radii_) {
    if (point.unknowns[i] * point.tangent[i] < 0 &&
        std::abs(point.unknowns[i]) < vanished * equations().scales().model[i]) {
      return Ending{Stop::joined,
                    formatted("{} shrinks to zero near {}, where the equations have no value",
                              equations().system().model().states[i].name, place(point))};
    }
  }
  return std::nullopt;
}

bool BranchProblem::is_large() const {
  // Up to here, dense factors are the quicker ones.
  constexpr int most_dense_states = 24;
  return states() > most_dense_states;
}

std::string BranchProblem::linearize(const Point& at) {
  return is_large() ? move_to(at.unknowns) : SteadyProblem::linearize(at);
}

Vector BranchProblem::solve_bordered(View border, View scales, Vector right) {
  if (!is_large()) return SteadyProblem::solve_bordered(border, scales, std::move(right));
  const Pencil& factors = factor_bordered(border, scales);
  right = real_parts(factors.solve({right.begin(), right.end()}));
  if (factors.is_singular()) right.back() = not_a_number;
  return right;
}

const Pencil& BranchProblem::factor_bordered(View border, View scales) {
  const Vector by_parameter = equations().parameter_derivative(parameter_);
  std::vector<Pencil::Entry>& entries = bordered_.entries;
  entries.clear();
  for (const Pencil::Entry& entry : equations().matrix().at(0).entries) {
    if (entries.empty() || entries.back().row != entry.row) {
      const double value = by_parameter[entry.row];
      entries.push_back({entry.row, states(), value, 0, epsilon * std::abs(value)});
    }
    entries.push_back({entry.row, entry.column, -entry.value, 0, entry.error});
  }
  for (int j = 0; j < count(border); ++j) entries.push_back({states(), j, border[j]});
  bordered_.factor(scales);
  return bordered_;
}

void BranchProblem::evaluate(Point& point) {
  // The tangent is that of Newton's last iterate but one.
  constexpr double tangent_error = 1e-10;
  if (!examines_) return;
  require_value_at(point);
  set_growth(point, {});
  const Vector sizes = scales(point);
  const Pencil bordered = bordered_jacobian(point);
  if (row_sizes_.empty()) {
    row_sizes_.assign(states(), 0.0);
    for (const Pencil::Entry& entry : bordered.entries) {
      if (entry.row < states())
        row_sizes_[entry.row] += magnitude(entry.value) * sizes[entry.column];
    }
    for (int i = 0; i < states(); ++i) {
      if (row_sizes_[i] == 0) row_sizes_[i] = sizes[i] * equations().matrix().typical_rate();
    }
  }
  // Towards a branch point, the tangent's error grows with the condition of B.
  const continuation::Test singularity = singularity_test(bordered, row_sizes_, sizes);
  const double error = tangent_error + std::fmin(1.0, 100 * epsilon / std::abs(singularity.value));
  point.tests = {{point.tangent.back() / sizes.back(), error, continuation::Zero::crossing},
                 singularity};
}

std::optional<continuation::Point> BranchProblem::start_at(View state, double value,
                                                           const Range& within) {
  const auto point_at = [](View at, double parameter) {
    Point point;
    point.unknowns.assign(at.begin(), at.end());
    point.unknowns.push_back(parameter);
    return point;
  };
  Point start = point_at(state, value);
  const Vector sizes = scales(start);
  if (continuation::make_start(*this, start, 0, 1).empty()) return start;
  // Beside a fold, the state moves by the square root of the parameter's change.
  constexpr double aside = 1e-2;
  Vector guess(state.begin(), state.end());
  add_scaled(guess, aside, View(sizes).first(states()));
  for (const double side : {1.0, -1.0}) {
    const double moved = value + side * aside * aside * sizes.back();
    if (moved < within.min || moved > within.max) continue;
    equations().system().set_parameter(parameter_, moved);
    if (!equations().solve_from(guess)) continue;
    start = point_at(equations().state(), moved);
    if (continuation::make_start(*this, start, 0, 1).empty()) return start;
  }
  return std::nullopt;
}

// The kernel of [F_x F_p] is spanned by the tangent t and a vector v. With the left null vector w,
// the tangents of both branches are the zeros of w . F''[u, u], and w . F''[t, t] = 0.
std::optional<continuation::Point> BranchProblem::crossing_at(const Point& branch_point) {
  Point start = branch_point;
  if (!move_to(start.unknowns).empty()) return std::nullopt;
  const Pencil bordered = bordered_jacobian(start);
  Vector across = real_parts(bordered.solve(generic_vector(row_sizes_, states() + 1)));
  scale(across, 1 / length(start, across));
  const Vector dual = weighted(start, across);
  ComplexVector left = bordered.solve_transposed({dual.begin(), dual.end()});
  left.back() = 0;
  const Vector second = differentiate(start, across, [&] {
    const Pencil moved = bordered_jacobian(start);
    return Vector{moved.between(left, {start.tangent.begin(), start.tangent.end()}).value.real(),
                  moved.between(left, {across.begin(), across.end()}).value.real()};
  });
  scale(start.tangent, -second[1]);
  add_scaled(start.tangent, 2 * second[0], across);
  start.bend.clear();
  normalize(start);
  if (!all_finite(start.tangent)) start.tangent = across;
  mark_as_born(start);
  return start;
}

void BranchProblem::mark_as_born(Point& start) {
  for (continuation::Test& test : start.tests) test.value = not_a_number;
  const auto size = [](const continuation::Test& rate) { return std::abs(rate.value); };
  if (!start.growth.empty()) *std::ranges::min_element(start.growth, {}, size) = {0, 0};
}

EventType BranchProblem::type_of(const continuation::TestZero& event) {
  if (event.test == fold_test) return EventType::fold;
  return event.test == branch_point_test || crossing_root(event).is_real() ? EventType::branch_point
                                                                           : EventType::hopf;
}

// A root moves by -left . dDelta right / left . Delta' right, which gives a last Newton step.
HopfPoint BranchProblem::hopf_point_at(const continuation::TestZero& event) {
  // A longer step would mean that the crossing is not simple, and the engine's estimate stands.
  constexpr double longest_step = 1e-7;
  Point point = event.point;
  CharacteristicRoot root = crossing_root(event);
  CharacteristicMatrix& matrix = equations().matrix();
  move_to(point.unknowns);
  const Pencil& factors = matrix.factored_at(root.value);
  const CharacteristicMatrix::NullVectors vectors = matrix.null_vectors();
  const Complex pace = factors.between(vectors.left, vectors.right).slope;
  const double slope = differentiate(point, point.tangent, [&] {
    return Vector{
        -(matrix.at(root.value).between(vectors.left, vectors.right).value / pace).real()};
  })[0];

  HopfPoint hopf;
  hopf.crossing_speed = slope / point.tangent.back();
  hopf.error = event.errors[0];
  if (const double step = -root.value.real() / slope; std::abs(step) < longest_step) {
    add_scaled(point.unknowns, step, point.tangent);
    if (std::abs(point.unknowns.back()) < 4 * epsilon * scales(point).back())
      point.unknowns.back() = 0;
    move_to(point.unknowns);
    equations().account_for_state_error();
    root = converge_on_root(matrix, root.value).value_or(root);
    hopf.error = 2 * (std::abs(root.value.real()) + root.error) / std::abs(hopf.crossing_speed) +
                 4 * epsilon * std::abs(point.unknowns.back());
  }
  move_to(point.unknowns);
  hopf.parameters = equations().system().parameters();
  hopf.state = state_of(point);
  hopf.root = root_with_vector(matrix, root.value);
  hopf.root.value.real(0);
  hopf.multiplicity = std::max(root.multiplicity, count(event.ranks) / 2);
  for (int rank = 0; rank < event.ranks[0]; ++rank)
    hopf.unstable += point.growth[rank].sign() > 0 ? 1 : 0;
  return hopf;
}

void classify(SteadyEquations& equations, HopfPoint& hopf) {
  equations.system().move_to(hopf.parameters);
  if (hopf.multiplicity == 1 && equations.move_to(hopf.state).empty())
    hopf.lyapunov = lyapunov_coefficient(equations, hopf.root);
  hopf.criticality = hopf.lyapunov.criticality();
}

}  // namespace orbitau::core
