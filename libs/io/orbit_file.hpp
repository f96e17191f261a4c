// Orbit files: DDE-BIFTOOL's psol as JSON. docs/commands.md has the format.
#pragma once

#include "model/system.hpp"

namespace orbitau::core {

struct SavedOrbit {
  /// With its states in the model's order.
  PeriodicOrbit orbit;
  /// Those of the file's parameters that the model has.
  Settings parameters;
};

std::string format_orbit(const Model& model, View parameters, const PeriodicOrbit& orbit);

/// `text` is decoded already. Throws BadInput, with the file's name and the field, unless all is
/// valid.
SavedOrbit parse_orbit(const Model& model, const std::string& text, const std::string& name);

SavedOrbit read_orbit(const Model& model, const std::string& path);

/// Whether decoded text is JSON, as opposed to columns of numbers.
bool looks_like_json(std::string_view text);

}  // namespace orbitau::core
