#include <sys/resource.h>

#include <csignal>

#include <nlohmann/json.hpp>

#include "io/orbit_file.hpp"
#include "io/output_file.hpp"
#include "io/series_file.hpp"
#include "language/parse.hpp"
#include "support.hpp"
#include "support/text.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("files");

namespace {

const std::shared_ptr<const Model> two_states =
    parse_model("param r = 1\nv' = w\nw' = -r*v", "test");

std::string series_text(const std::string& head, const std::string& row) {
  std::string text = head;
  for (int k = 0; k < 12; ++k) {
    text += formatted(fmt::runtime(row), fmt::arg("t", k), fmt::arg("v", k * k % 7),
                      fmt::arg("w", k % 3));
  }
  return decode_text(text, "series");
}

}  // namespace

TEST_CASE("an orbit file of format 1 opens whole") {
  System system = system_of("logistic");
  const SavedOrbit saved = read_orbit(system.model(), data_file("orbit-format-1.json"));
  CHECK(saved.parameters == Settings{{0, 2.3}});
  CHECK(saved.orbit.profile.pieces() == 8);
  CHECK(saved.orbit.profile.degree() == 4);
  CHECK(std::abs(saved.orbit.period - known_value::logistic_period) < 1e-3);
  CHECK(std::abs(saved.orbit.profile.mean(0) - 1) < 1e-3);
}

TEST_CASE("an orbit file of format 2 opens whole") {
  System system = system_of("param w = 2\nangle x, y\nx' = w - sin(x)\ny' = 1 + cos(x)");
  const auto [orbit, parameters] = read_orbit(system.model(), data_file("orbit-format-2.json"));
  CHECK(parameters == Settings{{0, 1.5}});
  CHECK(orbit.profile.pieces() == 8);
  CHECK(orbit.profile.degree() == 4);
  const double period = 2 * pi / std::sqrt(1.25);
  CHECK(orbit.period == doctest::Approx(period));
  CHECK(orbit.profile.advance(0) == 2 * pi);
  CHECK(orbit.profile.advance(1) == doctest::Approx(period));
  const auto constant_at = [&profile = orbit.profile, period](double phase) {
    return profile.value(1, phase) - period * phase +
           std::log(1.5 - std::sin(profile.value(0, phase)));
  };
  for (const double phase : {-1.3, 0.2, 0.55, 0.9, 2.4})
    CHECK(std::abs(constant_at(phase) - constant_at(0)) < 1e-3);
  System plain = system_of("x' = 1.5 - sin(x)\ny' = 1 + cos(x)");
  CHECK_MENTIONS(
      message_of<BadInput>([&] { read_orbit(plain.model(), data_file("orbit-format-2.json")); }),
      "add the line 'angle x'");
}

TEST_CASE("an orbit's states are matched by name, and other keys are passed over") {
  const SavedOrbit saved = parse_orbit(
      *two_states,
      R"({"note": [1], "profile": [[1, 2, 1], [5, 7, 5]], "states": ["w", "v"], "mesh": [], "degree": 1, "period": 3})",
      "test");
  CHECK(saved.orbit.profile.value(0, 0.5) == doctest::Approx(7));
  CHECK(saved.orbit.profile.value(1, 0.25) == doctest::Approx(1.5));
}

TEST_CASE("values at Chebyshev points are read as the polynomials that they are") {
  const auto shape = [](double phase) { return std::pow(phase * (1 - phase), 6); };
  const std::array ends{0.0, 0.3, 1.0};
  Vector mesh{0.0};
  Vector values{0.0};
  for (int n = 0; n < 24; ++n) {
    const double share = (1 - std::cos(pi * (n % 12 + 1) / 12)) / 2;
    mesh.push_back(std::lerp(ends[n / 12], ends[n / 12 + 1], share));
    values.push_back(shape(mesh.back()));
  }
  const nlohmann::json file{
      {"period", 2}, {"degree", 12}, {"mesh", mesh}, {"profile", {values, values}}};
  const SavedOrbit saved = parse_orbit(*two_states, file.dump(), "test");
  for (const double phase : {0.11, 0.52, 0.9})
    CHECK(std::abs(saved.orbit.profile.value(1, phase) - shape(phase)) < 1e-17);
}

TEST_CASE("each fault of an orbit file is named") {
  const auto good = nlohmann::json::parse(
      R"({"period": 3, "degree": 2, "mesh": [0, 0.2, 0.4, 0.7, 1], "profile": [[1, 2, 3, 2, 1], [0, 1, 0, 1, 0]]})");
  const std::map<std::string, std::string> faults{
      {R"({"period": null})", "'period' is missing"},
      {R"({"period": -1})", "positive"},
      {R"({"period": "3"})", "has to be a number"},
      {R"({"degree": 1.5})", "whole number"},
      {R"({"degree": 3})", "whole intervals"},
      {R"({"degree": 1e9})", "limit"},
      {R"({"format": 3})", "format 3"},
      {R"({"mesh": [0, 0.5, 1]})", "the mesh has 3 points"},
      {R"({"mesh": [0, 0.2, 0.4, 0.7, 2]})", "from 0 to 1"},
      {R"({"mesh": [0, 0.1, 0.4, 0.7, 1]})", "equally spaced"},
      {R"({"mesh": [0, 0.6, 1.2, 1.1, 1]})", "does not rise"},
      {R"({"profile": [1, 2, 3, 2, 1]})", "2 states"},
      {R"({"profile": [[1, 2, 3, 2, 1], [0]]})", "differ in length"},
      {R"({"profile": [[1, 2, null, 2, 1], [0, 1, 0, 1, 0]]})", "entry 3"},
      {R"({"profile": [[1, 2, 3, 4, 5], [0, 1, 0, 1, 0]]})", "not periodic"},
      {R"({"states": ["v", "z"]})", "only partly"},
      {R"({"parameters": {"r": "one"}})", "parameter r"},
      {R"({"starts": [[1], [0]]})", "each interval"}};
  for (const auto& fault : faults) {
    nlohmann::json changed = good;
    changed.merge_patch(nlohmann::json::parse(fault.first));
    CHECK_MENTIONS(message_of<BadInput>([&] { parse_orbit(*two_states, changed.dump(), "orbit"); }),
                   fault.second);
  }
  CHECK_MENTIONS(
      message_of<BadInput>([&] { parse_orbit(*two_states, good.dump().substr(0, 30), "orbit"); }),
      "orbit:1:31: this is not valid JSON: the file ends too early");
}

TEST_CASE("time series in the usual layouts are the same series") {
  const std::vector<std::pair<std::string, std::string>> layouts{
      {"", "{t}.5,{v}.25,{w}\n"},
      {"", "  {t}.5   {v}.25\t{w}D0\n"},
      {"t, v, w\n", "{t}.5, {v}.25, {w},\r\n"},
      {"Run 7, 12 May\n\n\"Time (s)\";\"W\";\"V [mV]\"\n;;\n", "{t},5;{w};{v},25\n;;\n"},
      {"# time v w extra\n", "{t}.5 {v}.25 {w} 9\n"},
      {",t,v,w\n", "{t},{t}.5,{v}.25,{w}\n"},
      {"t\tv\tw\tnote\ns\tmV\tmV\t-\n", "{t},5\t{v},25\t{w}\tfine\n"},
      {"a,b,c\n", "\"{t},5\",\"{v},25\",{w}\n"}};
  for (const auto& [head, row] : layouts) {
    const std::string text = series_text(head, row);
    INFO(text);
    const Record record = parse_series(*two_states, text, "series");
    CHECK(record.pieces() == 11);
    CHECK(record.value(0, 4.5) == doctest::Approx(2.25));
    CHECK(record.value(1, 5.5) == doctest::Approx(2));
  }
}

TEST_CASE("a doubtful time series is refused with the cause") {
  const auto refusal = [](const std::string& text) {
    return message_of<BadInput>([&] { parse_series(*two_states, text, "series"); });
  };
  CHECK_MENTIONS(refusal(series_text("", "{t},{v}\n")), "a header such as t,v,w");
  CHECK_MENTIONS(refusal(series_text("", "{t},{t}.5,{v},{w}\n")), "a header such as");
  CHECK_MENTIONS(refusal(series_text("", "{v},{t},{w}\n")),
                 "series:4: the time, in column 1, falls");
  CHECK_MENTIONS(refusal(series_text("", "{t};1.{v}00;{w},5\n")), "decimal comma");
  CHECK_MENTIONS(refusal(series_text("", "{t},{v},{w}\n") + "12,3 mV,1\n"),
                 "series:13: '3 mV' in column 2");
  CHECK_MENTIONS(refusal("some words\n"), "neither an orbit");
}

TEST_CASE("a write that fails leaves the old file, and nothing beside it") {
  const Scratch scratch;
  const std::string path = scratch.path("result");
  write_file(path, "old");
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit small{100, usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  const std::string message =
      message_of<BadInput>([&] { write_file(path, std::string(1000, 'x')); });
  setrlimit(RLIMIT_FSIZE, &usual);
  std::signal(SIGXFSZ, handler);
  CHECK_MENTIONS(message, "cannot write");
  CHECK(read_file(path, 100) == "old");
  CHECK(std::distance(std::filesystem::directory_iterator(scratch.path()), {}) == 1);
  CHECK_MENTIONS(message_of<BadInput>([] { write_file("/dev/full", "x"); }), "No space left");
  CHECK_MENTIONS(message_of<BadInput>([&] { require_writable(scratch.path("no/folder")); }),
                 "No such file");
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
