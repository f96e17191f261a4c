// Whether two computations have come to the same solution. They have different meshes and phases,
// so they are compared by what depends on neither: the parameter, the period and the extrema.
#pragma once

#include "diagram/diagram.hpp"

namespace orbitau::core {

struct Site {
  double value = 0;
  /// NaN if there is none.
  double period = not_a_number;
  std::vector<Range> ranges;
  /// The mean slope of each state. It is empty if none advances.
  Vector rates{};
};

Site site_of(const BranchPoint& point);
/// A doubling has the simple orbit's period, from whichever side it is met.
Site site_of(const Event& event);
Site site_of(const EquilibriumEvent& event);

class Likeness {
 public:
  Likeness(const System& system, const DiagramOptions& options, const Diagram& so_far);

  /// The branches tell how large each state can be, and so which of its values are mere noise.
  void learn_sizes(const OrbitBranch& branch);

  [[nodiscard]] bool same(const Site& a, const Site& b) const;
  /// By how much two results for one value of a parameter may differ.
  [[nodiscard]] double slack(const Range& within) const;

 private:
  const System& system_;
  Range within_;
  double tolerance_;
  Vector sizes_;
};

}  // namespace orbitau::core
