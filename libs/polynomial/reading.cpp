#include "polynomial/reading.hpp"

#include "algebra/pack.hpp"
#include "polynomial/node_rounding.hpp"

namespace orbitau::core {
namespace {

template <class Degree>
class Reader {
 public:
  Reader(const PiecewisePolynomial& profile, Degree degree, double period,
         std::span<const Reading> readings, int piece)
      : points_(profile.mesh().points()),
        coefficients_(profile.coefficients().data()),
        degree_(degree),
        piece_size_(profile.states() * Index{degree + 1}),
        period_(period),
        readings_(readings),
        piece_(std::min(piece, profile.pieces() - 1)) {}

  int read(View times) {
    Index p = 0;
    for (; p + lanes <= std::ssize(times); p += lanes) {
      if (read_pack(load(&times[p]), p)) continue;
      for (Index q = p; q < p + lanes; ++q) read_one(times[q], q);
    }
    for (; p < std::ssize(times); ++p) read_one(times[p], p);
    return piece_;
  }

 private:
  struct Recurrence {
    Pack current{};
    Pack later{};
  };

  [[nodiscard]] const double* polynomial(const Reading& reading) const {
    return coefficients_ + piece_ * piece_size_ + reading.state * Index{degree_ + 1};
  }

  void read_one(double time, Index place) {
    double phase = time * frequency_;
    phase -= std::floor(phase);
    piece_ = locate(points_, phase, piece_);
    const double stretch = 2 / (points_[piece_ + 1] - points_[piece_]);
    double x = (phase - points_[piece_]) * stretch - 1;
    // The phase is rounded, which a short piece would magnify.
    if (stretch > 2 / short_piece && time >= 0 && time * frequency_ < 1)
      x = std::fma(-points_[piece_], period_, time) * frequency_ * stretch - 1;
    for (const Reading& reading : readings_) {
      reading.values[place] = reading.slope ? chebyshev_slope(polynomial(reading), degree_ + 1, x) *
                                                  stretch * frequency_
                                            : chebyshev_sum(polynomial(reading), degree_ + 1, x);
    }
  }

  /// Returns false unless all four lie in the first one's piece or in the next, and neither is
  /// short.
  bool read_pack(const Pack& times, Index place) {
    Pack phases = times * frequency_;
    phases -= std::floor(phases[0]);
    // A step to the next piece is too frequent and too irregular for a branch.
    piece_ =
        std::min(piece_ + static_cast<int>(phases[0] >= points_[piece_ + 1]), count(points_) - 2);
    piece_ = locate(points_, phases[0], piece_);
    const double* ends = &points_[piece_];
    const Index step = piece_ + 2 < count(points_) ? 1 : 0;
    const auto later = phases >= ends[1];
    const Pack lefts = later ? ends[step] - Pack{} : ends[0] - Pack{};
    const Pack rights = later ? ends[step + 1] - Pack{} : ends[1] - Pack{};
    if (!in_all_lanes((phases >= lefts) & (phases < rights) & (rights - lefts >= short_piece)))
      return false;
    const Pack stretch = 2 / (rights - lefts);
    const Pack x = (phases - lefts) * stretch - 1;
    for (const Reading& reading : readings_) {
      const double* own = polynomial(reading);
      const double* next = own + step * piece_size_;
      const auto coefficient = [&](Index n) { return later ? next[n] - Pack{} : own[n] - Pack{}; };
      // Clenshaw's recurrence, as in chebyshev_sum and chebyshev_slope.
      const auto recur = [&](auto term) {
        Recurrence last;
        repeat<known<Degree>>(degree_, [&](Index k) {
          last = {2 * x * last.current + (term(degree_ - k) - last.later), last.current};
        });
        return last;
      };
      if (reading.slope) {
        const auto term = [&](Index n) { return static_cast<double>(n) * coefficient(n); };
        store(reading.values + place, recur(term).current * stretch * frequency_);
      } else {
        const Recurrence last = recur(coefficient);
        store(reading.values + place, x * last.current + (coefficient(0) - last.later));
      }
    }
    piece_ += static_cast<int>(later[lanes - 1] & step);
    return true;
  }

  View points_;
  const double* coefficients_;
  Degree degree_;
  Index piece_size_;
  double period_;
  double frequency_ = 1 / period_;
  std::span<const Reading> readings_;
  int piece_;
};

}  // namespace

int read_periodic(const PiecewisePolynomial& profile, double period, View times,
                  std::span<const Reading> readings, int piece) {
  with_fixed_size(profile.degree(), [&](auto degree) {
    piece = Reader(profile, degree, period, readings, piece).read(times);
  });
  return piece;
}

}  // namespace orbitau::core
