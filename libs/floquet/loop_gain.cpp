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
      : frozen_(frozen), instant_(instant), cells_(frozen.cells().pieces()), row_(padded(cells_)) {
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
    envelope_.assign(width_ * row_, 0.0);
    gains_ = own_ = peaks_ = envelope_;
    for (int cell = 0; cell < cells_ && width_ > 0; ++cell)
      matrices_.push_back(frozen.repeats(cell) ? Vector{}
                                               : undelayed_matrix(frozen, cell, instant));
    if (width_ > 0 && shape.states() <= 2) expand_by_cramer();
  }

  [[nodiscard]] bool empty() const { return links_.empty(); }

  /// Takes the largest gains at this frequency and above. Frequencies have to descend.
  void descend_to(double frequency, const Poles& poles) {
    respond_everywhere(frequency);
    find_peaks(frequency, poles);
    Vector factors(row_);
    for (Index l = 0; l < count(links_); ++l) {
      const Link& link = links_[l];
      // Of a delay that counts as none, exp(-i w delay) - 1 is left.
      std::ranges::fill(
          factors, link.far <= instant_ ? std::min(2.0, ladder_ratio * frequency * link.far) : 1.0);
      for (int cell = 0; link.integral >= 0 && cell < cells_; ++cell)
        factors[cell] = frozen_.kernel(link.integral, cell).transform(frequency);
      vectorized([&] {
        for (Index k = l * count(read_) * row_; k < (l + 1) * count(read_) * row_;) {
          for (Index cell = 0; cell < row_; cell += lanes, k += lanes) {
            const Pack own = load(&factors[cell]) * load(&own_[k]);
            const Pack highest =
                larger(load(&envelope_[k]), larger(own, load(&factors[cell]) * load(&peaks_[k])));
            store(&envelope_[k], highest);
            store(&gains_[k], highest - larger(-peak_margin * highest, own - highest));
          }
        }
      });
    }
    frequency_ = frequency;
    amplitudes_.assign(2 * cells_ * read_.size() + lanes, 1.0);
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

  void respond_everywhere(double frequency) {
    for (Index cell = 0; cell < row_ && !cramer_.empty(); cell += lanes) {
      vectorized([&] {
        for (Index k = 0; k < width_; ++k) {
          const Pack squared =
              squared_gain(k, frequency, [&](Index n) { return load(&cramer_[n * row_ + cell]); });
          for (Index lane = 0; lane < lanes; ++lane)
            own_[k * row_ + cell + lane] = std::sqrt(squared[lane]);
        }
      });
    }
    Vector amplitudes(width_);
    for (int cell = 0; cell < cells_ && cramer_.empty(); ++cell) {
      if (!matrices_[cell].empty()) respond(cell, frequency, amplitudes);
      for (Index k = 0; k < width_; ++k) own_[k * row_ + cell] = amplitudes[k];
    }
  }

  /// The gains at the poles that lie between this frequency and the one above.
  void find_peaks(double frequency, const Poles& poles) {
    Vector amplitudes(width_);
    std::ranges::fill(peaks_, 0.0);
    for (int cell = 0; cell < cells_; ++cell) {
      if (matrices_[cell].empty()) {
        for (Index k = 0; k < width_; ++k) peaks_[k * row_ + cell] = peaks_[k * row_ + cell - 1];
        continue;
      }
      for (const Complex pole : poles[cell]) {
        if (pole.imag() < frequency || pole.imag() > ladder_ratio * frequency) continue;
        respond(cell, pole.imag(), amplitudes);
        for (Index k = 0; k < width_; ++k)
          peaks_[k * row_ + cell] = std::max(peaks_[k * row_ + cell], amplitudes[k]);
      }
    }
  }

  /// For each link, the amplitudes that it gives the states that are read.
  void respond(int cell, double frequency, Span amplitudes) {
    const EquationShape& shape = frozen_.shape();
    const Index size = shape.states();
    if (!cramer_.empty()) {
      for (Index k = 0; k < width_; ++k)
        amplitudes[k] = std::sqrt(
            squared_gain(k, frequency, [&](Index n) { return cramer_[n * row_ + cell]; }));
      return;
    }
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

  // With one or two states, a response is (n_0 + n_1 z) / (d_0 + d_1 z + d_2 z^2) at z = i w. The
  // rows hold the three d, and then the two n of each gain.
  void expand_by_cramer() {
    const std::vector<StateKind>& kinds = frozen_.shape().kinds;
    const bool is_scalar = kinds.size() == 1;
    const double slopes[] = {kinds[0] == StateKind::differential ? 1.0 : 0.0,
                             !is_scalar && kinds[1] == StateKind::differential ? 1.0 : 0.0};
    cramer_.assign((3 + 2 * width_) * row_, 0.0);
    for (int cell = 0, distinct = 0; cell < cells_; ++cell) {
      if (!matrices_[cell].empty()) distinct = cell;
      const Vector& matrix = matrices_[distinct];
      const double own[] = {1 - slopes[0] - matrix[0], is_scalar ? 1.0 : 1 - slopes[1] - matrix[3]};
      const double across[] = {is_scalar ? 0.0 : matrix[2], is_scalar ? 0.0 : matrix[1]};
      Index next = cell;
      const auto append = [&](std::initializer_list<double> coefficients) {
        for (const double coefficient : coefficients)
          cramer_[std::exchange(next, next + row_)] = coefficient;
      };
      append({own[0] * own[1] - across[0] * across[1], own[0] * slopes[1] + own[1] * slopes[0],
              slopes[0] * slopes[1]});
      for (const Link& link : links_) {
        double drive[2]{};
        for (const auto& [equation, term] : link.equations_and_terms)
          drive[equation] += frozen_.coefficient(term, cell);
        for (const int i : read_)
          append({own[1 - i] * drive[i] + across[i] * drive[1 - i], slopes[1 - i] * drive[i]});
      }
    }
  }

  template <class Row>
  static auto squared_gain(Index k, double frequency, Row row) -> decltype(row(0)) {
    const auto squared = [](auto real, auto imaginary) {
      return real * real + imaginary * imaginary;
    };
    return squared(row(3 + 2 * k), frequency * row(4 + 2 * k)) /
           (least_squared_pivot +
            squared(row(0) - frequency * frequency * row(2), frequency * row(1)));
  }

  [[nodiscard]] double total_gain(int cell, Index state) const {
    double sum = 0;
    for (Index k = state; k < width_; k += count(read_)) sum += gains_[k * row_ + cell];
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
      sources_.resize(padded(std::ssize(sources_)));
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
        store(blocks + k, larger(load(blocks - size + k), load(blocks - size + k + half)));
      }
    }
  }

  void drive() {
    const Index states = count(read_);
    const Index row = row_;
    driven_.assign(states * row, 0.0);
    const double* maxima = amplitudes_.data();
    for (Index l = 0; l < count(links_); ++l) {
      const std::pair<Index, Index>* sources = &sources_[l * row];
      for (Index i = 0; i < states; ++i) {
        const double* gains = &gains_[(l * states + i) * row];
        double* driven = &driven_[i * row];
        for (Index cell = 0; cell < row; cell += lanes) {
          Pack first;
          Pack second;
          repeat<lanes>(lanes, [&](Index lane) {
            first[lane] = maxima[sources[cell + lane].first];
            second[lane] = maxima[sources[cell + lane].second];
          });
          store(driven + cell, load(driven + cell) + load(gains + cell) * larger(first, second));
        }
      }
    }
  }

  bool raise(double overshoot) {
    auto rests = Pack{} == Pack{};
    for (Index i = 0; i < count(read_); ++i) {
      double* amplitudes = &amplitudes_[2 * i * cells_];
      double* all_driven = &driven_[i * row_];
      std::fill(all_driven + cells_, all_driven + row_, 0.0);
      for (Index cell = 0, row = row_; cell < row; cell += lanes) {
        const Pack driven = load(all_driven + cell);
        const auto stays = driven <= load(amplitudes + cell);
        store(amplitudes + cell, stays ? load(amplitudes + cell) : overshoot * driven);
        rests &= stays;
      }
      std::copy_n(amplitudes, cells_, amplitudes + cells_);
    }
    return !in_all_lanes(rests);
  }

  const FrozenEquation& frozen_;
  double instant_;
  Index cells_;
  /// The cells, padded to whole packs.
  Index row_;
  std::vector<int> read_;
  std::vector<Link> links_;
  /// A for each cell; empty where it is that of the cell before.
  std::vector<Vector> matrices_;
  /// The gains have a row for each link and each state that is read.
  Index width_ = 0;
  Vector own_, peaks_, envelope_, gains_;
  Vector cramer_;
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
