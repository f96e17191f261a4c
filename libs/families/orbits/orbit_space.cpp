#include "families/orbits/orbit_space.hpp"

#include <cstring>
#include <numbers>
#include <numeric>

#include "model/angles.hpp"
#include "orbit/adaptation.hpp"
#include "orbit/breaks.hpp"
#include "support/limits.hpp"

namespace orbitau::core {
namespace {

struct OrbitBasis {
  /// As it was laid, with the breaks at these phases. A model with kinks keeps to it.
  Mesh mesh;
  Vector breaks;
  int degree = 0;
  int cycles = 0;
  int refinements = 0;
  Vector winding{};
};

/// Collocation moves a mesh with breaks under the periodic part alone.
void add_winding(const System& system, View winding, double sign, PiecewisePolynomial& profile) {
  if (!system.model().breaks.empty()) return;
  for (int i = 0; i < count(winding); ++i) profile.add_line(i, 0, sign * winding[i]);
}

const OrbitBasis& basis_of(const continuation::Point& point) {
  return *std::any_cast<const std::shared_ptr<const OrbitBasis>&>(point.basis);
}

template <class Values>
void append(Vector& vector, const Values& values) {
  vector.insert(vector.end(), values.begin(), values.end());
}

}  // namespace

OrbitSpace::OrbitSpace(System& system, std::vector<int> parameters, Vector ranges)
    : system_(system),
      parameters_(std::move(parameters)),
      ranges_(std::move(ranges)),
      scales_{Vector(system.states(), 0.0), Vector(system.states(), 0.0)},
      rotations_(system.angles().rotations().size()),
      rate_weight_(system.longest_delay() / std::numbers::pi) {}

void OrbitSpace::cover_parameter(int parameter, double distance) {
  ranges_[parameter] = std::max(ranges_[parameter], distance);
}

void OrbitSpace::cover_swing(View sizes, double factor) {
  for (int i = 0; i < count(sizes); ++i) {
    scales_.swing[i] = std::max(scales_.swing[i], factor * sizes[i]);
    scales_.level[i] = std::max(scales_.level[i], scales_.swing[i]);
  }
}

void OrbitSpace::cover(const PeriodicOrbit& orbit) {
  for (int i = 0; i < system_.states(); ++i) {
    const Range range = orbit.profile.rough_range(i);
    const double clearance = system_.is_angle(i) ? 1.0 : std::max({range.min, -range.max, 0.0});
    scales_.swing[i] = std::max(scales_.swing[i], range.width());
    scales_.level[i] = std::max({scales_.level[i], scales_.swing[i], clearance});
  }
}

void OrbitSpace::rescale_states(const std::vector<bool>& which, double factor) {
  for (int i = 0; i < count(which); ++i) {
    scales_.swing[i] *= which[i] ? factor : 1.0;
    scales_.level[i] *= which[i] ? factor : 1.0;
  }
}

Vector OrbitSpace::shape_of(const PeriodicOrbit& orbit) const {
  Vector shape;
  if (orbit.profile.advance().empty()) {
    append(shape, orbit.profile.coefficients());
  } else {
    PiecewisePolynomial wound = orbit.profile;
    add_winding(system_, system_.angles().winding(wound.advance()), 1, wound);
    append(shape, wound.coefficients());
  }
  append(shape, system_.angles().rates(orbit));
  return shape;
}

OrbitSpace::Point OrbitSpace::point_of(const PeriodicOrbit& orbit) const {
  const Mesh& mesh = orbit.profile.mesh();
  const int cycles = system_.forced() ? forcing_cycles(system_, orbit.period) : 0;
  Point point;
  point.basis = std::make_shared<const OrbitBasis>(
      OrbitBasis{mesh, break_phases(system_, cycles), orbit.profile.degree(), cycles, 0,
                 system_.angles().winding(orbit.profile.advance())});
  point.unknowns = shape_of(orbit);
  for (int k = 0; k < mesh.pieces(); ++k)
    point.unknowns.push_back(std::log(mesh.length(k) * (system_.forced() ? 1 : orbit.period)));
  for (const int index : parameters_) point.unknowns.push_back(system_.parameter(index));
  return point;
}

std::string OrbitSpace::enter(const Point& point) const {
  const View values = View(point.unknowns).last(parameters_.size());
  for (int j = 0; j < count(values); ++j) system_.set_parameter(parameters_[j], values[j]);
  std::string violation = system_.violation();
  const OrbitBasis& basis = basis_of(point);
  // The zero solution is exact on any mesh, and its operator is laid on the breaks anew.
  if (violation.empty() && !basis.breaks.empty() && !is_zero(point) &&
      !follow_breaks(basis.mesh, basis.breaks, break_phases(system_, basis.cycles)))
    return "two breaks cross";
  return violation;
}

const OrbitSpace::Timing& OrbitSpace::timing_of(View logarithms) const {
  const auto fits = [logarithms](const Timing& timing) {
    return timing.logarithms.size() == logarithms.size() &&
           std::memcmp(timing.logarithms.data(), logarithms.data(), logarithms.size_bytes()) == 0;
  };
  if (fits(timings_[0])) return timings_[0];
  std::swap(timings_[0], timings_[1]);
  Timing& timing = timings_[0];
  if (fits(timing)) return timing;
  Vector points(logarithms.size() + 1, 0.0);
  for (int k = 0; k < count(logarithms); ++k) points[k + 1] = points[k] + std::exp(logarithms[k]);
  timing.logarithms.assign(logarithms.begin(), logarithms.end());
  timing.duration = points.back();
  scale(points, 1 / timing.duration);
  points.back() = 1;
  timing.mesh = Mesh(std::move(points));
  return timing;
}

const Mesh& OrbitSpace::moving_mesh(const Point& point) const {
  const Mesh& laid = basis_of(point).mesh;
  return system_.has_kinks() ? laid : timing_of(per_piece(point.unknowns, laid.pieces())).mesh;
}

PiecewisePolynomial OrbitSpace::profile_of(View unknowns, PiecewisePolynomial like) {
  std::copy_n(unknowns.begin(), like.coefficients().size(), like.coefficients().begin());
  return like;
}

PeriodicOrbit OrbitSpace::orbit_of(const Point& point) const {
  const OrbitBasis& basis = basis_of(point);
  const View values = View(point.unknowns).last(parameters_.size());
  for (int j = 0; j < count(values); ++j) system_.set_parameter(parameters_[j], values[j]);
  Mesh mesh = moving_mesh(point);
  if (!basis.breaks.empty())
    mesh = follow_breaks(mesh, basis.breaks, break_phases(system_, basis.cycles)).value_or(mesh);
  PeriodicOrbit orbit{profile_of(point.unknowns, {std::move(mesh), basis.degree, system_.states()}),
                      system_.forced()
                          ? basis.cycles * system_.forcing_period()
                          : timing_of(per_piece(point.unknowns, basis.mesh.pieces())).duration};
  add_winding(system_, basis.winding, -1, orbit.profile);
  orbit.profile.set_advance(system_.angles().advance(
      basis.winding, rates_in(point.unknowns, basis.mesh.pieces()), orbit.period));
  return orbit;
}

void OrbitSpace::store(const PeriodicOrbit& orbit, Point& point) const {
  const Vector shape = shape_of(orbit);
  std::ranges::copy(shape, point.unknowns.begin());
  const Span durations = Span(point.unknowns).subspan(shape.size(), orbit.profile.pieces());
  const double growth =
      std::log((system_.forced() ? 1 : orbit.period) / timing_of(durations).duration);
  for (double& logarithm : durations) logarithm += growth;
  const Span values = Span(point.unknowns).last(parameters_.size());
  for (int j = 0; j < count(values); ++j) values[j] = system_.parameter(parameters_[j]);
}

void OrbitSpace::replace(Point& point, const PeriodicOrbit& orbit) const {
  const Mesh& mesh = orbit.profile.mesh();
  const PiecewisePolynomial old(moving_mesh(point), basis_of(point).degree, system_.states());
  for (Vector* direction : {&point.tangent, &point.bend}) {
    if (direction->empty()) continue;
    Vector carried;
    const PiecewisePolynomial change =
        profile_of(*direction, old).resampled(mesh, orbit.profile.degree());
    append(carried, change.coefficients());
    append(carried, rates_in(*direction, old.pieces()));
    const View rates = per_piece(*direction, old.pieces());
    Vector gains(old.pieces());
    for (int k = 0; k < old.pieces(); ++k) gains[k] = rates[k] * old.mesh().length(k);
    const Density stretch(old.mesh(), gains);
    for (int k = 0; k < mesh.pieces(); ++k)
      carried.push_back(stretch.between(mesh[k], mesh[k + 1]) / mesh.length(k));
    append(carried, View(*direction).last(parameters_.size()));
    *direction = std::move(carried);
  }
  Point fresh = point_of(orbit);
  point.unknowns = std::move(fresh.unknowns);
  point.basis = std::move(fresh.basis);
}

bool OrbitSpace::refine(Point& point) const {
  const OrbitBasis old = basis_of(point);
  if (old.mesh.pieces() > MeshGoal{}.most_intervals / 2) return false;
  const int degree = std::min(old.degree + 1, limits::orbit_degree);
  PeriodicOrbit orbit = orbit_of(point);
  orbit.profile = orbit.profile.resampled(orbit.profile.mesh().bisected(), degree);
  // The directions lie on the mesh as it is now.
  if (!old.breaks.empty()) point.basis = point_of(orbit_of(point)).basis;
  replace(point, orbit);
  point.basis = std::make_shared<const OrbitBasis>(OrbitBasis{
      old.mesh.bisected(), old.breaks, degree, old.cycles, old.refinements + 1, old.winding});
  return true;
}

int OrbitSpace::refinements(const Point& point) { return basis_of(point).refinements; }

bool OrbitSpace::is_zero(const Point& point) const {
  const std::size_t others = basis_of(point).mesh.pieces() + parameters_.size();
  return norm(View(point.unknowns).first(point.unknowns.size() - others)) == 0;
}

Vector OrbitSpace::direction_of(const PeriodicOrbit& orbit, Variation change) const {
  // A mesh that is laid on kinks has to stay there.
  const Vector stretches = system_.has_kinks()
                               ? Vector(orbit.profile.pieces(), change.log_period)
                               : move_mesh(system_.angles().without_rotation(orbit.profile),
                                           scales_, !system_.forced(), change);
  Vector direction;
  append(direction, change.profile.coefficients());
  change.rates.resize(rotations_, 0.0);
  append(direction, change.rates);
  append(direction, stretches);
  direction.push_back(change.parameter);
  if (count(parameters_) == 2) direction.push_back(change.second_parameter);
  return direction;
}

Variation OrbitSpace::split(const PeriodicOrbit& orbit, View direction) const {
  const View values = direction.last(parameters_.size());
  Variation change{profile_of(direction, orbit.profile), 0, values[0],
                   count(values) == 2 ? values[1] : 0.0};
  change.profile.set_advance({});
  append(change.rates, rates_in(direction, orbit.profile.pieces()));
  return change;
}

Variation OrbitSpace::variation_of(const PeriodicOrbit& orbit, View direction) const {
  Variation change = split(orbit, direction);
  hold_mesh(system_.angles().without_rotation(orbit.profile),
            per_piece(direction, orbit.profile.pieces()), change);
  if (system_.forced()) change.log_period = 0;
  return change;
}

Vector OrbitSpace::weighted(const Point& at, View direction) const {
  const Mesh& mesh = moving_mesh(at);
  Vector result(direction.begin(), direction.end());
  const Span rest = Span(result).last(mesh.pieces() + parameters_.size());
  const Span shape = Span(result).first(result.size() - rest.size());
  weigh_coefficients(shape.first(shape.size() - rotations_), mesh, scales_);
  for (double& rate : shape.last(rotations_)) rate *= rate_weight_ * rate_weight_;
  for (int k = 0; k < mesh.pieces(); ++k) rest[k] *= stretch_weight(mesh, k);
  for (int j = 0; j < count(ranges_); ++j) {
    double& entry = rest[mesh.pieces() + j];
    entry = entry / ranges_[j] / ranges_[j];
  }
  return result;
}

ArclengthCondition OrbitSpace::arclength_condition(const PeriodicOrbit& orbit, View normal,
                                                   int parameter) const {
  ArclengthCondition result{parameters_[parameter], ranges_[parameter], split(orbit, normal)};
  const View weights = per_piece(normal, orbit.profile.pieces());
  if (!system_.forced())
    result.normal.log_period = std::accumulate(weights.begin(), weights.end(), 0.0);
  return result;
}

OrbitSpace::Amplitude OrbitSpace::amplitude(const Point& point) const {
  PiecewisePolynomial deviation =
      profile_of(point.unknowns, {moving_mesh(point), basis_of(point).degree, system_.states()});
  for (int i = 0; i < system_.states(); ++i) {
    const double mean = deviation.mean(i);
    for (int k = 0; k < deviation.pieces(); ++k) deviation.at(k, i)[0] -= mean;
  }
  Vector weights(deviation.coefficients().begin(), deviation.coefficients().end());
  weigh_coefficients(weights, deviation.mesh(), scales_);
  const double size = std::sqrt(dot(weights, deviation.coefficients()));
  return {size, dot(weights, point.tangent) / size};
}

void OrbitSpace::predict_dips(const Point& from, double step, Vector& guess) const {
  // A dip is below this share of the peak, and matters if it changes by this share of itself.
  constexpr double depth = 1e-3;
  constexpr double fast = 0.5;
  constexpr double largest_exponent = 50;
  const int pieces = basis_of(from).mesh.pieces();
  const int terms = basis_of(from).degree + 1;
  const NodeSet& zeros = node_set(NodeFamily::chebyshev_zeros, terms);
  for (int i = 0; i < system_.states(); ++i) {
    if (!system_.is_multiplicative(i)) continue;
    const auto offset = [&](int k) { return (Index{k} * system_.states() + i) * terms; };
    double peak = 0;
    for (int k = 0; k < pieces; ++k) peak = std::max(peak, std::abs(from.unknowns[offset(k)]));
    for (int k = 0; k < pieces; ++k) {
      const double* now = &from.unknowns[offset(k)];
      const double* rate = &from.tangent[offset(k)];
      if (std::abs(now[0]) > depth * peak || std::abs(step * rate[0]) < fast * std::abs(now[0]))
        continue;
      Vector values;
      for (const double x : zeros.nodes) {
        const double value = chebyshev_sum(now, terms, x);
        if (value * now[0] <= 0) break;
        const double exponent = step * chebyshev_sum(rate, terms, x) / value;
        values.push_back(value * std::exp(std::fmin(largest_exponent, exponent)));
      }
      if (count(values) == terms) zeros.interpolate(values.data(), &guess[offset(k)]);
    }
  }
}

}  // namespace orbitau::core
