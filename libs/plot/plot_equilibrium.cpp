#include <array>

#include "plot/figure.hpp"

namespace orbitau {

using namespace report;

void plot(const Equilibrium& equilibrium, const std::string& path, const PlotOptions& options) {
  const std::array styles{std::pair{"pt 7 ps 0.8 lc rgb '#0072B2'", "stable"},
                          std::pair{"pt 6 ps 1.1 lw 1.5 lc rgb 'black'", "on the axis"},
                          std::pair{"pt 9 ps 1.1 lc rgb '#D55E00'", "unstable"},
                          std::pair{"pt 4 ps 1.1 lw 1.5 lc rgb '#666666'", "trivial"}};
  std::array<std::vector<Vector>, styles.size()> groups;
  double left = 0;
  double right = 0;
  double top = 0;
  for (const CharacteristicRoot& root : equilibrium.roots) {
    const double real = root.value.real();
    groups[root.trivial         ? 3
           : real < -root.error ? 0
           : real > root.error  ? 2
                                : 1]
        .push_back({real, root.value.imag()});
    left = std::min(left, real);
    right = std::max(right, real);
    top = std::max(top, std::abs(root.value.imag()));
  }
  // Roots on one of the axes alone still get a picture with an area.
  const double width = right - left > 1e-9 * top ? right - left : top > 0 ? top : 1.0;
  if (top == 0) top = width / 2;
  Figure figure(5.5, 4.5);
  figure.panel("real part", "imaginary part");
  figure.command("set xrange [{}:{}]\nset yrange [{}:{}]", left - 0.1 * width, right + 0.1 * width,
                 -1.1 * top, 1.1 * top);
  std::vector<std::string> curves{figure.data({{0, -1.1 * top}, {0, 1.1 * top}}) +
                                  " with lines lc rgb '#666666' notitle"};
  for (int k = 0; k < count(groups); ++k) {
    if (groups[k].empty()) continue;
    curves.push_back(formatted("{} with points {} title '{}'", figure.data(groups[k]),
                               styles[k].first, styles[k].second));
  }
  figure.plot(curves);
  draw(figure, path, options);
}

}  // namespace orbitau
