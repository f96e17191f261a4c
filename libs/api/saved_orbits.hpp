#pragma once

#include "orbitau/branch.hpp"

namespace orbitau::detail {

/// The files of one folder of orbits, which take the place of an earlier run's.
class SavedOrbits {
 public:
  void add(const std::string& prefix, const std::vector<BranchPoint>& points,
           const std::vector<Event>& events);
  void write(const std::string& folder) const;

 private:
  std::map<std::string, Orbit> orbits_;
};

}  // namespace orbitau::detail
