// Phrases that several tables use.
#pragma once

#include "report/arrays.hpp"

namespace orbitau::report {

/// format(item) for each, with commas between.
template <class Items, class Format>
std::string joined(const Items& items, Format format) {
  std::string text;
  for (const auto& item : items) text.append(text.empty() ? "" : ", ").append(format(item));
  return text;
}

inline std::string assignments(const NamedValues& values) {
  return abridged(values, &NamedValues::value_type::first, [](const auto& each) {
    return formatted("{} = {:.10g}", each.first, each.second);
  });
}

inline std::string first_assignments(const NamedValues& values) {
  constexpr int most = 12;
  std::vector<std::string> names;
  for (const auto& [name, value] : values) names.push_back(name);
  if (count(shown_places(names)) <= most) return assignments(values);
  return formatted("{} ({} more in --json)", assignments({values.begin(), values.begin() + most}),
                   count(values) - most);
}

inline std::string counted(int number, std::string_view noun) {
  return formatted("{} {}{}", number, noun, number == 1 ? "" : "s");
}

/// "supercritical hopf"
inline std::string event_words(EventType type, const std::string& criticality) {
  return formatted("{}{}{}", criticality, criticality.empty() ? "" : " ", name_of(type));
}

}  // namespace orbitau::report
