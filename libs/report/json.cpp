// Each result as one JSON document.
#include "report/json_object.hpp"

namespace orbitau {

using namespace report;

namespace {

Object multiplier_object(const Multiplier& multiplier) {
  Object object = Object()
                      .with("re", multiplier.value.real())
                      .with("im", multiplier.value.imag())
                      .with("error", multiplier.error)
                      .with("trivial", multiplier.trivial);
  if (multiplier.essential) object.add("essential", true);
  if (multiplier.bound) object.add("bound", *multiplier.bound);
  return object;
}

void add_spectrum(Object& object, const Spectrum& spectrum) {
  object.add_each("multipliers", spectrum.multipliers, multiplier_object);
  object.add("trivial_error", spectrum.trivial_error);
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
  object.add("period_error", solution.period_error);
  if (const NamedValues advance = orbit.advance(); !advance.empty())
    object.add("advance", named(advance));
  object.add("orbit", Object()
                          .with("intervals", orbit.intervals())
                          .with("degree", orbit.degree())
                          .with("rho", orbit.rho())
                          .with("min", named(states, orbit.minima()))
                          .with("max", named(states, orbit.maxima())));
  object.add("operator", Object()
                             .with("method", name_of(used.method))
                             .with("pieces", used.pieces)
                             .with("degree", used.degree)
                             .with("nodes", used.nodes));
  add_spectrum(object, solution.spectrum);
  object.add_unless_empty("shortfall", solution.shortfall);
}

}  // namespace

void report::add_points_and_events(Object& object, const std::vector<BranchPoint>& points,
                                   const std::vector<Event>& events) {
  const std::vector<std::string> states = states_of(points);
  const auto with_point = [&states](Object head, const BranchPoint& point) {
    head.add("value", point.value);
    add_solution(head, states, point.solution);
    return head;
  };
  object.add_each("points", points,
                  [&](const BranchPoint& point) { return with_point({}, point); });
  object.add_each("events", events, [&](const Event& event) {
    Object head = Object().with("type", name_of(event.type)).with("after", event.after);
    head.add_unless_empty("criticality", event.criticality);
    head.add("error", event.error);
    return with_point(std::move(head), event.point);
  });
}

std::string to_json(const Solution& solution) {
  const Model model = solution.orbit.model();
  Object document = Object().with("parameters", named(model.parameters_in_order()));
  add_solution(document, model.states(), solution);
  return std::move(document).text();
}

std::string to_json(const Spectrum& spectrum) {
  Object document;
  add_spectrum(document, spectrum);
  return std::move(document).text();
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
  add_points_and_events(head, branch.points, branch.events);
  return std::move(head).text();
}

std::string to_json(const Comparison& comparison) {
  std::vector<Object> rows;
  for (const Comparison::Row& row : comparison.rows) {
    rows.push_back(Object()
                       .with("method", name_of(row.discretization.method))
                       .with("nodes", row.discretization.nodes)
                       .with("pieces", row.discretization.pieces)
                       .with("degree", row.discretization.degree)
                       .with("trivial_error", row.trivial_error)
                       .with("dominant_error", row.dominant_error)
                       .with("rho", row.rho)
                       .with("seconds", row.seconds));
  }
  std::optional<Object> reference;
  if (comparison.reference) reference = multiplier_object(*comparison.reference);
  Object document =
      Object().with("reference", reference).with("rows", rows).with("summary", comparison.summary);
  document.add_unless_empty("shortfall", comparison.shortfall);
  return std::move(document).text();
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
  return std::move(document).text();
}

std::string to_json(const TimeSeries& series) {
  require_consistent(series);
  Object states;
  for (int i = 0; i < count(series.states); ++i) states.add(series.states[i], series.values[i]);
  Object document = Object().with("t", series.times).with("states", states);
  document.add_unless_empty("shortfall", series.shortfall);
  return std::move(document).text();
}

std::string to_json(const Description& description) {
  std::vector<Object> states;
  for (const Description::Equation& equation : description.equations) {
    states.push_back(Object()
                         .with("name", equation.state)
                         .with("kind", equation.renewal ? "renewal" : "differential")
                         .with("equation", equation.right_side)
                         .with("linearization", equation.linearization)
                         .with("history", equation.history));
  }
  std::vector<Object> distributed;
  for (const Description::DistributedDelay& delay : description.distributed) {
    distributed.push_back(Object()
                              .with("state", delay.state)
                              .with("from", delay.min_lag)
                              .with("to", delay.max_lag)
                              .with("separated", delay.separated)
                              .with("tabulated", delay.tabulated));
  }
  return Object()
      .with("class", description.equation_class)
      .with("neutral", description.neutral)
      .with("linear", description.linear)
      .with("period", description.period)
      .with("breaks", description.breaks)
      .with("parameters", named(description.parameters))
      .with("states", states)
      .with("delays", description.delays)
      .with("distributed", distributed)
      .with("varying_delays", description.varying_delays)
      .with("infinite_delay", description.decay_rate.has_value())
      .with("decay_rate", description.decay_rate)
      .with("angles", description.angles)
      .with("free_advances", description.free_advances)
      .with("conserved", description.conserved)
      .with("hints", description.hints)
      .text();
}

std::string to_json(const std::vector<BundledModel>& models) {
  std::vector<Object> rows;
  for (const BundledModel& model : models) {
    Object object = Object().with("name", model.name).with("description", model.description);
    object.add_unless_empty("path", model.path);
    rows.push_back(std::move(object));
  }
  return Object().with("models", rows).text();
}

}  // namespace orbitau
