#include "analysis/accuracy.hpp"

#include "support/errors.hpp"
#include "support/limits.hpp"

namespace orbitau::core {

// About one degree for two digits keeps the number of intervals, and so the cost, nearly level.
int Accuracy::chosen_degree() const {
  constexpr int for_fixed_sizes = 6;
  constexpr int lowest = 5;
  constexpr int highest = 9;
  if (degree > 0) return degree;
  if (fixed()) return for_fixed_sizes;
  return std::clamp(static_cast<int>(std::lround(3.5 - 0.55 * std::log10(tolerance))), lowest,
                    highest);
}

void Accuracy::validate() const {
  if (!(tolerance > 0 && tolerance < 1))
    refuse("the tolerance has to lie between 0 and 1, not at {}", tolerance);
  if (intervals < 0 || degree < 0 || count < 1) refuse("sizes and counts have to be positive");
  limits::require(intervals, limits::intervals, "the number of intervals");
  limits::require(degree, limits::orbit_degree, "the orbit's degree");
  if (count != Wanted::all)
    limits::require(count, limits::multiplier_count, "the count of multipliers");
  if (count == Wanted::all && relative)
    refuse("relative accuracy needs a count of multipliers, not all of them");
}

}  // namespace orbitau::core
