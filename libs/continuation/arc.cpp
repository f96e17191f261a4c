#include "continuation/arc.hpp"

#include "algebra/scalar.hpp"

namespace orbitau::core::continuation {
namespace {

Point bare(const Point& point) {
  Point copy;
  copy.unknowns = point.unknowns;
  copy.tangent = point.tangent;
  copy.basis = point.basis;
  return copy;
}

}  // namespace

Arc::Arc(Problem& problem, const Point& from, const Point& to)
    : problem_(&problem), from_(bare(from)), to_(bare(to)) {
  const Vector chord = difference(to.unknowns, from.unknowns);
  normal_ = problem.weighted(to, chord);
  length_ = std::sqrt(dot(normal_, chord));
  const auto paced = [this](Vector tangent) {
    scale(tangent, length_ * length_ / dot(normal_, tangent));
    return tangent;
  };
  powers_[0] = paced(from.tangent);
  powers_[2] = paced(to.tangent);
  add_scaled(powers_[2], 1, powers_[0]);
  add_scaled(powers_[2], -2, chord);
  powers_[1] = difference(difference(chord, powers_[0]), powers_[2]);
}

Point Arc::guess(double at) const {
  Point point = from_;
  double power = 1;
  for (const Vector& term : powers_) add_scaled(point.unknowns, power *= at, term);
  return point;
}

double Arc::parameter(int which, double at) const {
  if (at == 1) return problem_->parameter(to_.unknowns, which);
  double sum = problem_->parameter(from_.unknowns, which);
  double power = 1;
  for (const Vector& term : powers_) sum += (power *= at) * problem_->parameter(term, which);
  return sum;
}

double Arc::curvature() const {
  return problem_->length(to_, difference(to_.tangent, from_.tangent)) / length_;
}

std::optional<Point> Arc::corrected(Point point, int fixed) const {
  // The cubic is far better than this, except by the discretization's error on a very short arc.
  constexpr double farthest_share = 0.1;
  constexpr double always_near = 1e-5;
  const Vector start = point.unknowns;
  if (!problem_->correct(point, {normal_, fixed, true}).failure.empty()) return std::nullopt;
  const double moved = problem_->length(point, difference(point.unknowns, start));
  if (!(moved <= farthest_share * length_ + always_near)) return std::nullopt;
  problem_->normalize(point);
  return point;
}

std::optional<Point> Arc::probe(double at) const {
  std::optional<Point> point = corrected(guess(at), -1);
  if (point) problem_->evaluate(*point);
  return point;
}

std::optional<Point> Arc::land(double at, int parameter, double value) const {
  Point point = guess(at);
  Span(point.unknowns).last(problem_->parameters())[parameter] = value;
  return corrected(std::move(point), parameter);
}

Vector Arc::passages(int parameter, double value) const {
  const double a = 3 * problem_->parameter(powers_[2], parameter);
  const double b = problem_->parameter(powers_[1], parameter);
  const double c = problem_->parameter(powers_[0], parameter);
  // Between the zeros of its derivative, a x^2 + 2 b x + c, the cubic is monotonic.
  Vector ends{0, 1};
  const double q = -b - std::copysign(std::sqrt(b * b - a * c), b);
  for (const double turn : {q / a, c / q}) {
    if (turn > 0 && turn < 1) ends.push_back(turn);
  }
  std::ranges::sort(ends);
  const auto miss = [&](double at) { return this->parameter(parameter, at) - value; };
  Vector places;
  for (int k = 1; k < count(ends); ++k) {
    const Sample left{ends[k - 1], miss(ends[k - 1])};
    const Sample right{ends[k], miss(ends[k])};
    if (right.value == 0 && left.value != 0) {
      places.push_back(right.at);
    } else if (left.value != 0 && (left.value < 0) != (right.value < 0)) {
      places.push_back(find_root(miss, left, right, 4 * epsilon));
    }
  }
  return places;
}

std::optional<Arc> Arc::refined() const {
  Point from = from_;
  Point to = to_;
  if (!problem_->refine(from) || !problem_->refine(to)) return std::nullopt;
  return Arc(*problem_, from, to);
}

}  // namespace orbitau::core::continuation
