// What the pictures show, without drawing them.
#include "plot/scene.hpp"

#include <set>

#include "plot/smoothing.hpp"
#include "support.hpp"

namespace orbitau::report {
namespace {

using Labels = std::vector<std::string>;

Labels key_of(const Panel& panel) {
  Labels labels;
  for (const Layer& layer : panel.layers) {
    if (!layer.label.empty()) labels.push_back(layer.label);
  }
  return labels;
}

/// The layer's points, without the gaps between its pieces.
std::vector<Complex> points_under(const Panel& panel, const std::string& label) {
  const auto layer = std::ranges::find(panel.layers, label, &Layer::label);
  REQUIRE(layer != panel.layers.end());
  std::vector<Complex> points = layer->points;
  std::erase_if(points, [](Complex point) { return std::isnan(point.real()); });
  return points;
}

Panel diagram_panel(const std::string& text, double min, double max) {
  return scene_of(diagram(Model::from_text(text), {.x = {"p", min, max}})).panels.at(0);
}

/// State k has the value (k + 1) t.
TimeSeries ramps_named(const Labels& names) {
  TimeSeries series{.times = {0, 1}, .states = names};
  for (int k = 0; k < count(names); ++k) series.values.push_back({0, k + 1.0});
  return series;
}

}  // namespace

TEST_SUITE_BEGIN("scene");

TEST_CASE("branches are shown by stability, and a Hopf point on two of them is marked once") {
  const Panel panel = diagram_panel(
      "param p = 0.25; x' = (p - x^2 - y^2)*x - y; y' = (p - x^2 - y^2)*y + x; history x = 0.3, y "
      "= 0",
      -0.2, 0.5);
  CHECK(key_of(panel) ==
        Labels{"stable equilibrium", "unstable equilibrium", "stable orbit", "Hopf point"});
  CHECK(panel.y.label == "x (min and max for orbits)");
  REQUIRE(points_under(panel, "Hopf point").size() == 1);
  CHECK(std::abs(points_under(panel, "Hopf point")[0]) < 1e-8);
  Range heights;
  for (const Complex point : points_under(panel, "stable orbit")) {
    CHECK(std::abs(point.imag() * point.imag() - point.real()) < 1e-4);
    heights.include(point.imag());
  }
  CHECK(heights.width() == doctest::Approx(2 * std::sqrt(0.5)));
}

TEST_CASE("a linear model is shown by its rate of growth") {
  const Panel constant = diagram_panel("param p = -1; x' = (2*p - 1)*x", -1, 0);
  CHECK(constant.y.label == "real part of the rightmost root");
  for (const Complex point : points_under(constant, "stable equilibrium"))
    CHECK(point.imag() == doctest::Approx(2 * point.real() - 1));
  const Panel forced = diagram_panel("param p = 1; period 1; x' = (p + cos(2*pi*t))*x", 0.5, 2);
  CHECK(forced.y.label == "log10 of the largest |multiplier|");
  for (const Complex point : points_under(forced, "unstable orbit"))
    CHECK(point.imag() == doctest::Approx(point.real() / std::log(10)));
}

TEST_CASE("an angle that advances is shown by its mean rate, in a branch as in a diagram") {
  const std::string adler = "param p = 1.5; angle x; x' = p - sin(x)";
  const Scene branch = scene_of(continue_branch(Model::from_text(adler), {.vary = "p", .to = 3}));
  for (const Panel& panel : {branch.panels.at(0), diagram_panel(adler, 1.5, 3)}) {
    CHECK(panel.y.label == "mean rate of x");
    for (const Complex point : points_under(panel, "stable orbit"))
      CHECK(std::abs(point.imag() - std::sqrt(point.real() * point.real() - 1)) < 1e-3);
  }
}

TEST_CASE("a branch that runs off to infinity leaves the rest in view") {
  // x = 1/(1 - p)
  EquilibriumBranch pole{.ends = {{{Stop::range}, {Stop::unbounded}}}};
  for (int k = 0; k < 45; ++k) {
    const double x = std::pow(1.5, k);
    pole.points.push_back({1 - 1 / x, {.state = {{"x", x}}, .stability = Stability::stable}});
  }
  Diagram found{.x = {"p", 0, 2}, .states = {"x"}, .equilibria = {pole}};
  const Range limits = scene_of(found).panels[0].y.limits;
  CHECK((limits.min < 1 && 10 < limits.max && limits.max < 300));
  found.equilibria[0].ends[1].stop = Stop::range;
  CHECK(scene_of(found).panels[0].y.limits.max > 1e7);
}

TEST_CASE("the period and the multipliers jump where a branch takes the doubled orbits") {
  const Branch branch = continue_branch(Model::bundled("mackey-glass").with("tau", 1.2),
                                        {.vary = "tau", .to = 1.4, .switches = 1});
  REQUIRE(branch.events.size() == 1);
  const double value = branch.events[0].point.value;
  const double period = branch.events[0].point.solution.orbit.period();
  const Scene scene = scene_of(branch);
  REQUIRE(scene.panels.size() == 3);
  CHECK(points_under(scene.panels[0], "period doubling").size() == 2);
  CHECK(points_under(scene.panels[1], "period doubling") == std::vector{Complex(value, period)});
  const std::vector<Complex> line = points_under(scene.panels[1], "stable orbit");
  const auto doubled =
      std::ranges::find_if(line, [&](Complex at) { return at.imag() > 1.01 * period; });
  REQUIRE(doubled != line.end());
  CHECK(std::abs(*doubled - Complex(value, 2 * period)) < 1e-12);
  CHECK(scene.panels[2].y.logarithmic);
}

TEST_CASE(
    "a curve is solid where it bounds stability, and the table of events says where that ends") {
  const auto at = [](double x) { return CurvePoint{.x = x, .y = x, .minima = {0}, .maxima = {0}}; };
  const auto plane_with = [&](CurveEventType first) {
    const Curve curve{.type = EventType::hopf,
                      .points = {at(0), at(1)},
                      .events = {{first, at(2), 2}, {CurveEventType::double_hopf, at(3), 2}}};
    return scene_of(
               Diagram{.x = {"a", 0, 4}, .y = {{"b", 0, 5}}, .states = {"x"}, .curves = {curve}})
        .panels[0];
  };
  const Panel kept = plane_with(CurveEventType::bautin);
  CHECK(key_of(kept) == Labels{"Hopf", "Bautin point", "double Hopf point", "bounds stability"});
  CHECK(points_under(kept, "Hopf").back().real() == 3);
  const Panel lost = plane_with(CurveEventType::zero_hopf);
  CHECK(points_under(lost, "Hopf").back().real() == 2);
  CHECK(lost.layers[0].style.dashes == core::kind_of(EventType::hopf).curve_of_equilibria.dashes);
  CHECK(key_of(lost).back() == "already unstable");
  CHECK(lost.y.limits.max == 5);
}

TEST_CASE("no two marks of one picture look alike, and every event of a branch has a curve") {
  std::set<std::tuple<std::size_t, Shape, std::string_view>> marks;
  std::set<core::Dashes> dashes;
  for (const core::EventKind& kind : core::event_kinds()) {
    CHECK(marks.emplace(kind.type.index(), kind.mark.shape, kind.mark.fill).second);
    int curves = 0;
    for (const core::CurveLook& look : {kind.curve_of_equilibria, kind.curve_of_orbits}) {
      if (look.title.empty()) continue;
      ++curves;
      CHECK(dashes.insert(look.dashes).second);
    }
    CHECK((curves > 0) == std::holds_alternative<EventType>(kind.type));
  }
}

TEST_CASE("a huge multiplier leaves the unit circle in view, and a large error has bars") {
  const Spectrum spectrum{
      .multipliers = {{-1e6, 1}, {1.5, 1e-9}, {1, 0, true}, {Complex(0, 0.5), 0.25}},
      .stability = Stability::unstable};
  const Panel panel = scene_of(spectrum).panels[0];
  CHECK(key_of(panel) == Labels{"error", "off scale", "outside", "inside", "trivial"});
  CHECK(panel.key_title == "unstable");
  CHECK(panel.x.limits.max < 5);
  CHECK(points_under(panel, "off scale")[0].real() == doctest::Approx(-4));
  CHECK(points_under(panel, "error") ==
        std::vector<Complex>{{-0.25, 0.5}, {0.25, 0.5}, {0, 0.25}, {0, 0.75}});
}

TEST_CASE("a root within its error of the axis is on neither side") {
  const Equilibrium found{.roots = {{1, 1e-9}, {1e-10, 1e-9}, {0, 0, 1, true}, {-2, 1e-9}}};
  const Panel panel = scene_of(found).panels[0];
  CHECK(key_of(panel) == Labels{"stable", "on the axis", "unstable", "trivial"});
  CHECK(points_under(panel, "on the axis") == std::vector{Complex(1e-10)});
  CHECK(panel.y.limits.width() > 1);
}

TEST_CASE("an orbit has four panels, and the zero solution only its multipliers") {
  const Solution orbit = solve(Model::bundled("logistic"), {.eigenfunctions = 2});
  const Scene scene = scene_of(orbit);
  REQUIRE(scene.panels.size() == 4);
  CHECK(points_under(scene.panels[0], "mesh").size() == 2 * orbit.orbit.mesh().size());
  CHECK_MENTIONS(scene.panels[1].y.label, "(t - 1)");
  const Scene zero = scene_of(solve(Model::bundled("tent")));
  REQUIRE(zero.panels.size() == 1);
  CHECK(zero.panels[0].equal_units);
}

TEST_CASE("states of unlike sizes get units, and a name chooses a state or an array") {
  TimeSeries series = ramps_named({"x", "u[1]", "u[2]"});
  CHECK(key_of(scene_of(series, "u").panels[0]) == Labels{"u[1]", "u[2]"});
  CHECK(key_of(scene_of(series, "u[2]").panels[0]) == Labels{"u[2]"});
  CHECK_THROWS_AS(scene_of(series, "v"), InputError);
  series.values = {{0, 0.5}, {0, 0}, {0, 2}};
  CHECK(key_of(scene_of(series).panels[0]) == series.states);
  series.values[2][1] = 2000;
  CHECK(key_of(scene_of(series).panels[0]) == Labels{"x / 0.1", "u[1]", "u[2] / 1000"});
  CHECK(points_under(scene_of(series).panels[0], "u[2] / 1000").back() == Complex(1, 2));
}

TEST_CASE("a long array is a field of space against time") {
  Labels names{"x"};
  for (int k = -3; k <= 7; ++k) names.push_back(formatted("u[{}]", k));
  const Panel panel = scene_of(ramps_named(names)).panels[0];
  const Field field = panel.field.value_or(Field{});
  CHECK(panel.y.label == "index of u");
  REQUIRE(field.rows.size() == 11);
  CHECK((field.y_edges.front() == -3.5 && field.y_edges.back() == 7.5));
  CHECK((field.rows[0].back() == 2 && field.colours.back().first == 12));
  names.pop_back();
  CHECK(scene_of(ramps_named(names)).panels[0].y.label == "first states");
}

TEST_CASE("a chart is sorted, and its boundary passes over a cell without a result") {
  using enum Stability;
  const Chart chart{.x = {"a", {4, 0}},
                    .y = {"b", {0, 1, 3}},
                    .radius = {{1000, 0.1}, {1000, 0.1}, {not_a_number, 1}},
                    .stability = {{unstable, stable}, {unstable, stable}, {undecided, undecided}}};
  const Panel panel = scene_of(chart).panels[0];
  const Field field = panel.field.value_or(Field{});
  REQUIRE(field.y_edges == Vector{-0.5, 0.5, 2, 4});
  CHECK(field.rows[0] == Vector{-1, 3});
  CHECK(points_under(panel, "stability boundary") == std::vector<Complex>{{1, 0}, {1, 1}});
  REQUIRE(panel.regions.size() == 2);
  CHECK(panel.regions[1].label == "no result");
  CHECK(panel.regions[1].points == std::vector<Complex>{{2, 2}, {2, 4}, {6, 4}, {6, 2}});
}

TEST_CASE("an error of zero stays on a comparison's logarithmic axis") {
  const Comparison comparison{.rows = {{{.nodes = 30}, 1e-3}, {{.nodes = 60}, 0.0}}};
  const Panel panel = scene_of(comparison).panels[0];
  CHECK(key_of(panel) == Labels{"eigTMNpw, trivial multiplier"});
  CHECK(0 < panel.y.limits.min);
  CHECK(panel.y.limits.min < panel.layers[0].points[1].imag());
}

TEST_CASE("a line through points of a circle stays on it, and a corner stays sharp") {
  std::vector<core::Complex> circle;
  for (const double angle : {0.0, 0.3, 0.4, 0.8, 1.1}) circle.push_back(std::polar(1.0, angle));
  for (const auto& arc : smooth_arcs(circle)) {
    for (const core::Complex point : arc)
      CHECK(std::abs(std::abs(point) - 1) < 3e-4);  // chords miss by 0.02
  }
  const auto corner = smooth_arcs({{-1, 0}, {0, 0}, {0, 1}});
  for (const core::Complex point : corner[0]) CHECK(point.imag() == 0);
}

TEST_SUITE_END();

}  // namespace orbitau::report
