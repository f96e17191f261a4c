#include "equilibrium/lyapunov.hpp"

#include <array>
#include <numbers>
#include <utility>

#include "model/angles.hpp"
#include "model/conserved.hpp"

namespace orbitau::core {
namespace {

/// The harmonics 0, 1 and 2 of each state, as in h0 + (h1 exp(i theta) + h2 exp(2 i theta) + c.c.).
using Harmonics = std::array<ComplexVector, 3>;

/// The harmonics of the right-hand side along an oscillation about the equilibrium.
class HarmonicResponse {
 public:
  HarmonicResponse(SteadyEquations& equations, double frequency)
      : system_(equations.system()),
        matrix_(equations.matrix()),
        frequency_(frequency),
        state_(equations.state()),
        orbit_(steady_orbit(system_, state_, 2 * std::numbers::pi / frequency, waves().mesh(),
                            waves().degree())),
        times_(samples),
        at_rest_(state_.size() * samples),
        rows_(at_rest_.size()) {
    for (int k = 0; k < samples; ++k) {
      times_[k] = orbit_.period * (k + 0.3) / samples;
      turns_[k] = std::polar(1.0, -frequency * times_[k]);
    }
    evaluate(at_rest_);
  }

  [[nodiscard]] Harmonics zero() const {
    const ComplexVector none(state_.size());
    return {none, none, none};
  }

  Harmonics operator()(Harmonics input) {
    Vector mean = state_;
    for (int i = 0; i < count(mean); ++i) mean[i] += input[0][i].real();
    SteadyMotion motion = motion_of(system_, mean);
    for (const int k : {1, 2}) input[k] = mode_of(system_, input[k], {0, k * frequency_});
    PiecewisePolynomial& profile = orbit_.profile;
    scale(motion.rates, orbit_.period);
    profile.set_advance(std::move(motion.rates));
    for (int piece = 0; piece < profile.pieces(); ++piece) {
      for (int i = 0; i < count(state_); ++i) {
        const std::array weights{input[1][i].real(), input[1][i].imag(), input[2][i].real(),
                                 input[2][i].imag()};
        const Span polynomial(profile.at(piece, i), profile.terms());
        std::ranges::fill(polynomial, 0.0);
        for (int wave = 0; wave < count(weights); ++wave)
          add_scaled(polynomial, weights[wave], View(waves().at(piece, wave), polynomial.size()));
        polynomial[0] += motion.state[i];
      }
    }
    evaluate(rows_);
    Harmonics output = zero();
    for (int i = 0; i < count(state_); ++i) {
      for (int k = 0; k < samples; ++k) {
        const double part = (rows_[i * samples + k] - at_rest_[i * samples + k]) / samples;
        output[0][i] += part;
        output[1][i] += part * turns_[k];
        output[2][i] += part * turns_[k] * turns_[k];
      }
    }
    return output;
  }

 private:
  /// With an even number, the aliased harmonics only add higher powers of |z|^2.
  static constexpr int samples = 8;

  void evaluate(Span rows) {
    system_.right_sides(orbit_, times_, rows);
    if (matrix_.level_rows().empty()) return;
    Vector quantities(matrix_.level_rows().size() * samples);
    system_.conserved().values(orbit_, times_, quantities);
    matrix_.put_levels(quantities, rows);
  }

  /// 2 Re and -2 Im of exp(i theta) and of exp(2 i theta), to rounding.
  static const PiecewisePolynomial& waves() {
    static const PiecewisePolynomial table = PiecewisePolynomial::interpolating(
        Mesh::uniform(4), 14, 4, [](int /*piece*/, double phase, Span values) {
          for (int wave = 0; wave < count(values); ++wave) {
            const double angle = (wave < 2 ? 2 : 4) * std::numbers::pi * phase;
            values[wave] = wave % 2 == 0 ? 2 * std::cos(angle) : -2 * std::sin(angle);
          }
        });
    return table;
  }

  System& system_;
  const CharacteristicMatrix& matrix_;
  double frequency_;
  Vector state_;
  PeriodicOrbit orbit_;
  Vector times_, at_rest_, rows_;
  std::array<Complex, samples> turns_{};
};

/// A value at one amplitude, and the rounding in it.
struct Rung {
  Complex value;
  double noise = 0;
};

/// The limit of values at halved amplitudes. An entry of Richardson's table is trusted as far as it
/// agrees with its neighbours, and with all that the smaller amplitudes show above their rounding.
LyapunovCoefficient limit_of(std::vector<Rung> rungs) {
  constexpr int highest_order = 4;
  // At a kink the samples turn a little of the imaginary part into the real one.
  constexpr double leak = 0.05;
  const auto distance = [](Complex a, Complex b) {
    return std::abs((a - b).real()) + leak * std::abs((a - b).imag());
  };
  LyapunovCoefficient best;
  for (int order = 1; order <= highest_order && count(rungs) > 1; ++order) {
    std::vector<Rung> next;
    for (int k = 1; k < count(rungs); ++k) {
      const Complex change = rungs[k].value - rungs[k - 1].value;
      next.push_back(
          {rungs[k].value + change / (std::ldexp(1.0, 2 * order) - 1), 1.2 * rungs[k].noise});
    }
    for (int k = 0; k < count(next); ++k) {
      double error = distance(next[k].value, rungs[k].value) + next[k].noise;
      for (int later = k + 1; later < count(next); ++later)
        error =
            std::max(error, 2 * (distance(next[k].value, next[later].value) - next[later].noise));
      if (error < best.error) best = {next[k].value.real(), error};
    }
    rungs = std::move(next);
  }
  return best;
}

ComplexVector times_number(ComplexVector vector, Complex factor) {
  for (Complex& entry : vector) entry *= factor;
  return vector;
}

}  // namespace

Root root_with_vector(CharacteristicMatrix& matrix, Complex value) {
  // A state that takes no part in the mode, as an absent species, is left with the noise of inverse
  // iteration. One more step shrinks that by many digits, and leaves the true entries as they are.
  constexpr double shrinkage = 1e-4;
  const Pencil& factors = matrix.factored_at(value);
  ComplexVector vector = matrix.null_vectors().right;
  const ComplexVector again = factors.solve(vector);
  double gain = 0;
  for (int i = 0; i < count(vector); ++i)
    gain = std::max(gain, std::abs(again[i]) / matrix.scales()[i]);
  for (int i = 0; i < count(vector); ++i) {
    if (std::abs(again[i]) < shrinkage * gain * std::abs(vector[i])) vector[i] = 0;
  }
  int largest = 0;
  double squared = 0;
  for (int i = 0; i < count(vector); ++i) {
    squared += std::norm(vector[i]);
    if (std::abs(vector[i]) / matrix.scales()[i] >
        1.001 * std::abs(vector[largest]) / matrix.scales()[largest])
      largest = i;
  }
  return {value,
          times_number(vector, std::polar(1 / std::sqrt(squared), -std::arg(vector[largest])))};
}

std::optional<double> weakly_nonlinear_amplitude(SteadyEquations& equations, const Root& root) {
  constexpr double least_share = 0.01;
  constexpr double most_share = 0.04;
  constexpr int most_tries = 250;
  if (equations.system().is_linear()) return std::nullopt;
  const int states = count(root.vector);
  CharacteristicMatrix& matrix = equations.matrix();
  // The states' own couplings, and not their values, say which of them weigh.
  Vector units(states, 0.0);
  System& system = equations.system();
  complete_scales(system.linearize(steady_orbit(system, equations.state(),
                                                2 * std::numbers::pi / root.value.imag())),
                  units);
  const ComplexVector mode = mode_of(system, root.vector, root.value);
  double reach = 0;
  double size = 0;
  for (int i = 0; i < states; ++i) {
    reach = std::max(reach, std::abs(root.vector[i]) / matrix.scales()[i]);
    size = std::max(size, std::abs(mode[i]) / units[i]);
  }
  HarmonicResponse response(equations, root.value.imag());
  const auto share_at = [&](double amplitude) {
    Harmonics input = response.zero();
    input[1] = times_number(root.vector, amplitude);
    const Harmonics output = response(input);
    double worst = 0;
    for (int i = 0; i < states; ++i) {
      const bool is_level = std::ranges::count(matrix.level_rows(), i) > 0;
      const Complex rate = matrix.is_differential(i) && !is_level ? root.value : 1.0;
      const Complex linear = is_level ? 0.0 : rate * amplitude * mode[i];
      const double excess =
          std::abs(output[0][i]) / 2 + std::abs(output[1][i] - linear) + std::abs(output[2][i]);
      if (!std::isfinite(excess)) return infinity;
      worst = std::max(worst, excess / (std::abs(rate) * amplitude * size * units[i]));
    }
    return worst;
  };
  double amplitude = 0.005 / reach;
  for (int tries = 0, direction = 0; tries < most_tries; ++tries) {
    const double share = share_at(amplitude);
    const int wanted = share > most_share ? -1 : share < least_share ? 1 : 0;
    if (wanted == 0 || wanted == -direction) return amplitude;
    direction = wanted;
    amplitude = std::ldexp(amplitude, direction);
  }
  return std::nullopt;
}

LyapunovCoefficient lyapunov_coefficient(SteadyEquations& equations, const Root& root) {
  // From 8 times the weakly nonlinear amplitude down to where rounding has taken over.
  constexpr int first_level = 3;
  constexpr int last_level = -9;
  const std::optional<double> weak = weakly_nonlinear_amplitude(equations, root);
  if (!weak) return {};
  CharacteristicMatrix& matrix = equations.matrix();
  const double frequency = root.value.imag();
  const Pencil at_zero = matrix.factored_at(0);
  const Pencil at_double = matrix.factored_at({0, 2 * frequency});
  const Pencil& critical = matrix.factored_at({0, frequency});
  ComplexVector left = matrix.null_vectors().left;
  left = times_number(left, 1.0 / (frequency * critical.between(left, root.vector).slope));
  // Terms may cancel that are as large as the linear ones at the amplitude of full nonlinearity.
  ComplexVector sizes(left.size());
  for (int i = 0; i < count(sizes); ++i)
    sizes[i] = std::abs(equations.state()[i]) + 16 * *weak * std::abs(root.vector[i]);
  const double rounding = 2 * critical.between(left, sizes).error;

  HarmonicResponse response(equations, frequency);
  std::vector<Rung> rungs;
  Complex above = not_a_number;
  for (int level = first_level; level >= last_level; --level) {
    const double amplitude = std::ldexp(*weak, level);
    Harmonics wave = response.zero();
    wave[1] = times_number(root.vector, amplitude);
    Harmonics forcing = response(wave);
    wave[0] = at_zero.solve(std::move(forcing[0]));
    wave[2] = at_double.solve(std::move(forcing[2]));
    forcing = response(wave);
    // This is the linear term plus c1 |z|^2 / omega, and a difference removes the former.
    Complex gain = 0;
    for (int i = 0; i < count(left); ++i) gain += left[i] * forcing[1][i] / amplitude;
    const Complex quotient = (std::exchange(above, gain) - gain) / (3 * amplitude * amplitude);
    if (std::isfinite(magnitude(quotient))) {
      rungs.push_back({quotient, rounding / std::pow(amplitude, 3)});
    } else {
      rungs.clear();
    }
  }
  return limit_of(std::move(rungs));
}

}  // namespace orbitau::core
