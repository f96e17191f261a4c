// The exhaustive search. Each equation is a product, so each choice of one factor from every
// equation is a system of its own. Its box is contracted and bisected, until every part is proved
// to hold no zero, or exactly one by Krawczyk's test.
#pragma once

#include "equilibrium/krawczyk.hpp"
#include "equilibrium/search_region.hpp"
#include "equilibrium/steady_formulas.hpp"

namespace orbitau::core {

struct Enclosures {
  /// Disjoint boxes as narrow as rounding allows, with an equilibrium in each.
  std::vector<Box> verified;
  /// Points of the small boxes that were not decided, as around a singular equilibrium.
  std::vector<Vector> suspects;
  bool is_exhaustive = false;
};

class Bisection {
 public:
  /// Null for a model that intervals cannot treat, or not in a useful time.
  static std::unique_ptr<Bisection> of(System& system);
  explicit Bisection(std::unique_ptr<SteadyFormulas> formulas);

  /// It stops once it has more than `most`. The budget counts operations on intervals.
  Enclosures run(const SearchRegion& region, View parameters, int most, double budget);

 private:
  struct Part {
    /// The part with the least is next.
    double rank = 0;
    /// Its system in `systems_`.
    int system = 0;
    Box box;
  };

  bool list_systems();
  [[nodiscard]] double extent(int state, Interval range) const;
  [[nodiscard]] double largest_extent(const Box& box) const;
  [[nodiscard]] bool can_split(int state, Interval range) const;
  [[nodiscard]] double centre(int state, Interval range) const;
  bool apply_krawczyk(int system, const Box& box);
  bool is_decided(int system, Box& box);
  bool verify(int system, Box box);
  bool record(const Box& zero);
  void split(Part part);
  void push(Part part);
  [[nodiscard]] std::vector<Vector> suspects();

  std::unique_ptr<SteadyFormulas> formulas_;
  int states_;
  std::vector<std::vector<NodeId>> factors_;
  std::vector<NodeId> eliminations_;
  /// The factors and the eliminations; and the equations as they were written.
  IntervalProgram program_, written_;
  Krawczyk krawczyk_;

  // The state of a run. Each system has a factor of each equation, and then the eliminations.
  const SearchRegion* region_ = nullptr;
  double budget_ = 0;
  std::vector<std::vector<NodeId>> systems_;
  std::vector<Part> heap_, undecided_;
  std::vector<Box> verified_;
  Vector centre_;
};

}  // namespace orbitau::core
