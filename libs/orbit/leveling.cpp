#include "orbit/leveling.hpp"

#include "algebra/dense.hpp"
#include "algebra/random.hpp"
#include "linear/functional.hpp"
#include "model/conserved.hpp"
#include "model/source.hpp"
#include "simulation/history.hpp"
#include "support/errors.hpp"

namespace orbitau::core {
namespace {

/// Newton's method for the least shift, of all of a history or of its present alone.
class Leveler {
 public:
  Leveler(System& system, PeriodicOrbit history, bool present_only)
      : system_(system),
        laws_(system.conserved().size()),
        history_(std::move(history)),
        present_only_(present_only) {}

  [[nodiscard]] const PeriodicOrbit& history() const { return history_; }

  /// Moves it off a point where the gradients show no way.
  void disturb() {
    constexpr double share = 0.2;
    Vector shift = sizes(1);
    Noise noise(1);
    for (double& entry : shift) entry *= share * std::abs(noise());
    history_ = shifted(shift, 1);
  }

  /// Returns the number of steps, or -1 after a failure.
  int run() {
    constexpr int most_steps = 300;
    constexpr int most_halvings = 20;
    constexpr double on_level = 1e-7;
    for (int steps = 0; steps < most_steps; ++steps) {
      const Vector size = sizes(least_share);
      linearize(size);
      const double before = distance(history_);
      if (before <= on_level) return steps;
      const Vector shift = step(size);
      int halvings = 0;
      while (halvings < most_halvings &&
             !(distance(shifted(shift, std::ldexp(1.0, -halvings))) < before))
        ++halvings;
      if (halvings == most_halvings) break;
      history_ = shifted(shift, std::ldexp(1.0, -halvings));
    }
    return -1;
  }

 private:
  /// Of the largest state, for one that is zero.
  static constexpr double least_share = 1e-3;

  [[nodiscard]] Vector sizes(double share_if_zero) const {
    Vector size(system_.states());
    for (int i = 0; i < count(size); ++i) size[i] = history_.profile.rough_range(i).magnitude();
    const double largest = largest_magnitude(size);
    for (double& entry : size)
      entry = entry > 0 ? entry : share_if_zero * (largest > 0 ? largest : 1);
    return size;
  }

  [[nodiscard]] PeriodicOrbit shifted(View shift, double share) const {
    PeriodicOrbit moved = history_;
    for (int k = 0; k < (present_only_ ? 1 : moved.profile.pieces()); ++k) {
      for (int i = 0; i < count(shift); ++i) moved.profile.at(k, i)[0] += share * shift[i];
    }
    return moved;
  }

  /// By the states over their sizes, with each row's largest entry 1.
  void linearize(View size) {
    slopes_.assign(laws_, Vector(size.size(), 0.0));
    for (const auto& [j, state, lag, weight] :
         weighted_reads(*system_.linearize(history_).invariants().gradients, 0,
                        history_.profile.mesh(), history_.profile.degree()))
      slopes_[j][state] += present_only_ && lag > 0 ? 0.0 : weight * size[state];
    units_.clear();
    for (Vector& row : slopes_) scale(row, 1 / units_.emplace_back(largest_magnitude(row)));
  }

  [[nodiscard]] Vector misses(const PeriodicOrbit& history) const {
    Vector excess = system_.conserved().excess(history);
    for (int j = 0; j < laws_; ++j) excess[j] = excess[j] == 0 ? 0.0 : excess[j] / units_[j];
    return excess;
  }
  [[nodiscard]] double distance(const PeriodicOrbit& history) const {
    return norm(misses(history));
  }

  [[nodiscard]] Vector step(View size) const {
    /// A state with a smaller slope moves less than the others.
    constexpr double least_slope = 1e-3;
    constexpr double longest = 0.5;
    std::vector<Vector> directions = slopes_;
    for (int i = 0; i < count(size); ++i) {
      double sum = least_slope;
      for (const Vector& row : slopes_) sum += std::abs(row[i]);
      for (Vector& direction : directions) direction[i] /= sum;
    }
    Vector inverse;
    for (const Vector& direction : directions) {
      for (const Vector& row : slopes_) inverse.push_back(dot(row, direction));
    }
    invert(inverse, laws_);
    const Vector miss = misses(history_);
    Vector shift(size.size(), 0.0);
    for (int j = 0; j < laws_; ++j)
      add_scaled(shift, -dot(miss, View(inverse).subspan(Index{j} * laws_)), directions[j]);
    const double damping = std::min(1.0, longest / largest_magnitude(shift));
    for (int i = 0; i < count(shift); ++i) shift[i] *= damping * size[i];
    return shift;
  }

  System& system_;
  int laws_;
  PeriodicOrbit history_;
  bool present_only_;
  std::vector<Vector> slopes_;
  Vector units_;
};

}  // namespace

PeriodicOrbit history_as_orbit(System& system) {
  constexpr int pieces = 64;
  constexpr int degree = 5;
  const double period = 2.1 * (system.longest_delay() > 0 ? system.longest_delay() : 1.0);
  History history(system);
  const Vector initial = history.initial_state();
  const auto sample = [&](int piece, double phase, Span values) {
    const bool is_past = piece > 0 && system.longest_delay() > 0;
    std::ranges::copy(
        is_past ? history.at(Vector{std::max((phase - 1) * period, -system.longest_delay())})
                : initial,
        values.begin());
  };
  const Mesh mesh = Mesh::uniform(2).split(std::vector{1, pieces});
  return {PiecewisePolynomial::interpolating(mesh, degree, system.states(), sample), period};
}

std::optional<PeriodicOrbit> history_on_levels(System& system, const PeriodicOrbit* given) {
  if (system.conserved().size() == 0) return std::nullopt;
  const PeriodicOrbit history = given != nullptr ? *given : history_as_orbit(system);
  for (const bool disturbed : {false, true}) {
    for (const bool present_only : {false, true}) {
      Leveler leveler(system, history, present_only);
      if (disturbed) leveler.disturb();
      const int steps = leveler.run();
      if (steps == 0 && !disturbed) return std::nullopt;
      if (steps >= 0) return leveler.history();
    }
  }
  const Vector excess = system.conserved().excess(history);
  const auto worst = std::ranges::max_element(excess, {}, [](double x) { return std::abs(x); });
  const ConservedQuantity& law = system.model().conserved[worst - excess.begin()];
  give_up(
      "{}: the history gives this quantity the value {:.8g}, and no shift of it reaches the level "
      "{:.8g}; give a history on that level, if there is one",
      system.model().source->place(law.offset), *worst + system.value(law.level),
      system.value(law.level));
}

}  // namespace orbitau::core
