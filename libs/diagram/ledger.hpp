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
    /// Whether a curve repeats another, as itself or as its mirror image. It is then not shown.
    bool repeats = false;
    bool is_mirror_image = false;
  };

  /// The request has all the diagram's axes. Branches of orbits have a point at each of the marks.
  Ledger(SteadyEquations& equations, const Request& request, Vector marks)
      : request_(request), marks_(std::move(marks)), sameness_(equations, request) {}

  /// A seed's parent is an index into these.
  [[nodiscard]] std::vector<Entry>& entries() { return entries_; }
  [[nodiscard]] const Sameness& sameness() const { return sameness_; }

  /// Whether two seeds would give the same branch or curve, since they are one point.
  [[nodiscard]] bool is_same(const Seed& a, const Seed& b) const;
  /// Whether all that the seed would give is known. The rivals are all seeds of curves.
  [[nodiscard]] bool covers(const Seed& seed, std::span<const Seed> rivals = {}) const;
  /// Adds a branch without the arms that are known. Returns whether anything of it was new.
  bool add(const Seed& seed, Branch branch);

  /// The distance of a point from a curve, in shares of the box, and the curve's point nearest to
  /// it.
  [[nodiscard]] std::pair<double, const PointRecord*> nearest(const PointRecord& point,
                                                              const Branch& curve) const;
  [[nodiscard]] double distance(const PointRecord& a, const PointRecord& b) const {
    return std::abs(position(a) - position(b));
  }
  /// How far a curve may be from the chords between its points, in the same shares.
  static constexpr double chord_error = 5e-3;

 private:
  [[nodiscard]] int arms_at(const Seed& seed, const Entry& entry, bool is_parent) const;
  [[nodiscard]] bool passes_through(const Branch& curve, const Seed& seed,
                                    std::span<const Seed> rivals) const;
  [[nodiscard]] bool runs_past(const Branch& curve, const Seed& seed) const;
  [[nodiscard]] bool lies_on(const PointRecord& solution, const Branch& branch,
                             double tolerance = 0) const;
  /// Whether the solution is on any entry of this kind before the last.
  [[nodiscard]] bool was_known(const PointRecord& solution, BranchKind kind) const;
  [[nodiscard]] bool is_known_arm(const Branch& branch, int end) const;
  [[nodiscard]] Complex position(const PointRecord& record) const;
  [[nodiscard]] double distance_to_chord(const PointRecord& point, const PointRecord& from,
                                         const PointRecord& to) const;
  [[nodiscard]] bool runs_along(const Branch& curve, const Branch& other) const;
  void mark_repeated_curve();
  /// Takes the known arms from the last entry. Returns whether all of it was known.
  bool drop_known_arms();
  [[nodiscard]] double value(const PointRecord& record, int axis) const {
    return record.parameters[request_.axes[axis].parameter];
  }

  const Request& request_;
  Vector marks_;
  Sameness sameness_;
  std::vector<Entry> entries_;
};

}  // namespace orbitau::core
