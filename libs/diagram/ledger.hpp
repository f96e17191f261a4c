// The branches and curves that have been followed, and the seeds that they account for. A seed has
// two arms, of which a branch that passes through it is both, and one that ends in it is one.
#pragma once

#include "diagram/sameness.hpp"
#include "diagram/seeds.hpp"

namespace orbitau::core {

class Ledger {
 public:
  struct Entry {
    Seed seed;
    Branch branch;
  };

  /// The request has all the diagram's axes. Branches of orbits have a point where x is `home`.
  Ledger(SteadyEquations& equations, const Request& request, double home)
      : request_(request), home_(home), sameness_(equations, request) {}

  /// The branches come before the curves, so the index of a branch is its number.
  [[nodiscard]] std::vector<Entry>& entries() { return entries_; }

  /// Whether two seeds would give the same branch or curve, since they are one point.
  [[nodiscard]] bool is_same(const Seed& a, const Seed& b) const;
  /// Whether all that the seed would give is known. The rivals are the seeds of its round.
  [[nodiscard]] bool covers(const Seed& seed, std::span<const Seed> rivals = {}) const;
  /// Adds a branch without the arms that are known. Returns whether anything of it was new.
  bool add(const Seed& seed, Branch branch);

  /// The distance of a point from a curve, in shares of the box.
  [[nodiscard]] double distance(const PointRecord& point, const Branch& curve) const;
  /// How far a curve may be from the chords between its points, in the same shares.
  static constexpr double chord_error = 5e-3;

 private:
  [[nodiscard]] int arms_at(const Seed& seed, const Entry& entry, bool is_parent) const;
  [[nodiscard]] bool passes_through(const Branch& curve, const Seed& seed,
                                    std::span<const Seed> rivals) const;
  [[nodiscard]] bool lies_on(const PointRecord& solution, const Branch& branch) const;
  /// Whether the solution is on any entry of this kind before the last.
  [[nodiscard]] bool was_known(const PointRecord& solution, BranchKind kind) const;
  [[nodiscard]] bool is_known_arm(const Branch& branch, int end) const;
  [[nodiscard]] bool is_mirror_image(const Entry& fresh, const Branch& known) const;
  /// Takes the known arms from the last entry. Returns whether all of it was known.
  bool drop_known_arms();
  [[nodiscard]] double value(const PointRecord& record, int axis = 0) const {
    return record.parameters[request_.axes[axis].parameter];
  }

  const Request& request_;
  double home_;
  Sameness sameness_;
  std::vector<Entry> entries_;
};

}  // namespace orbitau::core
