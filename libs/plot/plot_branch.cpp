#include "bifurcation/locator.hpp"
#include "plot/plots.hpp"

namespace orbitau::core {
namespace {

using Quantity = std::function<double(const BranchPoint&)>;

/// Of the stretch between two rows. An event or a doubtful point takes after its neighbour.
Stability stability_between(const BranchRow& a, const BranchRow& b) {
  const Stability first = a.point->solution.verdict.stability;
  const Stability second = b.point->solution.verdict.stability;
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
        marks.push_back({rows[k].point->value, quantity(*rows[k].point)});
      if (k == 0) continue;
      const BranchPoint& from = *rows[k - 1].point;
      const BranchPoint& to = *rows[k].point;
      const int style = static_cast<int>(stability_between(rows[k - 1], rows[k]));
      // After a switch the branch starts from the doubled period.
      const bool switched = rows[k - 1].event != nullptr &&
                            to.solution.orbit.period > 1.8 * from.solution.orbit.period;
      BranchPoint doubled;
      if (switched) {
        doubled.summary = from.summary;
        doubled.solution.orbit.period = 2 * from.solution.orbit.period;
      }
      if (style != drawing || switched)
        lines[style].insert(lines[style].end(),
                            {{}, {from.value, quantity(switched ? doubled : from)}});
      lines[style].push_back({to.value, quantity(to)});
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
void label_events(Figure& figure, const Branch& branch, const Range& values, const Range& heights) {
  constexpr double label_width = 0.03;
  std::vector<std::pair<double, EventType>> placed;
  for (const Event& event : branch.events) {
    const Range& range = event.point.summary.ranges[0];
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

void draw_moduli(Figure& figure, const std::vector<BranchRow>& rows) {
  constexpr double lowest = 1e-4;
  constexpr int most_ranks = 12;
  std::vector<Vector> moduli;
  double highest = 1;
  double least = 0.1;
  for (int rank = 0; rank < most_ranks; ++rank) {
    for (const BranchRow& row : rows) {
      const double modulus = std::abs(ranked(row.point->solution.spectrum, rank));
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

Figure figure_of(System& system, const Branch& branch) {
  const std::vector<BranchRow> rows = rows_of(branch);
  Range values;
  Range heights;
  for (const BranchRow& row : rows) {
    values.include(row.point->value);
    heights.include(row.point->summary.ranges[0].min);
    heights.include(row.point->summary.ranges[0].max);
  }
  const double margin =
      values.width() > 0 ? 0.03 * values.width() : 0.01 * (1 + values.magnitude());
  Figure figure(7, 7.6);
  figure.command("set multiplot\nset lmargin at screen 0.14\nset rmargin at screen 0.97");
  const auto start_panel = [&](const std::string& label, double bottom, double top, bool last) {
    figure.panel(last ? system.model().parameters[branch.parameter].name : "", label);
    figure.command("set bmargin at screen {}\nset tmargin at screen {}\nset xrange [{}:{}]", bottom,
                   top, values.min - margin, values.max + margin);
    if (!last) figure.command("set format x ''");
  };
  start_panel(formatted("min and max of {}", system.model().states[0].name), 0.53, 0.95, false);
  figure.command("set offsets 0, 0, graph 0.02, graph 0.02");
  if (heights.width() == 0)
    figure.command("set yrange [{}:{}]", heights.min - 1 - heights.magnitude(),
                   heights.max + 1 + heights.magnitude());
  label_events(figure, branch, values, heights);
  figure.plot(branch_curves(figure, rows,
                            {[](const BranchPoint& point) { return point.summary.ranges[0].max; },
                             [](const BranchPoint& point) { return point.summary.ranges[0].min; }},
                            true));
  start_panel("period", 0.305, 0.505, false);
  figure.command("set offsets 0, 0, graph 0.03, graph 0.03");
  figure.plot(branch_curves(
      figure, rows, {[](const BranchPoint& point) { return point.solution.orbit.period; }}, false));
  start_panel("nontrivial |multipliers|", 0.08, 0.28, true);
  draw_moduli(figure, rows);
  figure.command("unset multiplot");
  return figure;
}

}  // namespace orbitau::core
