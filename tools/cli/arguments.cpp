#include "arguments.hpp"

#include <cmath>

#include "language/parse.hpp"
#include "model/model.hpp"
#include "support/errors.hpp"
#include "support/limits.hpp"

namespace orbitau::cli {

std::string Arguments::text(std::string_view flag) const {
  const auto found = values.find(flag);
  return found == values.end() ? "" : found->second.back();
}

double Arguments::number(std::string_view flag) const {
  return core::parse_number(text(flag), std::string(flag));
}

double Arguments::positive(std::string_view flag, double otherwise) const {
  if (!has(flag)) return otherwise;
  const double value = number(flag);
  if (value <= 0) core::refuse("{} has to be positive, not {}", flag, value);
  return value;
}

int Arguments::whole(std::string_view flag, int otherwise, int least, int most) const {
  return has(flag) ? parse_whole(text(flag), std::string(flag), least, most) : otherwise;
}

int parse_whole(std::string_view text, const std::string& flag, int least, int most) {
  const double value = core::parse_number(text, flag);
  if (value < least || value != std::floor(value))
    core::refuse("{} needs a whole number from {}, not {}", flag, least, text);
  core::limits::require(value, most, flag);
  return static_cast<int>(value);
}

}  // namespace orbitau::cli
