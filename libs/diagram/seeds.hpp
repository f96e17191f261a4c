// Where branches and curves start, and which family follows each.
#pragma once

#include "families/request.hpp"

namespace orbitau::core {

struct Seed {
  enum class Role {
    /// A solution anywhere on the branch.
    solution,
    /// A Hopf point, for the orbits that leave it.
    hopf,
    /// A period doubling or a branch point, for the branch that leaves it.
    fork,
    /// One in which a known branch ends, for the branch that goes through it.
    trunk,
    /// A bifurcation, for its curve.
    curve
  };

  Role role = Role::solution;
  /// What grows from it.
  BranchKind kind;
  /// A plain solution has only the point and the details.
  Event origin;
  /// As messages call it: "the Hopf point at tau = 0.47".
  std::string name;
  /// The number of the branch on which it lies.
  std::optional<int> parent{};
  /// The number of forks of orbits that have led to it.
  int generation = 0;
  /// Whether only a search beyond the model's own start has led to it.
  bool is_from_audit = false;
  /// The line on which the seed of a curve lies: its direction, whether all curves have a point on
  /// it, and its tolerance if that is looser than the diagram's.
  bool is_along_y = false;
  bool is_marked = true;
  double tolerance = 0;
};

/// "tau = 0.47", in the request's first parameter.
std::string short_place(const Request& request, const PointRecord& record);

/// All that can start at an event of a branch that has grown from `grown_from`.
std::vector<Seed> seeds_at(const Event& event, const Seed& grown_from, int branch,
                           const Request& request);

/// The request has two axes for a curve, and one for a branch.
Branch follow_seed(System& system, const Seed& seed, const Request& request);

}  // namespace orbitau::core
