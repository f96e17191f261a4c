// A diagram as JSON and as CSV.
#include "report/json_object.hpp"
#include "report/table.hpp"
#include "report/tracks.hpp"

namespace orbitau {

using namespace report;

namespace {

/// With the keys that branches and curves share.
template <class Part>
Object with_ends(Object head, const Part& part) {
  head.add_each("stops", part.ends, [](const Ending& end) { return name_of(end.stop); });
  head.add_each("reasons", part.ends, [](const Ending& end) { return end.reason; });
  head.add_unless_empty("shortfall", part.shortfall);
  return head;
}

Object branch_head(const char* kind, std::optional<int> parent) {
  return Object().with("kind", kind).with("parent", parent);
}

/// A branch or a curve. point(object, p) adds a point's keys, and event(object, e) an event's own.
template <class Part, class AddPoint, class AddEvent>
Object json_of(Object head, const Part& part, AddPoint add_point, AddEvent add_event) {
  Object whole = with_ends(std::move(head), part);
  whole.add_each("points", part.points, [&](const auto& point) {
    Object object;
    add_point(object, point);
    return object;
  });
  whole.add_each("events", part.events, [&](const auto& event) {
    Object object = Object().with("type", name_of(event.type)).with("after", event.after);
    add_event(object, event);
    add_point(object, event.point);
    return object;
  });
  return whole;
}

std::vector<Object> branch_objects(const Diagram& diagram) {
  const auto add_point = [](Object& object, const EquilibriumPoint& point) {
    object.add("value", point.value);
    add_equilibrium(object, point.equilibrium);
  };
  const auto add_event = [](Object& object, const EquilibriumEvent& event) {
    object.add_unless_empty("criticality", event.criticality);
    object.add("error", event.error);
    if (event.period) object.add("period", *event.period);
  };
  std::vector<Object> list;
  list.reserve(diagram.equilibria.size() + diagram.orbits.size());
  for (const EquilibriumBranch& branch : diagram.equilibria)
    list.push_back(
        json_of(branch_head("equilibrium", branch.parent), branch, add_point, add_event));
  for (const OrbitBranch& branch : diagram.orbits) {
    list.push_back(with_ends(branch_head("orbit", branch.parent), branch));
    add_points_and_events(list.back(), branch.points, branch.events);
  }
  return list;
}

std::vector<Object> curve_objects(const Diagram& diagram) {
  std::vector<Object> list;
  const auto add_event = [](Object& object, const CurveEvent& event) {
    object.add("x_error", event.x_error);
    object.add("y_error", event.y_error);
  };
  for (const Curve& curve : diagram.curves) {
    const auto add_point = [&](Object& object, const CurvePoint& point) {
      object.add("x", point.x);
      object.add("y", point.y);
      object.add("period", point.period);
      object.add("unstable", point.unstable);
      if (!point.rates.empty()) object.add("rates", named(point.rates));
      if (!curve.of_orbits) return object.add("state", named(diagram.states, point.minima));
      object.add("orbit", Object()
                              .with("min", named(diagram.states, point.minima))
                              .with("max", named(diagram.states, point.maxima)));
    };
    Object head = Object()
                      .with("kind", curve.of_orbits ? "orbit" : "equilibrium")
                      .with("type", name_of(curve.type));
    list.push_back(json_of(std::move(head), curve, add_point, add_event));
  }
  return list;
}

}  // namespace

std::string to_json(const Diagram& diagram) {
  Object head = Object().with("x", diagram.x.parameter);
  if (diagram.y) head.add("y", diagram.y->parameter);
  head.add("omissions", diagram.omissions);
  head.add_unless_empty("shortfall", diagram.shortfall);
  head.add(diagram.y ? "curves" : "branches",
           diagram.y ? curve_objects(diagram) : branch_objects(diagram));
  if (diagram.y) {
    head.add_each("regions", diagram.regions, [](const Region& region) {
      return Object()
          .with("x", region.x)
          .with("y", region.y)
          .with("stable_equilibria", region.stable_equilibria)
          .with("stable_orbits", region.stable_orbits);
    });
  }
  return std::move(head).text();
}

std::string to_csv(const Diagram& diagram) {
  const std::string& x = diagram.x.parameter;
  Table::Row header =
      diagram.y ? Table::Row{"curve", "kind", "type", x, diagram.y->parameter}
                : Table::Row{"branch", "kind", x, "stability", "leading_re", "leading_im"};
  header.insert(header.end(), {"period", "unstable", "event"});
  for (const std::string& state : diagram.states)
    header.insert(header.end(), {"min_" + state, "max_" + state});
  const std::vector<Track> tracks = tracks_of(diagram);
  for (const auto& angle :
       tracks.empty() || tracks[0].nodes.empty() ? NamedValues{} : tracks[0].nodes[0].rates)
    header.push_back("rate_" + angle.first);
  Table table(std::move(header));
  for (int k = 0; k < count(tracks); ++k) {
    for (const Node& node : tracks[k].nodes) {
      Table::Row row{exact(k), tracks[k].kind()};
      if (const std::optional<EventType>& type = tracks[k].type) {
        row.insert(row.end(), {std::string(name_of(*type)), exact(node.x), exact(node.y)});
      } else {
        const std::complex<double> leading =
            node.leading.value_or(std::complex(not_a_number, not_a_number));
        row.insert(row.end(), {exact(node.x), std::string(name_of(node.stability)),
                               exact(leading.real()), exact(leading.imag())});
      }
      row.insert(row.end(),
                 {exact(node.period), exact(node.unstable), std::string(node.event_name())});
      for (int i = 0; i < count(node.minima); ++i)
        row.insert(row.end(), {exact(node.minima[i]), exact(node.maxima[i])});
      for (const auto& angle : node.rates) row.push_back(exact(angle.second));
      table.add(std::move(row));
    }
  }
  return table.csv();
}

}  // namespace orbitau
