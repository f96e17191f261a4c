#include "report/arrays.hpp"

#include <map>

namespace orbitau::report {
namespace {

/// With empty brackets in the place of the indices, or "#" in that of the last number.
std::string pattern_of(std::string name) {
  const std::size_t open = name.find('[');
  if (const std::size_t close = name.find(']'); open < close && close != std::string::npos)
    return name.erase(open + 1, close - open - 1);
  const std::size_t last = name.find_last_of("0123456789");
  if (last == std::string::npos) return name;
  const std::size_t first = name.find_last_not_of("0123456789", last) + 1;
  return name.replace(first, last + 1 - first, "#");
}

}  // namespace

std::vector<NameArray> arrays_of(const std::vector<std::string>& names) {
  std::vector<NameArray> arrays;
  std::map<std::string, int> by_pattern;
  for (int k = 0; k < count(names); ++k) {
    const auto [entry, added] = by_pattern.try_emplace(pattern_of(names[k]), count(arrays));
    if (added) {
      std::erase_if(arrays.emplace_back(NameArray{entry->first, {}}).name,
                    [](char c) { return c == '[' || c == ']' || c == '#'; });
    }
    arrays[entry->second].members.push_back(k);
  }
  return arrays;
}

std::vector<int> shown_places(const std::vector<std::string>& names) {
  constexpr int first_ones = 2;
  std::vector<bool> hidden(names.size(), false);
  for (const NameArray& array : arrays_of(names)) {
    for (int k = first_ones; array.is_long() && k + 1 < count(array.members); ++k)
      hidden[array.members[k]] = true;
  }
  std::vector<int> places;
  for (int k = 0; k < count(names); ++k) {
    if (!hidden[k] || places.back() != gap) places.push_back(hidden[k] ? gap : k);
  }
  return places;
}

}  // namespace orbitau::report
