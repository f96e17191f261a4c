#include <array>

#include "plot/figure.hpp"
#include "polynomial/piecewise.hpp"

namespace orbitau {

using namespace report;

namespace {

bool is_undecided(const Chart& chart, int row, int column) {
  return chart.stability[row][column] == Stability::undecided &&
         !std::isnan(chart.radius[row][column]);
}

double level_at(const Chart& chart, int row, int column) {
  const double radius = chart.radius[row][column];
  return std::isnan(radius) ? radius : std::log10(std::max(radius, 1e-300));
}

/// The edge of the unstable cells, by marching squares. gnuplot's own contours cannot pass over
/// failed cells.
std::vector<Vector> boundary(const Chart& chart) {
  constexpr std::array<std::array<int, 2>, 5> corners{{{0, 0}, {0, 1}, {1, 1}, {1, 0}, {0, 0}}};
  std::vector<Vector> segments;
  for (int row = 0; row + 1 < count(chart.y.values); ++row) {
    for (int column = 0; column + 1 < count(chart.x.values); ++column) {
      std::vector<Vector> cuts;
      for (int edge = 0; edge < 4; ++edge) {
        const auto [r0, c0] = corners[edge];
        const auto [r1, c1] = corners[edge + 1];
        const double from = level_at(chart, row + r0, column + c0);
        const double to = level_at(chart, row + r1, column + c1);
        if (std::isnan(from + to) ||
            (chart.stability[row + r0][column + c0] == Stability::unstable) ==
                (chart.stability[row + r1][column + c1] == Stability::unstable))
          continue;
        // A radius that stays at 1 does not tell where it leaves it.
        const bool is_level = is_undecided(chart, row + r0, column + c0) ||
                              is_undecided(chart, row + r1, column + c1);
        const double share = is_level ? 0.5 : from / (from - to);
        cuts.push_back({std::lerp(chart.x.values[column + c0], chart.x.values[column + c1], share),
                        std::lerp(chart.y.values[row + r0], chart.y.values[row + r1], share)});
      }
      for (int k = 0; k + 1 < count(cuts); k += 2)
        segments.insert(segments.end(), {cuts[k], cuts[k + 1], {}});
    }
  }
  return segments;
}

double half_spacing(const Vector& values) {
  const double span = std::abs(values.back() - values.front());
  return span > 0 ? span / (2 * count(values) - 2) : 0.5;
}

}  // namespace

void plot(const Chart& chart, const std::string& path, const PlotOptions& options) {
  require_consistent(chart);
  constexpr double widest_level = 2;
  std::vector<Vector> cells;
  bool any_undecided = false;
  core::Range levels{-1e-3, 1e-3};
  for (int row = 0; row < count(chart.y.values); ++row) {
    for (int column = 0; column < count(chart.x.values); ++column) {
      const double level = level_at(chart, row, column);
      cells.push_back({chart.x.values[column], chart.y.values[row], level,
                       is_undecided(chart, row, column) ? 1.0 : 0.0});
      any_undecided = any_undecided || is_undecided(chart, row, column);
      if (!std::isnan(level)) levels.include(std::clamp(level, -widest_level, widest_level));
    }
    cells.emplace_back();
  }
  const double half_width = half_spacing(chart.x.values);
  const double half_height = half_spacing(chart.y.values);
  const auto [left, right] = std::minmax(chart.x.values.front(), chart.x.values.back());
  const auto [bottom, top] = std::minmax(chart.y.values.front(), chart.y.values.back());
  Figure figure(6.8, 5.4);
  figure.panel(chart.x.parameter, chart.y.parameter);
  figure.command("unset grid\nset xrange [{}:{}]\nset yrange [{}:{}]", left - half_width,
                 right + half_width, bottom - half_height, top + half_height);
  figure.command(
      "set object 1 rectangle from graph 0,0 to graph 1,1 behind fc rgb '#999999' fs solid "
      "noborder");
  figure.command("set cblabel 'log10 of the spectral radius (stable below 0)'\nset cbrange [{}:{}]",
                 levels.min, levels.max);
  figure.command(
      "set palette defined ({} '#0072B2', -1e-9 '#DCEEF8', 1e-9 '#FDF0E0', {} '#D55E00')",
      levels.min, levels.max);
  const bool is_grid =
      chart.x.values.size() > 1 && chart.y.values.size() > 1 && left < right && bottom < top;
  const std::string data = figure.data(cells);
  const std::string boxes = formatted("({}):({})", half_width, half_height);
  std::vector<std::string> curves{
      data + (is_grid ? " using 1:2:3 with image notitle"
                      : " using 1:2:" + boxes + ":3 with boxxyerror fs solid lc palette notitle")};
  if (any_undecided) {
    const std::string green = " fs solid noborder lc rgb '#A6DBC8'";
    curves.push_back(data + (is_grid ? " using 1:2:(166):(219):(200):(255*$4) with rgbalpha notitle"
                                     : " using 1:($4 ? $2 : NaN):" + boxes + " with boxxyerror" +
                                           green + " notitle"));
    curves.push_back("keyentry with boxes" + green + " title 'undecided: on the unit circle'");
  }
  if (const std::vector<Vector> line = boundary(chart); !line.empty()) {
    curves.push_back(figure.data(line) +
                     " with lines lw 1.6 lc rgb 'black' title 'stability boundary'");
  }
  if (chart.failed > 0)
    curves.emplace_back("keyentry with boxes fs solid lc rgb '#999999' title 'no result'");
  figure.plot(curves);
  draw(figure, path, options);
}

}  // namespace orbitau
