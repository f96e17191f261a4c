// The curves of a plane. Those through the first line's bifurcations come first. An audit then
// surveys other lines afresh: along the edges and across the box in both directions, beside each
// point of codimension two that lacks a curve, and through each region that no line has crossed. A
// bifurcation on one of them that no known curve passes is the seed of a missing curve.
#pragma once

#include "diagram/survey.hpp"

namespace orbitau::core {

/// Adds the curves to the survey of the first line, and returns the regions.
std::vector<Region> explore_plane(System& system, const DiagramOptions& options,
                                  Survey& first_line);

}  // namespace orbitau::core
