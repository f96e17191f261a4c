#include <array>

#include "plot/field.hpp"

namespace orbitau {

using namespace report;

namespace {

/// Draws the first few states against the time. States of very different sizes are each
/// divided by a power of ten, which the key names.
std::vector<std::string> state_curves(Figure& figure, const TimeSeries& series) {
  const int shown = std::min(count(series.states), colours);
  std::vector<Vector> rows;
  for (int k = 0; k < count(series.times); ++k) {
    Vector& row = rows.emplace_back(1, series.times[k]);
    for (int i = 0; i < shown; ++i) row.push_back(series.values[i][k]);
  }
  Vector sizes(shown, 0.0);
  for (const Vector& row : rows) {
    for (int i = 0; i < shown; ++i) sizes[i] = std::max(sizes[i], std::abs(row[i + 1]));
  }
  const bool unlike = std::ranges::max(sizes) > 30 * std::ranges::min(sizes);
  const std::string data = figure.data(rows);
  std::vector<std::string> curves;
  for (int i = 0; i < shown; ++i) {
    const double unit =
        unlike && sizes[i] > 0 ? std::pow(10.0, std::floor(std::log10(sizes[i]))) : 1.0;
    const std::string title =
        unit == 1 ? series.states[i] : formatted("{} / {:g}", series.states[i], unit);
    curves.push_back(formatted("{} using 1:(${}/{:e}) with lines lw 1.8 {} title {}", data, i + 2,
                               unit, colour(i), literal(title)));
  }
  return curves;
}

std::string states_label(const std::vector<std::string>& states) {
  return states.size() == 1 ? states[0] : count(states) > colours ? "first states" : "states";
}

void draw_profile(Figure& figure, const Orbit& orbit, const TimeSeries& profile) {
  std::vector<Vector> ticks;
  for (const double time : orbit.mesh()) ticks.insert(ticks.end(), {{time, 0}, {time, 0.04}, {}});
  figure.panel("t", states_label(profile.states));
  figure.command("set xrange [0:{}]\nset y2range [0:1]\nset offsets 0, 0, graph 0.02, graph 0.06",
                 orbit.period());
  std::vector<std::string> curves = state_curves(figure, profile);
  curves.push_back(figure.data(ticks) + " axes x1y2 with lines lw 0.8 lc rgb 'black' title 'mesh'");
  figure.plot(curves);
}

/// A single state, or the first of an array, is drawn against its own past, unless that is nearly
/// itself again.
double portrait_lag(const Orbit& orbit) {
  const Description description = describe(orbit.model());
  double lag = description.delays.empty() ? 0 : description.delays.back();
  for (const auto& delay : description.distributed) lag = std::max(lag, delay.max_lag);
  return std::abs(std::remainder(lag / orbit.period(), 0.5)) < 0.02 ? orbit.period() / 4 : lag;
}

void draw_portrait(Figure& figure, const Orbit& orbit, const TimeSeries& profile,
                   const std::vector<std::string>& states) {
  const bool single = states.size() == 1;
  const double lag = single ? portrait_lag(orbit) : 0.0;
  Vector times = profile.times;
  for (const double time : profile.times) times.push_back(std::fmod(time + lag, orbit.period()));
  std::ranges::sort(times);
  std::vector<Vector> rows;
  for (const double time : times)
    rows.push_back({orbit.value(states[0], time), orbit.value(states[single ? 0 : 1], time - lag)});
  figure.panel(states[0], single ? formatted("{}(t - {:.4g})", states[0], lag) : states[1]);
  figure.command("set offsets graph 0.02, graph 0.02, graph 0.02, graph 0.02");
  figure.plot({formatted("{} with lines lw 1.8 {} title {}", figure.data(rows), colour(0),
                         literal(formatted("period {:.6g}", orbit.period())))});
}

void draw_multipliers(Figure& figure, const Solution& solution) {
  constexpr double farthest = 4;
  std::array<std::vector<Vector>, 5> groups;
  double reach = 1;
  for (const Multiplier& multiplier : solution.spectrum.multipliers) {
    const double modulus = std::abs(multiplier.value);
    const core::Complex shown = multiplier.value * std::min(1.0, farthest / modulus);
    const int group = multiplier.trivial     ? 0
                      : multiplier.essential ? 3
                      : modulus > farthest   ? 4
                      : modulus > 1          ? 2
                                             : 1;
    groups[group].push_back({shown.real(), shown.imag()});
    reach = std::max(reach, std::abs(shown));
  }
  figure.panel("real part", "imaginary part");
  figure.command("set size ratio -1\nset xrange [{0}:{1}]\nset yrange [{0}:{1}]", -1.15 * reach,
                 1.15 * reach);
  std::vector<std::string> curves{
      "sample [a=0:2*pi] '+' using (cos(a)):(sin(a)) with lines lc rgb '#666666' notitle"};
  const std::array styles{std::pair{"pt 6 ps 1.1 lw 1.5 lc rgb 'black'", "trivial"},
                          std::pair{"pt 7 ps 0.7 lc rgb '#0072B2'", "inside"},
                          std::pair{"pt 9 ps 1 lc rgb '#D55E00'", "outside"},
                          std::pair{"pt 1 ps 0.5 lc rgb '#999999'", "essential"},
                          std::pair{"pt 8 ps 1.1 lw 1.5 lc rgb '#D55E00'", "off scale"}};
  for (int k = count(groups) - 1; k >= 0; --k) {
    if (groups[k].empty()) continue;
    curves.push_back(formatted("{} with points {} title '{}'", figure.data(groups[k]),
                               styles[k].first, styles[k].second));
  }
  figure.command("set key outside right top vertical title {}",
                 literal(name_of(solution.spectrum.stability)));
  figure.plot(curves);
  figure.command("set key above right horizontal notitle");
}

void draw_eigenfunctions(Figure& figure, const Solution& solution, const PlotOptions& options) {
  constexpr int most_curves = 3;
  const std::vector<Eigenfunction>& functions = solution.eigenfunctions;
  const std::vector<std::string> states = solution.orbit.model().states();
  const int state = shown_state(states, options);
  const int known =
      std::min({count(functions), count(solution.spectrum.multipliers), 2 * most_curves});
  figure.panel("t", formatted("eigenfunctions, Re {}", states[state]));
  figure.command("set xrange [0:{}]\nset yrange [-1.1:1.1]", solution.orbit.period());
  std::vector<std::string> curves;
  for (int k = 0; k < known && count(curves) < most_curves; ++k) {
    const Multiplier& multiplier = solution.spectrum.multipliers[k];
    const core::Complex value = multiplier.value;
    if (value.imag() < 0 ||
        (k > 0 && std::abs(value) < std::max(multiplier.error.value_or(0), 1e-13)))
      continue;
    std::vector<Vector> rows;
    double peak = 0;
    for (int j = 0; j < count(functions[k].values[state]); ++j) {
      rows.push_back({functions[0].times[j], functions[k].values[state][j].real()});
      peak = std::max(peak, std::abs(rows.back()[1]));
    }
    for (Vector& row : rows) row[1] = peak > 0 ? row[1] / peak : 0.0;
    const std::string title = value.imag() == 0
                                  ? formatted("{:.3g}", value.real())
                                  : formatted("{:.2g}±{:.2g}i", value.real(), value.imag());
    curves.push_back(formatted("{} with lines lw 1.5 {} title {}", figure.data(rows),
                               colour(count(curves)), literal(title)));
  }
  if (curves.empty()) curves.emplace_back("0 notitle");
  figure.plot(curves);
}

}  // namespace

void plot(const Solution& solution, const std::string& path, const PlotOptions& options) {
  require_consistent(solution);
  const bool has_shape = !is_constant(solution.orbit);
  Figure figure(9, has_shape ? 6.6 : 3.5);
  figure.command("set multiplot layout {},2", has_shape ? 2 : 1);
  if (has_shape) {
    const TimeSeries profile = solution.orbit.profile();
    if (const std::optional<NameArray> field = shown_field(profile.states, options)) {
      draw_field(figure, profile, *field);
      draw_portrait(figure, solution.orbit, profile, {profile.states[field->members.front()]});
    } else {
      draw_profile(figure, solution.orbit, profile);
      draw_portrait(figure, solution.orbit, profile, profile.states);
    }
  }
  draw_multipliers(figure, solution);
  if (!solution.eigenfunctions.empty()) draw_eigenfunctions(figure, solution, options);
  figure.command("unset multiplot");
  draw(figure, path, options);
}

void plot(const TimeSeries& series, const std::string& path, const PlotOptions& options) {
  require_consistent(series);
  Figure figure(8, 3.8);
  const std::optional<NameArray> field = shown_field(series.states, options);
  if (field && series.times.size() > 1) {
    draw_field(figure, series, *field);
  } else {
    figure.panel("t", states_label(series.states));
    figure.command("set autoscale xfix");
    figure.plot(state_curves(figure, series));
  }
  draw(figure, path, options);
}

}  // namespace orbitau
