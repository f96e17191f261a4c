// What the branches along a line tell of the stable solutions at each value of its parameter.
#pragma once

#include "diagram/explorer.hpp"

namespace orbitau::core {

/// The values at which the stable orbits may be those of a seed that has not been followed.
std::vector<Range> open_stretches(Explorer& line, const ParameterRange& x);
/// The values beyond the ends at which stable branches have been cut off.
std::vector<Range> cut_stretches(Explorer& line, const ParameterRange& x);
bool is_in(std::span<const Range> stretches, double value);

/// How many branches of this kind are stable at a value, unless one changes its stability there.
std::optional<int> stable_count(Explorer& line, const ParameterRange& x, Solutions solutions,
                                double value);

}  // namespace orbitau::core
