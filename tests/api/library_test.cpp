#include "orbitau/orbitau.hpp"
#include "support.hpp"

namespace {

namespace known_value = orbitau::core::test::known_value;

orbitau::Model logistic_model() {
  return orbitau::Model::from_text("param r = 2\ny' = r*y*(1 - y(t - 1))\nhistory y = 0.5");
}

}  // namespace

TEST_SUITE_BEGIN("library");

TEST_CASE("a model is solved, and its orbit is saved, loaded and used as a start") {
  const orbitau::Model model = logistic_model().with("r", 2.3);
  CHECK(model.parameters().at("r") == 2.3);
  const orbitau::Solution solution = orbitau::solve(model);
  CHECK(std::abs(solution.orbit.period() - known_value::logistic_period) <=
        solution.period_error.value());
  CHECK(solution.orbit.max("y") == doctest::Approx(3.87137904583413));
  CHECK(solution.spectrum.stability == orbitau::Stability::stable);

  const orbitau::core::test::Scratch scratch;
  solution.orbit.save(scratch.path("orbit.json"));
  const orbitau::Orbit loaded = orbitau::Orbit::load(model, scratch.path("orbit.json"));
  CHECK(loaded.value("y", -7) == doctest::Approx(solution.orbit.value("y", -7)).epsilon(1e-12));
  CHECK(orbitau::solve(model.with("r", 3), {.from = loaded}).orbit.period() ==
        doctest::Approx(7.066753838158444).epsilon(1e-8));
}

TEST_CASE("a branch has its events and its orbits") {
  const orbitau::Branch branch = orbitau::continue_branch(
      logistic_model(), {.vary = "r", .to = 2.3, .solve = {.from_hopf = {{"r", 1.5}}}});
  CHECK(branch.stop == orbitau::Stop::reached);
  REQUIRE(branch.events.size() == 1);
  CHECK(branch.events[0].type == orbitau::EventType::hopf);
  CHECK(branch.points[3].solution.orbit.min("y") < 1);
  CHECK(branch.points.back().solution.orbit.period() ==
        doctest::Approx(known_value::logistic_period));
}

TEST_CASE("coefficient functions go straight to eigTMNpw") {
  const orbitau::LinearEquation tent{
      .period = 2,
      .terms = {{.delay = 1, .coefficient = [](double t) { return 1 - std::abs(t - 1); }}}};
  const orbitau::Spectrum spectrum = orbitau::multipliers(tent, {.mesh = {1}});
  CHECK(std::abs(spectrum.multipliers[0].value - known_value::tent_multiplier) < 1e-13);
  CHECK(spectrum.stability == orbitau::Stability::unstable);

  const orbitau::LinearEquation renewal{
      .integrals = {{.max_lag = 1, .kernel = [](double, double lag) { return std::exp(-lag); }}},
      .renewal = {0}};
  CHECK(std::abs(orbitau::multipliers(renewal).multipliers[0].value - std::exp(-1)) < 1e-12);
}

TEST_CASE("every command has its call") {
  const orbitau::Model plain =
      orbitau::Model::from_text("param a = 1, b = 0\nx' = -a*x + b*x\nperiod 1\nhistory x = 1");
  CHECK(orbitau::describe(plain).equation_class == "ode");
  const orbitau::TimeSeries series = orbitau::simulate(plain, {.until = 2, .samples = 3});
  CHECK(series.values.at(0).at(1) == doctest::Approx(std::exp(-1)));
  const orbitau::Chart chart = orbitau::chart(plain, {.x = {"a", {1, 2}}, .y = {"b", {0, 0.5, 3}}});
  CHECK(chart.radius.at(1).at(1) == doctest::Approx(std::exp(-1.5)));

  const orbitau::Solution single = orbitau::discretize(
      plain, {.method = orbitau::Method::eig_tmn, .degree = 16, .eigenfunctions = 1});
  CHECK(single.discretization.nodes == 17);
  const orbitau::Eigenfunction& decay = single.eigenfunctions.at(0);
  CHECK(std::abs(decay.values.at(0).at(100) - std::exp(-decay.times.at(100))) < 1e-12);

  const orbitau::Comparison comparison = orbitau::compare(orbitau::Model::bundled("tent"));
  CHECK(std::abs(comparison.reference.value().value - known_value::tent_multiplier) < 1e-10);
}

TEST_CASE("arrays are a start, with or without their period") {
  const orbitau::Model model = logistic_model().with("r", 2.3);
  const orbitau::TimeSeries series = orbitau::simulate(model, {.until = 40, .tolerance = 1e-5});
  const orbitau::Orbit orbit =
      orbitau::solve(model,
                     {.from = orbitau::Orbit::from_samples(model, series.times, series.values)})
          .orbit;
  CHECK(orbit.period() == doctest::Approx(known_value::logistic_period));
  const orbitau::TimeSeries one = orbit.profile();
  const orbitau::Orbit again =
      orbitau::Orbit::from_samples(model, one.times, one.values, orbit.period());
  CHECK(again.at({1.5}).values[0][0] == doctest::Approx(orbit.value("y", 1.5)).epsilon(1e-3));
  CHECK(orbitau::Orbit::from_json(logistic_model(), orbit.to_json()).model().parameters().at("r") ==
        2.3);
  CHECK_THROWS_AS(orbitau::Orbit::from_samples(model, one.times, {{1, 2}}), orbitau::InputError);
}

TEST_CASE("one to two periods are enough, wherever they begin") {
  const orbitau::Model model = logistic_model();
  for (const double periods : {1.0, 1.3, 2.0}) {
    for (int eighth = 0; eighth < 8; ++eighth) {
      std::vector<double> times;
      std::vector<double> values;
      for (int k = 0; k <= 100; ++k) {
        times.push_back(3 * periods * k / 100);
        values.push_back(std::sin(2 * std::numbers::pi * (times.back() / 3 + eighth / 8.0)));
      }
      CHECK(orbitau::Orbit::from_samples(model, times, {values}).period() ==
            doctest::Approx(3).epsilon(2e-3));
    }
  }
  const std::vector<double> rising{1, 2, 3, 4, 5, 6, 7, 8, 9};
  CHECK_THROWS_AS(orbitau::Orbit::from_samples(model, rising, {rising}), orbitau::NumericalError);
}

TEST_CASE("a callback stops each call, which keeps what it has") {
  const auto until = [](const char* word) {
    return
        [word](const orbitau::Progress& progress) { return !progress.activity.starts_with(word); };
  };
  const orbitau::Model model = logistic_model();
  const orbitau::TimeSeries series = orbitau::simulate(
      model, {.until = 1e9}, [](const orbitau::Progress& now) { return now.seconds < 0.02; });
  CHECK_MENTIONS(series.shortfall, "interrupted at t = ");
  CHECK(series.times.back() > 0);
  const orbitau::Branch branch = orbitau::continue_branch(
      model, {.vary = "r", .to = 3, .max_step = 1e-6, .max_points = 999'999}, until("point"));
  CHECK(branch.stop == orbitau::Stop::interrupted);
  CHECK(branch.points.back().solution.orbit.has_profile());
  const orbitau::Chart chart = orbitau::chart(
      orbitau::Model::bundled("mathieu"),
      {.x = {"delta", std::vector(1000, 1.0)}, .y = {"b", std::vector(1000, 0.1)}, .threads = 3},
      [](const orbitau::Progress& now) {
        return !now.activity.starts_with("cell") || now.activity.starts_with("cell 0");
      });
  CHECK_MENTIONS(chart.shortfall, "interrupted");
  CHECK(chart.failed < 1'000'000);
  CHECK_THROWS_AS(orbitau::solve(model, {}, until("")), orbitau::InterruptError);
  CHECK_THROWS_AS(orbitau::compare(model, {}, until("")), orbitau::InterruptError);
  CHECK_THROWS_AS(
      orbitau::solve(model, {},
                     [](const orbitau::Progress&) -> bool { throw std::range_error("mine"); }),
      std::range_error);
}

TEST_CASE("a packed orbit comes back exactly, and a damaged one is refused") {
  const orbitau::Model model = logistic_model();
  const orbitau::Orbit orbit = orbitau::solve(model.with("r", 2.3), {.tolerance = 1e-4}).orbit;
  std::vector<double> numbers = orbit.pack();
  CHECK(orbitau::Orbit::unpack(model, numbers).to_json() == orbit.to_json());
  numbers.pop_back();
  CHECK_THROWS_AS(orbitau::Orbit::unpack(model, numbers), orbitau::InputError);
}

TEST_CASE("a chart's row comes out the same from its start alone") {
  const orbitau::Model model = orbitau::Model::bundled("mackey-glass");
  orbitau::ChartOptions options{.x = {"tau", {1, 1.1}}, .y = {"n", {9, 10}}, .tolerance = 1e-3};
  const orbitau::Chart whole = orbitau::chart(model, options);
  options.starts = {orbitau::chart_starts(model, options).at(0)};
  options.y.values = {9};
  CHECK(orbitau::chart(model, options).radius.at(0) == whole.radius.at(0));
}

TEST_CASE("warnings go to the handler") {
  std::string heard;
  orbitau::set_log(orbitau::LogLevel::warning,
                   [&heard](orbitau::LogLevel, std::string_view message) { heard += message; });
  orbitau::discretize(logistic_model(), {.method = orbitau::Method::eig_tmn, .degree = 4});
  orbitau::set_log(orbitau::LogLevel::silent);
  CHECK_MENTIONS(heard, "too coarse");
}

TEST_CASE("the library finds a fast mode, and resolves a narrow kernel, on any mesh") {
  const auto constant = [](double value) { return [value](double /*t*/) { return value; }; };
  // A growing oscillation of frequency 200, beside a slow loop.
  const orbitau::LinearEquation fast{.states = 3,
                                     .terms = {{0, 0, 0, constant(-1)},
                                               {0, 0, 5, constant(0.9)},
                                               {1, 1, 0, constant(0.2)},
                                               {1, 2, 0, constant(200)},
                                               {2, 1, 0, constant(-200)}}};
  const orbitau::Spectrum found =
      orbitau::multipliers(fast, {.pieces = 1, .degree = 8, .count = 1});
  CHECK(found.unstable == 2);
  CHECK(std::abs(found.multipliers[0].value) == doctest::Approx(std::exp(0.1)).epsilon(1e-3));

  // A Gaussian of width 1e-3 at 0.77, with the gain that makes 0.4 a root.
  const auto kernel = [](double /*t*/, double lag) {
    return 0.4 * std::exp(0.4 * 0.77 - 0.08e-6 - (lag - 0.77) * (lag - 0.77) / 2e-6) /
           (1e-3 * std::sqrt(2 * std::numbers::pi));
  };
  const orbitau::Spectrum narrow =
      orbitau::multipliers({.integrals = {{0, 0, 0, 2, kernel}}}, {.pieces = 1, .count = 1});
  CHECK(std::abs(narrow.multipliers[0].value - std::exp(0.4)) < 1e-10);
}

TEST_CASE("failures come as the public exceptions") {
  CHECK_THROWS_AS(orbitau::Model::from_text("y' = z"), orbitau::InputError);
  CHECK_THROWS_AS(orbitau::solve(logistic_model(), {.tolerance = -1}), orbitau::InputError);
  CHECK_THROWS_AS(orbitau::solve(logistic_model().with("r", 1)), orbitau::NumericalError);
  CHECK_THROWS_AS(
      orbitau::multipliers({.terms = {{.state = 3, .coefficient = [](double) { return 1.0; }}}}),
      orbitau::InputError);
}

TEST_SUITE_END();
