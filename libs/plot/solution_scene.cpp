// The scenes of solutions against time: a time series, and an orbit with its multipliers.
#include "plot/scene.hpp"
#include "report/arrays.hpp"

namespace orbitau::report {
namespace {

/// More states than this are no longer told apart as curves.
constexpr int most_curves = 10;

Style numbered_curve(int index) {
  constexpr std::array palette{colour::blue, colour::red,    colour::green,
                               colour::pink, colour::orange, colour::sky};
  return {.colour = palette[index % count(palette)],
          .width = 1.8,
          .dashes = index < count(palette) ? core::Dashes{} : core::Dashes{6, 3},
          .any_colour = true};
}

/// The state or the array of this name. Without a name, the first array that is too long for
/// curves, or else the first few states.
NameArray shown_states(const std::vector<std::string>& states, const std::string& name) {
  const int first = shown_state(states, name);
  if (states.size() == 1 || states[first] == name) return {states[first], {first}};
  for (NameArray& array : arrays_of(states)) {
    if (name.empty() ? count(array.members) > most_curves : array.name == name)
      return std::move(array);
  }
  NameArray few{count(states) > most_curves ? "first states" : "states", {}};
  for (int k = 0; k < std::min(count(states), most_curves); ++k) few.members.push_back(k);
  return few;
}

/// The last number in a name.
double index_in(const std::string& name) {
  const std::size_t before = name.find_last_not_of("0123456789", name.find_last_of("0123456789"));
  const std::size_t start =
      before != std::string::npos && name[before] == '-' ? before : before + 1;
  return std::strtod(
      name.substr(start, name.find_first_not_of("0123456789", start + 1) - start).c_str(), nullptr);
}

/// An array as space against time, with about as many cells as a panel has pixels.
Panel field_panel(const TimeSeries& series, const NameArray& array) {
  const Vector& times = series.times;
  const int columns = std::clamp(count(times), 600, 1200);
  const int members = count(array.members);
  const int rows = std::min(members, 300);
  // Members that are not numbered one by one, as those of a grid, are counted instead.
  const double first = index_in(series.states[array.members.front()]);
  const bool numbered = index_in(series.states[array.members.back()]) == first + members - 1;
  Vector x(columns);
  Vector y(rows);
  for (int c = 0; c < columns; ++c)
    x[c] = std::lerp(times.front(), times.back(), c / (columns - 1.0));
  for (int r = 0; r < rows; ++r) y[r] = (numbered ? first : 1) + r * (members - 1.0) / (rows - 1);
  Field field{array.name, cell_edges(x), cell_edges(y)};
  Range range;
  for (int r = 0; r < rows; ++r) {
    const Vector& values = series.values[array.members[r * (members - 1) / (rows - 1)]];
    Vector& row = field.rows.emplace_back();
    for (int c = 0, k = 0; c < columns; ++c) {
      k = core::locate(times, x[c], k);
      row.push_back(
          std::lerp(values[k], values[k + 1], (x[c] - times[k]) / (times[k + 1] - times[k])));
      if (std::isfinite(row.back())) range.include(row.back());
    }
  }
  if (is_flat(range)) range = padded(range);
  constexpr std::array viridis{"#440154", "#3B528B", "#21918C", "#5EC962", "#FDE725"};
  for (int k = 0; k < count(viridis); ++k)
    field.colours.emplace_back(range.min + range.width() * k / (count(viridis) - 1), viridis[k]);
  return {.x = {"t", {times.front(), times.back()}},
          .y = {.label = formatted("{} of {}", numbered ? "index" : "member", array.name),
                .limits = {field.y_edges.front(), field.y_edges.back()},
                .whole = true},
          .field = field,
          .grid = false};
}

/// States of very different sizes are each divided by a power of ten, which the key names.
Panel time_panel(const TimeSeries& series, const NameArray& shown) {
  constexpr double widest_ratio = 30;
  if (count(shown.members) > most_curves && series.times.size() > 1)
    return field_panel(series, shown);
  Range sizes;
  for (const int state : shown.members) {
    if (const double size = core::largest_magnitude(series.values[state]); size > 0)
      sizes.include(size);
  }
  Panel panel{.x = {"t", {series.times.front(), series.times.back()}},
              .y = {shown.name},
              .key = shown.members.size() > 1 ? KeyPlace::compact : KeyPlace::none};
  for (const int state :
       std::span(shown.members).first(std::min(count(shown.members), most_curves))) {
    const double size = core::largest_magnitude(series.values[state]);
    const bool is_scaled = sizes.max > widest_ratio * sizes.min && size > 0;
    const double unit = is_scaled ? std::pow(10.0, std::floor(std::log10(size))) : 1.0;
    const std::string& name = series.states[state];
    Layer curve{unit == 1 ? name : formatted("{} / {:g}", name, unit),
                numbered_curve(count(panel.layers))};
    for (int k = 0; k < count(series.times); ++k)
      curve.add(series.times[k], series.values[state][k] / unit);
    panel.add(std::move(curve));
  }
  panel.fit();
  return panel;
}

/// Adds a strip below the curves, with a tick at each point of the mesh.
void add_mesh(Panel& panel, const Orbit& orbit) {
  const double top = panel.y.limits.min;
  const double bottom = panel.y.limits.min -= 0.04 * panel.y.limits.width();
  Layer ticks{"mesh", {.width = 0.8}};
  for (const double time : orbit.mesh()) ticks.add_piece({{time, bottom}, {time, top}});
  panel.add(std::move(ticks));
  panel.key = KeyPlace::compact;
}

/// A single state, or the first of an array, is drawn against its own past, unless that is nearly
/// itself again.
double portrait_lag(const Orbit& orbit) {
  const Description description = describe(orbit.model());
  double lag = description.delays.empty() ? 0 : description.delays.back();
  for (const auto& delay : description.distributed) lag = std::max(lag, delay.max_lag);
  return std::abs(std::remainder(lag / orbit.period(), 0.5)) < 0.02 ? orbit.period() / 4 : lag;
}

Panel portrait_panel(const Orbit& orbit, const Vector& profile_times,
                     const std::vector<std::string>& states) {
  const bool single = states.size() == 1;
  const double lag = single ? portrait_lag(orbit) : 0.0;
  Vector times = profile_times;
  for (const double time : profile_times) times.push_back(std::fmod(time + lag, orbit.period()));
  std::ranges::sort(times);
  Layer curve{formatted("period {:.6g}", orbit.period()), numbered_curve(0)};
  for (const double time : times)
    curve.add(orbit.value(states[0], time), orbit.value(states[single ? 0 : 1], time - lag));
  Panel panel{.x = {states[0]},
              .y = {single ? formatted("{}(t - {:.4g})", states[0], lag) : states[1]},
              .layers = {std::move(curve)}};
  panel.fit();
  return panel;
}

/// One of each conjugate pair, and none whose multiplier is lost in its error.
Panel eigenfunction_panel(const Solution& solution, int state) {
  constexpr int most_shown = 3;
  const std::vector<Eigenfunction>& functions = solution.eigenfunctions;
  const int known = std::min(count(functions), count(solution.spectrum.multipliers));
  Panel panel{.x = {"t", {0, solution.orbit.period()}},
              .y = {"eigenfunctions, Re " + solution.orbit.model().states()[state], {-1.1, 1.1}}};
  for (int k = 0; k < known && count(panel.layers) < most_shown; ++k) {
    const Multiplier& multiplier = solution.spectrum.multipliers[k];
    const Complex value = multiplier.value;
    if (value.imag() < 0 ||
        (k > 0 && std::abs(value) < std::max(multiplier.error.value_or(0), 1e-13)))
      continue;
    const std::vector<Complex>& values = functions[k].values[state];
    double peak = 0;
    for (const Complex each : values) peak = std::max(peak, std::abs(each.real()));
    Layer curve{value.imag() == 0 ? formatted("{:.3g}", value.real())
                                  : formatted("{:.2g}±{:.2g}i", value.real(), value.imag()),
                numbered_curve(count(panel.layers))};
    for (int j = 0; j < count(values); ++j)
      curve.add(functions[0].times[j], peak > 0 ? values[j].real() / peak : 0.0);
    panel.add(std::move(curve));
  }
  return panel;
}

}  // namespace

Scene scene_of(const TimeSeries& series, const std::string& state) {
  require_consistent(series);
  return {8, 3.8, {time_panel(series, shown_states(series.states, state))}};
}

Scene scene_of(const Solution& solution, const std::string& state) {
  require_consistent(solution);
  const Orbit& orbit = solution.orbit;
  const int index = shown_state(orbit.model().states(), state);
  Scene scene{.width = 9, .height = is_constant(orbit) ? 3.5 : 6.6, .columns = 2};
  if (!is_constant(orbit)) {
    const TimeSeries profile = orbit.profile();
    const NameArray shown = shown_states(profile.states, state);
    Panel& panel = scene.panels.emplace_back(time_panel(profile, shown));
    if (!panel.field) add_mesh(panel, orbit);
    scene.panels.push_back(portrait_panel(
        orbit, profile.times,
        panel.field ? std::vector{profile.states[shown.members[0]]} : profile.states));
  }
  scene.panels.push_back(scene_of(solution.spectrum).panels[0]);
  if (!solution.eigenfunctions.empty())
    scene.panels.push_back(eigenfunction_panel(solution, index));
  return scene;
}

}  // namespace orbitau::report
