// The Laplace transform of a kernel, integral K(lag) exp(-lambda lag) over its window.
//
// The window is bisected until K is a short Legendre series on each panel. Each term then has an
// exact transform, integral P_n(x) exp(z x) dx = 2 i_n(z) with a modified spherical Bessel
// function, so that neither the accuracy nor the cost depends on lambda.
#pragma once

#include <array>

#include "polynomial/window_integral.hpp"

namespace orbitau::core {

class KernelTransform {
 public:
  static constexpr int panel_terms = 20;
  /// How often the bound of a kernel with a tail is integrated by parts.
  static constexpr int smoothness = 4;

  /// Of a kernel that does not depend on time. Returns false if it is not finite.
  /// A tail counts for as much as it does at Re lambda = -depth / far.
  bool resolve(const Window& window, const Kernel& kernel, double depth = 0);

  struct Value {
    Complex value;
    /// The derivative by lambda.
    Complex slope;
    /// Bounds what rounding and the series' tails change in the value.
    double error = 0;
  };
  [[nodiscard]] Value operator()(Complex lambda) const;

  /// Bounds the transform where Re lambda >= abscissa and |lambda| >= modulus. Far out that is the
  /// kernel's variation over the modulus, by partial integration.
  [[nodiscard]] double bound(double abscissa, double modulus) const;

  /// The largest lag at which the kernel is not zero.
  [[nodiscard]] double memory() const { return panels_.empty() ? 0.0 : panels_.back().to; }

  struct Panel {
    double from = 0;
    double to = 0;
    /// The kernel at the Gauss nodes.
    std::array<double, panel_terms> values{};
    /// The first `terms` Legendre coefficients of K, and of lag * K.
    std::array<double, panel_terms + 1> series{}, moment_series{};
    int terms = 0;
    /// How far the series may be from the kernel.
    double error = infinity;
    /// The same for the panel that this is a half of.
    double parent_error = infinity;
    /// For a kernel with a tail: the lower derivatives at both ends, and the highest at the nodes.
    std::array<double, smoothness> at_from{}, at_to{};
    std::array<double, panel_terms> highest{};
  };

 private:
  [[nodiscard]] double bound_by_derivatives(double abscissa, double modulus) const;

  [[nodiscard]] double multiple_of_panels(const Window& window, const Kernel& kernel) const;

  /// The window's own cuts and the depth for which the panels were made.
  Vector cuts_;
  double depth_ = 0;
  /// The kernel is this multiple of the panels' one.
  double factor_ = 1;
  /// Ascending. Those on which the kernel vanishes are left out.
  std::vector<Panel> panels_;
};

}  // namespace orbitau::core
