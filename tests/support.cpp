#include "support.hpp"
#include "diagram/diagram.hpp"
#include "language/parse.hpp"

#include <cstdlib>

namespace orbitau::core::test {

std::string data_file(const std::string& name) { return ORBITAU_SOURCE "/tests/data/" + name; }

System system_of(const std::string& text, const Values& values) {
  const bool is_name =
      !text.empty() && text.find_first_not_of("abcdefghijklmnopqrstuvwxyz-") == std::string::npos;
  const std::shared_ptr<const Model> model =
      is_name ? load_model(ORBITAU_SOURCE "/models/" + text + ".dde") : parse_model(text, "test");
  Settings settings;
  for (const auto& [name, value] : values) settings[model->parameter_index(name)] = value;
  return System(model, settings);
}

Solution solved(System& system, const Accuracy& accuracy, const Start& start) {
  Analyzer analyzer(system, accuracy);
  return solve(system, analyzer, start);
}

Solution solved(const std::string& text, const Values& values, const Accuracy& accuracy) {
  System system = system_of(text, values);
  return solved(system, accuracy);
}

Spectrum linear_spectrum(const std::string& text, int pieces, int degree, const Values& values) {
  System system = system_of(text, values);
  const auto mesh =
      pieces > 0 ? OperatorChoice::MeshKind::uniform : OperatorChoice::MeshKind::orbit;
  return discretize(system, zero_orbit(system, degree),
                    {.mesh = mesh, .pieces = pieces, .degree = degree})
      .spectrum;
}

Followed branch_of(System& system, double target, std::optional<double> hopf, const Way& way) {
  ParameterRange x = range_of(system, way.parameter, way.within, way.at);
  x.target = target;
  x.max_step = way.max_step;
  Start start;
  if (hopf) start.hopf = {way.parameter, *hopf};
  return {continue_orbit(system, start, {{x}, way.accuracy, way.limits}, way.observer),
          way.parameter};
}

Followed branch_of(const std::string& text, double target, std::optional<double> hopf,
                   const Way& way) {
  System system = system_of(text);
  return branch_of(system, target, hopf, way);
}

std::vector<Branch> equilibria_of(System& system, Range within, Vector at) {
  return compute_diagram(system, {.request = {{range_of(system, 0, within, std::move(at))}},
                                  .orbits = false,
                                  .effort = 0})
      .branches;
}

const Multiplier& nearest(const Spectrum& spectrum, Complex value) {
  return *std::ranges::min_element(
      spectrum.multipliers, {}, [value](const Multiplier& m) { return std::abs(m.value - value); });
}

double miss(const Spectrum& spectrum, Complex value) {
  return std::abs(nearest(spectrum, value).value - value);
}

double order_of(const std::function<double(int)>& error, int pieces) {
  return std::log2(error(pieces) / error(2 * pieces));
}

Complex lambert(Complex z, int index) {
  const Complex logarithm = std::log(z) + Complex(0, 2 * pi * index);
  Complex w = index == 0 && z.real() > -0.3 && std::abs(z) < 3 ? std::log(1.0 + z)
                                                               : logarithm - std::log(logarithm);
  for (int step = 0; step < 60; ++step) w -= (w - z * std::exp(-w)) / (1.0 + w);
  return w;
}

Scratch::Scratch() {
  std::string name = std::filesystem::temp_directory_path() / "orbitau-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("no temporary folder");
  folder_ = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

}  // namespace orbitau::core::test
