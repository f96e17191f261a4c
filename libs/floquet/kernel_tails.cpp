#include "floquet/kernel_tails.hpp"

#include <numeric>

#include "polynomial/mesh.hpp"

namespace orbitau::core {

KernelTails::KernelTails(LinearEquation& equation) {
  const EquationShape& shape = equation.shape();
  if (shape.tail_rate == 0) return;
  discrete_memories_.assign(shape.states(), 0.0);
  for (const PointTerm& term : shape.point_terms)
    discrete_memories_[term.state] = std::max(discrete_memories_[term.state], term.delay);
  for (int k = 0; k < count(shape.integrals); ++k) {
    const StateIntegral& integral = shape.integrals[k];
    Profile profile = sample(equation, k);
    // Only a window that was cut ends in a cell that holds next to nothing.
    constexpr double negligible = 1e-10;
    if (!profile.masses.empty() && profile.masses.back() < negligible) {
      profiles_.push_back(std::move(profile));
    } else {
      double& memory = discrete_memories_[integral.state];
      memory = std::max(memory, integral.window.far);
    }
  }
}

KernelTails::Profile KernelTails::sample(LinearEquation& equation, int integral) {
  constexpr int even_cells = 128;
  constexpr int time_samples = 3;
  const auto& [state, window] = equation.shape().integrals[integral];
  Profile profile{state, window.cuts, {}, {}};
  Vector& lags = profile.lags;
  for (int k = 0; k <= even_cells; ++k)
    lags.push_back(std::lerp(window.near, window.far, 1.0 * k / even_cells));
  std::ranges::sort(lags);
  const auto is_same = [](double a, double b) { return b - a <= 1e-9 * b; };
  lags.erase(std::unique(lags.begin(), lags.end(), is_same), lags.end());
  Vector middles(lags.size() - 1);
  for (int k = 0; k < count(middles); ++k) middles[k] = (lags[k] + lags[k + 1]) / 2;
  Vector masses(middles.size(), 0.0);
  Vector values(middles.size(), 1.0);
  for (int sample = 0; sample < time_samples; ++sample) {
    const Vector times(middles.size(), equation.shape().period * (sample + 0.382) / time_samples);
    if (!window.separated) equation.kernel(integral, times, middles, values);
    for (int k = 0; k < count(masses); ++k)
      masses[k] += std::abs(values[k]) * window.shape_at(middles[k]) * (lags[k + 1] - lags[k]);
  }
  const double total = std::accumulate(masses.begin(), masses.end(), 0.0);
  if (!std::isnormal(total)) return profile;
  scale(masses, 1 / total);
  profile.beyond.resize(masses.size());
  std::partial_sum(masses.rbegin(), masses.rend(), profile.beyond.rbegin());
  profile.masses = std::move(masses);
  return profile;
}

double KernelTails::weight(int state, double lag) const {
  if (lag <= discrete_memories_[state]) return 1;
  double weight = 1e-100;  // so that squares do not underflow
  for (const Profile& profile : profiles_) {
    if (profile.state == state && lag <= profile.lags.back())
      weight = std::max(weight, profile.beyond[locate(profile.lags, lag, 0)]);
  }
  return weight;
}

// What is left out is taken to be as much as the kernel's last few e-folds hold. That is ample for
// a tail that falls, and a few percent for one that does not.
double KernelTails::cut_effect(double exponent) const {
  constexpr double last_folds = 30;
  double effect = 0;
  for (const Profile& profile : profiles_) {
    const double end = profile.lags.back();
    double whole = 0;
    double last = 0;
    for (int k = 0; k < count(profile.masses); ++k) {
      const double lag = profile.lags[k + 1];
      const double mass = profile.masses[k] * std::exp(std::min(exponent, 0.0) * (end - lag));
      whole += mass;
      last += profile.beyond[k] <= last_folds * profile.masses.back() ? mass : 0.0;
    }
    effect = std::max(effect, whole > 0 ? last / whole : 1.0);
  }
  return effect;
}

}  // namespace orbitau::core
