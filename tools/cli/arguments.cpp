#include "arguments.hpp"

#include <cmath>

namespace orbitau::cli {

std::string Arguments::text(std::string_view flag) const {
  const auto found = values.find(flag);
  return found == values.end() ? "" : found->second.back();
}

std::vector<std::string> Arguments::all(std::string_view flag) const {
  const auto found = values.find(flag);
  return found == values.end() ? std::vector<std::string>{} : found->second;
}

double Arguments::number(const std::string& flag) const { return parse_number(text(flag), flag); }

double Arguments::positive(const std::string& flag, double otherwise) const {
  if (!has(flag)) return otherwise;
  const double value = number(flag);
  if (value <= 0) refuse(flag, " has to be positive, not ", text(flag));
  return value;
}

int Arguments::whole(const std::string& flag, int otherwise, int least, int most) const {
  return has(flag) ? parse_whole(text(flag), flag, least, most) : otherwise;
}

int parse_whole(std::string_view text, const std::string& flag, int least, int most) {
  const double value = parse_number(text, flag);
  if (value < least || value != std::floor(value))
    refuse(flag, " needs a whole number from ", std::to_string(least), ", not ", text);
  if (value > most) refuse(flag, " is ", text, ", past the limit of ", std::to_string(most));
  return static_cast<int>(value);
}

}  // namespace orbitau::cli
