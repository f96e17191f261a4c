#pragma once

#include "model/model.hpp"

namespace orbitau::core {

enum class Dialect { orbitau, xppaut };

/// Texts that stand in the place of a model's statements, where they are not empty.
struct Overrides {
  /// "x = 0.1, y = cos(t)"
  std::string history{};
  std::string equilibrium{};
  std::string period{};
};

/// `bytes` may be in any encoding that decode_text knows. `name` stands in messages.
std::shared_ptr<const Model> parse_model(std::string_view bytes, std::string name,
                                         Dialect dialect = Dialect::orbitau,
                                         const Overrides& overrides = {});
/// A file that ends in .ode is XPPAUT's.
std::shared_ptr<const Model> load_model(const std::string& path);

/// A number as the model language writes it, such as "2*pi". `origin` stands in messages.
double parse_number(std::string_view text, const std::string& origin);

}  // namespace orbitau::core
