#include "bifurcation/mesh_motion.hpp"

namespace orbitau::core {
namespace {

/// The share of a state's mean that the metric leaves out.
double mean_discount(const StateScales& scales, int state) {
  const double ratio = scales.swing[state] / scales.level[state];
  return 1 - ratio * ratio;
}

double chebyshev_mean(View coefficients, const Mesh& mesh, int states, int state) {
  const Index terms = std::ssize(coefficients) / mesh.pieces() / states;
  double sum = 0;
  for (int k = 0; k < mesh.pieces(); ++k)
    sum += mesh.length(k) * coefficients[(Index{k} * states + state) * terms];
  return sum;
}

/// The change of the coefficients when a piece's left end moves, y' (1 - x) / 2, and its right end.
struct EndMotions {
  explicit EndMotions(const PiecewisePolynomial& profile)
      : left(profile.derivative()), right(left) {
    const int terms = profile.terms();
    const Span to_left = left.coefficients();
    const Span to_right = right.coefficients();
    for (std::size_t first = 0; first < to_left.size(); first += terms) {
      const double* slope = &to_left[first];
      for (int n = 0; n < terms; ++n) {  // x T_n = (T_n+1 + T_|n-1|) / 2
        const double below = n == 0 ? 0.0 : n == 1 ? 2 * slope[0] : slope[n - 1];
        to_right[first + n] = slope[n] / 2 + (below + (n + 1 < terms ? slope[n + 1] : 0.0)) / 4;
      }
    }
    add_scaled(to_left, -1, to_right);
  }

  /// Adds y' s, given s at the mesh points.
  void add(View shifts, PiecewisePolynomial& change) const {
    const std::size_t size = Index{change.states()} * change.terms();
    for (int k = 0; k < change.pieces(); ++k) {
      const double* of_left = left.at(k, 0);
      const double* of_right = right.at(k, 0);
      double* sum = change.at(k, 0);
      for (std::size_t n = 0; n < size; ++n)
        sum[n] += shifts[k] * of_left[n] + shifts[k + 1] * of_right[n];
    }
  }

  PiecewisePolynomial left, right;
};

/// The normal equations for s_0, ..., s_L, with s_0 = s_L.
class MotionEquations {
 public:
  MotionEquations(const EndMotions& motions, View swing)
      : mesh_(motions.left.mesh()),
        left_(motions.left),
        right_(motions.right),
        own_(mesh_.pieces() + 1, 0.0),
        next_(mesh_.pieces()) {
    Vector units(swing.begin(), swing.end());
    scale(units, std::sqrt(count(swing)));
    to_weights(left_, units);
    to_weights(right_, units);
    const Index size = Index{left_.states()} * left_.terms();
    for (int k = 0; k < mesh_.pieces(); ++k) {
      const double stiffness = stretch_weight(mesh_, k) / mesh_.length(k) / mesh_.length(k);
      own_[k] += dot(left_.at(k, 0), motions.left.at(k, 0), size) + stiffness;
      own_[k + 1] += dot(right_.at(k, 0), motions.right.at(k, 0), size) + stiffness;
      next_[k] = dot(left_.at(k, 0), motions.right.at(k, 0), size) - stiffness;
    }
  }

  [[nodiscard]] Vector solve(const PiecewisePolynomial& change, double log_period,
                             bool shifts_freely) const {
    const int last = mesh_.pieces();
    const Index size = Index{left_.states()} * left_.terms();
    Vector load(last + 1, 0.0);
    for (int k = 0; k < last; ++k) {
      const double pull = stretch_weight(mesh_, k) * log_period / mesh_.length(k);
      load[k] += pull - dot(left_.at(k, 0), change.at(k, 0), size);
      load[k + 1] -= pull + dot(right_.at(k, 0), change.at(k, 0), size);
    }
    Vector shifts = with_ends(load, 0);
    if (!shifts_freely) return shifts;
    const Vector unit = with_ends(Vector(last + 1, 0.0), 1);
    const auto at_ends = [&](const Vector& s) {
      return (own_[0] + own_[last]) * s[0] + next_[0] * s[1] + next_[last - 1] * s[last - 1];
    };
    const double common = (load[0] + load[last] - at_ends(shifts)) / at_ends(unit);
    if (std::isfinite(common)) add_scaled(shifts, common, unit);
    return shifts;
  }

 private:
  /// Thomas's algorithm for the inner points.
  [[nodiscard]] Vector with_ends(Vector shifts, double end) const {
    const int last = mesh_.pieces();
    shifts[0] = shifts[last] = end;
    Vector ratios(last, 0.0);
    for (int k = 1; k < last; ++k) {
      const double pivot = own_[k] - next_[k - 1] * ratios[k - 1];
      ratios[k] = next_[k] / pivot;
      shifts[k] = (shifts[k] - next_[k - 1] * shifts[k - 1]) / pivot;
    }
    for (int k = last - 1; k > 0; --k) shifts[k] -= ratios[k] * shifts[k + 1];
    return shifts;
  }

  const Mesh& mesh_;
  /// As weights.
  PiecewisePolynomial left_, right_;
  Vector own_, next_;
};

}  // namespace

void weigh_coefficients(Span coefficients, const Mesh& mesh, const StateScales& scales) {
  const int states = count(scales.swing);
  const Index terms = std::ssize(coefficients) / mesh.pieces() / states;
  for (int i = 0; i < states; ++i) {
    const double ignored = mean_discount(scales, i) * chebyshev_mean(coefficients, mesh, states, i);
    const double unit = 0.5 / states / scales.swing[i] / scales.swing[i];
    for (int k = 0; k < mesh.pieces(); ++k) {
      double* polynomial = &coefficients[(Index{k} * states + i) * terms];
      polynomial[0] = 2 * (polynomial[0] - ignored);
      const double weight = unit * mesh.length(k);
      for (int n = 0; n < terms; ++n) polynomial[n] *= weight;
    }
  }
}

// The discounted means couple all pieces, so they are taken from the pass before.
Vector move_mesh(const PiecewisePolynomial& profile, const StateScales& scales, bool shifts_freely,
                 Variation& change) {
  const int passes = scales.level == scales.swing ? 1 : 3;
  const Mesh& mesh = profile.mesh();
  const EndMotions motions(profile);
  const MotionEquations equations(motions, scales.swing);
  const PiecewisePolynomial fixed = change.profile;
  Vector shifts;
  for (int pass = 0; pass < passes; ++pass) {
    PiecewisePolynomial counted = fixed;
    for (int i = 0; i < profile.states(); ++i) {
      const double mean = chebyshev_mean(change.profile.coefficients(), mesh, profile.states(), i);
      for (int k = 0; k < mesh.pieces(); ++k)
        counted.at(k, i)[0] -= mean_discount(scales, i) * mean;
    }
    shifts = equations.solve(counted, change.log_period, shifts_freely);
    change.profile = fixed;
    motions.add(shifts, change.profile);
  }
  Vector stretches(mesh.pieces());
  for (int k = 0; k < mesh.pieces(); ++k)
    stretches[k] = change.log_period + (shifts[k + 1] - shifts[k]) / mesh.length(k);
  return stretches;
}

void hold_mesh(const PiecewisePolynomial& profile, View stretches, Variation& change) {
  const Mesh& mesh = profile.mesh();
  change.log_period = 0;
  for (int k = 0; k < mesh.pieces(); ++k) change.log_period += mesh.length(k) * stretches[k];
  Vector shifts{0.0};
  for (int k = 0; k < mesh.pieces(); ++k)
    shifts.push_back(shifts.back() - mesh.length(k) * (stretches[k] - change.log_period));
  EndMotions(profile).add(shifts, change.profile);
}

}  // namespace orbitau::core
