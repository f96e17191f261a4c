#include "floquet/essential.hpp"

#include <set>

#include "algebra/random.hpp"
#include "algebra/scalar.hpp"

namespace orbitau::core {
namespace {

bool links_renewals(const EquationShape& shape, const PointTerm& term) {
  return shape.kinds[term.equation] == StateKind::renewal &&
         shape.kinds[term.state] == StateKind::renewal;
}

/// The terms among renewal states, with their coefficients at equally spaced times.
class DifferenceEquation {
 public:
  static constexpr int samples = 512;
  static constexpr int steps = 2048;
  static constexpr int settling_steps = 256;

  explicit DifferenceEquation(LinearEquation& equation)
      : shape_(equation.shape()), rows_(Index{shape_.terms()} * samples) {
    equation.coefficients(times(shape_.period), rows_);
    for (int k = 0; k < count(shape_.point_terms); ++k) {
      if (!links_renewals(shape_, shape_.point_terms[k])) continue;
      links_.push_back(k);
      has_instant_links_ = has_instant_links_ || shape_.point_terms[k].delay == 0;
    }
  }

  [[nodiscard]] bool is_constant() const {
    return std::ranges::all_of(
        links_, [this](int k) { return std::ranges::count(row(k), row(k)[0]) == samples; });
  }

  static Vector times(double period) {
    Vector all(samples);
    for (int j = 0; j < samples; ++j) all[j] = period * (j + 0.5) / samples;
    return all;
  }

  static int sample_at(double phase) {
    return std::min(static_cast<int>((phase - std::floor(phase)) * samples), samples - 1);
  }

  /// The logarithm of the growth in one step of x <- B_0 x + B_1 x_old, where coefficient(term,
  /// step) gives the entries.
  template <class Coefficient>
  double growth(Coefficient coefficient) const {
    constexpr int most_passes = 200;
    Vector old(shape_.states());
    Noise(1).fill(old);
    for (double& entry : old) entry = 1.5 + entry;
    Vector now(old.size());
    Vector next(old.size());
    double sum = 0;
    for (int step = -settling_steps; step < steps; ++step) {
      std::ranges::fill(now, 0.0);
      for (int pass = 0; pass < most_passes; ++pass) {  // for terms without delay
        std::ranges::fill(next, 0.0);
        for (const int k : links_) {
          const PointTerm& term = shape_.point_terms[k];
          next[term.equation] += coefficient(k, step) * (term.delay > 0 ? old : now)[term.state];
        }
        std::swap(now, next);
        if (!has_instant_links_ || now == next) break;
      }
      const double length = norm(now);
      if (length == 0 || !std::isfinite(length)) return length == 0 ? -infinity : infinity;
      sum += step >= 0 ? std::log(length) : 0.0;
      for (int i = 0; i < count(old); ++i) old[i] = now[i] / length;
    }
    return sum / steps;
  }

  [[nodiscard]] View row(int term) const {
    return View(rows_).subspan(Index{term} * samples, samples);
  }

 private:
  const EquationShape& shape_;
  Vector rows_;
  std::vector<int> links_;
  bool has_instant_links_ = false;
};

/// The largest exponent of growth over a period, among the chains of times t, t - delay(t), ...
/// `turns` has the delay over the period at the samples.
double growth_along_chains(const DifferenceEquation& difference, View turns) {
  using Equation = DifferenceEquation;
  const bool all_alike =
      difference.is_constant() && std::ranges::count(turns, turns[0]) == Equation::samples;
  const int chains = all_alike ? 1 : 32;
  double fastest = -infinity;
  Vector phases(Equation::steps + Equation::settling_steps + 1);
  for (int chain = 0; chain < chains; ++chain) {
    phases[0] = (chain + 0.03) / chains;
    for (int k = 1; k < count(phases); ++k)
      phases[k] = phases[k - 1] - turns[Equation::sample_at(phases[k - 1])];
    const double growth = difference.growth([&](int term, int step) {
      return difference.row(term)[Equation::sample_at(phases[Equation::steps - 1 - step])];
    });
    fastest = std::max(fastest, growth * Equation::steps / (phases[0] - phases[Equation::steps]));
  }
  return fastest;
}

}  // namespace

bool is_neutral(const EquationShape& shape) {
  return std::ranges::any_of(shape.point_terms, [&](const PointTerm& term) {
    return term.delay > 0 && links_renewals(shape, term);
  });
}

double essential_radius(LinearEquation& equation) {
  const EquationShape& shape = equation.shape();
  if (!is_neutral(shape)) return 0;
  std::set<double> delays;
  int varying = -1;
  for (int k = 0; k < count(shape.point_terms); ++k) {
    const PointTerm& term = shape.point_terms[k];
    if (!(term.delay > 0 && links_renewals(shape, term))) continue;
    delays.insert(term.delay);
    varying = std::max(varying, shape.varying_delay(k));
  }
  const DifferenceEquation difference(equation);
  const double turns = *delays.begin() / shape.period;
  if (delays.size() == 1) {
    Vector sampled(DifferenceEquation::samples, *delays.begin());
    if (varying >= 0) equation.delays(varying, DifferenceEquation::times(shape.period), sampled);
    scale(sampled, 1 / shape.period);
    return std::exp(growth_along_chains(difference, sampled));
  }
  // The rate g, per shortest delay, at which sum |B_k| exp(-g delay_k) has spectral radius 1.
  Vector largest(shape.point_terms.size());
  for (int k = 0; k < count(largest); ++k) {
    for (const double entry : difference.row(k)) largest[k] = std::max(largest[k], std::abs(entry));
  }
  const auto excess = [&](double rate) {
    Vector weights = largest;
    for (int k = 0; k < count(weights); ++k) {
      const double worst = rate < 0 ? shape.point_terms[k].delay : shape.shortest_delay(k);
      weights[k] *= std::exp(-rate * worst / *delays.begin());
    }
    return std::clamp(difference.growth([&](int term, int /*step*/) { return weights[term]; }),
                      -1e3, 1e3);
  };
  const double at_zero = excess(0);
  if (at_zero == 0 || at_zero == -1e3) return at_zero == 0 ? 1 : 0;
  const double bound = 1.01 * at_zero;
  const double at_bound = excess(bound);
  if (at_zero * at_bound > 0) return std::exp(bound / turns);
  const Sample zero{0, at_zero};
  const Sample far{bound, at_bound};
  return std::exp(find_root(excess, bound > 0 ? zero : far, bound > 0 ? far : zero, 1e-12) / turns);
}

}  // namespace orbitau::core
