#include "families/equilibria/steady_problem.hpp"

#include "support/errors.hpp"

namespace orbitau::core {
namespace {

/// A fast mode that is far from the axis may still reach it, so a small model's are all watched.
constexpr int most_watched_modes = 12;

/// The least of the natural rates: a unit that is too large would drown slow roots.
double slowest_rate(const Roots& roots, const CharacteristicMatrix& matrix) {
  double rate = matrix.typical_rate();
  for (const CharacteristicRoot& root : roots.found) {
    if (std::abs(root.value) > root.error / std::sqrt(epsilon))
      rate = std::min(rate, std::abs(root.value));
  }
  return rate;
}

}  // namespace

PointRecord steady_record(System& system, View coordinates) {
  SteadyMotion motion = motion_of(system, coordinates);
  PointRecord record{.parameters = system.parameters(), .rates = std::move(motion.rates)};
  for (const double value : motion.state) record.ranges.push_back({value, value});
  return record;
}

Vector coordinates_of(const System& system, const PointRecord& record) {
  SteadyMotion motion{{}, record.rates};
  for (const Range& range : record.ranges) motion.state.push_back(range.min);
  return coordinates_of(system, motion);
}

const SteadyDetails& details_of(const continuation::Point& point) {
  return *std::any_cast<const std::shared_ptr<const SteadyDetails>&>(point.details);
}

CharacteristicRoot root_nearest(const continuation::Point& point, Complex value) {
  const std::vector<CharacteristicRoot>& found = details_of(point).roots.found;
  if (found.empty()) return {};
  return std::ranges::min(found, {}, [value](const CharacteristicRoot& root) {
    return std::abs(root.value - Complex(value.real(), std::abs(value.imag())));
  });
}

CharacteristicRoot crossing_root(const continuation::TestZero& event) {
  const ComplexVector& rated = details_of(event.point).rated;
  const bool is_rated = !event.ranks.empty() && event.ranks[0] < count(rated);
  return root_nearest(event.point, is_rated ? rated[event.ranks[0]] : 0.0);
}

continuation::Test singularity_test(const Pencil& factors, View loads, View scales) {
  const ComplexVector right = factors.solve(generic_vector(loads, count(scales)));
  ComplexVector dual(right.size());
  double squared = 0;
  for (int j = 0; j < count(right); ++j) {
    squared += std::norm(right[j] / scales[j]);
    dual[j] = right[j] / scales[j] / scales[j];
  }
  const double noise =
      factors.between(factors.solve_transposed(std::move(dual)), right).error / squared;
  const double size = 1 / std::sqrt(squared);
  return {std::cos(factors.log_determinant().imag()) * size,
          (factors.is_singular() ? 2 : noise) * size, continuation::Zero::branching};
}

SteadyProblem::SteadyProblem(SteadyEquations& equations, std::vector<FreeParameter> free,
                             int wanted_roots)
    : equations_(equations),
      free_(std::move(free)),
      wanted_roots_(std::max(wanted_roots, std::min(states(), most_watched_modes))) {}

Vector SteadyProblem::state_of(const Point& point) const {
  return {point.unknowns.begin(), point.unknowns.begin() + states()};
}

Vector SteadyProblem::scales(const Point& at) const {
  Vector sizes = equations_.scales_at(View(at.unknowns).first(states()));
  sizes.resize(at.unknowns.size() - free_.size(), 1.0);
  for (int j = 0; j < parameters(); ++j) {
    const auto& [index, range, center] = free_[j];
    sizes.push_back(center ? std::hypot(range, parameter(at.unknowns, j) - *center) : range);
  }
  return sizes;
}

void SteadyProblem::set_parameters(View unknowns) const {
  for (int j = 0; j < parameters(); ++j)
    equations_.system().set_parameter(free_[j].index, parameter(unknowns, j));
}

PointRecord SteadyProblem::record_of(const Point& point) const {
  set_parameters(point.unknowns);
  return steady_record(equations_.system(), View(point.unknowns).first(states()));
}

std::string SteadyProblem::move_to(View unknowns) {
  if (!all_finite(unknowns)) return "Newton's method diverged";
  set_parameters(unknowns);
  return equations_.move_to(unknowns.first(states()));
}

bool SteadyProblem::coincide(const Point& a, const Point& b) {
  Point turned = a;
  add_scaled(turned.unknowns, -1, equations_.difference(a.unknowns, b.unknowns));
  return DenseProblem::coincide(a, turned);
}

void SteadyProblem::require_value_at(const Point& point) {
  if (const std::string fault = move_to(point.unknowns); !fault.empty()) throw NoResult(fault);
}

std::string SteadyProblem::place(const Point& point) const {
  std::string text;
  for (int j = 0; j < parameters(); ++j) {
    text += formatted("{}{} = {:.10g}", j == 0 ? "" : ", ",
                      equations_.system().model().parameters[free_[j].index].name,
                      parameter(point.unknowns, j));
  }
  return text;
}

std::optional<Ending> SteadyProblem::runs_away(const Point& point, View first_state) const {
  constexpr double large = 1e4;
  constexpr double huge = 1e40;
  // The share of its range that a parameter moves while the state grows by a factor e.
  constexpr double at_rest = 1e-4;
  double speed = 0;
  for (int j = 0; j < parameters(); ++j)
    speed = std::max(speed, std::abs(parameter(point.tangent, j)) / free_[j].range);
  for (int i = 0; i < states(); ++i) {
    const double size = std::abs(point.unknowns[i]) /
                        std::max(equations_.scales().model[i], std::abs(first_state[i]));
    if (size > (speed < at_rest ? large : huge) && point.unknowns[i] * point.tangent[i] > 0) {
      return Ending{Stop::unbounded,
                    formatted("{} runs off to infinity near {}",
                              equations_.system().model().states[i].name, place(point))};
    }
  }
  return std::nullopt;
}

// A mark or an edge may lie exactly on a branch point, where Newton's method fails or gives any
// tangent.
continuation::Correction SteadyProblem::correct(Point& point,
                                                const continuation::Constraint& constraint) {
  Point guess = constraint.fixed < 0 ? Point{} : point;
  continuation::Correction correction = DenseProblem::correct(point, constraint);
  const auto agrees_with = [&](const Vector& tangent) {
    constexpr double aligned = 0.9;
    return correction.failure.empty() &&
           inner(point, point.tangent, tangent) >
               aligned * length(point, point.tangent) * length(point, tangent);
  };
  if (constraint.fixed >= 0 && !agrees_with(guess.tangent) &&
      interpolate_across(guess, constraint.fixed) && !agrees_with(guess.tangent)) {
    point = std::move(guess);
    correction = {};
  }
  if (correction.failure.empty()) snap_to_zero(point);
  return correction;
}

// Newton's method only ever squares the distance from a state that is zero.
void SteadyProblem::snap_to_zero(Point& point) {
  constexpr double negligible = 1e-19;
  Vector snapped = point.unknowns;
  for (int i = 0; i < states(); ++i) {
    if (std::abs(snapped[i]) < negligible * equations_.matrix().scales()[i]) snapped[i] = 0;
  }
  if (snapped != point.unknowns && move_to(snapped).empty()) point.unknowns = std::move(snapped);
  const double noise = epsilon * length(point, point.tangent);
  for (int i = 0; i < states(); ++i) {
    if (point.unknowns[i] == 0 &&
        std::abs(point.tangent[i]) < noise * equations_.matrix().scales()[i])
      point.tangent[i] = 0;
  }
}

// Hermite's cubic in the fixed parameter, between two points just beside it.
bool SteadyProblem::interpolate_across(Point& point, int fixed) {
  // The cubic's error is the fourth power of this.
  constexpr double beside = 1e-3;
  constexpr double largest_residual = 1e-10;
  Vector step = point.tangent;
  scale(step, beside / length(point, step));
  const double half = parameter(step, fixed);
  const Vector normal = weighted(point, step);
  std::array<Point, 2> sides{point, point};
  for (int k = 0; k < 2; ++k) {
    add_scaled(sides[k].unknowns, 2 * k - 1, step);
    if (!DenseProblem::correct(sides[k], {normal, fixed, true}).failure.empty()) return false;
    scale(sides[k].tangent, half / parameter(sides[k].tangent, fixed));
  }
  const double value = parameter(point.unknowns, fixed);
  const auto& [a, b] = sides;
  for (int j = 0; j < count(step); ++j) {
    point.unknowns[j] = (a.unknowns[j] + b.unknowns[j]) / 2 + (a.tangent[j] - b.tangent[j]) / 4;
    point.tangent[j] = 0.75 * (b.unknowns[j] - a.unknowns[j]) - (a.tangent[j] + b.tangent[j]) / 4;
  }
  Span(point.unknowns).last(parameters())[fixed] = value;
  // The two belong to one curve if the point between them solves F = 0, against F's slopes there.
  if (!move_to(a.unknowns).empty()) return false;
  Vector slopes(states(), 0.0);
  const CharacteristicMatrix& matrix = equations_.matrix();
  for (const Pencil::Entry& entry : equations_.matrix().at(0).entries)
    slopes[entry.row] += magnitude(entry.value) * matrix.scales()[entry.column];
  if (!move_to(point.unknowns).empty()) return false;
  for (int i = 0; i < states(); ++i) {
    if (!(std::abs(equations_.residual()[i]) <= largest_residual * slopes[i])) return false;
  }
  return all_finite(point.tangent);
}

void SteadyProblem::fill_steady_rows(Span matrix, int unknowns) {
  const Index rows = unknowns - 1;
  std::ranges::fill(matrix, 0.0);
  for (const Pencil::Entry& entry : equations_.matrix().at(0).entries)
    matrix[entry.column * rows + entry.row] -= entry.value.real();
  for (int j = 0; j < parameters(); ++j) {
    std::ranges::copy(equations_.parameter_derivative(free_[j].index),
                      &matrix[(unknowns - parameters() + j) * rows]);
  }
}

// Next to the edge of the model's domain, the difference is one-sided.
Vector SteadyProblem::differentiate(const Point& at, View direction,
                                    const std::function<Vector()>& read, double step) {
  const double share = step / length(at, direction);
  std::array<Vector, 2> sides;
  double width = 0;
  for (int k = 0; k < 2; ++k) {
    Vector moved = at.unknowns;
    add_scaled(moved, (2 * k - 1) * share, direction);
    if (move_to(moved).empty()) {
      width += share;
    } else {
      move_to(at.unknowns);
    }
    sides[k] = read();
  }
  Vector result = continuation::difference(sides[1], sides[0]);
  scale(result, 1 / width);
  return result;
}

void SteadyProblem::set_growth(Point& point, std::span<const Complex> critical) {
  CharacteristicMatrix& matrix = equations_.matrix();
  equations_.account_for_state_error();
  const int wanted = wanted_roots_ + count(critical);
  auto details = std::make_shared<SteadyDetails>();
  const Roots& roots = details->roots = rightmost_roots(matrix, wanted, starts_, lists_roots_);
  details->listed = count(roots.leading(wanted));
  details->delays = equations_.system().delays();
  if (rate_ == 0) rate_ = slowest_rate(roots, matrix);

  ComplexVector& rated = details->rated;
  point.growth.clear();
  for (const CharacteristicRoot& root : roots.found) {
    if (root.value.real() <= roots.abscissa) break;
    for (int k = 0; k < root.roots(); ++k) {
      rated.push_back(k % 2 == 0 ? root.value : std::conj(root.value));
      point.growth.push_back({root.value.real() / rate_, root.error / rate_});
    }
  }
  for (const Complex value : critical) {
    if (rated.empty()) break;
    const auto nearest = std::ranges::min_element(
        rated, {}, [value](Complex root) { return std::abs(root - value); });
    point.growth.erase(point.growth.begin() + (nearest - rated.begin()));
    rated.erase(nearest);
  }
  // The last rate stands for all roots that are not listed, so it must not be one that crosses.
  if (roots.abscissa < 0 &&
      (matrix.memory() > 0 || count(rated) + count(critical) + matrix.trivial_roots() < states()))
    point.growth.push_back({roots.abscissa / rate_, 0});
  point.details = std::shared_ptr<const SteadyDetails>(std::move(details));
  expect_roots_of(point);
}

void SteadyProblem::expect_roots_of(const Point& point) {
  // The line of the count passes between the listed roots and these.
  constexpr int spare = 2;
  const SteadyDetails& details = details_of(point);
  const std::vector<CharacteristicRoot>& found = details.roots.found;
  starts_.clear();
  for (int k = 0; k < std::min(count(found), details.listed + spare); ++k)
    starts_.push_back(found[k].value);
}

// A pair's real part should change by less than its distance from the axis, or a little of its
// frequency. Near the axis it also swings with the phase, frequency * delay.
double SteadyProblem::spectral_change(const Point& a, const Point& b) const {
  constexpr double share_of_frequency = 0.25;
  constexpr double largest_turn = 1.5;
  if (!a.details.has_value() || !b.details.has_value()) return 0;
  const SteadyDetails& from = details_of(a);
  const SteadyDetails& to = details_of(b);
  const double memory = to.delays.empty() ? 0.0 : to.delays.back();
  double shift = 0;
  for (int k = 0; k < count(from.delays) && from.delays.size() == to.delays.size(); ++k)
    shift = std::max(shift, std::abs(to.delays[k] - from.delays[k]));
  double change = 0;
  for (int k = 0; k < std::min(count(from.rated), count(to.rated)); ++k) {
    const Complex before = from.rated[k];
    const Complex after = to.rated[k];
    const double frequency = std::max(std::abs(before.imag()), std::abs(after.imag()));
    if (frequency == 0) continue;
    const double distance = std::max(std::abs(before.real()), std::abs(after.real()));
    change = std::max(
        {change,
         std::abs(after.real() - before.real()) / (distance + share_of_frequency * frequency),
         frequency * shift / largest_turn * std::exp(-distance * memory)});
  }
  return change;
}

}  // namespace orbitau::core
