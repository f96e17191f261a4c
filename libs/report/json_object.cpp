#include "report/json_object.hpp"

#include <array>
#include <charconv>
#include <nlohmann/json.hpp>

namespace orbitau::report {

// A whole number keeps a point, so that a reader does not take it for an integer.
void write_json(std::string& text, double number) {
  constexpr double least_fixed = 1e-4;
  constexpr double most_fixed = 1e15;
  if (!std::isfinite(number)) return write_json(text, std::optional<int>());
  const double size = std::abs(number);
  const bool fixed = size == 0 || (size >= least_fixed && size < most_fixed);
  std::array<char, 32> digits{};
  text.append(digits.data(),
              std::to_chars(digits.data(), digits.data() + digits.size(), number,
                            fixed ? std::chars_format::fixed : std::chars_format::scientific)
                  .ptr);
  if (fixed && number == std::floor(number)) text += ".0";
}

void write_json(std::string& text, int number) { text += std::to_string(number); }

void write_json(std::string& text, bool truth) { text += truth ? "true" : "false"; }

void write_json(std::string& text, std::string_view words) {
  const auto is_plain = [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; };
  if (!std::all_of(words.begin(), words.end(), is_plain)) {
    text += nlohmann::json(words).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
    return;
  }
  text += '"';
  text += words;
  text += '"';
}

void write_json(std::string& text, const Object& object) {
  text += object.opening();
  text += '}';
}

void Object::begin_entry(std::string_view key) {
  constexpr std::size_t usual_length = 120;
  if (opening_.size() == 1) {
    opening_.reserve(usual_length);
  } else {
    opening_ += ',';
  }
  write_json(opening_, key);
  opening_ += ':';
}

Object named(const NamedValues& values) {
  Object object;
  for (const auto& [name, value] : values) object.add(name, value);
  return object;
}

Object named(const std::vector<std::string>& names, const std::vector<double>& values) {
  Object object;
  for (std::size_t k = 0; k < std::min(names.size(), values.size()); ++k)
    object.add(names[k], values[k]);
  return object;
}

}  // namespace orbitau::report
