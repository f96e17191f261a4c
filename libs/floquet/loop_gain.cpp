#include "floquet/loop_gain.hpp"

#include <bit>
#include "algebra/pack.hpp"
#include "support/cancellation.hpp"

namespace orbitau::core {
namespace {

/// Of one frequency that is tried to the next.
constexpr double ladder_ratio = 1.19;
/// How far a gain may peak above its values at those frequencies and at the poles.
constexpr double peak_margin = 0.03;
/// Keeps a gain finite right on a pole.
constexpr double least_squared_pivot = 1e-200;

/// The terms that read one state over one range of lags.
struct Link {
  /// Among the states that are read.
  int source = 0;
  double near = 0;
  double far = 0;
  /// -1 for a discrete delay.
  int integral = -1;
  std::vector<std::pair<int, int>> equations_and_terms{};
};

/// Solves in place, for the columns of `matrix` after the first `size`.
void eliminate(std::vector<Complex>& matrix, Index size) {
  const Index columns = std::ssize(matrix) / size;
  for (Index k = 0; k < size; ++k) {
    const Complex* own = &matrix[k * size];
    const Index best =
        std::max_element(own + k, own + size,
                         [](Complex a, Complex b) { return std::norm(a) < std::norm(b); }) -
        own;
    for (Index j = k; j < columns && best != k; ++j)
      std::swap(matrix[j * size + k], matrix[j * size + best]);
    const Complex inverse = std::conj(own[k]) / std::max(std::norm(own[k]), least_squared_pivot);
    for (Index j = k + 1; j < columns; ++j) {
      Complex* column = &matrix[j * size];
      if (column[k] == 0.0) continue;
      const Complex factor = column[k] * inverse;
      for (Index i = 0; i < size; ++i) column[i] -= factor * own[i];
      column[k] = factor;
    }
  }
}

class Loops {
 public:
  Loops(const FrozenEquation& frozen, double instant)
      : frozen_(frozen), instant_(instant), cells_(frozen.cells().pieces()) {
    const EquationShape& shape = frozen.shape();
    int term = 0;
    for (const auto& point : shape.point_terms) {
      if (point.delay > 0)
        add_link(point.state, {0, shape.shortest_delay(term), point.delay}, point.equation, term);
      ++term;
    }
    for (const auto& [equation, integral] : shape.integral_terms) {
      const auto& [state, window] = shape.integrals[integral];
      add_link(state, {0, window.near, window.far, integral}, equation, term++);
    }
    width_ = count(links_) * count(read_);
    envelope_.assign(cells_ * width_, 0.0);
    gains_ = envelope_;
    for (int cell = 0; cell < cells_ && width_ > 0; ++cell)
      matrices_.push_back(frozen.repeats(cell) ? Vector{}
                                               : undelayed_matrix(frozen, cell, instant));
  }

  [[nodiscard]] bool empty() const { return links_.empty(); }

  /// Takes the largest gains at this frequency and above. Frequencies have to descend.
  void descend_to(double frequency, const Poles& poles) {
    Vector own(width_);
    Vector peak(width_);
    for (int cell = 0, distinct = 0; cell < cells_; ++cell) {
      if (!matrices_[cell].empty()) {
        distinct = cell;
        std::ranges::fill(peak, 0.0);
        for (const Complex pole : poles[cell]) {
          if (pole.imag() < frequency || pole.imag() > ladder_ratio * frequency) continue;
          respond(distinct, pole.imag(), own);
          for (Index k = 0; k < width_; ++k) peak[k] = std::max(peak[k], own[k]);
        }
        respond(distinct, frequency, own);
      }
      for (Index k = 0; k < width_; ++k) {
        const Link& link = links_[k / count(read_)];
        // Of a delay that counts as none, exp(-i w delay) - 1 is left.
        const double factor =
            link.integral >= 0     ? frozen_.kernel(link.integral, cell).transform(frequency)
            : link.far <= instant_ ? std::min(2.0, ladder_ratio * frequency * link.far)
                                   : 1.0;
        double& highest = envelope_[cell * width_ + k];
        highest = std::max(highest, factor * std::max(own[k], peak[k]));
        gains_[cell * width_ + k] =
            highest + std::min(peak_margin * highest, highest - factor * own[k]);
      }
    }
    frequency_ = frequency;
    amplitudes_.assign(2 * cells_ * read_.size(), 1.0);
    sources_.clear();
  }

  /// Looks for amplitudes that no pass raises. A little overshoot ends the search where they exist.
  bool may_persist() {
    constexpr int most_passes = 60;
    constexpr double overshoot = 1.01;
    bool raised = true;
    for (int pass = 0; pass < most_passes && raised; ++pass) raised = carry(overshoot);
    amplitudes_.assign(amplitudes_.size(), 1.0);
    return raised;
  }

  // Each point of a loop with a gain above 1 is reached by a stretch of the loop that has such a
  // gain too. Short loops are followed, and a long one covers the period and feels the mean gain.
  void mark(double frequency, Span frequencies) {
    constexpr int short_loop = 8;
    constexpr double mean_margin = 0.9;
    double mean_logarithm = 0;
    for (int cell = 0; cell < cells_; ++cell) {
      double largest = 0;
      for (Index i = 0; i < count(read_); ++i) largest = std::max(largest, total_gain(cell, i));
      mean_logarithm += frozen_.cells().length(cell) * std::log(largest);
    }
    const bool everywhere = mean_logarithm > std::log(mean_margin);
    for (int pass = 0; pass < short_loop && !everywhere && carry(1);) ++pass;
    for (int cell = 0; cell < cells_; ++cell) {
      bool is_reached = everywhere;
      for (Index i = 0; i < count(read_); ++i)
        is_reached = is_reached || amplitudes_[2 * i * cells_ + cell] > 1;
      if (is_reached) frequencies[cell] = std::max(frequencies[cell], frequency);
    }
  }

 private:
  void add_link(int state, Link link, int equation, int term) {
    link.source = static_cast<int>(std::ranges::find(read_, state) - read_.begin());
    if (link.source == count(read_)) read_.push_back(state);
    auto same = std::ranges::find_if(links_, [&link](const Link& other) {
      return other.source == link.source && other.near == link.near && other.far == link.far &&
             other.integral == link.integral;
    });
    if (same == links_.end()) same = links_.insert(same, std::move(link));
    same->equations_and_terms.emplace_back(equation, term);
  }

  /// For each link, the amplitudes that it gives the states that are read.
  void respond(int cell, double frequency, Span amplitudes) {
    const EquationShape& shape = frozen_.shape();
    const Index size = shape.states();
    if (size <= 2) return respond_by_cramer(cell, frequency, amplitudes);
    work_.assign(size * (size + count(links_)), 0.0);
    for (Index k = 0; k < size * size; ++k) work_[k] = -matrices_[cell][k];
    for (Index i = 0; i < size; ++i)
      work_[i * size + i] +=
          shape.kinds[i] == StateKind::differential ? Complex(0, frequency) : 1.0;
    for (Index l = 0; l < count(links_); ++l) {
      for (const auto& [equation, term] : links_[l].equations_and_terms)
        work_[(size + l) * size + equation] += frozen_.coefficient(term, cell);
    }
    eliminate(work_, size);
    auto next = amplitudes.begin();
    for (Index l = 0; l < count(links_); ++l) {
      for (const int state : read_)
        *next++ = std::sqrt(std::norm(work_[(size + l) * size + state]));
    }
  }

  void respond_by_cramer(int cell, double frequency, Span amplitudes) const {
    const std::vector<StateKind>& kinds = frozen_.shape().kinds;
    const Vector& matrix = matrices_[cell];
    const bool is_scalar = kinds.size() == 1;
    const auto diagonal = [&](Index i) {
      return (kinds[i] == StateKind::differential ? Complex(0, frequency) : 1.0) - matrix[3 * i];
    };
    const Complex own[] = {diagonal(0), is_scalar ? 1.0 : diagonal(1)};
    const double across[] = {is_scalar ? 0.0 : matrix[2], is_scalar ? 0.0 : matrix[1]};
    const double determinant =
        std::max(std::norm(own[0] * own[1] - across[0] * across[1]), least_squared_pivot);
    auto next = amplitudes.begin();
    for (const Link& link : links_) {
      double drive[2]{};
      for (const auto& [equation, term] : link.equations_and_terms)
        drive[equation] += frozen_.coefficient(term, cell);
      for (const int i : read_)
        *next++ =
            std::sqrt(std::norm(own[1 - i] * drive[i] + across[i] * drive[1 - i]) / determinant);
    }
  }

  [[nodiscard]] double total_gain(int cell, Index state) const {
    double sum = 0;
    for (Index k = state; k < width_; k += count(read_)) sum += gains_[cell * width_ + k];
    return sum;
  }

  /// The cells that each link reads from each cell. A response lags by up to about 1 / w.
  void list_sources() {
    const Mesh& mesh = frozen_.cells();
    const double period = frozen_.shape().period;
    const auto unwrapped = [&](double phase, int& hint) {
      const double turns = std::floor(phase);
      hint = locate(mesh.points(), phase - turns, hint);
      return hint + cells_ * static_cast<Index>(turns);
    };
    levels_ = 1;
    for (const Link& link : links_) {
      for (int cell = 0, first = 0, last = 0; cell < cells_; ++cell) {
        const Index from = unwrapped(mesh[cell] - (link.far + 1 / frequency_) / period, first);
        const Index to = unwrapped(mesh[cell + 1] - link.near / period, last);
        const auto number = static_cast<std::size_t>(std::clamp<Index>(to - from + 1, 1, cells_));
        const auto level = static_cast<Index>(std::bit_width(number)) - 1;
        const Index start = (level * count(read_) + link.source) * 2 * cells_ + first;
        sources_.emplace_back(start, start + number - std::bit_floor(number));
        levels_ = std::max(levels_, level + 1);
      }
    }
  }

  /// One pass of u <- max(u, sum gain u(t - delay)). Returns whether any amplitude rose.
  bool carry(double overshoot) {
    const Index states = count(read_);
    if (sources_.empty()) {
      bool all_lose = true;
      for (int cell = 0; cell < cells_; ++cell) {
        for (Index i = 0; i < states; ++i) all_lose = all_lose && total_gain(cell, i) <= 1;
      }
      if (all_lose) return false;
      list_sources();
    }
    return vectorized([&] {
      find_block_maxima();
      drive();
      return raise(overshoot);
    });
  }

  void find_block_maxima() {
    const Index size = 2 * cells_ * count(read_);
    amplitudes_.resize(levels_ * size + lanes);
    for (Index level = 1, half = 1; level < levels_; ++level, half *= 2) {
      double* blocks = &amplitudes_[level * size];
      for (Index k = 0; k + 2 * half <= size; k += lanes) {
        const Pack first = load(blocks - size + k);
        const Pack second = load(blocks - size + k + half);
        store(blocks + k, first > second ? first : second);
      }
    }
  }

  void drive() {
    const Index states = count(read_);
    const Index cells = cells_;
    const Index width = width_;
    driven_.assign(states * cells, 0.0);
    const double* maxima = amplitudes_.data();
    for (Index l = 0; l < count(links_); ++l) {
      const std::pair<Index, Index>* sources = &sources_[l * cells];
      for (Index i = 0; i < states; ++i) {
        const double* gains = &gains_[l * states + i];
        double* driven = &driven_[i * cells];
        for (Index cell = 0; cell < cells; ++cell) {
          const auto [first, second] = sources[cell];
          driven[cell] += gains[cell * width] * std::max(maxima[first], maxima[second]);
        }
      }
    }
  }

  bool raise(double overshoot) {
    const Index cells = cells_;
    bool raised = false;
    for (Index i = 0; i < count(read_); ++i) {
      double* __restrict amplitudes = &amplitudes_[2 * i * cells];
      const double* __restrict driven = &driven_[i * cells];
      for (Index cell = 0; cell < cells; ++cell) {
        if (driven[cell] <= amplitudes[cell]) continue;
        amplitudes[cell] = amplitudes[cells + cell] = overshoot * driven[cell];
        raised = true;
      }
    }
    return raised;
  }

  const FrozenEquation& frozen_;
  double instant_;
  Index cells_;
  std::vector<int> read_;
  std::vector<Link> links_;
  /// A for each cell; empty where it is that of the cell before.
  std::vector<Vector> matrices_;
  /// The gains of a cell, by link and then by state.
  Index width_ = 0;
  Vector envelope_, gains_;
  /// By state, over two periods, so that no range of cells wraps around. Each further level has the
  /// maxima of blocks that are twice as long.
  Vector amplitudes_;
  Index levels_ = 1;
  Vector driven_;
  double frequency_ = 0;
  /// The two blocks that cover what a link reads from a cell.
  std::vector<std::pair<Index, Index>> sources_;
  std::vector<Complex> work_;
};

}  // namespace

void include_loops(const FrozenEquation& frozen, const Poles& poles, double instant, double lowest,
                   double highest, Span frequencies) {
  Loops loops(frozen, instant);
  bool persists = false;
  const int rungs =
      static_cast<int>(std::ceil(std::log(highest / lowest) / std::log(ladder_ratio)));
  for (int rung = rungs; rung >= 0 && !loops.empty(); --rung) {
    poll();
    const double frequency = lowest * std::pow(ladder_ratio, rung);
    if (frequency < std::ranges::min(frequencies)) return;
    loops.descend_to(frequency, poles);
    persists = persists || loops.may_persist();
    if (persists)
      loops.mark(rung == rungs ? infinity : frequency * std::sqrt(ladder_ratio), frequencies);
  }
}

}  // namespace orbitau::core
