#include "characteristic/winding.hpp"

#include <numbers>

#include "support/cancellation.hpp"

namespace orbitau::core {
namespace {

/// The most that step * (log det)' may change over a step. A root that is passed adds 4 or more.
constexpr double largest_bend = 1.5;
/// The most by which the trapezoidal rule may miss the change of log det.
constexpr double largest_miss = 0.4;

class ArgumentWalk {
 public:
  ArgumentWalk(CharacteristicMatrix& matrix, Complex start)
      : matrix_(matrix), here_(sample(start)) {}

  [[nodiscard]] double turn() const { return turn_; }

  /// Along a straight line. Returns false if it runs into a root.
  bool go_to(Complex end) {
    const double length = std::abs(end - here_.at);
    const Complex direction = (end - here_.at) / length;
    const double longest = std::min(length / 2, direction.imag() == 0 ? infinity : longest_rise());
    while (here_.at != end) {
      poll();
      const double left = magnitude(end - here_.at);
      step_ = std::min(step_, longest);
      const double step = std::min(step_, left);
      const Sample next = sample(step == left ? end : here_.at + step * direction);
      const Complex move = next.at - here_.at;
      const double bend = std::sqrt(std::norm(move * (next.slope - here_.slope)));
      const Complex expected = move * (next.slope + here_.slope) / 2.0;
      Complex miss = next.log - here_.log - expected;
      miss.imag(std::remainder(miss.imag(), 2 * std::numbers::pi));
      if (bend <= largest_bend && magnitude(miss) <= largest_miss) {
        turn_ += expected.imag() + miss.imag();
        here_ = next;
        if (step == step_) step_ *= std::min(2.0, 0.8 * std::sqrt(largest_bend / bend));
        continue;
      }
      step_ = 0.4 * step;
      if (!(step_ > 4 * epsilon * (magnitude(here_.at) + epsilon * matrix_.typical_rate())))
        return false;
    }
    return true;
  }

 private:
  struct Sample {
    Complex at;
    Complex log;
    Complex slope;
  };

  Sample sample(Complex lambda) {
    const Pencil& pencil = matrix_.factored_at(lambda);
    return {lambda, pencil.log_determinant(), pencil.log_determinant_slope()};
  }

  /// A third of the turn of exp(-lambda lag), for the longest lag that has not died out here.
  [[nodiscard]] double longest_rise() const {
    constexpr double dead = 16;
    return 2 / std::min(matrix_.memory(), dead / std::max(here_.at.real(), 0.0));
  }

  CharacteristicMatrix& matrix_;
  Sample here_;
  double step_ = infinity;
  double turn_ = 0;
};

}  // namespace

// The mirror image turns by as much again.
std::optional<int> count_roots(CharacteristicMatrix& matrix, const Rectangle& rectangle) {
  const auto [left, right, bottom, top] = rectangle;
  ArgumentWalk walk(matrix, {right, bottom});
  if (!walk.go_to({right, top}) || !walk.go_to({left, top}) || !walk.go_to({left, bottom}) ||
      (bottom > 0 && !walk.go_to({right, bottom}))) {
    return std::nullopt;
  }
  return static_cast<int>(std::lround(walk.turn() / std::numbers::pi));
}

}  // namespace orbitau::core
