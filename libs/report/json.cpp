// Each result as one JSON document.
#include "report/json_object.hpp"

namespace orbitau {

using namespace report;

namespace {

constexpr std::size_t keys_of_a_solution = 16;

Object multiplier_object(const Multiplier& multiplier) {
  Object object = Object(4)
                      .with("re", multiplier.value.real())
                      .with("im", multiplier.value.imag())
                      .with("error", or_null(multiplier.error))
                      .with("trivial", multiplier.trivial);
  if (multiplier.essential) object.add("essential", true);
  if (multiplier.bound) object.add("bound", *multiplier.bound);
  return object;
}

void add_spectrum(Object& object, const Spectrum& spectrum) {
  Json multipliers = Json::array();
  for (const Multiplier& multiplier : spectrum.multipliers)
    multipliers.push_back(multiplier_object(multiplier).done());
  object.add("multipliers", std::move(multipliers));
  object.add("trivial_error", or_null(spectrum.trivial_error));
  if (spectrum.essential_radius > 0) object.add("essential_radius", spectrum.essential_radius);
  object.add("stability", name_of(spectrum.stability));
  object.add("unstable", spectrum.unstable);
  object.add_unless_empty("reason", spectrum.reason);
}

void add_solution(Object& object, const std::vector<std::string>& states,
                  const Solution& solution) {
  const Orbit& orbit = solution.orbit;
  const Discretization& used = solution.discretization;
  object.add("period", orbit.period());
  object.add("period_error", or_null(solution.period_error));
  if (const NamedValues advance = orbit.advance(); !advance.empty())
    object.add("advance", named(advance));
  object.add("orbit", Object(5)
                          .with("intervals", orbit.intervals())
                          .with("degree", orbit.degree())
                          .with("rho", orbit.rho())
                          .with("min", named(states, orbit.minima()))
                          .with("max", named(states, orbit.maxima())));
  object.add("operator", Object(4)
                             .with("method", name_of(used.method))
                             .with("pieces", used.pieces)
                             .with("degree", used.degree)
                             .with("nodes", used.nodes));
  add_spectrum(object, solution.spectrum);
  object.add_unless_empty("shortfall", solution.shortfall);
}

}  // namespace

Object report::named(const NamedValues& values) {
  Object object(values.size());
  for (const auto& [name, value] : values) object.add(name, value);
  return object;
}

Object report::named(const std::vector<std::string>& names, const std::vector<double>& values) {
  Object object(names.size());
  for (std::size_t k = 0; k < std::min(names.size(), values.size()); ++k)
    object.add(names[k], values[k]);
  return object;
}

void report::append_points_and_events(std::string& text, const std::vector<BranchPoint>& points,
                                      const std::vector<Event>& events) {
  const std::vector<std::string> states = states_of(points);
  const auto append = [&](Object object, const BranchPoint& point) {
    object.add("value", point.value);
    add_solution(object, states, point.solution);
    append_entry(text, object.line());
  };
  text += R"(,"points":[)";
  for (const BranchPoint& point : points) append(Object(keys_of_a_solution), point);
  text += R"(],"events":[)";
  for (const Event& event : events) {
    Object object =
        Object(keys_of_a_solution).with("type", name_of(event.type)).with("after", event.after);
    object.add_unless_empty("criticality", event.criticality);
    object.add("error", or_null(event.error));
    append(std::move(object), event.point);
  }
  text += ']';
}

std::string to_json(const Solution& solution) {
  const Model model = solution.orbit.model();
  Object document =
      Object(keys_of_a_solution).with("parameters", named(model.parameters_in_order()));
  add_solution(document, model.states(), solution);
  return document.text();
}

std::string to_json(const Spectrum& spectrum) {
  Object document;
  add_spectrum(document, spectrum);
  return document.text();
}

std::string to_json(const Branch& branch) {
  Object head = Object()
                    .with("parameter", branch.parameter)
                    .with("stop", name_of(branch.stop))
                    .with("reason", branch.reason);
  if (!branch.points.empty())
    head.add("parameters",
             named(branch.points.back().solution.orbit.model().parameters_in_order()));
  head.add_unless_empty("shortfall", branch.shortfall);
  std::string text = head.opening();
  text.reserve(1024 * (branch.points.size() + branch.events.size()));
  append_points_and_events(text, branch.points, branch.events);
  text += "}\n";
  return text;
}

std::string to_json(const Comparison& comparison) {
  Json rows = Json::array();
  for (const Comparison::Row& row : comparison.rows) {
    rows.push_back(Object()
                       .with("method", name_of(row.discretization.method))
                       .with("nodes", row.discretization.nodes)
                       .with("pieces", row.discretization.pieces)
                       .with("degree", row.discretization.degree)
                       .with("trivial_error", or_null(row.trivial_error))
                       .with("dominant_error", or_null(row.dominant_error))
                       .with("rho", row.rho)
                       .with("seconds", row.seconds)
                       .done());
  }
  Object document =
      Object()
          .with("reference",
                comparison.reference ? multiplier_object(*comparison.reference).done() : Json())
          .with("rows", std::move(rows))
          .with("summary", comparison.summary);
  document.add_unless_empty("shortfall", comparison.shortfall);
  return document.text();
}

std::string to_json(const Chart& chart) {
  std::vector<std::vector<std::string_view>> verdicts;
  for (const std::vector<Stability>& row : chart.stability) {
    std::ranges::transform(row, std::back_inserter(verdicts.emplace_back()),
                           [](Stability cell) { return name_of(cell); });
  }
  const auto axis = [](const Axis& of) {
    return Object().with("name", of.parameter).with("values", of.values);
  };
  Object document = Object()
                        .with("x", axis(chart.x))
                        .with("y", axis(chart.y))
                        .with("radius", chart.radius)
                        .with("stability", verdicts)
                        .with("failed", chart.failed);
  document.add_unless_empty("shortfall", chart.shortfall);
  return document.text();
}

std::string to_json(const TimeSeries& series) {
  require_consistent(series);
  Object states(series.states.size());
  for (int i = 0; i < count(series.states); ++i) states.add(series.states[i], series.values[i]);
  Object document = Object().with("t", series.times).with("states", std::move(states));
  document.add_unless_empty("shortfall", series.shortfall);
  return document.text();
}

std::string to_json(const Description& description) {
  Json states = Json::array();
  for (const Description::Equation& equation : description.equations) {
    states.push_back(Object()
                         .with("name", equation.state)
                         .with("kind", equation.renewal ? "renewal" : "differential")
                         .with("equation", equation.right_side)
                         .with("linearization", equation.linearization)
                         .with("history", equation.history)
                         .done());
  }
  Json distributed = Json::array();
  for (const Description::DistributedDelay& delay : description.distributed) {
    distributed.push_back(Object()
                              .with("state", delay.state)
                              .with("from", delay.min_lag)
                              .with("to", delay.max_lag)
                              .with("separated", delay.separated)
                              .with("tabulated", delay.tabulated)
                              .done());
  }
  return Object()
      .with("class", description.equation_class)
      .with("neutral", description.neutral)
      .with("linear", description.linear)
      .with("period", or_null(description.period))
      .with("breaks", description.breaks)
      .with("parameters", named(description.parameters))
      .with("states", std::move(states))
      .with("delays", description.delays)
      .with("distributed", std::move(distributed))
      .with("varying_delays", description.varying_delays)
      .with("infinite_delay", description.decay_rate.has_value())
      .with("decay_rate", or_null(description.decay_rate))
      .with("angles", description.angles)
      .with("free_advances", description.free_advances)
      .with("conserved", description.conserved)
      .with("hints", description.hints)
      .text();
}

std::string to_json(const std::vector<BundledModel>& models) {
  Json rows = Json::array();
  for (const BundledModel& model : models) {
    Object object = Object().with("name", model.name).with("description", model.description);
    object.add_unless_empty("path", model.path);
    rows.push_back(std::move(object).done());
  }
  return Object().with("models", std::move(rows)).text();
}

}  // namespace orbitau
