#include <array>

#include "plot/figure.hpp"
#include "polynomial/piecewise.hpp"

namespace orbitau {

using namespace report;

namespace {

using core::Range;

/// Of an orbit that is run through so many times.
using Quantity = std::function<double(const Orbit&, int turns)>;

Range range_of(const BranchPoint& point, int state) {
  return {point.solution.orbit.minima()[state], point.solution.orbit.maxima()[state]};
}

/// Whether the branch leaves a period doubling here, for the doubled orbits.
bool switches(const BranchRow& from, const BranchRow& to) {
  return from.event != nullptr && from.event->type == EventType::period_doubling &&
         to.point->solution.orbit.period() > 1.8 * from.point->solution.orbit.period();
}

/// Of the stretch between two rows. An event or a doubtful point takes after its neighbour.
Stability stability_between(const BranchRow& a, const BranchRow& b) {
  const Stability first = a.point->solution.spectrum.stability;
  const Stability second = b.point->solution.spectrum.stability;
  if (a.event != nullptr && b.event == nullptr) return second;
  return first == Stability::undecided && b.event == nullptr ? second : first;
}

std::vector<std::string> branch_curves(Figure& figure, const std::vector<BranchRow>& rows,
                                       const std::vector<Quantity>& quantities, bool with_key) {
  std::array<std::vector<Vector>, 3> lines;
  std::vector<Vector> marks;
  for (const Quantity& quantity : quantities) {
    int drawing = -1;
    for (int k = 0; k < count(rows); ++k) {
      if (rows[k].event != nullptr || rows.size() == 1)
        marks.push_back({rows[k].point->value, quantity(rows[k].point->solution.orbit, 1)});
      if (k == 0) continue;
      const BranchPoint& from = *rows[k - 1].point;
      const BranchPoint& to = *rows[k].point;
      const int style = static_cast<int>(stability_between(rows[k - 1], rows[k]));
      const bool switched = switches(rows[k - 1], rows[k]);
      if (style != drawing || switched)
        lines[style].insert(lines[style].end(),
                            {{}, {from.value, quantity(from.solution.orbit, switched ? 2 : 1)}});
      lines[style].push_back({to.value, quantity(to.solution.orbit, 1)});
      drawing = style;
    }
  }
  const std::array styles{"lw 2 " + colour(0), "lw 2 dt (4,3) " + colour(1),
                          std::string("lw 2 dt (1,3) lc rgb '#666666'")};
  std::vector<std::string> curves;
  for (int style = 0; style < count(lines); ++style) {
    if (lines[style].empty()) continue;
    curves.push_back(formatted("{} with lines {} title {}", figure.data(lines[style]),
                               styles[style],
                               literal(with_key ? name_of(static_cast<Stability>(style)) : "")));
  }
  if (!marks.empty())
    curves.push_back(figure.data(marks) + " with points pt 7 ps 0.7 lc rgb 'black' notitle");
  return curves;
}

/// A label stands upright between its event's two marks, or beside a Hopf point's one mark. It
/// steps aside from the last one, or is left out if it would only repeat it.
void label_events(Figure& figure, const Branch& branch, int state, const Range& values,
                  const Range& heights) {
  constexpr double label_width = 0.03;
  std::vector<std::pair<double, EventType>> placed;
  for (const Event& event : branch.events) {
    const Range range = range_of(event.point, state);
    double x = values.width() > 0 ? (event.point.value - values.min) / values.width() : 0.5;
    const double inwards = x < 0.5 ? 1 : -1;
    const double middle = (range.min + range.max) / 2;
    const std::string name = literal(name_of(event.type));
    if (event.type == EventType::hopf) {
      figure.command("set label {} at {},{} center offset {},0 front", name, event.point.value,
                     middle, 4 * inwards);
      continue;
    }
    const auto meets = [&](const auto& other) { return std::abs(other.first - x) < label_width; };
    auto obstacle = std::ranges::find_if(placed, meets);
    for (; obstacle != placed.end() && obstacle->second != event.type;
         obstacle = std::ranges::find_if(placed, meets)) {
      x = obstacle->first + 1.01 * inwards * label_width;
    }
    if (obstacle != placed.end()) continue;
    placed.emplace_back(x, event.type);
    const bool fits_between = range.width() > 0.4 * heights.width();
    figure.command("set label {} at {},{} {} rotate by 90 offset 0,{} front", name,
                   values.min + x * values.width(), fits_between ? middle : range.max,
                   fits_between ? "center" : "left", fits_between ? 0.0 : 0.6);
  }
}

/// That of the nontrivial multiplier of this rank, or zero.
double modulus_of(const BranchRow& row, int rank) {
  for (const Multiplier& multiplier : row.point->solution.spectrum.multipliers) {
    if (!multiplier.trivial && rank-- == 0) return std::abs(multiplier.value);
  }
  return 0;
}

void draw_moduli(Figure& figure, const std::vector<BranchRow>& rows) {
  constexpr double lowest = 1e-4;
  constexpr int most_ranks = 12;
  std::vector<Vector> moduli;
  double highest = 1;
  double least = 0.1;
  for (int rank = 0; rank < most_ranks; ++rank) {
    for (int k = 0; k < count(rows); ++k) {
      const BranchRow& row = rows[k];
      const double modulus = modulus_of(row, rank);
      if (k > 0 && switches(rows[k - 1], row)) moduli.emplace_back();  // they are squared there
      moduli.push_back(modulus > 0 ? Vector{row.point->value, modulus} : Vector{});
      highest = std::max(highest, modulus);
      if (modulus > 0) least = std::min(least, std::max(modulus, lowest));
    }
    moduli.emplace_back();
  }
  figure.command("set logscale y\nunset mytics\nset yrange [{}:{}]", least, 2 * highest);
  if (highest > 1e3)
    figure.command("set ytics {:g}", std::pow(10.0, std::ceil(std::log10(highest / least) / 5)));
  std::vector<std::string> curves{"1 with lines lc rgb 'black' notitle"};
  if (std::ranges::any_of(moduli, [](const Vector& point) { return !point.empty(); })) {
    curves.push_back(formatted("{} with linespoints pt 7 ps 0.25 lw 0.8 {} notitle",
                               figure.data(moduli), colour(2)));
  }
  figure.plot(curves);
}

}  // namespace

void plot(const Branch& branch, const std::string& path, const PlotOptions& options) {
  if (branch.points.empty()) throw PlotError("the branch has no points");
  const std::vector<BranchRow> rows = rows_of(branch.points, branch.events);
  const std::vector<std::string> states = states_of(branch.points);
  const int state = shown_state(states, options);
  Range values;
  Range heights;
  for (const BranchRow& row : rows) {
    values.include(row.point->value);
    heights.include(range_of(*row.point, state).min);
    heights.include(range_of(*row.point, state).max);
  }
  const double margin =
      values.width() > 0 ? 0.03 * values.width() : 0.01 * (1 + values.magnitude());
  Figure figure(7, 7.6);
  figure.command("set multiplot\nset lmargin at screen 0.14\nset rmargin at screen 0.97");
  const auto start_panel = [&](const std::string& label, double bottom, double top, bool last) {
    figure.panel(last ? branch.parameter : "", label);
    figure.command("set bmargin at screen {}\nset tmargin at screen {}\nset xrange [{}:{}]", bottom,
                   top, values.min - margin, values.max + margin);
    if (!last) figure.command("set format x ''");
  };
  start_panel(formatted("min and max of {}", states[state]), 0.53, 0.95, false);
  figure.command("set offsets 0, 0, graph 0.02, graph 0.02");
  if (heights.width() == 0)
    figure.command("set yrange [{}:{}]", heights.min - 1 - heights.magnitude(),
                   heights.max + 1 + heights.magnitude());
  label_events(figure, branch, state, values, heights);
  figure.plot(branch_curves(figure, rows,
                            {[state](const Orbit& orbit, int) { return orbit.maxima()[state]; },
                             [state](const Orbit& orbit, int) { return orbit.minima()[state]; }},
                            true));
  start_panel("period", 0.305, 0.505, false);
  figure.command("set offsets 0, 0, graph 0.03, graph 0.03");
  figure.plot(branch_curves(
      figure, rows, {[](const Orbit& orbit, int turns) { return turns * orbit.period(); }}, false));
  start_panel("nontrivial |multipliers|", 0.08, 0.28, true);
  draw_moduli(figure, rows);
  figure.command("unset multiplot");
  draw(figure, path, options);
}

}  // namespace orbitau
