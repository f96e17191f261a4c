#include "plot/figure.hpp"

namespace orbitau {

using namespace report;

void plot(const Comparison& comparison, const std::string& path, const PlotOptions& options) {
  if (comparison.rows.empty()) throw PlotError("the comparison has no rows");
  std::vector<std::pair<std::string_view, std::optional<double> Comparison::Row::*>> panels;
  if (comparison.rows[0].trivial_error)
    panels.emplace_back("error of the trivial multiplier", &Comparison::Row::trivial_error);
  if (comparison.reference)
    panels.emplace_back("error of the dominant multiplier", &Comparison::Row::dominant_error);
  Figure figure(4.6 * std::max(1, count(panels)), 3.8);
  figure.command("set multiplot layout 1,{}", std::max(1, count(panels)));
  for (const auto& [label, error] : panels) {
    figure.panel("nodes", label);
    figure.command("set logscale y\nunset mytics\nset format y '%.0e'");
    std::vector<std::string> curves;
    for (const Method method : {Method::eig_tmn, Method::eig_tmn_pw}) {
      std::vector<Vector> points;
      for (const Comparison::Row& row : comparison.rows) {
        if (row.discretization.method == method)
          points.push_back({static_cast<double>(row.discretization.nodes),
                            std::max((row.*error).value_or(not_a_number), 1e-17)});
      }
      const bool single = method == Method::eig_tmn;
      curves.push_back(formatted("{} with linespoints lw 1.8 ps 0.8 pt {} {} title '{}'",
                                 figure.data(points), single ? 9 : 7, colour(single ? 1 : 0),
                                 single ? "eigTMN" : "eigTMNpw"));
    }
    figure.plot(curves);
  }
  figure.command("unset multiplot");
  draw(figure, path, options);
}

}  // namespace orbitau
