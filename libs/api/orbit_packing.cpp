// An orbit as a list of numbers: the format, the period, the parameters, the summary, and if it has
// its profile, the mesh and the coefficients. Each list is preceded by its length.
#include "api/calls.hpp"
#include "api/conversions.hpp"
#include "support/limits.hpp"

namespace orbitau {
namespace {

constexpr double packing_format = 1;

class Unpacker {
 public:
  explicit Unpacker(core::View numbers) : rest_(numbers) {}

  static void require(bool holds) {
    if (!holds) core::refuse("these numbers are no packed orbit of this model");
  }

  double number() { return take(1)[0]; }

  int whole(int most) {
    const double value = number();
    require(value >= 0 && value <= most && value == std::floor(value));
    return static_cast<int>(value);
  }

  core::Vector list() {
    const core::View values = take(whole(core::count(rest_)));
    return {values.begin(), values.end()};
  }

 private:
  core::View take(std::size_t size) {
    require(size <= rest_.size());
    return std::exchange(rest_, rest_.subspan(size)).first(size);
  }

  core::View rest_;
};

core::PiecewisePolynomial unpacked_profile(Unpacker& from, const core::OrbitSummary& summary) {
  core::Vector mesh = from.list();
  const core::Vector coefficients = from.list();
  if (coefficients.empty()) return {};
  const int states = core::count(summary.ranges);
  Unpacker::require(
      core::count(mesh) == summary.intervals + 1 && core::all_finite(mesh) && mesh.front() == 0 &&
      mesh.back() == 1 && std::ranges::is_sorted(mesh) && core::all_finite(coefficients) &&
      std::ssize(coefficients) == core::Index{summary.intervals} * (summary.degree + 1) * states);
  core::PiecewisePolynomial profile(core::Mesh(std::move(mesh)), summary.degree, states);
  std::ranges::copy(coefficients, profile.coefficients().begin());
  profile.set_advance(summary.advance);
  return profile;
}

}  // namespace

std::vector<double> Orbit::pack() const {
  // Naming all members makes sure that none is forgotten.
  const auto& [model, parameters, orbit, summary, path] = *data_;
  const auto& [profile, period] = orbit;
  const auto& [intervals, degree, rho, ranges, advance] = summary;
  core::Vector numbers{packing_format, period, 1.0 * intervals, 1.0 * degree, rho};
  const auto add_list = [&numbers](core::View values) {
    numbers.push_back(core::count(values));
    numbers.insert(numbers.end(), values.begin(), values.end());
  };
  add_list(parameters);
  add_list(minima());
  add_list(maxima());
  add_list(advance);
  add_list(profile.mesh().points());
  add_list(profile.coefficients());
  return numbers;
}

Orbit Orbit::unpack(const Model& model, const std::vector<double>& numbers) {
  return detail::translated([&] {
    Unpacker from(numbers);
    Unpacker::require(from.number() == packing_format);
    detail::OrbitData data;
    data.model = detail::Access::data(model).model;
    data.orbit.period = from.number();
    data.summary.intervals = from.whole(core::limits::intervals);
    data.summary.degree = from.whole(core::limits::orbit_degree);
    data.summary.rho = from.number();
    data.parameters = from.list();
    const core::Vector minima = from.list();
    const core::Vector maxima = from.list();
    const core::Vector& advance = data.summary.advance = from.list();
    Unpacker::require(core::all_finite(advance) &&
                      (advance.empty() || advance.size() == minima.size()));
    Unpacker::require(data.orbit.period > 0 &&
                      data.parameters.size() == data.model->parameters.size() &&
                      minima.size() == data.model->states.size() && maxima.size() == minima.size());
    for (std::size_t i = 0; i < minima.size(); ++i)
      data.summary.ranges.push_back({minima[i], maxima[i]});
    data.orbit.profile = unpacked_profile(from, data.summary);
    return detail::Access::orbit(std::move(data));
  });
}

}  // namespace orbitau
