// Where branches of orbits start, and how one is followed from there to both of its ends.
#pragma once

#include "diagram/sites.hpp"

namespace orbitau::core {

struct OrbitSeed {
  enum class Kind {
    hopf,
    /// A solved orbit anywhere on the branch.
    orbit,
    /// A period doubling or a branch point, for the branch that leaves it.
    fork,
    /// One in which a known branch ends, for the branch that goes through it.
    trunk
  };

  Kind kind = Kind::orbit;
  Origin origin;
  Site site;
  /// As messages call it: "the hopf at tau = 0.47".
  std::string name;
  std::optional<int> parent{};
  int generation = 0;
};

/// The arms that leave the seed, each from there outwards: one or two. The system is at the
/// diagram's other parameters. Throws NoResult if there is no first point.
std::vector<Branch> follow_arms(System& system, const OrbitSeed& seed,
                                const BranchOptions& options);

/// The second arm backwards, and then the first.
OrbitBranch joined(std::vector<Branch> arms, const OrbitSeed& seed);

}  // namespace orbitau::core
