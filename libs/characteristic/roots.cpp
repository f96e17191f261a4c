#include "characteristic/roots.hpp"

#include <numbers>

#include "characteristic/root_bound.hpp"
#include "support/cancellation.hpp"

namespace orbitau::core {
namespace {

/// The largest frequency * memory of a contour, times the number of states: a second of work.
constexpr double largest_contour = 4e6;
/// The search's work grows with the square of the number of roots.
constexpr int most_roots = 20'000;
/// Further left than -this / memory, products of exp(-lambda delay) overflow.
constexpr double deepest_decay = 150;

double highest_frequency(const CharacteristicMatrix& matrix) {
  return largest_contour / (matrix.states() * matrix.memory());
}

/// All roots right of its left edge lie well inside it.
Rectangle rectangle_up_to(RootBound& bound, double abscissa, double frequency) {
  constexpr double clearance = 1.25;
  const double right = bound.rightmost(std::max(frequency, 2 * abscissa));
  return {abscissa, clearance * right, 0, clearance * frequency};
}

class RootSearch {
 public:
  RootSearch(CharacteristicMatrix& matrix, int wanted, bool is_listed)
      : matrix_(matrix), bound_(matrix), wanted_(wanted) {
    // Roots crowd towards the essential abscissa. This keeps off it by a tenth in each delay.
    constexpr double essential_margin = 0.1;
    const double memory = matrix.memory();
    // Towards a tail's rate of decay the bound on the frequency soars, and with it the cost.
    const double share = is_listed ? 1 : 0.3;
    const double depth =
        matrix.has_tail() ? share * CharacteristicMatrix::tail_depth : deepest_decay;
    leftmost_ = memory > 0 ? -depth / memory : bound_.leftmost();
    const double huge = 1e100 * matrix.typical_rate();
    if (memory == 0 || bound_.excludes(leftmost_, huge)) return;
    const double essential = roots_.essential_abscissa = bound_.abscissa(huge, leftmost_);
    if (std::abs(essential) * memory < std::sqrt(epsilon)) roots_.essential_abscissa = 0;
    leftmost_ = essential + essential_margin / memory;
    if (roots_.essential_abscissa < 0) leftmost_ = std::min(leftmost_, essential / 2);
  }

  Roots run(std::span<const Complex> starts) {
    for (const Complex start : starts) add(converge_on_root(matrix_, start));
    std::optional<Census> census = census_at_gap();
    // A kernel with a tail may have fewer roots than are wanted, as the last point has then shown.
    if (!census && matrix_.has_tail() && !starts.empty())
      census = census_right_of(leftmost_, leftmost_ / 2);
    if (!census || census->roots - repeats_in(census->rectangle) > too_many()) census = widen();
    if (census && census->roots > most_roots) {
      roots_.shortfall = formatted(
          "there are about {} roots near the imaginary axis or right of it, "
          "and at most {} are searched for",
          census->roots, most_roots);
    } else if (census) {
      start_along_edge(*census);
      fill(*census, 0);
      confirm(*census);
    } else if (roots_.shortfall.empty()) {
      roots_.shortfall = "rounding hides the argument of the characteristic function";
    }
    if (roots_.shortfall.empty() && roots_.abscissa >= 0) {
      roots_.shortfall = formatted(
          "the equation is neutral, and its roots may accumulate at the real part {:.4g}, so those "
          "left of {:.4g} are not counted",
          roots_.essential_abscissa, roots_.abscissa);
    }
    return std::move(roots_);
  }

 private:
  struct Census {
    Rectangle rectangle;
    int roots = 0;
  };

  /// Far to the left, rounding may hide roots that have no bearing on the verdict. The line then
  /// retreats.
  void confirm(Census all) {
    constexpr int most_retreats = 8;
    for (int retreats = 0; found_in(all.rectangle) != all.roots; ++retreats) {
      const double line = all.rectangle.left;
      roots_.limit =
          formatted("the argument principle counts {} roots right of {:.6g}, but {} were found",
                    all.roots, line, found_in(all.rectangle));
      const std::optional<Census> fewer =
          line < 0 && retreats < most_retreats ? census_right_of(0.6 * line, 0) : std::nullopt;
      if (!fewer) {
        roots_.shortfall = roots_.limit;
        break;
      }
      all = *fewer;
      idle_cuts_ = 0;
      fill(all, 0);
    }
    roots_.abscissa = all.rectangle.left;
  }

  bool add(const std::optional<CharacteristicRoot>& root) {
    // Two results for one root differ by less than this many times their errors.
    constexpr double same = 2;
    if (!root) return false;
    std::vector<CharacteristicRoot>& found = roots_.found;
    const auto overlaps = [&root](const CharacteristicRoot& other) {
      return magnitude(other.value - root->value) <= same * (other.error + root->error);
    };
    int covered = 0;
    for (const CharacteristicRoot& other : found) covered += overlaps(other) ? other.roots() : 0;
    if (covered >= root->roots()) return false;
    idle_cuts_ = 0;
    if (covered > 0) std::erase_if(found, overlaps);
    const auto real_part = [](const CharacteristicRoot& other) { return other.value.real(); };
    found.insert(std::ranges::upper_bound(found, root->value.real(), std::greater{}, real_part),
                 *root);
    return true;
  }

  [[nodiscard]] int found_in(const Rectangle& rectangle) const {
    int sum = 0;
    for (const CharacteristicRoot& root : roots_.found)
      sum += rectangle.holds(root.value) ? root.roots() : 0;
    return sum;
  }

  /// The roots that came with another one.
  [[nodiscard]] int repeats_in(const Rectangle& rectangle) const {
    int sum = 0;
    for (const CharacteristicRoot& root : roots_.found)
      sum += rectangle.holds(root.value) ? root.roots() - root.roots() / root.multiplicity : 0;
    return sum;
  }

  /// Beyond this, moving the line to the right is cheaper than finding them all.
  [[nodiscard]] int too_many() const { return 2 * std::max(wanted_, count(roots_.found)) + 24; }

  std::optional<Census> census(const Rectangle& rectangle) {
    const std::optional<int> roots = count_roots(matrix_, rectangle);
    return roots ? std::optional(Census{rectangle, *roots}) : std::nullopt;
  }

  /// Of all roots right of a line. It moves the line towards `other` if a root lies on it.
  std::optional<Census> census_right_of(double abscissa, double other) {
    for (const double share : {0.0, 0.013, 0.11, 0.37}) {
      const double line = std::lerp(abscissa, other, share);
      const double frequency = bound_.frequency(line, highest_frequency(matrix_));
      if (!std::isfinite(frequency)) continue;
      if (auto result = census(rectangle_up_to(bound_, line, frequency))) return result;
    }
    return std::nullopt;
  }

  /// With the line between the wanted roots and the next one that is known.
  std::optional<Census> census_at_gap() {
    const std::vector<CharacteristicRoot>& found = roots_.found;
    int passed = 0;
    // A kernel with a tail has few roots, and there may be no next one.
    for (int k = 0; k + (matrix_.has_tail() ? 0 : 1) < count(found); ++k) {
      passed += found[k].roots();
      const double high = found[k].value.real() - found[k].error;
      const double next =
          k + 1 < count(found) ? found[k + 1].value.real() + found[k + 1].error : -infinity;
      const double low = std::max(next, leftmost_);
      if (passed < wanted_ || !found[k].is_stable() || high <= low) continue;
      // The bound grows by a factor e with each 1 / memory.
      const double line = std::max((high + low) / 2, high - 0.5 / matrix_.memory());
      return census_right_of(line, high);
    }
    return std::nullopt;
  }

  /// Moves the line to the left, as far as each doubling of the frequency allows, until it has the
  /// wanted roots and some more to its right.
  std::optional<Census> widen() {
    constexpr int spare = 2;
    const int wanted = wanted_ + spare;
    const double memory = matrix_.memory();
    const double unit = matrix_.typical_rate();
    if (memory == 0) return narrowed(census_right_of(leftmost_, 2 * leftmost_ - unit), wanted);
    const double highest = highest_frequency(matrix_);
    std::optional<Census> last;
    // Along a chain of roots there is one pair in each 2 pi / memory.
    const double lowest = std::numbers::pi * wanted * unit;
    for (int doublings = 0; std::ldexp(lowest, doublings) <= highest; ++doublings) {
      const double frequency = std::ldexp(lowest, doublings);
      const double line = bound_.abscissa(frequency, leftmost_);
      if (line >= 0 && line > leftmost_) continue;
      last = census_right_of(line, line < 0 ? std::min(0.0, line + unit) : line + 0.1 * unit);
      if (!last || line == leftmost_ || (last->roots >= wanted && holds_stable_root(*last)))
        return narrowed(last, wanted);
    }
    if (!last || last->roots < wanted_) {
      (last ? roots_.limit : roots_.shortfall) = formatted(
          "the equation allows {} roots with frequencies above {:.3g}, too many to be searched",
          last ? "further stable" : "unstable", highest);
    }
    return last;
  }

  bool holds_stable_root(const Census& all) {
    Rectangle unstable = all.rectangle;
    unstable.left /= 1024;
    const std::optional<Census> part = census(unstable);
    return !part || part->roots < all.roots;
  }

  /// Moves the line back to the right while far too many stable roots are left to be found. No line
  /// parts a multiple root, as like cells have them, so one is looked for where a move gains
  /// nothing.
  std::optional<Census> narrowed(std::optional<Census> wide, int wanted) {
    constexpr int most_bisections = 40;
    if (!wide || wide->roots <= too_many() || wide->rectangle.left >= 0) return wide;
    double high = wide->rectangle.left * epsilon;
    const std::optional<Census> unstable = census_right_of(high, wide->rectangle.left / 1024);
    int right_of_high = unstable ? unstable->roots : 0;
    const int least = std::max(wanted, right_of_high + 1);
    for (int k = 0;
         k < most_bisections && wide->roots - repeats_in(wide->rectangle) > least + too_many();
         ++k) {
      const double low = wide->rectangle.left;
      const std::optional<Census> half = census_right_of((low + high) / 2, low);
      if (!half) break;
      const bool parted = half->roots != wide->roots && half->roots != right_of_high;
      if (half->roots >= least) {
        wide = half;
      } else {
        high = half->rectangle.left;
        right_of_high = half->roots;
      }
      if (parted) continue;
      Rectangle between = wide->rectangle;
      between.right = high;
      find_one_more(between, wide->roots - right_of_high);
    }
    return wide;
  }

  /// The roots that the delays bring lie in chains near the left edge.
  void start_along_edge(const Census& census) {
    const Rectangle& all = census.rectangle;
    const double spacing = std::numbers::pi / matrix_.memory();
    int missing = census.roots - found_in(all);
    // Most starts would be in vain where the bound is far from sharp.
    if (all.top > 8 * spacing * missing) return;
    for (double height = spacing / 2; height < all.top && missing > 0; height += spacing) {
      poll();
      const Rectangle near{all.left - spacing, all.right, 0, height + 2 * spacing};
      if (add(converge_on_root(matrix_, {all.left, height}, near)))
        missing = census.roots - found_in(all);
    }
  }

  bool find_one_more(const Rectangle& rectangle, int missing) {
    const auto [left, right, bottom, top] = rectangle;
    std::vector<CharacteristicRoot> known;
    for (const CharacteristicRoot& root : roots_.found) {
      if (rectangle.holds(root.value)) known.push_back(root);
    }
    const double reach = std::max(right - left, top - bottom) / 2;
    const Rectangle near{left - reach, right + reach, 0, top + reach};
    const double height = missing % 2 == 1 ? 0.0 : std::lerp(bottom, top, 0.43);
    return add(converge_on_root(matrix_, {std::lerp(left, right, 0.47), height}, near, known));
  }

  void fill(const Census& whole, int depth) {
    // Each side can be halved about 100 times, from a stiff decay down to rounding.
    constexpr int deepest = 200;
    // Counts that rounding has spoilt would have both halves searched at every depth.
    constexpr int most_idle_cuts = 2 * deepest;
    const Rectangle& rectangle = whole.rectangle;
    int missing = whole.roots - found_in(rectangle);
    while (missing > 0 && find_one_more(rectangle, missing))
      missing = whole.roots - found_in(rectangle);
    if (missing <= 0 || depth == deepest || ++idle_cuts_ > most_idle_cuts) return;
    // The cuts avoid simple fractions, where roots tend to lie.
    for (const double share : {0.4871, 0.5693, 0.3719}) {
      Rectangle first = rectangle;
      Rectangle second = rectangle;
      if (rectangle.right - rectangle.left > rectangle.top - rectangle.bottom) {
        first.left = second.right = std::lerp(rectangle.left, rectangle.right, share);
      } else {
        first.top = second.bottom = std::lerp(rectangle.bottom, rectangle.top, share);
      }
      const std::optional<Census> part = census(first);
      if (!part || part->roots < 0 || part->roots > whole.roots) continue;
      fill(*part, depth + 1);
      return fill({second, whole.roots - part->roots}, depth + 1);
    }
  }

  CharacteristicMatrix& matrix_;
  RootBound bound_;
  int wanted_;
  /// No line lies further left.
  double leftmost_ = 0;
  /// Bisections since the last root was found.
  int idle_cuts_ = 0;
  Roots roots_;
};

}  // namespace

std::span<const CharacteristicRoot> Roots::leading(int wanted) const {
  int size = 0;
  for (int passed = 0; size < count(found) && found[size].value.real() > abscissa;) {
    passed += found[size].roots();
    if (found[size++].is_stable() && passed >= wanted) break;
  }
  return std::span(found).first(size);
}

Verdict Roots::verdict() const {
  Verdict result;
  for (const CharacteristicRoot& root : found) {
    if (root.is_unstable()) result.unstable += root.roots();
    if (root.is_unstable() || root.is_stable()) continue;
    result.reason =
        formatted("the root {:.3g}{:+.10g}i lies within its error, {:.1e}, of the imaginary axis",
                  root.value.real(), root.value.imag(), root.error);
  }
  if (result.unstable > 0) return {Stability::unstable, result.unstable, ""};
  if (!shortfall.empty()) result.reason = "unstable roots may be missing: " + shortfall;
  if (result.reason.empty()) result.stability = Stability::stable;
  return result;
}

Roots rightmost_roots(CharacteristicMatrix& matrix, int wanted, std::span<const Complex> starts,
                      bool is_listed) {
  return RootSearch(matrix, wanted, is_listed).run(starts);
}

// The line passes right of the roots that lie on the axis.
void confirm_unstable_count(CharacteristicMatrix& matrix, Roots& roots) {
  if (!roots.shortfall.empty()) return;
  double line = 0;
  for (const CharacteristicRoot& root : roots.found) {
    if (std::abs(root.value.real()) <= 8 * root.error) line = std::max(line, 16 * root.error);
  }
  int found = 0;
  for (const CharacteristicRoot& root : roots.found)
    found += root.value.real() > line ? root.roots() : 0;
  RootBound bound(matrix);
  const double frequency = bound.frequency(line, 2 * highest_frequency(matrix));
  const std::optional<int> counted =
      std::isfinite(frequency) ? count_roots(matrix, rectangle_up_to(bound, line, frequency))
                               : std::nullopt;
  if (counted != found) {
    roots.shortfall =
        formatted("{} unstable roots were found, which the argument principle {}", found,
                  counted ? formatted("puts at {}", *counted) : "cannot confirm");
  }
}

}  // namespace orbitau::core
