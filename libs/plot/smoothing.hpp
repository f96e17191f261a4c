#pragma once

#include "algebra/vectors.hpp"

namespace orbitau::report {

/// A smooth line through points, which are x + iy in units that look alike on the page. Entry k
/// runs from point k to point k + 1 along a cubic, whose end tangents are those of the parabolas
/// through three points. Where the line turns sharply it has a corner, and keeps it.
std::vector<std::vector<core::Complex>> smooth_arcs(const std::vector<core::Complex>& points);

}  // namespace orbitau::report
