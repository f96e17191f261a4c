#include "floquet/deflation.hpp"

#include <array>

namespace orbitau::core {
namespace {

void reflect(View normal, Span vector) { add_scaled(vector, -2 * dot(normal, vector), normal); }

}  // namespace

void DeflatedOperator::take_out(const Invariants& invariants) {
  reflections_.clear();
  rotations_.clear();
  for (const Rotation& rotation : invariants.rotations) {
    PiecewisePolynomial constant(Mesh(), 1, count(rotation.direction));
    for (int i = 0; i < constant.states(); ++i) constant.add_line(i, rotation.direction[i]);
    add_direction(rotations_.emplace_back(whole_.history_of(constant)));
  }
  if (invariants.conserved == 0) return;
  const Discretization& used = whole_.discretization();
  for (Vector& gradient : whole_.functionals(
           weighted_reads(*invariants.gradients, 0, used.mesh, used.degree), invariants.conserved))
    add_direction(std::move(gradient));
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

Vector DeflatedOperator::from_function(const PiecewisePolynomial& function) {
  Vector history = whole_.from_function(function);
  Vector shorter(size());
  compress(history, shorter);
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
