#include "plot/scene.hpp"

#include "report/arrays.hpp"

namespace orbitau::report {

void Layer::add_piece(const std::vector<Complex>& piece) {
  if (!points.empty()) add(not_a_number, not_a_number);
  points.insert(points.end(), piece.begin(), piece.end());
}

void Panel::add(Layer layer) {
  if (!layer.points.empty()) layers.push_back(std::move(layer));
}

void Panel::fit() {
  for (PanelAxis* axis : {&x, &y}) {
    if (axis->limits.width() > 0) continue;
    Range range;
    for (const Layer& layer : layers) {
      for (const Complex point : layer.points) {
        const double value = axis == &x ? point.real() : point.imag();
        const double place = axis->logarithmic ? std::log(value) : value;
        if (std::isfinite(place)) range.include(place);
      }
    }
    range = padded(range);
    axis->limits = axis->logarithmic ? Range{std::exp(range.min), std::exp(range.max)} : range;
  }
}

Range padded(Range range) {
  constexpr double margin = 0.04;
  if (!(range.width() >= 0)) return {-1, 1};
  const double room = is_flat(range) ? 1 + range.magnitude() / 2 : margin * range.width();
  return {range.min - room, range.max + room};
}

Vector cell_edges(const Vector& centres) {
  const int size = count(centres);
  Vector edges(size + 1);
  if (centres.front() == centres.back()) {
    for (int k = 0; k <= size; ++k) edges[k] = centres[0] - 0.5 + 1.0 * k / size;
    return edges;
  }
  for (int k = 1; k < size; ++k) edges[k] = (centres[k - 1] + centres[k]) / 2;
  edges[0] = 2 * centres.front() - edges[1];
  edges[size] = 2 * centres.back() - edges[size - 1];
  return edges;
}

int shown_state(const std::vector<std::string>& states, const std::string& name) {
  if (name.empty()) return 0;
  const auto found = std::ranges::find(states, name);
  if (found != states.end()) return static_cast<int>(found - states.begin());
  for (const NameArray& array : arrays_of(states)) {
    if (array.name == name) return array.members.front();
  }
  throw InputError(
      formatted("--state: the model has no state '{}'{}", name, suggestion(name, states)));
}

}  // namespace orbitau::report
