// The commands in the help, the README and the tutorial run, and give the numbers that are printed.
#include <regex>

#include "cli/shell.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("docs");

namespace {

/// The first group of each match.
std::vector<std::string> matches_in(const std::string& text, const std::string& pattern) {
  const std::regex expression(pattern);
  return {std::sregex_token_iterator(text.begin(), text.end(), expression, 1), {}};
}

/// The lines of a text that call the program, with or without a path or an indent.
std::vector<std::string> commands_in(const std::string& text) {
  return matches_in(
      text,
      R"(\n *(?:build/bin/)?(orbitau (?:solve|multipliers|compare|continue|diagram|equilibrium|chart|simulate|check|models)\b.*))");
}

/// What the commands of a text write to standard output, one after another.
std::string output_of_commands(Shell& shell, const std::string& text) {
  std::string output;
  for (const std::string& command : commands_in(text)) {
    CHECK_MESSAGE(shell.run(command) == 0, command, ": ", shell.file(".err"));
    output += shell.file(".out");
  }
  return output;
}

/// Reads a page, and saves its models: the blocks that start with "# NAME.dde".
std::string open_page(Shell& shell, const std::string& path) {
  std::string page = read_file(ORBITAU_SOURCE "/" + path, 1 << 20);
  for (const std::string& model : matches_in(page, "```\n(# \\S+\\.dde[^`]*)```"))
    shell.write(matches_in(model, R"((\S+\.dde))")[0], model);
  return page;
}

const std::string printed_number = R"((-?\d+(?:\.\d+)?(?:e[-+]?\d+)?))";

/// What the last digit of a printed number is worth: 0.01 for "1.25" and for "1.25e0".
double last_digit_of(const std::string& number) {
  const std::size_t end = std::min(number.find('e'), number.size());
  const std::size_t point = std::min(number.find('.'), end - 1);
  const int exponent = end < number.size() ? std::stoi(number.substr(end + 1)) : 0;
  return std::pow(10.0, exponent - static_cast<int>(end - 1 - point));
}

bool rounds_to(double value, const std::string& printed) {
  return std::abs(value - std::stod(printed)) <= 0.5 * last_digit_of(printed);
}

/// The words and whole numbers have to be the same. Rounding differs between processors, so the
/// last digit of a value may differ by one, and an error estimate by a factor of three.
void check_printed_line(const std::string& printed, const std::string& actual) {
  CAPTURE(printed);
  CAPTURE(actual);
  const auto words = [](const std::string& line) {
    return std::regex_replace(std::regex_replace(line, std::regex(printed_number), "#"),
                              std::regex(" +"), " ");
  };
  REQUIRE(words(printed) == words(actual));
  const std::vector<std::string> expected = matches_in(printed, printed_number);
  const std::vector<std::string> found = matches_in(actual, printed_number);
  for (int k = 0; k < count(expected); ++k) {
    const double a = std::stod(expected[k]);
    const double b = std::stod(found[k]);
    if (expected[k].find('.') != std::string::npos) {
      CHECK(std::abs(a - b) < 1.5 * std::max(last_digit_of(expected[k]), last_digit_of(found[k])));
    } else if (expected[k].find('e') != std::string::npos) {
      CHECK(std::max(a / b, b / a) < 3.01);
    } else {
      CHECK(a == b);
    }
  }
}

}  // namespace

TEST_CASE("the examples in the help run") {
  Shell shell;
  REQUIRE(shell.run("orbitau --help") == 0);
  const std::string help = shell.file(".out");
  CHECK(commands_in(help).size() == 10);
  output_of_commands(shell, help);
}

TEST_CASE("the README's commands run, and give its table and its figures for Plant's orbit") {
  Shell shell;
  const std::string page = open_page(shell, "README.md");
  CHECK(commands_in(page).size() >= 3);
  const std::vector<std::string> actual = matches_in(output_of_commands(shell, page), "(.*)\n");
  // The table is what the first command prints.
  const std::vector<std::string> printed =
      matches_in(matches_in(page, "```\n(period [^`]*)```").at(0), "(.*)\n");
  REQUIRE(actual.size() >= printed.size());
  for (int k = 0; k < count(printed); ++k) check_printed_line(printed[k], actual[k]);

  const auto figure = [&page](const std::string& before, const std::string& after) {
    return matches_in(page, before + "\\s+" + printed_number + after).at(0);
  };
  const int nodes = std::stoi(figure("with", "\\s+nodes"));
  const nlohmann::json comparison = shell.json("orbitau compare plant");
  std::map<std::string, double> errors;
  for (const nlohmann::json& row : comparison["rows"]) {
    if (row["nodes"] == nodes) errors[row["method"]] = row["trivial_error"];
  }
  CHECK(rounds_to(errors.at("pw"), figure("off\\s+by", ",")));
  CHECK(rounds_to(errors.at("tmn"), figure("against", "\\s+with")));
}

TEST_CASE("the tutorial's commands run, and each section's give the results that it quotes") {
  Shell shell;
  const std::string page = open_page(shell, "docs/tutorial.md");
  int quoted = 0;
  for (std::size_t start = 0, end = 0; start != std::string::npos; start = end) {
    end = page.find("\n## ", start + 1);
    const std::string section = page.substr(start, end - start);
    const std::vector<std::string> found =
        matches_in(output_of_commands(shell, section), printed_number);
    // A result has at least four decimals, and no input has. Its last digit may differ by one.
    for (const std::string& result : matches_in(section, R"((-?\d+\.\d{4,}))")) {
      const auto is_result = [&result](const std::string& number) {
        return std::abs(std::stod(number) - std::stod(result)) < 1.5 * last_digit_of(result);
      };
      CHECK_MESSAGE(std::ranges::any_of(found, is_result), "no command gives ", result);
      ++quoted;
    }
  }
  CHECK(quoted >= 5);
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
