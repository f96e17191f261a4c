// A list of equilibria as text, JSON and CSV.
#include "report/digits.hpp"
#include "report/json_object.hpp"
#include "report/table.hpp"
#include "report/words.hpp"

namespace orbitau {

using namespace report;

namespace {

/// The states, and then the rates of the angles.
NamedValues columns_of(const Equilibrium& equilibrium) {
  NamedValues columns = equilibrium.state;
  for (const auto& [angle, rate] : equilibrium.rates) columns.emplace_back("rate_" + angle, rate);
  return columns;
}

std::vector<std::string> column_names(const Equilibria& all) {
  std::vector<std::string> names;
  if (all.equilibria.empty()) return names;
  for (const auto& [name, value] : columns_of(all.equilibria[0])) names.push_back(name);
  return names;
}

Table table_of(const Equilibria& all) {
  constexpr int most_columns = 8;
  const std::vector<std::string> names = column_names(all);
  std::vector<int> places = shown_places(names);
  if (count(places) > most_columns) {
    places.resize(most_columns);
    places.back() = gap;
  }
  Table::Row header;
  for (const int place : places) header.push_back(place == gap ? "..." : names[place]);
  header.insert(header.end(), {"stability", "rightmost root"});
  Table table(header);
  for (const Equilibrium& each : all.equilibria) {
    const NamedValues columns = columns_of(each);
    Table::Row row;
    for (const int place : places)
      row.push_back(place == gap ? "..." : formatted("{:.10g}", columns.at(place).second));
    row.emplace_back(name_of(each.stability));
    if (each.unstable > 0) row.back() += formatted(" ({})", counted(each.unstable, "root"));
    row.emplace_back();
    if (const CharacteristicRoot* root = rightmost_root(each)) {
      const double error = std::max(root->error, 1e-6 * std::abs(root->value));
      row.back() = format_value(root->value.real(), error);
      if (root->value.imag() != 0)
        row.back() += formatted(" +- {}i", format_value(std::abs(root->value.imag()), error));
    }
    table.add(std::move(row));
  }
  return table;
}

}  // namespace

const CharacteristicRoot* report::rightmost_root(const Equilibrium& equilibrium) {
  const auto found = std::ranges::find(equilibrium.roots, false, &CharacteristicRoot::trivial);
  return found == equilibrium.roots.end() ? nullptr : &*found;
}

std::string to_json(const Equilibria& all) {
  Object document = Object().with("parameters", named(all.parameters));
  document.add_each("equilibria", all.equilibria, [](const Equilibrium& each) {
    Object object = Object().with("parameters", named(each.parameters));
    add_equilibrium(object, each);
    return object;
  });
  document.add("complete", all.complete);
  document.add_unless_empty("shortfall", all.shortfall);
  return std::move(document).text();
}

std::string to_csv(const Equilibria& all) {
  Table::Row header = column_names(all);
  header.insert(header.end(), {"stability", "unstable", "root_re", "root_im"});
  Table table(header);
  for (const Equilibrium& each : all.equilibria) {
    Table::Row row;
    for (const auto& [name, value] : columns_of(each)) row.push_back(exact(value));
    const CharacteristicRoot* root = rightmost_root(each);
    row.insert(row.end(),
               {std::string(name_of(each.stability)), exact(each.unstable),
                root ? exact(root->value.real()) : "", root ? exact(root->value.imag()) : ""});
    table.add(std::move(row));
  }
  return table.csv();
}

std::string to_text(const Equilibria& all) {
  const int size = count(all.equilibria);
  std::string text = size == 0   ? "no equilibrium"
                     : size == 1 ? "1 equilibrium"
                                 : formatted("{} equilibria", size);
  if (!all.parameters.empty()) text += " at " + assignments(all.parameters);
  if (size > 0) text += "\n\n" + table_of(all).text("  ");
  return text + (all.complete ? "\ncomplete: the search was exhaustive\n"
                              : "\nthere may be others: the search was not exhaustive\n");
}

}  // namespace orbitau
