#include "polynomial/window.hpp"

#include <array>

#include "polynomial/chebyshev.hpp"
#include "polynomial/kernel_table.hpp"
#include "polynomial/mesh.hpp"

namespace orbitau::core {

double Window::exponential_panel() const {
  // exp(-decay lag) is resolved over so many e-folds.
  constexpr double e_folds = 4;
  return decay == 0 ? infinity : e_folds / std::abs(decay);
}

// So many panels take a separated kernel below rounding or, if it grows, to overflow.
int Window::exponential_panels(double length) const {
  const double most = decay > 0 ? 10 + power : 200;
  return static_cast<int>(std::fmin(most, length / exponential_panel()));
}

Vector Window::panels() const {
  if (!cuts.empty()) return cuts;
  Vector lags{near};
  for (int k = 1; k <= exponential_panels(far - near); ++k)
    lags.push_back(near + k * exponential_panel());
  if (lags.size() == 1 || lags.back() < far) lags.push_back(far);
  return lags;
}

double Window::shape_at(double lag) const {
  if (table) return (*table)(lag - (near - table->cuts().front()));
  double factor = decay == 0 ? 1.0 : std::exp(-decay * (lag - near));
  for (int k = 0; k < power; ++k) factor *= lag - near;
  return factor;
}

void Window::apply_shape(View lags, Span values) const {
  if (!table) {
    for (int j = 0; j < count(lags) && (power != 0 || decay != 0); ++j)
      values[j] *= shape_at(lags[j]);
    return;
  }
  constexpr int batch = 32;
  const double offset = near - table->cuts().front();
  std::array<double, batch> own{};
  std::array<double, batch> shapes{};
  for (int first = 0; first < count(lags); first += batch) {
    const int size = std::min(batch, count(lags) - first);
    for (int j = 0; j < size; ++j) own[j] = lags[first + j] - offset;
    table->evaluate(View(own).first(size), shapes);
    for (int j = 0; j < size; ++j) values[first + j] *= shapes[j];
  }
}

void Window::add_resolved_rule(View panels, double from, double to, int terms, Vector& lags,
                               Vector& weights) const {
  const std::size_t first = lags.size();
  for (int k = locate(panels, to, 0); to > from; --k) {
    const double start = k == 0 ? from : std::clamp(panels[k], from, to);
    const QuadratureRule& rule =
        gauss_legendre(points_for_share((to - start) / (panels[k + 1] - panels[k]), terms + power));
    for (int j = 0; j < count(rule.nodes) && start < to; ++j) {
      lags.push_back(from_local(-rule.nodes[j], start, to));
      weights.push_back(0.5 * (to - start) * rule.weights[j]);
    }
    to = start;
  }
  apply_shape(View(lags).subspan(first), Span(weights).subspan(first));
}

Vector Window::product_weights(View panels, double from, double to, int points) const {
  Vector lags;
  Vector weights;
  add_resolved_rule(panels, from, to, points, lags, weights);
  Vector moments(points, 0.0);
  Vector basis(points);
  for (int j = 0; j < count(lags); ++j) {
    chebyshev_values(-to_local(lags[j], from, to), points, basis.data());
    add_scaled(moments, weights[j], basis);
  }
  const View to_coefficients = node_set(NodeFamily::gauss_legendre, points).to_coefficients;
  weights.assign(points, 0.0);
  for (Index n = 0; n < points; ++n)
    add_scaled(weights, moments[n], to_coefficients.subspan(n * points, points));
  return weights;
}

}  // namespace orbitau::core
