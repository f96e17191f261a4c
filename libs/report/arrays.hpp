// Names that differ only in their indices, as u[3] or XPPAUT's u3 do, form an array. Tables show a
// long one by a few of its members, and pictures show it as a field.
#pragma once

#include <functional>

#include "report/rows.hpp"

namespace orbitau::report {

struct NameArray {
  /// Without the indices.
  std::string name;
  /// Places in the list of names.
  std::vector<int> members;

  [[nodiscard]] bool is_long() const {
    constexpr int longest_listed = 16;
    return count(members) > longest_listed;
  }
};

/// In the order of their first members. Any other name is an array of one.
std::vector<NameArray> arrays_of(const std::vector<std::string>& names);

/// Where members are left out.
constexpr int gap = -1;
/// The places of the names that a table shows: of a long array the first two, a gap and the last.
std::vector<int> shown_places(const std::vector<std::string>& names);

/// format(item) for the items that a table shows, with commas between. name(item) decides which.
template <class Items, class Name, class Format>
std::string abridged(const Items& items, Name name, Format format,
                     std::string_view between = ", ") {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const auto& item : items) names.push_back(std::invoke(name, item));
  std::string text;
  for (const int place : shown_places(names)) {
    text.append(text.empty() ? "" : between)
        .append(place == gap ? "..." : std::invoke(format, items[place]));
  }
  return text;
}

}  // namespace orbitau::report
