// A search for equilibria where intervals cannot decide. Newton's method runs on m(x) F(x), with
//   m(x) = product over the known equilibria r of (1 + 1 / |x - r|^2),
// which has the zeros of F but for those (Farrell, Birkisson and Funke's deflation). Its step is
// that of F over 1 - (the derivative of log m along that step).
#pragma once

#include "equilibrium/search_region.hpp"

namespace orbitau::core {

class DeflatedNewton {
 public:
  /// It adds to `found`, up to `most` in all. The budget counts evaluations of the equations.
  DeflatedNewton(SteadyEquations& equations, const SearchRegion& region, std::vector<Vector>& found,
                 int most, double budget)
      : equations_(equations), region_(region), found_(found), most_(most), budget_(budget) {}

  /// Adds an equilibrium, unless it is listed. This and the next work on a spent budget too.
  bool add(Vector state);
  /// Adds what the plain method finds from near a singular equilibrium.
  void add_near(const Vector& start);
  /// Starts from the model's guesses, and from points spread over the region, until the budget is
  /// spent or it has found nothing for long.
  void search();

 private:
  [[nodiscard]] bool goes_on() const { return budget_ > 0 && count(found_) < most_; }
  [[nodiscard]] Vector spread_start(int number) const;
  [[nodiscard]] double deflation_slope(View state, View step) const;
  [[nodiscard]] bool is_in_region(const Vector& state);
  [[nodiscard]] bool is_resolved(const Vector& state);
  [[nodiscard]] bool stands_apart(const Vector& state, const Vector& neighbour);
  [[nodiscard]] bool is_new(const Vector& state);
  [[nodiscard]] Vector newton_step(View state);
  bool add_from(View start);
  bool add_deflated_from(Vector state);

  SteadyEquations& equations_;
  const SearchRegion& region_;
  std::vector<Vector>& found_;
  /// Equilibria that are not listed, but deflated like the others.
  std::vector<Vector> outside_;
  int most_;
  double budget_;
  bool has_continuum_ = false;
};

}  // namespace orbitau::core
