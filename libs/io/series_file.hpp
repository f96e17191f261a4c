#pragma once

#include "bifurcation/start.hpp"
#include "simulation/record.hpp"

namespace orbitau::core {

/// A time series of the model's states, from decoded text. Columns are found by the names in the
/// header, and otherwise taken in order: the time, then the states. Throws BadInput with the line.
Record parse_series(const Model& model, std::string_view text, const std::string& name);

/// A start from a file that holds an orbit or a time series.
Start read_start(System& system, const std::string& path);

}  // namespace orbitau::core
