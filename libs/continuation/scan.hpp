// Samples a step until no function can hide two zeros between neighbours. Between two samples h
// apart, a function departs from its chord by h^2 x (1 - x) f[., ., .], and the second divided
// differences with the samples on either side estimate that factor. An interval is split where a
// few times that departure would reach zero.
#pragma once

#include <map>

#include "continuation/arc.hpp"

namespace orbitau::core::continuation {

/// Evaluated points by their place on an arc. One at a negative place comes from the step before.
using Samples = std::map<double, Point>;

/// Adds samples between 0 and 1. False if the curve could not be found where one was needed.
bool scan(const Arc& arc, Samples& samples);

}  // namespace orbitau::core::continuation
