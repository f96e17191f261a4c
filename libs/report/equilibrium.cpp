// An equilibrium as text, JSON and CSV.
#include <numbers>

#include "report/digits.hpp"
#include "report/json_object.hpp"
#include "report/table.hpp"
#include "report/words.hpp"

namespace orbitau {

using namespace report;

namespace {

Table root_table(const std::vector<CharacteristicRoot>& roots) {
  constexpr int most_rows = 24;
  std::vector<Table::Row> rows;
  for (int k = 0; k < count(roots); ++k) {
    const auto& [value, error, multiplicity, trivial] = roots[k];
    const bool is_pair = value.imag() != 0;
    if (trivial) {
      rows.push_back({"0", "", "", "trivial"});
      continue;
    }
    std::string text = format_value(value.real(), error);
    if (is_pair) text += formatted(" +- {}i", format_value(std::abs(value.imag()), error));
    rows.push_back(
        {std::move(text), format_error(error),
         is_pair ? formatted("{:.6g}", 2 * std::numbers::pi / std::abs(value.imag())) : "",
         multiplicity > 1 ? formatted("{} times", multiplicity) : ""});
    k += std::max(1, multiplicity) * (is_pair ? 2 : 1) - 1;
  }
  Table table({"root", "error", "period", ""});
  for (int k = 0; k < count(rows); ++k) {
    if (k < most_rows - 2 || k >= count(rows) - 2) {
      table.add(std::move(rows[k]));
    } else if (k == most_rows - 2) {
      table.add({formatted("({} more in --csv and --json)", count(rows) - most_rows), "", "", ""});
    }
  }
  return table;
}

}  // namespace

void report::add_equilibrium(Object& object, const Equilibrium& equilibrium) {
  object.add("state", named(equilibrium.state));
  if (!equilibrium.rates.empty()) object.add("rates", named(equilibrium.rates));
  std::vector<Object> roots;
  for (const auto& [value, error, multiplicity, trivial] : equilibrium.roots) {
    Object root = Object().with("re", value.real()).with("im", value.imag()).with("error", error);
    if (multiplicity > 1) root.add("multiplicity", multiplicity);
    root.add("trivial", trivial);
    roots.push_back(std::move(root));
  }
  object.add("roots", roots);
  object.add("stability", name_of(equilibrium.stability));
  object.add("unstable", equilibrium.unstable);
  object.add_unless_empty("reason", equilibrium.reason);
  object.add_unless_empty("shortfall", equilibrium.shortfall);
}

std::string to_json(const Equilibrium& equilibrium) {
  Object document = Object().with("parameters", named(equilibrium.parameters));
  add_equilibrium(document, equilibrium);
  return std::move(document).text();
}

std::string to_csv(const Equilibrium& equilibrium) {
  Table table({"re", "im", "error", "multiplicity", "trivial"});
  for (const auto& [value, error, multiplicity, trivial] : equilibrium.roots)
    table.add({exact(value.real()), exact(value.imag()), exact(error), exact(multiplicity),
               trivial ? "1" : "0"});
  return table.csv();
}

std::string to_text(const Equilibrium& equilibrium) {
  Table head({"equilibrium", first_assignments(equilibrium.state)});
  if (std::ranges::any_of(equilibrium.rates, [](const auto& rate) { return rate.second != 0; }))
    head.add({"rotating at", first_assignments(equilibrium.rates)});
  if (!equilibrium.parameters.empty()) head.add({"at", assignments(equilibrium.parameters)});
  std::string verdict(name_of(equilibrium.stability));
  if (equilibrium.stability == Stability::unstable)
    verdict += formatted(": {} right of the imaginary axis", counted(equilibrium.unstable, "root"));
  if (equilibrium.stability == Stability::undecided) verdict += ": " + equilibrium.reason;
  return formatted("{}\n{}\n{}\n", head.text(), root_table(equilibrium.roots).text("  "), verdict);
}

}  // namespace orbitau
