#include <algorithm>
#include <filesystem>

#include "api/calls.hpp"
#include "api/saved_orbits.hpp"
#include "io/output_file.hpp"
#include "orbitau/output.hpp"

namespace orbitau {
namespace {

/// Takes `word`, a number and `after` from the start of a name, if they are all there.
bool take_numbered(std::string_view& name, std::string_view word, std::size_t least_digits,
                   std::string_view after) {
  if (!name.starts_with(word)) return false;
  const std::size_t end = std::min(name.find_first_not_of("0123456789", word.size()), name.size());
  if (end < word.size() + least_digits || !name.substr(end).starts_with(after)) return false;
  name.remove_prefix(end + after.size());
  return true;
}

}  // namespace

void write_file(const std::string& path, std::string_view content) {
  detail::translated([&] { core::write_file(path, content); });
}

void require_writable(const std::string& path) {
  detail::translated([&] { core::require_writable(path); });
}

bool is_saved_orbit_name(std::string_view name) {
  take_numbered(name, "branch-", 1, "-");
  if (take_numbered(name, "point-", 4, ".json")) return name.empty();
  if (!take_numbered(name, "event-", 1, "-")) return false;
  for (int type = 0; type <= static_cast<int>(EventType::torus); ++type) {
    if (name == core::formatted("{}.json", name_of(static_cast<EventType>(type)))) return true;
  }
  return false;
}

void detail::SavedOrbits::add(const std::string& prefix, const std::vector<BranchPoint>& points,
                              const std::vector<Event>& events) {
  for (std::size_t k = 0; k < points.size(); ++k)
    orbits_.emplace(core::formatted("{}point-{:04}.json", prefix, k + 1), points[k].solution.orbit);
  for (std::size_t k = 0; k < events.size(); ++k) {
    orbits_.emplace(core::formatted("{}event-{}-{}.json", prefix, k + 1, name_of(events[k].type)),
                    events[k].point.solution.orbit);
  }
}

void detail::SavedOrbits::write(const std::string& folder) const {
  namespace fs = std::filesystem;
  if (!std::ranges::all_of(orbits_, [](const auto& entry) { return entry.second.has_profile(); }))
    throw InputError("the orbits' profiles were not kept; see keep_orbits");
  std::error_code error;
  fs::create_directories(folder, error);
  for (const auto& [name, orbit] : orbits_) orbit.save(fs::path(folder) / name);
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    const std::string name = entry.path().filename();
    if (is_saved_orbit_name(name) && !orbits_.contains(name) && !entry.is_directory(error) &&
        !fs::remove(entry.path(), error) && error) {
      throw InputError(core::formatted("cannot remove {}, which an earlier run wrote: {}",
                                       entry.path().string(), error.message()));
    }
  }
}

void save_orbits(const Branch& branch, const std::string& folder) {
  detail::SavedOrbits orbits;
  orbits.add("", branch.points, branch.events);
  orbits.write(folder);
}

}  // namespace orbitau
