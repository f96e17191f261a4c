// The regions into which the stability boundaries part a plane. The boundaries are drawn on a
// raster, whose connected parts take their counts of stable solutions from the lines that cross
// them. Counts that differ within one part show a boundary that no curve follows.
#pragma once

#include "diagram/diagram.hpp"

namespace orbitau::core {

/// The stable solutions at one point of the plane.
struct Sample2d {
  double x = 0;
  double y = 0;
  int stable_equilibria = 0;
  int stable_orbits = 0;
  /// The number of the line that has given it.
  int line = 0;
};

class RegionMap {
 public:
  /// The cells along each axis.
  static constexpr int size = 200;

  RegionMap(const ParameterRange& x, const ParameterRange& y,
            std::span<const Branch* const> curves);

  /// One that lies next to a boundary is ignored, since a curve's chords are not exact.
  void add(const Sample2d& sample);
  /// Values of y whose lines cross all parts that have no sample yet, the largest parts first.
  [[nodiscard]] Vector levels_through_unsampled() const;
  [[nodiscard]] int unsampled_parts() const;

  [[nodiscard]] std::vector<Region> regions() const;
  /// Those that have nothing stable, or less than another sample in their part.
  [[nodiscard]] std::vector<Sample2d> suspects() const;
  /// Two samples in one part that disagree, if there are any.
  [[nodiscard]] std::optional<std::array<Sample2d, 2>> disagreement() const;

 private:
  void draw(Complex from, Complex to);
  void find_parts();
  /// Hands the values of the cells in the queue on to the cells for which may_enter(from, to)
  /// holds.
  template <class Enter>
  static void spread(std::vector<int> queue, Enter enter);
  [[nodiscard]] Complex position(double x, double y) const;
  [[nodiscard]] static int cell_at(Complex position);
  [[nodiscard]] std::vector<int> owners() const;

  Range x_, y_;
  /// For each cell: its distance from the boundaries and the edges in cells, and its part.
  std::vector<int> depths_, parts_;
  struct Part {
    int innermost = 0;
    int cells = 0;
    bool is_sampled = false;

    /// Parts of a few cells are crumbs from the tips of wedges.
    [[nodiscard]] bool needs_sample() const { return !is_sampled && cells >= 12; }
  };
  std::vector<Part> known_parts_;
  /// The innermost sample for each part and pair of counts, and the cells of all such samples.
  struct Group {
    int part = 0;
    Sample2d innermost;
    std::vector<int> cells;
  };
  std::vector<Group> groups_;
};

}  // namespace orbitau::core
