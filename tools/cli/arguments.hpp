#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace orbitau::cli {

/// A command line that has only known flags. Their values are still text.
struct Arguments {
  std::string command;
  std::string model;
  /// By flag, with its dashes. A flag without a value has an empty one.
  std::map<std::string, std::vector<std::string>, std::less<>> values;

  [[nodiscard]] bool has(std::string_view flag) const { return values.contains(flag); }
  /// "" if the flag is not given.
  [[nodiscard]] std::string text(std::string_view flag) const;
  /// These throw BadInput with the flag's name.
  [[nodiscard]] double number(std::string_view flag) const;
  [[nodiscard]] double positive(std::string_view flag, double otherwise) const;
  [[nodiscard]] int whole(std::string_view flag, int otherwise, int least, int most) const;
};

int parse_whole(std::string_view text, const std::string& flag, int least, int most);

/// Nothing if the help or the version was asked for, and has been printed. Throws BadInput.
std::optional<Arguments> parse_arguments(int argc, char** argv);

}  // namespace orbitau::cli
