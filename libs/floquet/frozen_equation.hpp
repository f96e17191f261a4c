// A linear periodic equation with its coefficients frozen at the middle of each of many short
// cells. An integral is known by two sizes that bound its kernel's Fourier transform:
//   |integral of K(lag) exp(-i w lag)| <= min(mass, variation / w).
#pragma once

#include "linear/linear_equation.hpp"
#include "polynomial/mesh.hpp"

namespace orbitau::core {

class FrozenEquation {
 public:
  struct KernelSize {
    double mass = 0;
    /// The total variation, with the jumps at the window's ends.
    double variation = 0;

    [[nodiscard]] double transform(double frequency) const {
      return std::min(mass, variation / frequency);
    }
  };

  /// The cells follow the mesh. If the coefficients may vary faster than the mesh does, cells are
  /// bisected until they resolve them. The equation is that of exp(shift t) y, so a solution that
  /// decays more slowly than at the rate `shift` becomes one that grows.
  FrozenEquation(LinearEquation& equation, const Mesh& mesh, bool may_outrun_mesh, double shift);

  [[nodiscard]] const EquationShape& shape() const { return shape_; }
  /// To be added to the coefficient of each differential state in its own equation.
  [[nodiscard]] double shift() const { return shift_; }
  [[nodiscard]] const Mesh& cells() const { return cells_; }
  [[nodiscard]] double duration(int cell) const { return cells_.length(cell) * shape_.period; }
  /// In states that are scaled to balance the couplings, so that no bound depends on units.
  [[nodiscard]] double coefficient(int term, int cell) const {
    return rows_[Index{term} * cells_.pieces() + cell];
  }
  [[nodiscard]] View row(int term) const {
    return View(rows_).subspan(Index{term} * cells_.pieces(), cells_.pieces());
  }
  [[nodiscard]] double largest_coefficient(int term) const { return largest_[term]; }
  [[nodiscard]] KernelSize kernel(int integral, int cell) const {
    return kernels_[Index{integral} * cells_.pieces() + cell];
  }
  [[nodiscard]] KernelSize largest_kernel(int integral) const { return largest_kernels_[integral]; }
  /// The frequency of the coefficients themselves where cells had to be bisected, and else 0.
  [[nodiscard]] View own_frequencies() const { return own_frequencies_; }
  /// Whether a cell has the coefficients of the one before it.
  [[nodiscard]] bool repeats(int cell) const;
  [[nodiscard]] bool is_finite() const {
    return all_finite(rows_) && std::ranges::all_of(kernels_, [](KernelSize size) {
             return std::isfinite(size.variation);
           });
  }

 private:
  void sample(LinearEquation& equation);
  void measure_kernels(LinearEquation& equation);
  /// For each term, the factor that balancing gives its coefficient.
  [[nodiscard]] Vector balancing_factors() const;
  bool bisect_unresolved(LinearEquation& equation, View factors);

  const EquationShape& shape_;
  double shift_;
  Mesh cells_;
  Vector rows_, largest_, own_frequencies_;
  std::vector<KernelSize> kernels_, largest_kernels_;
};

}  // namespace orbitau::core
