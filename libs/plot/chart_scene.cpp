// The scene of a stability chart: the spectral radius in colours, and the boundary of stability.
#include <numeric>

#include "plot/scene.hpp"

namespace orbitau::report {
namespace {

/// A cell of the chart, with log10 of its radius.
struct ChartCell {
  Complex centre;
  double level = 0;
  Stability stability = Stability::undecided;
};

using ChartCells = std::vector<std::vector<ChartCell>>;

/// Sorts the values, and returns the place that each had.
std::vector<int> sort_with_places(Vector& values) {
  std::vector<int> places(values.size());
  std::iota(places.begin(), places.end(), 0);
  std::ranges::stable_sort(places, {}, [&values](int k) { return values[k]; });
  std::ranges::sort(values);
  return places;
}

/// The edge of the unstable cells, by marching squares. It passes over cells without a result.
Layer stability_boundary(const ChartCells& cells) {
  Layer boundary{"stability boundary", {.width = 1.6}};
  for (int r = 0; r + 1 < count(cells); ++r) {
    for (int c = 0; c + 1 < count(cells[r]); ++c) {
      const std::array corners{cells[r][c], cells[r][c + 1], cells[r + 1][c + 1], cells[r + 1][c]};
      std::vector<Complex> cuts;
      for (int edge = 0; edge < count(corners); ++edge) {
        const ChartCell& from = corners[edge];
        const ChartCell& to = corners[(edge + 1) % count(corners)];
        if (std::isnan(from.level + to.level) ||
            (from.stability == Stability::unstable) == (to.stability == Stability::unstable))
          continue;
        // A radius that stays at 1 does not tell where it leaves it.
        const bool is_level =
            from.stability == Stability::undecided || to.stability == Stability::undecided;
        const double share = is_level ? 0.5 : from.level / (from.level - to.level);
        cuts.push_back(from.centre + share * (to.centre - from.centre));
      }
      for (int k = 0; k + 1 < count(cuts); k += 2) boundary.add_piece({cuts[k], cuts[k + 1]});
    }
  }
  return boundary;
}

/// One that continues the last rectangle to the right is joined to it, which keeps files small.
void add_rectangle(Layer& region, const Range& x, const Range& y) {
  std::vector<Complex>& points = region.points;
  if (points.empty() || points.back() != Complex(x.min, y.min))
    region.add_piece({{x.min, y.min}, {x.min, y.max}, {}, {}});
  points[points.size() - 2] = {x.max, y.max};
  points.back() = {x.max, y.min};
}

}  // namespace

Scene scene_of(const Chart& chart) {
  require_consistent(chart);
  constexpr double widest_level = 2;
  Vector x = chart.x.values;
  Vector y = chart.y.values;
  const std::vector<int> columns = sort_with_places(x);
  const std::vector<int> rows = sort_with_places(y);
  Field field{"log10 of the spectral radius (stable below 0)", cell_edges(x), cell_edges(y)};
  Layer undecided{"undecided: on the unit circle", {"#A6DBC8"}};
  Layer failed{"no result", {colour::grey}};
  ChartCells cells(y.size());
  Range levels{-1e-3, 1e-3};
  for (int r = 0; r < count(y); ++r) {
    field.rows.emplace_back();
    for (int c = 0; c < count(x); ++c) {
      const double level = std::log10(std::max(chart.radius[rows[r]][columns[c]], 1e-300));
      const Stability stability = chart.stability[rows[r]][columns[c]];
      cells[r].push_back({{x[c], y[r]}, level, stability});
      field.rows[r].push_back(level);
      if (!std::isnan(level)) levels.include(std::clamp(level, -widest_level, widest_level));
      if (!std::isnan(level) && stability != Stability::undecided) continue;
      add_rectangle(std::isnan(level) ? failed : undecided,
                    {field.x_edges[c], field.x_edges[c + 1]},
                    {field.y_edges[r], field.y_edges[r + 1]});
    }
  }
  field.colours = {
      {levels.min, colour::blue}, {-1e-9, "#DCEEF8"}, {1e-9, "#FDF0E0"}, {levels.max, colour::red}};
  field.diverging = true;
  Panel panel{.x = {chart.x.parameter, {field.x_edges.front(), field.x_edges.back()}},
              .y = {chart.y.parameter, {field.y_edges.front(), field.y_edges.back()}},
              .field = field,
              .regions = {std::move(undecided), std::move(failed)},
              .grid = false};
  std::erase_if(panel.regions, [](const Layer& region) { return region.points.empty(); });
  panel.add(stability_boundary(cells));
  return {6.8, 5.4, {std::move(panel)}};
}

}  // namespace orbitau::report
