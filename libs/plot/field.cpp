#include "plot/field.hpp"

#include "polynomial/piecewise.hpp"

namespace orbitau::report {
namespace {

/// The last number in a name.
double index_in(const std::string& name) {
  const std::size_t before = name.find_last_not_of("0123456789", name.find_last_of("0123456789"));
  const std::size_t start =
      before != std::string::npos && name[before] == '-' ? before : before + 1;
  return std::strtod(
      name.substr(start, name.find_first_not_of("0123456789", start + 1) - start).c_str(), nullptr);
}

}  // namespace

std::optional<NameArray> shown_field(const std::vector<std::string>& states,
                                     const PlotOptions& options) {
  const int chosen = shown_state(states, options);
  for (NameArray& array : arrays_of(states)) {
    const bool is_chosen = options.state.empty() || std::ranges::count(array.members, chosen) > 0;
    if (is_chosen && count(array.members) > colours) return std::move(array);
  }
  return std::nullopt;
}

void draw_field(Figure& figure, const TimeSeries& series, const NameArray& array) {
  // About the pixels of a panel.
  constexpr int columns = 600;
  constexpr int most_rows = 300;
  const int members = count(array.members);
  const int shown = std::min(members, most_rows);
  const Vector& times = series.times;
  std::vector<Vector> rows;
  core::Range range;
  for (int r = 0; r < shown; ++r) {
    const Vector& values = series.values[array.members[r * (members - 1) / (shown - 1)]];
    Vector& row = rows.emplace_back();
    for (int c = 0, k = 0; c < columns; ++c) {
      const double time = std::lerp(times.front(), times.back(), (c + 0.5) / columns);
      k = core::locate(times, time, k);
      row.push_back(
          std::lerp(values[k], values[k + 1], (time - times[k]) / (times[k + 1] - times[k])));
      range.include(row.back());
    }
  }
  // Members that are not numbered one by one, as those of a grid, are counted instead.
  const double first = index_in(series.states[array.members.front()]);
  const bool numbered = index_in(series.states[array.members.back()]) == first + members - 1;
  const double bottom = numbered ? first : 1;
  const double height = (members - 1.0) / (shown - 1);
  const double width = (times.back() - times.front()) / columns;
  figure.panel("t", formatted("{} of {}", numbered ? "index" : "member", array.name));
  figure.command("set xrange [{}:{}]\nset yrange [{}:{}]", times.front(), times.back(),
                 bottom - height / 2, bottom + members - 1 + height / 2);
  if (range.width() <= 1e-9 * range.magnitude())
    figure.command("set cbrange [{}:{}]", range.min - 1 - range.magnitude(),
                   range.max + 1 + range.magnitude());
  figure.command(
      "set palette defined (0 '#440154', 1 '#3b528b', 2 '#21918c', 3 '#5ec962', 4 '#fde725')\n"
      "set cblabel {}",
      literal(array.name));
  figure.plot({formatted("{} matrix using ({:e} + $1*{:e}):({:e} + $2*{:e}):3 with image notitle",
                         figure.data(rows), times.front() + width / 2, width, bottom, height)});
}

}  // namespace orbitau::report
