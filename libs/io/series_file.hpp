#pragma once

#include "model/model.hpp"
#include "simulation/record.hpp"

namespace orbitau::core {

constexpr int fewest_samples = 8;

/// A time series of the model's states, from decoded text. Columns are found by the names in the
/// header, and otherwise taken in order: the time, then the states. Throws BadInput with the line.
Record parse_series(const Model& model, std::string_view text, const std::string& name);

/// Restores the whole turns of an angle whose samples were reduced to one turn.
void unwrap_angles(const Model& model, std::vector<Vector>& rows);

}  // namespace orbitau::core
