#pragma once

#include <map>

#include "model/model.hpp"

namespace orbitau::core {

enum class Dialect { orbitau, xppaut };

/// Values for sizes, by their names. Other names are passed over, but in XPPAUT's dialect any
/// parameter may serve as a size.
using Sizes = std::map<std::string, double>;

/// Texts that stand in the place of a model's statements, where they are not empty.
struct Overrides {
  /// "x = 0.1, y = cos(t)"
  std::string history{};
  std::string equilibrium{};
  std::string period{};
  Sizes sizes{};
};

/// `bytes` may be in any encoding that decode_text knows. `name` stands in messages.
std::shared_ptr<const Model> parse_model(std::string_view bytes, std::string name,
                                         Dialect dialect = Dialect::orbitau,
                                         const Overrides& overrides = {});
/// The same text and overrides, read again with these sizes.
std::shared_ptr<const Model> resized(const Model& model, Sizes sizes);
/// A file that ends in .ode is XPPAUT's.
std::shared_ptr<const Model> load_model(const std::string& path);

/// A number as the model language writes it, such as "2*pi". `origin` stands in messages.
double parse_number(std::string_view text, const std::string& origin);

}  // namespace orbitau::core
