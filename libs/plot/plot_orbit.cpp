#include "plot/plots.hpp"

namespace orbitau::core {
namespace {

/// Draws the first few states against the time in column 1. States of very different sizes are each
/// divided by a power of ten, which the key names.
std::vector<std::string> state_curves(Figure& figure, const Model& model,
                                      const std::vector<Vector>& rows) {
  const int shown = std::min(count(model.states), colours);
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
        unit == 1 ? model.states[i].name : formatted("{} / {:g}", model.states[i].name, unit);
    curves.push_back(formatted("{} using 1:(${}/{:e}) with lines lw 1.8 {} title {}", data, i + 2,
                               unit, colour(i), literal(title)));
  }
  return curves;
}

std::string states_label(const Model& model) {
  return model.states.size() == 1        ? model.states[0].name
         : count(model.states) > colours ? "first states"
                                         : "states";
}

void draw_profile(Figure& figure, const Model& model, const PeriodicOrbit& orbit) {
  const PiecewisePolynomial& profile = orbit.profile;
  std::vector<Vector> rows;
  for (const double phase : sample_phases(profile.mesh(), profile.degree())) {
    Vector& row = rows.emplace_back(1, phase * orbit.period);
    for (int i = 0; i < std::min(profile.states(), colours); ++i)
      row.push_back(profile.value(i, phase));
  }
  std::vector<Vector> ticks;
  for (const double point : profile.mesh().points())
    ticks.insert(ticks.end(), {{point * orbit.period, 0}, {point * orbit.period, 0.04}, {}});
  figure.panel("t", states_label(model));
  figure.command("set xrange [0:{}]\nset y2range [0:1]\nset offsets 0, 0, graph 0.02, graph 0.06",
                 orbit.period);
  std::vector<std::string> curves = state_curves(figure, model, rows);
  curves.push_back(figure.data(ticks) + " axes x1y2 with lines lw 0.8 lc rgb 'black' title 'mesh'");
  figure.plot(curves);
}

void draw_portrait(Figure& figure, System& system, const PeriodicOrbit& orbit) {
  const std::vector<State>& states = system.model().states;
  const PiecewisePolynomial& profile = orbit.profile;
  // A single state is drawn against its own past, unless that is nearly itself again.
  double lag = system.longest_delay();
  if (std::abs(std::remainder(lag / orbit.period, 0.5)) < 0.02) lag = orbit.period / 4;
  const double shift = states.size() > 1 ? 0.0 : lag / orbit.period;
  Vector phases = sample_phases(profile.mesh(), profile.degree());
  for (const double phase : Vector(phases)) phases.push_back(std::fmod(phase + shift, 1.0));
  std::ranges::sort(phases);
  std::vector<Vector> rows;
  for (const double phase : phases)
    rows.push_back(
        {profile.value(0, phase), profile.value(states.size() > 1 ? 1 : 0, phase - shift)});
  figure.panel(states[0].name, states.size() > 1
                                   ? states[1].name
                                   : formatted("{}(t - {:.4g})", states[0].name, lag));
  figure.command("set offsets graph 0.02, graph 0.02, graph 0.02, graph 0.02");
  figure.plot({formatted("{} with lines lw 1.8 {} title {}", figure.data(rows), colour(0),
                         literal(formatted("period {:.6g}", orbit.period)))});
}

void draw_multipliers(Figure& figure, const Solution& solution) {
  constexpr double farthest = 4;
  std::array<std::vector<Vector>, 5> groups;
  double reach = 1;
  for (const Multiplier& multiplier : solution.spectrum.multipliers) {
    const double modulus = std::abs(multiplier.value);
    const Complex shown = multiplier.value * std::min(1.0, farthest / modulus);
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
                 literal(name_of(solution.verdict.stability)));
  figure.plot(curves);
  figure.command("set key above right horizontal notitle");
}

void draw_eigenfunctions(Figure& figure, System& system, const Solution& solution) {
  constexpr int most_curves = 3;
  const std::vector<Eigenfunction> functions = eigenfunctions(system, solution, 2 * most_curves);
  const Vector phases = sample_phases(solution.discretization.mesh, solution.discretization.degree);
  figure.panel("t", formatted("eigenfunctions, Re {}", system.model().states[0].name));
  figure.command("set xrange [0:{}]\nset yrange [-1.1:1.1]", solution.orbit.period);
  std::vector<std::string> curves;
  for (int k = 0; k < count(functions) && count(curves) < most_curves; ++k) {
    const Multiplier& multiplier = solution.spectrum.multipliers[k];
    const Complex value = multiplier.value;
    if (value.imag() < 0 || (k > 0 && std::abs(value) < std::fmax(multiplier.error, 1e-13)))
      continue;
    std::vector<Vector> rows;
    double peak = 0;
    for (const double phase : phases) {
      rows.push_back({phase * solution.orbit.period, functions[k].real.value(0, phase)});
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

Figure figure_of(System& system, const Solution& solution) {
  const bool has_shape = !is_constant(solution.orbit);
  Figure figure(9, has_shape ? 6.6 : 3.5);
  figure.command("set multiplot layout {},2", has_shape ? 2 : 1);
  if (has_shape) {
    draw_profile(figure, system.model(), solution.orbit);
    draw_portrait(figure, system, solution.orbit);
  }
  draw_multipliers(figure, solution);
  draw_eigenfunctions(figure, system, solution);
  figure.command("unset multiplot");
  return figure;
}

Figure figure_of(System& system, const TimeSeries& series) {
  std::vector<Vector> rows;
  for (int k = 0; k < count(series.times); ++k) {
    Vector& row = rows.emplace_back(1, series.times[k]);
    for (int i = 0; i < std::min(count(series.states), colours); ++i)
      row.push_back(series.states[i][k]);
  }
  Figure figure(8, 3.8);
  figure.panel("t", states_label(system.model()));
  figure.command("set autoscale xfix");
  figure.plot(state_curves(figure, system.model(), rows));
  return figure;
}

}  // namespace orbitau::core
