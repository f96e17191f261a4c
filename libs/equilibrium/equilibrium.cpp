#include "equilibrium/equilibrium.hpp"

#include <numbers>

#include "floquet/eigenfunction.hpp"

namespace orbitau::core {
namespace {

constexpr int panels = 16;
constexpr int panel_points = 12;

double length_of(std::span<const Complex> vector) {
  double sum = 0;
  for (const Complex entry : vector) sum += std::norm(entry);
  return std::sqrt(sum);
}

}  // namespace

// The orbit's pieces only set the quadrature of the integrals.
void Equilibrium::center_on(View state) {
  const double delay = system_.longest_delay();
  const bool integrates = linear_ == nullptr || !linear_->shape().integrals.empty();
  orbit_ = PeriodicOrbit::constant(state, delay > 0 ? delay : 1.0,
                                   Mesh::uniform(integrates ? panels : 1),
                                   integrates ? panel_points - 2 : 1);
  linear_ = &system_.linearize(orbit_);
}

std::vector<Complex> Equilibrium::residual() {
  Vector values(system_.states());
  system_.right_sides(orbit_, Vector{0.0}, values);
  std::vector<Complex> scaled(values.size());
  for (int i = 0; i < count(values); ++i) {
    const bool renews = system_.kind(i) == StateKind::renewal;
    scaled[i] = (values[i] - (renews ? orbit_.profile.at(0, i)[0] : 0.0)) / scales_[i];
  }
  return scaled;
}

void Equilibrium::sample_terms() {
  const EquationShape& shape = linear_->shape();
  coefficients_.resize(shape.terms());
  linear_->coefficients(Vector{0.0}, coefficients_);
  lags_.resize(shape.integrals.size());
  weights_.resize(shape.integrals.size());
  for (int k = 0; k < count(lags_); ++k) {
    const QuadratureRule& rule = gauss_legendre(panel_points);
    const Window& window = shape.integrals[k].window;
    const double width = (window.far - window.near) / panels;
    lags_[k].clear();
    for (int panel = 0; panel < panels; ++panel) {
      for (const double x : rule.nodes)
        lags_[k].push_back(window.near + width * from_local(x, panel, panel + 1));
    }
    weights_[k].resize(lags_[k].size());
    linear_->kernel(k, Vector(lags_[k].size(), 0.0), lags_[k], weights_[k]);
    for (int j = 0; j < count(lags_[k]); ++j) {
      weights_[k][j] *= width / 2 * rule.weights[j % panel_points] * window.shape_at(lags_[k][j]);
    }
  }
}

void Equilibrium::form(Complex lambda) {
  const EquationShape& shape = linear_->shape();
  const Index states = shape.states();
  matrix_.assign(states * states, 0.0);
  slope_.assign(states * states, 0.0);
  for (Index i = 0; i < states; ++i) {
    const bool differential = shape.kinds[i] == StateKind::differential;
    matrix_[i * states + i] = differential ? lambda : 1.0;
    slope_[i * states + i] = differential ? 1.0 : 0.0;
  }
  int term = 0;
  const auto subtract = [&](int equation, int state, Complex value, Complex derivative) {
    const double coefficient = coefficients_[term++] * scales_[state] / scales_[equation];
    matrix_[state * states + equation] -= coefficient * value;
    slope_[state * states + equation] -= coefficient * derivative;
  };
  for (const auto& [equation, state, delay] : shape.point_terms) {
    const Complex factor = delay == 0 ? 1.0 : std::exp(-lambda * delay);
    subtract(equation, state, factor, -delay * factor);
  }
  for (const auto& [equation, integral] : shape.integral_terms) {
    Complex value = 0;
    Complex derivative = 0;
    for (int j = 0; j < count(lags_[integral]); ++j) {
      const Complex part = weights_[integral][j] * std::exp(-lambda * lags_[integral][j]);
      value += part;
      derivative -= lags_[integral][j] * part;
    }
    subtract(equation, shape.integrals[integral].state, value, derivative);
  }
}

// A step is good if the next one, with the same matrix, is shorter: a test that knows no units.
bool Equilibrium::find(Vector guess) {
  constexpr int most_steps = 60;
  constexpr int most_halvings = 20;
  if (!system_.violation().empty()) return false;
  const Vector start = guess;
  state_ = std::move(guess);
  center_on(state_);
  if (scales_.empty()) {
    for (const double value : state_) scales_.push_back(std::abs(value));
    complete_scales(*linear_, scales_);
  }
  for (int iteration = 0; iteration < most_steps; ++iteration) {
    sample_terms();
    std::vector<Complex> step = residual();
    if (length_of(step) == 0) return all_finite(coefficients_);
    form(0);
    lu_.factor(matrix_, system_.states());
    lu_.solve(step);
    const double length = length_of(step);
    if (!std::isfinite(length)) return false;
    double size = 0;
    for (int i = 0; i < count(state_); ++i)
      size = std::max(size, (std::abs(state_[i]) + std::abs(start[i])) / scales_[i]);
    if (length <= 1e-14 * size) return true;
    Vector trial(state_.size());
    for (int halvings = 0;; ++halvings) {
      for (int i = 0; i < count(trial); ++i) {
        trial[i] = state_[i] + std::ldexp(step[i].real(), -halvings) * scales_[i];
        if (std::abs(trial[i]) < 1e-13 * std::abs(start[i])) trial[i] = 0;
      }
      center_on(trial);
      std::vector<Complex> next = residual();
      lu_.solve(next);
      if (length_of(next) < length) break;
      if (length > 1e-10 * size && halvings < most_halvings) continue;
      center_on(state_);
      return length <= 1e-10 * size;
    }
    state_ = trial;
  }
  return false;
}

// Inverse iteration, which also converges fast on a root with several vectors.
bool Equilibrium::polish(Root& root) {
  constexpr int most_steps = 25;
  const Index states = system_.states();
  std::vector<Complex> vector = root.vector;
  std::vector<Complex> next(states);
  for (Index i = 0; i < states; ++i) vector[i] /= scales_[i];
  for (int iteration = 0; iteration < most_steps; ++iteration) {
    form(root.value);
    Complex overlap = 0;
    std::ranges::fill(next, 0.0);
    for (Index j = 0; j < states; ++j) {
      for (Index i = 0; i < states; ++i) next[i] += slope_[j * states + i] * vector[j];
    }
    lu_.factor(matrix_, system_.states());
    lu_.solve(next);
    const double length = length_of(next);
    if (!std::isfinite(length)) return std::isfinite(length_of(matrix_));  // exactly singular
    for (Index i = 0; i < states; ++i) overlap += std::conj(vector[i]) * next[i];
    const Complex step = length_of(vector) * length_of(vector) / overlap;
    root.value -= step;
    for (Index i = 0; i < states; ++i) {
      vector[i] = next[i] / length;
      root.vector[i] = vector[i] * scales_[i];
    }
    if (std::norm(step) <= 1e-20 * std::norm(root.value)) return true;
  }
  return false;
}

// A root with Re lambda >= 0 has |lambda| at most the largest row sum of the couplings.
double Equilibrium::fastest_rate() {
  const Vector sizes = coupling_sizes(*linear_);
  Vector balanced(system_.states(), 0.0);
  complete_scales(*linear_, balanced);
  double fastest = 0;
  for (int i = 0; i < system_.states(); ++i) {
    const double row =
        dot(&sizes[i * balanced.size()], balanced.data(), count(balanced)) / balanced[i];
    fastest = std::max(fastest,
                       system_.kind(i) == StateKind::differential ? row : 4 * row / orbit_.period);
  }
  return fastest;
}

// Over a time h, the constant equation has the multipliers exp(lambda h), and the eigenfunctions
// tell the branch of the logarithm. An h that is no simple fraction of the delay keeps the roots
// apart.
std::vector<Root> Equilibrium::oscillating_roots() {
  constexpr int degree = 8;
  constexpr double turn_in_piece = 5;
  constexpr double most_pieces = 300;
  constexpr int wanted = 6;
  const double rate = fastest_rate();
  const double time = std::max(0.7711 * system_.longest_delay(), 1 / rate);
  if (!std::isfinite(time)) return {};
  const int pieces = static_cast<int>(std::fmin(most_pieces, 2 + rate * time / turn_in_piece));
  orbit_.period = time;
  SpectrumSolver solver;
  solver.assemble(system_.linearize(orbit_), {Method::piecewise, Mesh::uniform(pieces), degree},
                  {});
  const Spectrum spectrum = solver.solve({.count = wanted, .tolerance = 1e-6});
  center_on(state_);

  std::vector<Root> roots;
  for (const EigenPair& pair : spectrum.eigenvectors) {
    if (pair.value.imag() <= 0) continue;
    const Eigenfunction function = eigenfunction(solver.monodromy(), pair);
    const Eigenfunction slope{function.real.derivative(), function.imaginary.derivative()};
    const double phase = 0.5 / pieces;
    Root root{std::log(pair.value), {}};
    Complex overlap = 0;
    double squared = 0;
    for (int i = 0; i < system_.states(); ++i) {
      root.vector.push_back(function.value(i, phase));
      const double unit = solver.monodromy().scales()[i];
      overlap += std::conj(root.vector[i] / unit) * slope.value(i, phase) / unit;
      squared += std::norm(root.vector[i] / unit);
    }
    const double turns =
        std::round((overlap.imag() / squared - root.value.imag()) / (2 * std::numbers::pi));
    root.value = (root.value + Complex(0, 2 * std::numbers::pi * turns)) / time;
    if (!polish(root) || std::abs(root.value.imag()) < 1e-8 * std::abs(root.value)) continue;
    if (root.value.imag() < 0) {
      root.value = std::conj(root.value);
      for (Complex& entry : root.vector) entry = std::conj(entry);
    }
    roots.push_back(std::move(root));
  }
  return roots;
}

}  // namespace orbitau::core
