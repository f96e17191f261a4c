#include <algorithm>
#include <filesystem>

#include "api/calls.hpp"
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

using OrbitFiles = std::map<std::string, Orbit>;

void add_files(OrbitFiles& files, const std::string& prefix, const std::vector<BranchPoint>& points,
               const std::vector<Event>& events) {
  for (std::size_t k = 0; k < points.size(); ++k)
    files.emplace(core::formatted("{}point-{:04}.json", prefix, k + 1), points[k].solution.orbit);
  for (std::size_t k = 0; k < events.size(); ++k) {
    files.emplace(core::formatted("{}event-{}-{}.json", prefix, k + 1, name_of(events[k].type)),
                  events[k].point.solution.orbit);
  }
}

/// They take the place of an earlier run's.
void write_folder(const OrbitFiles& files, const std::string& folder) {
  namespace fs = std::filesystem;
  if (!std::ranges::all_of(files, [](const auto& entry) { return entry.second.has_profile(); }))
    throw InputError("the orbits' profiles were not kept; see keep_orbits");
  std::error_code error;
  fs::create_directories(folder, error);
  for (const auto& [name, orbit] : files) orbit.save(fs::path(folder) / name);
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    const std::string name = entry.path().filename();
    if (is_saved_orbit_name(name) && !files.contains(name) && !entry.is_directory(error) &&
        !fs::remove(entry.path(), error) && error) {
      throw InputError(core::formatted("cannot remove {}, which an earlier run wrote: {}",
                                       entry.path().string(), error.message()));
    }
  }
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
  return std::ranges::any_of(event_types(), [name](EventType type) {
    return name == core::formatted("{}.json", name_of(type));
  });
}

void save_orbits(const Branch& branch, const std::string& folder) {
  OrbitFiles files;
  add_files(files, "", branch.points, branch.events);
  write_folder(files, folder);
}

void save_orbits(const Diagram& diagram, const std::string& folder) {
  OrbitFiles files;
  std::size_t number = diagram.equilibria.size();
  for (const OrbitBranch& branch : diagram.orbits)
    add_files(files, core::formatted("branch-{}-", number++), branch.points, branch.events);
  write_folder(files, folder);
}

}  // namespace orbitau
