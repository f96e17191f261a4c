#include "characteristic/root_bound.hpp"

#include <map>
#include <queue>
#include <tuple>

#include "eigenvalues/eigenpairs.hpp"

namespace orbitau::core {
namespace {

/// The modes take a dense eigenproblem, which pays only for so many states, and only where
/// frequency * memory, and with it the number of roots to be ruled out, is large.
constexpr int most_modal_states = 60;
constexpr double least_modal_turn = 100;
/// Doubling spans the range of a double in about so many steps.
constexpr int most_doublings = 1000;

double distance_to_region(Complex point, double abscissa, double frequency) {
  return std::hypot(std::max(0.0, abscissa - point.real()),
                    std::max(0.0, frequency - std::abs(point.imag())));
}

}  // namespace

RootBound::RootBound(const CharacteristicMatrix& matrix)
    : matrix_(matrix), diagonal_(matrix.states(), 0.0) {
  for (const CharacteristicMatrix::Term& term : matrix.terms()) {
    if (term.is_instant() && term.row == term.column) diagonal_[term.row] += term.coefficient;
  }
}

// D^-1 N has a spectral radius below 1 exactly if (D - N) v = D scales has a positive solution.
bool RootBound::is_contraction(View diagonal) {
  const Vector& scales = matrix_.scales();
  ComplexVector right(scales.size());
  for (int i = 0; i < count(right); ++i) right[i] = diagonal[i] * scales[i];
  comparison_.factor(scales);
  return !comparison_.is_singular() &&
         std::ranges::all_of(comparison_.solve(std::move(right)),
                             [](Complex entry) { return entry.real() > 0; });
}

bool RootBound::excludes(double abscissa, double frequency) {
  const Vector bounds = matrix_.term_bounds(abscissa, distance_to_region(0, abscissa, frequency));
  if (matrix_.states() > most_modal_states && std::isfinite(abscissa) &&
      excludes_by_range(frequency, bounds))
    return true;
  const auto& terms = matrix_.terms();
  Vector distances(diagonal_.size());
  comparison_.entries.clear();
  for (int row = 0, k = 0; row < matrix_.states(); ++row) {
    distances[row] = matrix_.is_differential(row)
                         ? distance_to_region(diagonal_[row], abscissa, frequency)
                         : std::abs(1 - diagonal_[row]);
    comparison_.entries.push_back({row, row, distances[row]});
    for (; k < count(terms) && terms[k].row == row; ++k) {
      if (!terms[k].is_instant() || terms[k].column != row)
        comparison_.entries.push_back({row, terms[k].column, -bounds[k]});
    }
  }
  if (is_contraction(distances)) return true;
  return matrix_.states() > 1 && matrix_.states() <= most_modal_states &&
         frequency * matrix_.memory() > least_modal_turn &&
         excludes_by_modes(abscissa, frequency, bounds);
}

bool RootBound::is_modal(const CharacteristicMatrix::Term& term) const {
  return term.is_instant() && matrix_.is_differential(term.row) &&
         matrix_.is_differential(term.column);
}

void RootBound::find_modes() {
  const Vector& scales = matrix_.scales();
  std::vector<int> states;
  std::vector<int> places(matrix_.states());
  for (int i = 0; i < matrix_.states(); ++i) {
    places[i] = count(states);
    if (matrix_.is_differential(i)) states.push_back(i);
  }
  const int size = count(states);
  Vector dense(Index{size} * size, 0.0);
  for (const CharacteristicMatrix::Term& term : matrix_.terms()) {
    if (is_modal(term)) {
      dense[places[term.column] * size + places[term.row]] +=
          term.coefficient * scales[term.column] / scales[term.row];
    }
  }
  const std::vector<EigenPair> pairs = dense_eigenpairs(dense, size, {.count = Wanted::all}).pairs;
  modes_.emplace();
  if (count(pairs) != size) return;
  Pencil vectors;
  for (int k = 0; k < size; ++k) {
    for (int i = 0; i < size; ++i) {
      const double imaginary = pairs[k].imaginary.empty() ? 0.0 : pairs[k].imaginary[i];
      vectors.entries.push_back({k, i, {pairs[k].real[i], imaginary}});
    }
  }
  vectors.factor(Vector(size, 1.0));
  for (int k = 0; k < size; ++k) {
    ComplexVector unit(size);
    unit[k] = 1;
    const ComplexVector left = vectors.solve(std::move(unit));
    Mode mode{pairs[k].value, Vector(scales.size(), 0.0), Vector(scales.size(), 0.0)};
    for (int i = 0; i < size; ++i) {
      mode.right[states[i]] = std::abs(vectors.entries[k * size + i].value) * scales[states[i]];
      mode.left[states[i]] = std::abs(left[i]) / scales[states[i]];
    }
    modes_->push_back(std::move(mode));
  }
}

bool RootBound::excludes_by_modes(double abscissa, double frequency, View bounds) {
  if (!modes_) find_modes();
  if (!modes_ || modes_->empty()) return false;
  const int states = matrix_.states();
  const auto& terms = matrix_.terms();
  comparison_.entries.clear();
  for (int row = 0; row < states; ++row) {
    Vector inverse(states, 0.0);
    if (!matrix_.is_differential(row)) inverse[row] = 1;
    for (const Mode& mode : *modes_) {
      const double distance = distance_to_region(mode.value, abscissa, frequency);
      if (distance == 0) return false;
      add_scaled(inverse, mode.right[row] / distance, mode.left);
    }
    comparison_.entries.push_back({row, row, 1});
    for (int k = 0; k < count(terms); ++k) {
      if (!is_modal(terms[k]))
        comparison_.entries.push_back({row, terms[k].column, -inverse[terms[k].row] * bounds[k]});
    }
  }
  return is_contraction(Vector(states, 1.0));
}

// Along a spanning tree of the strongest mutual couplings, by Prim's method.
void RootBound::symmetrize() {
  const int states = matrix_.states();
  std::vector<std::map<int, double>> rows(states);
  for (const CharacteristicMatrix::Term& term : matrix_.terms()) {
    if (!term.is_instant() || term.row == term.column) continue;
    rows[term.row][term.column] += term.coefficient;
    rows[term.column].try_emplace(term.row, 0.0);
  }
  units_.assign(states, 0.0);
  std::priority_queue<std::tuple<double, int, double>> offers;
  for (int i = 0; i < states; ++i) offers.emplace(0.0, i, matrix_.scales()[i]);
  while (!offers.empty()) {
    const auto [strength, i, unit] = offers.top();
    offers.pop();
    if (units_[i] > 0) continue;
    units_[i] = unit;
    for (const auto& [j, forth] : rows[i]) {
      const double back = rows[j][i];
      if (units_[j] == 0 && forth * back != 0)
        offers.emplace(std::abs(forth * back), j, unit * std::sqrt(std::abs(back / forth)));
    }
  }
  skew_.assign(states, 0.0);
  for (int i = 0; i < states; ++i) {
    if (!matrix_.is_differential(i)) skew_[i] = infinity;
    for (const auto& [j, forth] : rows[i])
      skew_[i] += std::abs(forth * units_[j] / units_[i] - rows[j][i] * units_[i] / units_[j]) / 2;
  }
}

// The largest row sum bounds the norm of a Hermitian matrix.
bool RootBound::excludes_by_range(double frequency, View bounds) {
  if (units_.empty()) symmetrize();
  Vector sums = skew_;
  for (int k = 0; k < count(bounds); ++k) {
    const CharacteristicMatrix::Term& term = matrix_.terms()[k];
    if (term.is_instant()) continue;
    for (const int i : {term.row, term.column})
      sums[i] += bounds[k] * units_[term.column] / units_[term.row] / 2;
  }
  return std::ranges::all_of(sums, [frequency](double sum) { return sum < frequency; });
}

double RootBound::frequency(double abscissa, double most) {
  double frequency = 2 * matrix_.typical_rate();
  for (int k = 0; k < most_doublings && frequency <= most; ++k, frequency *= 2) {
    if (excludes(abscissa, frequency)) return frequency;
  }
  return infinity;
}

// The rightmost roots of a stiff equation may differ in the last digits of their real parts, so the
// bisection ends only when the frequency hardly depends on what is left of the bracket.
double RootBound::abscissa(double frequency, double least) {
  if (excludes(least, frequency)) return least;
  double low = least;
  double high = rightmost(matrix_.typical_rate());
  for (int k = 0; k < most_doublings; ++k) {
    const double middle = (low + high) / 2;
    if (middle == low || middle == high) break;
    (excludes(middle, frequency) ? high : low) = middle;
    if (low == middle && std::isfinite(frequency) && excludes(low, 1.25 * frequency)) break;
  }
  return high;
}

double RootBound::rightmost(double least) {
  double abscissa = least;
  for (int k = 0; k < most_doublings && !excludes(abscissa, 0); ++k) abscissa *= 2;
  return abscissa;
}

// Each root lies within that frequency of some a_ii.
double RootBound::leftmost() {
  return std::ranges::min(diagonal_) - 2 * frequency(-infinity, infinity);
}

}  // namespace orbitau::core
