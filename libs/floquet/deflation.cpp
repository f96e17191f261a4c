#include "floquet/deflation.hpp"

#include <array>

#include "polynomial/chebyshev.hpp"

namespace orbitau::core {
namespace {

void reflect(View normal, Span vector) { add_scaled(vector, -2 * dot(normal, vector), normal); }

/// A quantity that reads x(t - tau) is constant only where the past of x' is the derivative of that
/// of x. Any history gets there in so many periods.
int settling_periods(const EquationShape& gradients, int quantity) {
  double longest = 0;
  for (const PointTerm& term : gradients.point_terms) {
    if (term.equation == quantity) longest = std::max(longest, term.delay);
  }
  return static_cast<int>(std::ceil(longest / gradients.period));
}

}  // namespace

void DeflatedOperator::take_out(const Invariants& invariants) {
  reflections_.clear();
  rotations_.clear();
  levels_.clear();
  for (const Rotation& rotation : invariants.rotations) {
    PiecewisePolynomial constant(Mesh(), 1, count(rotation.direction));
    for (int i = 0; i < constant.states(); ++i) constant.add_line(i, rotation.direction[i]);
    add_direction(rotations_.emplace_back(whole_.history_of(constant)));
  }
  if (invariants.conserved == 0) return;
  const Discretization& used = whole_.discretization();
  const std::vector<WeightedRead> reads =
      weighted_reads(*invariants.gradients, 0, used.mesh, used.degree);
  std::vector<Vector> gradients = whole_.functionals(reads, invariants.conserved);
  for (const Vector& gradient : gradients) add_direction(gradient);
  for (int j = 0; j < invariants.conserved; ++j) {
    add_level({std::move(gradients[j]), smooth_history(reads, j)},
              settling_periods(invariants.gradients->shape(), j));
  }
}

// The part of the gradient that is a cubic in the lag, state by state.
Vector DeflatedOperator::smooth_history(std::span<const WeightedRead> reads, int quantity) {
  constexpr int degree = 3;
  const double memory = -sweep().grid().left(0);
  PiecewisePolynomial cubic(Mesh(), degree, sweep().states());
  std::array<double, degree + 1> basis{};
  for (const auto& [equation, state, lag, weight] : reads) {
    if (equation != quantity) continue;
    const double size = whole_.scales()[state];
    chebyshev_values(lag > 0 ? 1 - 2 * std::min(1.0, lag / memory) : 1.0, count(basis),
                     basis.data());
    add_scaled(Span(cubic.at(0, state), basis.size()), weight * size * size, basis);
  }
  return whole_.history_of(cubic, memory);
}

void DeflatedOperator::add_level(Level level, int settling_periods) {
  if (settling_periods > 0) whole_.advance(level.history, settling_periods);
  restore_levels(level.history);
  const double product = dot(level.gradient, level.history);
  if (!std::isnormal(product)) return;
  scale(level.history, 1 / product);
  levels_.push_back(std::move(level));
}

void DeflatedOperator::restore_levels(Span history) const {
  for (const Level& level : levels_)
    add_scaled(history, -dot(level.gradient, history), level.history);
}

// The largest entry is the one that goes, so the others keep their meaning and their accuracy.
void DeflatedOperator::add_direction(Vector direction) {
  Vector normal(size());
  compress(direction, normal);
  const double length = norm(normal);
  if (!std::isnormal(length)) return;
  const auto largest = std::ranges::max_element(normal, {}, [](double x) { return std::abs(x); });
  const int coordinate = static_cast<int>(largest - normal.begin());
  *largest += std::copysign(length, *largest);
  scale(normal, 1 / norm(normal));
  reflections_.push_back({std::move(normal), coordinate});
}

View DeflatedOperator::expanded(View shorter) {
  longer_.assign(shorter.begin(), shorter.end());
  for (int k = count(reflections_) - 1; k >= 0; --k) {
    longer_.insert(longer_.begin() + reflections_[k].coordinate, 0.0);
    reflect(reflections_[k].normal, longer_);
  }
  return longer_;
}

void DeflatedOperator::compress(Vector& longer, Span shorter) const {
  restore_levels(longer);
  for (const auto& [normal, coordinate] : reflections_) {
    reflect(normal, longer);
    longer.erase(longer.begin() + coordinate);
  }
  std::ranges::copy(longer, shorter.begin());
}

void DeflatedOperator::apply(View history, Span image) {
  if (reflections_.empty()) return whole_.apply(history, image);
  image_.resize(whole_.size());
  whole_.apply(expanded(history), image_);
  compress(image_, image);
}

// Over many periods, the rounding that stays in the known directions would drown all that decays.
int DeflatedOperator::advance(Span history, int periods) {
  if (reflections_.empty()) return whole_.advance(history, periods);
  const Grid& grid = sweep().grid();
  const int stride = std::max(1, grid.history_pieces() / grid.period_pieces());
  int exponent = 0;
  for (int done = 0; done < periods; done += stride) {
    expanded(history);
    exponent += whole_.advance(longer_, std::min(stride, periods - done));
    compress(longer_, history);
    const double largest = largest_magnitude(history);
    if (!std::isnormal(largest)) break;
    exponent += std::ilogb(largest);
    scale(history, std::ldexp(1.0, -std::ilogb(largest)));
  }
  return exponent;
}

void DeflatedOperator::apply_segment(int segment, View before, Span after) {
  if (reflections_.empty()) return whole_.apply_segment(segment, before, after);
  const View start = segment == 0 ? expanded(before) : before;
  if (segment + 1 < segments_) return whole_.apply_segment(segment, start, after);
  image_.resize(whole_.size());
  whole_.apply_segment(segment, start, image_);
  compress(image_, after);
}

Vector DeflatedOperator::history_of(const PiecewisePolynomial& function) {
  constexpr double rounding = 1e3 * epsilon;
  Vector history = whole_.history_of(function);
  if (reflections_.empty()) return history;
  const double length = norm(history);
  Vector shorter(size());
  compress(history, shorter);
  if (norm(shorter) <= rounding * length) std::ranges::fill(shorter, 0.0);
  return shorter;
}

std::vector<EigenPair> DeflatedOperator::known_pairs() const {
  std::vector<EigenPair> pairs;
  for (int k = 0; k < count(reflections_); ++k) {
    pairs.push_back({1, k < count(rotations_) ? rotations_[k] : Vector(whole_.size(), 0.0), {}});
    pairs.back().normalize();
  }
  return pairs;
}

// T x = mu x + w with w among the rotations, so x + w / (mu - 1) is the eigenvector.
void DeflatedOperator::restore(EigenPair& pair, bool trivial) {
  const int rotations = std::min(count(rotations_), count(reflections_));
  const Complex factor = trivial || pair.value == 1.0 ? 0.0 : 1.0 / (pair.value - 1.0);
  std::array<Vector, 2> shifts;
  for (const int part : {0, 1}) {
    Vector& vector = part == 0 ? pair.real : pair.imaginary;
    shifts[part].assign(whole_.size(), 0.0);
    if (vector.empty()) continue;
    expanded(vector);
    vector = longer_;
    if (rotations == 0 || factor == 0.0) continue;
    // The image, with nothing but its coordinates along the rotations.
    Vector& shift = shifts[part];
    whole_.apply(vector, shift);
    Vector along(rotations);
    for (int k = 0; k < rotations; ++k) {
      reflect(reflections_[k].normal, shift);
      along[k] = shift[reflections_[k].coordinate];
      shift.erase(shift.begin() + reflections_[k].coordinate);
    }
    std::ranges::fill(shift, 0.0);
    for (int k = rotations - 1; k >= 0; --k) {
      shift.insert(shift.begin() + reflections_[k].coordinate, along[k]);
      reflect(reflections_[k].normal, shift);
    }
  }
  add_scaled(pair.real, factor.real(), shifts[0]);
  add_scaled(pair.real, -factor.imag(), shifts[1]);
  add_scaled(pair.imaginary, factor.real(), shifts[1]);
  add_scaled(pair.imaginary, factor.imag(), shifts[0]);
  pair.normalize();
}

}  // namespace orbitau::core
