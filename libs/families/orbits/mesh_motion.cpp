#include "families/orbits/mesh_motion.hpp"

#include "algebra/pack.hpp"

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
    const Span to_left = left.coefficients();
    const Span to_right = right.coefficients();
    with_fixed_size(profile.degree(), [&](auto degree) {
      for (std::size_t first = 0; first < to_left.size(); first += degree + 1) {
        const double* __restrict slope = &to_left[first];
        double* __restrict half = &to_right[first];
        // x T_n = (T_n+1 + T_|n-1|) / 2, and the slope's last coefficient is zero.
        repeat<std::max(0, known<decltype(degree)> - 1)>(degree - 1, [&](Index n) {
          half[n + 1] = slope[n + 1] / 2 + (slope[n] + slope[n + 2]) / 4;
        });
        half[0] = slope[0] / 2 + slope[1] / 4;
        half[degree] = slope[degree - 1] / 4;
        half[1] += slope[0] / 4;
      }
    });
    subtract(to_left, to_right, to_left);
  }

  /// Adds y' s, given s at the mesh points.
  void add(View shifts, PiecewisePolynomial& change) const {
    with_fixed_size(change.degree(), [&](auto degree) {
      const double* of_left = left.at(0, 0);
      const double* of_right = right.at(0, 0);
      double* __restrict sum = change.at(0, 0);
      for (int k = 0, states = change.states(); k + 1 < count(shifts); ++k) {
        for (int i = 0; i < states;
             ++i, of_left += degree + 1, of_right += degree + 1, sum += degree + 1) {
          const double at_left = shifts[k];
          const double at_right = shifts[k + 1];
          int n = 0;
          for (; n + lanes <= degree + 1; n += lanes)
            store(sum + n,
                  load(sum + n) + at_left * load(of_left + n) + at_right * load(of_right + n));
          for (; n <= degree; ++n) sum[n] += at_left * of_left[n] + at_right * of_right[n];
        }
      }
    });
  }

  /// The mean of y' s in one state.
  [[nodiscard]] double mean(View shifts, int state) const {
    double sum = 0;
    for (int k = 0; k < left.pieces(); ++k) {
      sum += left.mesh().length(k) *
             (shifts[k] * left.at(k, state)[0] + shifts[k + 1] * right.at(k, state)[0]);
    }
    return sum;
  }

  PiecewisePolynomial left, right;
};

/// The normal equations for s_0, ..., s_L, with s_0 = s_L, factored by Thomas's algorithm.
class MotionEquations {
 public:
  MotionEquations(const EndMotions& motions, View swing, const Variation& change)
      : motions_(motions),
        mesh_(motions.left.mesh()),
        own_(mesh_.pieces() + 1, 0.0),
        next_(mesh_.pieces()),
        load_(own_),
        inverse_pivots_(next_) {
    for (const double size : swing) units_.push_back(1 / (size * size * count(swing)));
    with_fixed_size(motions.left.degree(), [&](auto degree) {
      for (int k = 0; k < mesh_.pieces(); ++k) add_piece(k, degree, change);
    });
    for (int k = 1; k < mesh_.pieces(); ++k)
      inverse_pivots_[k] = 1 / (own_[k] - next_[k - 1] * next_[k - 1] * inverse_pivots_[k - 1]);
    unit_ = with_ends(Vector(own_.size(), 0.0), 1);
  }

  /// For the change without these constants in its states.
  [[nodiscard]] Vector solve(View ignored, bool shifts_freely) const {
    const int last = mesh_.pieces();
    Vector load = load_;
    for (int i = 0; i < count(ignored); ++i) {
      for (int k = 0; k < last && ignored[i] != 0; ++k) {
        const double part = mesh_.length(k) * units_[i] * ignored[i];
        load[k] += part * motions_.left.at(k, i)[0];
        load[k + 1] += part * motions_.right.at(k, i)[0];
      }
    }
    const double end_load = load[0] + load[last];
    Vector shifts = with_ends(std::move(load), 0);
    if (!shifts_freely) return shifts;
    const auto at_ends = [&](const Vector& s) {
      return (own_[0] + own_[last]) * s[0] + next_[0] * s[1] + next_[last - 1] * s[last - 1];
    };
    const double common = (end_load - at_ends(shifts)) / at_ends(unit_);
    if (std::isfinite(common)) add_scaled(shifts, common, unit_);
    return shifts;
  }

 private:
  template <class Degree>
  void add_piece(int k, Degree degree, const Variation& change) {
    Pack sums{};
    double across = 0;
    for (int i = 0; i < count(units_); ++i) {
      const double* left = motions_.left.at(k, i);
      const double* right = motions_.right.at(k, i);
      const double* moved = change.profile.at(k, i);
      // The Chebyshev weight counts the first coefficient twice.
      const auto product = [&](const double* a, const double* b) {
        Pack sum{2 * a[0] * b[0], 0, 0, 0};
        int n = 1;
        for (; n + lanes <= degree + 1; n += lanes) sum += load(a + n) * load(b + n);
        for (; n <= degree; ++n) sum += Pack{a[n] * b[n], 0, 0, 0};
        return sum;
      };
      sums += units_[i] / 2 *
              lane_sums(product(left, left), product(right, right), product(left, moved),
                        product(right, moved));
      across += units_[i] / 2 * lane_sums(product(left, right), Pack{}, Pack{}, Pack{})[0];
    }
    const double length = mesh_.length(k);
    const double stiffness = stretch_weight(mesh_, k) / (length * length);
    const double pull = stiffness * length * change.log_period;
    own_[k] += length * sums[0] + stiffness;
    own_[k + 1] += length * sums[1] + stiffness;
    next_[k] = length * across - stiffness;
    load_[k] += pull - length * sums[2];
    load_[k + 1] -= pull + length * sums[3];
  }

  /// Solves for the inner points.
  [[nodiscard]] Vector with_ends(Vector shifts, double end) const {
    const int last = mesh_.pieces();
    shifts[0] = shifts[last] = end;
    for (int k = 1; k < last; ++k)
      shifts[k] = (shifts[k] - next_[k - 1] * shifts[k - 1]) * inverse_pivots_[k];
    for (int k = last - 1; k > 0; --k) shifts[k] -= next_[k] * inverse_pivots_[k] * shifts[k + 1];
    return shifts;
  }

  const EndMotions& motions_;
  const Mesh& mesh_;
  /// Of each state's square in the metric.
  Vector units_;
  Vector own_, next_, load_, inverse_pivots_;
  /// The solution without a load, whose ends are 1.
  Vector unit_;
};

}  // namespace

void weigh_coefficients(Span coefficients, const Mesh& mesh, const StateScales& scales) {
  const int states = count(scales.swing);
  const Index terms = std::ssize(coefficients) / mesh.pieces() / states;
  for (int i = 0; i < states; ++i) {
    const double discount = mean_discount(scales, i);
    const double ignored =
        discount == 0 ? 0.0 : discount * chebyshev_mean(coefficients, mesh, states, i);
    const double unit = 0.5 / states / scales.swing[i] / scales.swing[i];
    with_fixed_size(static_cast<int>(terms) - 1, [&](auto degree) {
      double* __restrict polynomial = &coefficients[i * terms];
      for (int k = 0, pieces = mesh.pieces(); k < pieces; ++k, polynomial += states * terms) {
        const double weight = unit * mesh.length(k);
        polynomial[0] = 2 * weight * (polynomial[0] - ignored);
        repeat<known<decltype(degree)>>(degree, [&](Index n) { polynomial[n + 1] *= weight; });
      }
    });
  }
}

// The discounted means couple all pieces, so they are taken from the pass before.
Vector move_mesh(const PiecewisePolynomial& profile, const StateScales& scales, bool shifts_freely,
                 Variation& change) {
  const int passes = scales.level == scales.swing ? 1 : 3;
  const Mesh& mesh = profile.mesh();
  const EndMotions motions(profile);
  const MotionEquations equations(motions, scales.swing, change);
  Vector shifts;
  Vector ignored(profile.states());
  Vector means(ignored.size());
  for (int i = 0; i < count(means); ++i)
    means[i] = chebyshev_mean(change.profile.coefficients(), mesh, count(means), i);
  for (int pass = 0; pass < passes; ++pass) {
    for (int i = 0; i < count(ignored); ++i)
      ignored[i] =
          mean_discount(scales, i) * (means[i] + (pass > 0 ? motions.mean(shifts, i) : 0.0));
    shifts = equations.solve(ignored, shifts_freely);
  }
  motions.add(shifts, change.profile);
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
