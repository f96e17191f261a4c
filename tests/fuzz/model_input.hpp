#pragma once

#include <cstdint>

#include "language/parse.hpp"
#include "orbitau/model.hpp"
#include "support/errors.hpp"

namespace orbitau::fuzz {

inline std::string_view as_text(const std::uint8_t* data, std::size_t size) {
  return {reinterpret_cast<const char*>(data), size};
}

/// All that `orbitau check` does. A refusal is fine; any other exception is a finding.
inline void check_model(std::string_view text, core::Dialect dialect) {
  try {
    describe(Model::from_text(text, {.xppaut = dialect == core::Dialect::xppaut}));
  } catch (const InputError&) {
    return;
  }
}

/// Models with one state and with two, for the readers of data.
inline const core::Model& model_for(std::size_t choice) {
  static const std::array models{core::parse_model("param r = 2\ny' = -r*y(t - 1)", "one"),
                                 core::parse_model("v' = w\nw' = -v(t - 1)", "two")};
  return *models[choice % models.size()];
}

}  // namespace orbitau::fuzz
