#include "floquet/frozen_equation.hpp"

#include "floquet/essential.hpp"
#include "linear/balancing.hpp"
#include "polynomial/chebyshev.hpp"

namespace orbitau::core {
namespace {

/// A few cells to a piece, within limits that keep the cost below that of one assembly. An integral
/// links each cell to many others, so it gets fewer. A neutral term needs more, as it never fades.
Mesh first_cells(const Mesh& mesh, const EquationShape& shape) {
  constexpr int fewest = 24;
  const int most = !shape.integrals.empty() ? 64 : is_neutral(shape) ? 1024 : 160;
  if (mesh.pieces() <= most / 2) return mesh.bisected().refined_to(fewest);
  Vector points;
  const int cells = std::min(most, mesh.pieces());
  for (Index k = 0; k <= cells; ++k)
    points.push_back(mesh[static_cast<int>(k * mesh.pieces() / cells)]);
  return Mesh(std::move(points));
}

/// Descending, so that the times at which they read ascend.
Vector sample_lags(const Window& window, double period, int cells) {
  constexpr int in_panel = 5;
  const Vector panels = window.panels();
  const double width = window.far - window.near;
  // What the kernel holds of the solution varies as the cells do.
  const double density = std::clamp(cells * width / period, 12.0, 100.0) / width;
  Vector lags;
  for (int k = count(panels) - 1; k > 0 && width > 0; --k) {
    const int samples = std::max(in_panel, static_cast<int>(density * (panels[k] - panels[k - 1])));
    for (int j = 0; j < samples; ++j)
      lags.push_back(std::lerp(panels[k], panels[k - 1], (j + 0.5) / samples));
  }
  return lags;
}

}  // namespace

FrozenEquation::FrozenEquation(LinearEquation& equation, const Mesh& mesh, bool may_outrun_mesh,
                               double shift)
    : shape_(equation.shape()),
      shift_(shift),
      cells_(first_cells(mesh, shape_)),
      own_frequencies_(cells_.pieces(), 0.0) {
  sample(equation);
  const Vector factors = balancing_factors();
  const int first = cells_.pieces();
  while (may_outrun_mesh && bisect_unresolved(equation, factors)) continue;
  if (cells_.pieces() > first) sample(equation);
  for (Index term = 0; term < shape_.terms(); ++term) {
    scale(Span(rows_).subspan(term * cells_.pieces(), cells_.pieces()), factors[term]);
    largest_[term] *= factors[term];
  }
}

void FrozenEquation::sample(LinearEquation& equation) {
  const Index cells = cells_.pieces();
  Vector times(cells);
  for (int k = 0; k < cells; ++k) times[k] = shape_.period * (cells_[k] + cells_[k + 1]) / 2;
  rows_.resize(shape_.terms() * cells);
  equation.coefficients(times, rows_);
  for (Index k = 0; k < count(shape_.point_terms) && shift_ != 0; ++k)
    scale(Span(rows_).subspan(k * cells, cells), std::exp(shift_ * shape_.point_terms[k].delay));
  largest_.resize(shape_.terms());
  for (Index term = 0; term < shape_.terms(); ++term)
    largest_[term] = largest_magnitude(View(rows_).subspan(term * cells, cells));
  measure_kernels(equation);
}

void FrozenEquation::measure_kernels(LinearEquation& equation) {
  kernels_.clear();
  largest_kernels_.assign(shape_.integrals.size(), {});
  for (int integral = 0; integral < count(shape_.integrals); ++integral) {
    const Window& window = shape_.integrals[integral].window;
    const Vector lags = sample_lags(window, shape_.period, cells_.pieces());
    const int samples = count(lags);
    Vector shapes(samples);
    Vector widths(samples);
    for (int j = 0; j < samples; ++j) {
      shapes[j] = window.shape_at(lags[j]) * std::exp(shift_ * lags[j]);
      widths[j] = (j == 0 ? window.far : (lags[j - 1] + lags[j]) / 2) -
                  (j + 1 == samples ? window.near : (lags[j] + lags[j + 1]) / 2);
    }
    Vector times(samples);
    Vector values(samples);
    for (int k = 0; k < cells_.pieces(); ++k) {
      const double time = shape_.period * (cells_[k] + cells_[k + 1]) / 2;
      for (int j = 0; j < samples; ++j) times[j] = window.separated ? time - lags[j] : time;
      equation.kernel(integral, times, lags, values);
      KernelSize size;
      double last = 0;
      for (int j = 0; j < samples; ++j) {
        const double value = values[j] * shapes[j];
        size.mass += std::abs(value) * widths[j];
        size.variation += std::abs(value - std::exchange(last, value));
      }
      size.variation += std::abs(last);
      kernels_.push_back(size);
      KernelSize& largest = largest_kernels_[integral];
      largest = {std::max(largest.mass, size.mass), std::max(largest.variation, size.variation)};
    }
  }
}

Vector FrozenEquation::balancing_factors() const {
  std::vector<Coupling> couplings;
  const auto add = [&](int to, int from, double size) {
    couplings.push_back(
        {to, from, to == from ? 0.0 : size * Scheme::gain(shape_.kinds[to], shape_.period)});
  };
  for (const PointTerm& term : shape_.point_terms)
    add(term.equation, term.state, largest_[couplings.size()]);
  for (const auto& [equation, integral] : shape_.integral_terms) {
    add(equation, shape_.integrals[integral].state,
        largest_[couplings.size()] * largest_kernels_[integral].mass);
  }
  const Vector scales = balancing_scales(shape_.states(), couplings);
  Vector factors;
  for (const Coupling& coupling : couplings)
    factors.push_back(scales[coupling.from] / scales[coupling.to]);
  return factors;
}

// What the cells leave unresolved of a coefficient changes an exponent by about its integral.
bool FrozenEquation::bisect_unresolved(LinearEquation& equation, View factors) {
  constexpr int nodes = 7;
  constexpr double harmless_exponent = 0.02;
  /// Of a stiff coefficient, a small share is harmless however large it is.
  constexpr double harmless_share = 1e-3;
  /// In radians: how much of an oscillation that share leaves in a cell.
  constexpr double turn_in_cell = 2;
  constexpr int most_cells = 4000;
  constexpr double shortest_cell = 1e-6;
  const NodeSet& zeros = node_set(NodeFamily::chebyshev_zeros, nodes);
  const int cells = cells_.pieces();
  Vector times;
  for (int k = 0; k < cells; ++k) {
    for (const double x : zeros.nodes)
      times.push_back(shape_.period * from_local(x, cells_[k], cells_[k + 1]));
  }
  Vector rows(shape_.terms() * times.size());
  equation.coefficients(times, rows);
  std::vector<int> parts(cells, 1);
  double unresolved = 0;
  const int points = count(shape_.point_terms);
  for (int term = 0; term < shape_.terms(); ++term) {
    const View row = View(rows).subspan(term * times.size(), times.size());
    const int driven = term < points ? shape_.point_terms[term].equation
                                     : shape_.integral_terms[term - points].equation;
    const double weight =
        factors[term] * Scheme::gain(shape_.kinds[driven], shape_.period) *
        (term < points ? 1.0
                       : largest_kernels_[shape_.integral_terms[term - points].integral].mass);
    const double harmless =
        std::max(harmless_share * largest_magnitude(row), harmless_exponent / weight);
    for (Index k = 0; k < cells; ++k) {
      double tail = 0;
      for (const Index n : {nodes - 2, nodes - 1})
        tail += std::abs(dot(&zeros.to_coefficients[n * nodes], &row[k * nodes], nodes));
      if (!(tail > harmless) || cells_.length(static_cast<int>(k)) < shortest_cell) continue;
      parts[k] = 2;
      unresolved += tail * weight * cells_.length(static_cast<int>(k));
    }
  }
  if (unresolved < harmless_exponent || cells > most_cells) return false;
  Vector frequencies;
  for (int k = 0; k < cells; ++k) {
    frequencies.insert(frequencies.end(), parts[k],
                       parts[k] == 1 ? own_frequencies_[k] : 2 * turn_in_cell / duration(k));
  }
  own_frequencies_ = std::move(frequencies);
  cells_ = cells_.split(parts);
  return true;
}

bool FrozenEquation::repeats(int cell) const {
  for (int term = 0; term < shape_.terms() && cell > 0; ++term) {
    if (coefficient(term, cell) != coefficient(term, cell - 1)) return false;
  }
  return cell > 0;
}

}  // namespace orbitau::core
