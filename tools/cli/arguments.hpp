#pragma once

#include <map>
#include <optional>
#include <orbitau/basics.hpp>

namespace orbitau::cli {

/// Throws InputError with these pieces of text, joined.
template <class... Pieces>
[[noreturn]] void refuse(const Pieces&... pieces) {
  std::string message;
  (message.append(pieces), ...);
  throw InputError(message);
}

/// A command line that has only known flags. Their values are still text.
struct Arguments {
  std::string command;
  std::string model;
  /// By flag, with its dashes. A flag without a value has an empty one.
  std::map<std::string, std::vector<std::string>, std::less<>> values;

  [[nodiscard]] bool has(std::string_view flag) const { return values.contains(flag); }
  /// The last value, or "" if the flag is not given.
  [[nodiscard]] std::string text(std::string_view flag) const;
  [[nodiscard]] std::vector<std::string> all(std::string_view flag) const;
  /// These throw InputError with the flag's name.
  [[nodiscard]] double number(const std::string& flag) const;
  [[nodiscard]] double positive(const std::string& flag, double otherwise) const;
  [[nodiscard]] int whole(const std::string& flag, int otherwise, int least, int most) const;
};

int parse_whole(std::string_view text, const std::string& flag, int least, int most);

/// Nothing if the help or the version was asked for, and has been printed. Throws InputError.
std::optional<Arguments> parse_arguments(int argc, char** argv);

}  // namespace orbitau::cli
