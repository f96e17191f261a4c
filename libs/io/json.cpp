#include "io/json.hpp"

#include <nlohmann/json.hpp>

namespace orbitau::core {
namespace {

using Json = nlohmann::ordered_json;

/// Keys are known to be new, so they are appended without a search.
class Object {
 public:
  explicit Object(std::size_t room = 8) { entries().reserve(room); }

  template <class Value>
  Object&& with(std::string key, Value&& value) && {
    add(std::move(key), std::forward<Value>(value));
    return std::move(*this);
  }
  void add(std::string key, Json value) {
    entries().emplace_back(std::move(key), std::move(value));
  }
  void add(std::string key, Object&& value) { add(std::move(key), std::move(value).done()); }
  void add_unless_empty(std::string key, const std::string& text) {
    if (!text.empty()) add(std::move(key), text);
  }
  Json done() && { return std::move(json_); }
  [[nodiscard]] std::string line() const {
    return json_.dump(-1, ' ', false, Json::error_handler_t::replace);
  }
  [[nodiscard]] std::string text() const { return line() + "\n"; }

 private:
  Json::object_t& entries() { return json_.get_ref<Json::object_t&>(); }

  Json json_ = Json::object();
};

Object named_parameters(const Model& model, View values) {
  Object object(values.size());
  for (int k = 0; k < count(values); ++k) object.add(model.parameters[k].name, values[k]);
  return object;
}

Object multiplier_object(const Multiplier& multiplier) {
  Object object = Object(4)
                      .with("re", multiplier.value.real())
                      .with("im", multiplier.value.imag())
                      .with("error", multiplier.error)
                      .with("trivial", multiplier.trivial);
  if (multiplier.essential) object.add("essential", true);
  return object;
}

void add_solution(Object& object, const Model& model, const Solution& solution,
                  const OrbitSummary& summary) {
  Object lowest(model.states.size());
  Object highest(model.states.size());
  for (int i = 0; i < count(summary.ranges); ++i) {
    lowest.add(model.states[i].name, summary.ranges[i].min);
    highest.add(model.states[i].name, summary.ranges[i].max);
  }
  object.add("period", solution.orbit.period);
  object.add("period_error", solution.period_error);
  object.add("orbit", Object(5)
                          .with("intervals", summary.intervals)
                          .with("degree", summary.degree)
                          .with("rho", summary.rho)
                          .with("min", std::move(lowest))
                          .with("max", std::move(highest)));
  const Discretization& discretization = solution.discretization;
  object.add("operator", Object(4)
                             .with("method", name_of(discretization.method))
                             .with("pieces", discretization.mesh.pieces())
                             .with("degree", discretization.degree)
                             .with("nodes", discretization.nodes()));
  Json multipliers = Json::array();
  for (const Multiplier& multiplier : solution.spectrum.multipliers)
    multipliers.push_back(multiplier_object(multiplier).done());
  object.add("multipliers", std::move(multipliers));
  object.add("trivial_error", solution.spectrum.trivial_error);
  if (solution.spectrum.essential_radius > 0)
    object.add("essential_radius", solution.spectrum.essential_radius);
  object.add("stability", name_of(solution.verdict.stability));
  object.add("unstable", solution.verdict.unstable);
  object.add_unless_empty("reason", solution.verdict.reason);
  object.add_unless_empty("shortfall", solution.shortfall);
}

void append_point(std::string& list, Object object, const Model& model, const BranchPoint& point) {
  object.add("value", point.value);
  add_solution(object, model, point.solution, point.summary);
  if (!list.ends_with('[')) list += ',';
  list += object.line();
}

}  // namespace

std::string as_json(const Model& model, const Solution& solution) {
  Object document = Object(16).with("parameters", named_parameters(model, solution.parameters));
  add_solution(document, model, solution, summarize(solution.orbit));
  return document.text();
}

// Point by point, because the tree of a whole branch takes several times the memory of its text.
std::string as_json(const Model& model, const Branch& branch) {
  constexpr std::size_t keys = 16;
  Object head =
      Object()
          .with("parameter", model.parameters[branch.parameter].name)
          .with("stop", name_of(branch.stop))
          .with("reason", branch.reason)
          .with("parameters", named_parameters(model, branch.points.back().solution.parameters));
  head.add_unless_empty("shortfall", branch.shortfall);
  std::string text = head.line();
  text.pop_back();  // the closing brace
  text.reserve(1024 * (branch.points.size() + branch.events.size()));
  text += R"(,"points":[)";
  for (const BranchPoint& point : branch.points) append_point(text, Object(keys), model, point);
  text += R"(],"events":[)";
  for (const Event& event : branch.events) {
    Object object = Object(keys).with("type", name_of(event.type)).with("after", event.after);
    object.add_unless_empty("criticality", event.criticality);
    append_point(text, std::move(object), model, event.point);
  }
  text += "]}\n";
  return text;
}

std::string as_json(const Model& /*model*/, const Comparison& comparison) {
  Json rows = Json::array();
  for (const ComparisonRow& row : comparison.rows) {
    rows.push_back(Object()
                       .with("method", name_of(row.method))
                       .with("nodes", row.nodes)
                       .with("pieces", row.pieces)
                       .with("degree", row.degree)
                       .with("trivial_error", row.trivial_error)
                       .with("dominant_error", row.dominant_error)
                       .with("rho", row.rho)
                       .with("seconds", row.seconds)
                       .done());
  }
  return Object()
      .with("reference",
            comparison.reference ? multiplier_object(*comparison.reference).done() : Json())
      .with("rows", std::move(rows))
      .with("summary", comparison.summary)
      .text();
}

std::string as_json(const Model& model, const Chart& chart) {
  const auto axis = [&model](const Axis& of) {
    return Object().with("name", model.parameters[of.parameter].name).with("values", of.values);
  };
  return Object()
      .with("x", axis(chart.x))
      .with("y", axis(chart.y))
      .with("radius", chart.radius)
      .with("failed", chart.failed)
      .text();
}

std::string as_json(const Model& model, const TimeSeries& series) {
  Object states(model.states.size());
  for (int i = 0; i < count(series.states); ++i) states.add(model.states[i].name, series.states[i]);
  Object document = Object().with("t", series.times).with("states", std::move(states));
  document.add_unless_empty("shortfall", series.shortfall);
  return document.text();
}

std::string as_json(const Model& model, const Description& description) {
  Json states = Json::array();
  for (const Description::Equation& equation : description.equations) {
    states.push_back(
        Object()
            .with("name", equation.state)
            .with("kind", equation.kind == StateKind::renewal ? "renewal" : "differential")
            .with("equation", equation.right_side)
            .with("linearization", equation.linearization)
            .with("history", equation.history)
            .done());
  }
  Json distributed = Json::array();
  for (const auto& [state, window] : description.distributed) {
    distributed.push_back(Object()
                              .with("state", state)
                              .with("from", window.near)
                              .with("to", window.far)
                              .with("separated", window.separated)
                              .done());
  }
  return Object()
      .with("class", description.equation_class)
      .with("neutral", description.neutral)
      .with("linear", description.linear)
      .with("period", description.period)
      .with("breaks", description.breaks)
      .with("parameters", named_parameters(model, description.parameters))
      .with("states", std::move(states))
      .with("delays", description.delays)
      .with("distributed", std::move(distributed))
      .text();
}

std::string as_json(const std::string& name, const Table& table) {
  const Table::Row& header = table.rows()[0];
  Json rows = Json::array();
  for (const Table::Row& row : std::span(table.rows()).subspan(1)) {
    Object object;
    for (int c = 0; c < count(row); ++c) object.add(header[c], row[c]);
    rows.push_back(std::move(object).done());
  }
  return Object().with(name, std::move(rows)).text();
}

}  // namespace orbitau::core
