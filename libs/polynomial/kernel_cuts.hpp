// Cuts an interval into panels on which given functions are polynomials of degree 16, up to an
// error whose integral is 1e-13 of the function's own. A Gauss rule on each panel, or on any part
// of one, then integrates them to that accuracy.
//
// Bisection finds steps, cusps and oscillations, but no sampling is sure to find a narrow peak. So
// the caller names landmarks, which become ends of panels, and the ends are among the samples.
#pragma once

#include "algebra/switches.hpp"

namespace orbitau::core {

constexpr int panel_degree = 16;

/// Where one of the functions changes its sign between equally spaced samples. Functions that do so
/// too often to mark single places are passed over.
Vector sign_changes(const SampledFunctions& functions, double from, double to, int samples);

/// The ends of the panels, from `from` to `to`. Throws NoResult if there would be too many.
Vector resolving_cuts(const SampledFunctions& functions, double from, double to, Vector landmarks);

/// Cuts that serve from one time to another, for functions that change with time.
Vector cuts_for_all_times(double from, double to, const std::function<Vector(double)>& cuts_at);

/// The Gauss points that integrate a polynomial with so many terms against such a function, over
/// this share of one of its panels.
int points_for_share(double share, int terms);

}  // namespace orbitau::core
