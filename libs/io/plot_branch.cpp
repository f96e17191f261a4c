#include "io/plots.hpp"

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
    curves.push_back(fmt::format("{} with lines {} title {}", figure.data(lines[style]),
                                 styles[style],
                                 literal(with_key ? name_of(static_cast<Stability>(style)) : "")));
  }
  if (!marks.empty())
    curves.push_back(figure.data(marks) + " with points pt 7 ps 0.7 lc rgb 'black' notitle");
  return curves;
}

/// Labels lean inwards, and step aside when they would meet.
void label_events(Figure& figure, const Branch& branch, const Range& values, const Range& heights) {
  std::vector<std::pair<double, double>> placed;
  for (const Event& event : branch.events) {
    const double top = event.point.summary.ranges[0].max;
    const double x = (event.point.value - values.min) / values.width();
    double y = (top - heights.min) / heights.width();
    int lifts = 0;
    const auto meets = [&](const auto& other) {
      return std::abs(other.first - x) < 0.2 && std::abs(other.second - y) < 0.07;
    };
    for (; lifts < 3 && std::ranges::any_of(placed, meets); ++lifts) y += 0.075;
    placed.emplace_back(x, y);
    const bool at_tip = event.type == EventType::hopf;
    figure.command("set label {} at {},{} {} offset {},{} front", literal(name_of(event.type)),
                   event.point.value, top,
                   x < 0.1   ? "left"
                   : x > 0.9 ? "right"
                             : "center",
                   !at_tip   ? 0
                   : x < 0.5 ? 3
                             : -3,
                   at_tip ? 0.0 : 0.9 + lifts);
  }
}

void draw_moduli(Figure& figure, const std::vector<BranchRow>& rows) {
  constexpr double lowest = 1e-4;
  std::vector<Vector> moduli;
  double highest = 1;
  for (const BranchRow& row : rows) {
    for (const Multiplier& multiplier : row.point->solution.spectrum.multipliers) {
      const double modulus = std::abs(multiplier.value);
      if (multiplier.trivial || modulus < lowest) continue;
      moduli.push_back({row.point->value, modulus});
      highest = std::max(highest, modulus);
    }
  }
  double least = 0.1;
  for (const Vector& point : moduli) least = std::min(least, point[1]);
  figure.command("set logscale y\nunset mytics\nset yrange [{}:{}]", least, 2 * highest);
  if (highest > 1e3)
    figure.command("set ytics {:g}", std::pow(10.0, std::ceil(std::log10(highest / least) / 5)));
  std::vector<std::string> curves{"1 with lines lc rgb 'black' notitle"};
  if (!moduli.empty())
    curves.push_back(
        fmt::format("{} with points pt 7 ps 0.35 {} notitle", figure.data(moduli), colour(2)));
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
  start_panel("min and max of " + system.model().states[0].name, 0.53, 0.95, false);
  figure.command("set offsets 0, 0, graph 0.1, graph 0.02");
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
  figure.command("unset offsets");
  draw_moduli(figure, rows);
  figure.command("unset multiplot");
  return figure;
}

}  // namespace orbitau::core
