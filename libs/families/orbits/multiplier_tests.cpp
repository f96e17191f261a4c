#include "families/orbits/multiplier_tests.hpp"

#include "orbit/breaks.hpp"
#include "support/errors.hpp"

namespace orbitau::core {
namespace {

/// What the eigenvalue iteration leaves.
constexpr double least_presumed_error = 1e-10;

/// A factor grows only slowly beyond the diameter of the unit circle.
double tempered(double distance) {
  return distance < 2 ? distance : 2 + 2 * std::log(distance / 2);
}

bool is_near_circle(const Multiplier& multiplier, double factor) {
  const double modulus = std::abs(multiplier.value);
  return modulus < factor && modulus * factor > 1;
}

}  // namespace

Multipliers::Multipliers(const Spectrum& spectrum, double presumed_error)
    : known_(spectrum.converged && !spectrum.multipliers.empty() && spectrum.essential_radius < 1) {
  constexpr double over_trivial = 10;
  if (!known_) return;
  double presumed = std::max(presumed_error, least_presumed_error);
  for (const Multiplier& multiplier : spectrum.multipliers) {
    if (multiplier.trivial)
      presumed = std::max(presumed, over_trivial * std::abs(multiplier.value - 1.0));
  }
  for (Multiplier multiplier : spectrum.multipliers) {
    if (multiplier.trivial) continue;
    if (std::isnan(multiplier.error))
      multiplier.error = presumed * std::max(1.0, std::abs(multiplier.value));
    list_.push_back(multiplier);
  }
}

double Multipliers::noise() const {
  const auto gap = [](const Multiplier& m) { return std::abs(std::log(std::abs(m.value))); };
  const auto closest = std::ranges::min_element(list_, {}, gap);
  double noise = 0;
  for (const Multiplier& multiplier : list_) {
    if (&multiplier == &*closest || is_near_circle(multiplier, 2))
      noise = std::max(noise, multiplier.error / std::max(1.0, std::abs(multiplier.value)));
  }
  return noise;
}

int Multipliers::nearest(Complex value) const {
  if (list_.empty()) return -1;
  const auto distance = [value](const Multiplier& m) { return std::abs(m.value - value); };
  return static_cast<int>(std::ranges::min_element(list_, {}, distance) - list_.begin());
}

double Multipliers::distance_to(Complex value) const {
  return list_.empty() ? infinity : std::abs(list_[nearest(value)].value - value);
}

int Multipliers::beyond(double point) const {
  constexpr double at_it = 1e-3;
  const double critical = std::max(at_it, 2 * distance_to(point));
  return static_cast<int>(std::ranges::count_if(list_, [=](const Multiplier& m) {
    return m.value.real() * point > 1 && std::abs(m.value - point) > critical;
  }));
}

int Multipliers::unstable() const {
  return static_cast<int>(std::ranges::count_if(
      list_, [](const Multiplier& m) { return std::abs(m.value) - m.error > 1; }));
}

void Multipliers::remove_nearest(Complex value) {
  if (!list_.empty()) list_.erase(list_.begin() + nearest(value));
}

continuation::Test Multipliers::determinant(double point) const {
  if (!known_) return {};
  struct Factor {
    double size = 1;
    double error = 0;
  };
  std::vector<Factor> factors;
  double sign = 1;
  for (const Multiplier& multiplier : list_) {
    const double distance = std::abs(multiplier.value - point);
    const double size = tempered(distance);
    factors.push_back({size, multiplier.error * (distance < 2 ? 1 : size / distance)});
    if (multiplier.value.real() * point > 1) sign = -sign;  // twice for a pair
  }
  std::ranges::sort(factors, {}, &Factor::size);
  const bool unsure =
      std::ranges::any_of(factors, [](const Factor& each) { return each.error > each.size; });
  factors.resize(2);
  const double size = factors[0].size * factors[1].size;
  const double error = factors[0].error * factors[1].size + factors[1].error * factors[0].size;
  return {sign * size, unsure ? std::max(error, size) : error};
}

std::vector<continuation::Test> Multipliers::growth() const {
  constexpr double nearly_real = 1e-5;
  std::vector<continuation::Test> rates;
  for (const Multiplier& multiplier : list_) {
    const double modulus = std::abs(multiplier.value);
    const bool towards_one =
        multiplier.value.real() > 0 && std::abs(multiplier.value.imag()) < nearly_real;
    rates.push_back({2 - 4 / (modulus + 1), 2 * multiplier.error / (modulus + 1),
                     towards_one ? continuation::Zero::branching : continuation::Zero::crossing});
  }
  // A short list is complete, and stands for one that goes on with zeros.
  if (known_ && (count(rates) + 1 < fewest || rates.back().value > 0)) rates.push_back({-2});
  return rates;
}

double Multipliers::turn_to(const Multipliers& other) const {
  // One within the first factor of the circle is looked for within the second.
  constexpr double near = 1.5;
  constexpr double in_sight = 20;
  double largest = 0;
  for (const Multiplier& from : list_) {
    if (!is_near_circle(from, near)) continue;
    double least = infinity;
    for (const Multiplier& to : other.list_) {
      if (!is_near_circle(to, in_sight)) continue;
      const double turn = std::abs(std::abs(std::arg(to.value)) - std::abs(std::arg(from.value)));
      least = std::min(least, turn - from.error - to.error / std::abs(to.value));
    }
    if (least < infinity) largest = std::max(largest, least);
  }
  return largest;
}

const Evaluation& evaluation_of(const continuation::Point& point) {
  return *std::any_cast<const std::shared_ptr<const Evaluation>&>(point.details);
}

Evaluation MultiplierTracker::assess(const PeriodicOrbit& orbit, const Mesh& mesh,
                                     const Analyzer::Request& request) {
  const Vector parameters = system_.parameters();
  try {
    return learn(analyzer_.analyze(orbit, request), mesh);
  } catch (const NoResult& failure) {  // the branch itself is still there
    Evaluation lost;
    lost.solution.parameters = parameters;
    lost.solution.orbit = orbit;
    lost.solution.verdict.reason = lost.solution.shortfall = failure.what();
    return lost;
  }
}

Evaluation MultiplierTracker::learn(Solution solution, const Mesh& mesh) {
  const Mesh& of_operator = solution.discretization.mesh;
  parts_.assign(mesh.pieces(), 1);
  if (of_operator != mesh) {
    const Density pieces(of_operator, Vector(of_operator.pieces(), 1.0));
    for (int k = 0; k < mesh.pieces(); ++k)
      parts_[k] = std::max(1, static_cast<int>(std::lround(pieces.between(mesh[k], mesh[k + 1]))));
  }
  degree_ = solution.discretization.degree;
  solution.spectrum.eigenvectors.clear();
  Multipliers multipliers(solution.spectrum, 0);
  const std::vector<Multiplier>& all = solution.spectrum.multipliers;
  has_repeats_ = std::ranges::any_of(all, [&all](const Multiplier& one) {
    constexpr double same = 1e-5;
    const auto is_same = [&one](const Multiplier& other) {
      return std::abs(other.value - one.value) < same * std::abs(one.value);
    };
    return std::ranges::count_if(all, is_same) > 1;
  });
  // At fixed sizes, a forced model's verdict has seen errors that its multipliers do not keep.
  if (system_.forced() && solution.verdict.stability == Stability::undecided) {
    double gap = infinity;
    for (const Multiplier& multiplier : multipliers.list())
      gap = std::min(gap, std::abs(std::abs(multiplier.value) - 1));
    multipliers = Multipliers(solution.spectrum, 2 * gap);
  }
  noise_ = {noise_[1], multipliers.noise()};
  return {std::move(solution), std::move(multipliers)};
}

// The pieces are matched by their numbers, since the mesh moves with the orbit.
Discretization MultiplierTracker::discretization_for(const PeriodicOrbit& orbit, int refinements) {
  const Mesh& mesh = orbit.profile.mesh();
  std::vector<int> parts(mesh.pieces());
  for (int k = 0; k < mesh.pieces(); ++k)
    parts[k] = parts_[Index{k} * count(parts_) / mesh.pieces()];
  const int degree = std::max(orbit.profile.degree(), degree_ + refinements);
  const Mesh pins = break_mesh(system_, orbit.period, degree - refinements, most_pinned_pieces);
  return analyzer_.operator_on(orbit, mesh.split(parts).including(pins.points()), degree);
}

Evaluation MultiplierTracker::probe(PeriodicOrbit orbit, int refinements) {
  Solution solution;
  solution.parameters = system_.parameters();
  solution.discretization = discretization_for(orbit, refinements);
  try {
    solution.spectrum = analyzer_.spectrum_on(orbit, solution.discretization);
  } catch (const NoResult& failure) {
    solution.shortfall = failure.what();
  }
  solution.spectrum.eigenvectors.clear();
  solution.orbit = std::move(orbit);
  Multipliers multipliers(solution.spectrum, std::ranges::max(noise_));
  return {std::move(solution), std::move(multipliers)};
}

}  // namespace orbitau::core
