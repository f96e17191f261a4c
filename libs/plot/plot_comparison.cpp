#include "plot/plots.hpp"

namespace orbitau::core {

Figure figure_of(System& /*system*/, const Comparison& comparison) {
  std::vector<std::pair<std::string_view, double ComparisonRow::*>> panels;
  if (!std::isnan(comparison.rows[0].trivial_error))
    panels.emplace_back("error of the trivial multiplier", &ComparisonRow::trivial_error);
  if (comparison.reference)
    panels.emplace_back("error of the dominant multiplier", &ComparisonRow::dominant_error);
  Figure figure(4.6 * std::max(1, count(panels)), 3.8);
  figure.command("set multiplot layout 1,{}", std::max(1, count(panels)));
  for (const auto& [label, error] : panels) {
    figure.panel("nodes", label);
    figure.command("set logscale y\nunset mytics\nset format y '%.0e'");
    std::vector<std::string> curves;
    for (const Method method : {Method::single, Method::piecewise}) {
      std::vector<Vector> points;
      for (const ComparisonRow& row : comparison.rows) {
        if (row.method == method)
          points.push_back({static_cast<double>(row.nodes), std::max(row.*error, 1e-17)});
      }
      const bool single = method == Method::single;
      curves.push_back(formatted("{} with linespoints lw 1.8 ps 0.8 pt {} {} title '{}'",
                                 figure.data(points), single ? 9 : 7, colour(single ? 1 : 0),
                                 single ? "eigTMN" : "eigTMNpw"));
    }
    figure.plot(curves);
  }
  figure.command("unset multiplot");
  return figure;
}

}  // namespace orbitau::core
