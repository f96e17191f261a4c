#include "continuation/family.hpp"

#include "support/format.hpp"

namespace orbitau::core {

std::string Course::place(const PointRecord& record) const {
  std::string text;
  for (const ParameterRange& axis : axes) {
    text += formatted("{}{} = {:.10g}", text.empty() ? "" : ", ", axis.name,
                      record.parameters[axis.parameter]);
  }
  return text;
}

double Family::largest_change(int axis) {
  return course_.axes[axis].max_step > 0 ? course_.axes[axis].max_step : usual_change(axis);
}

continuation::Options Family::options() {
  continuation::Options options{{}, course_.accuracy};
  for (const ParameterRange& axis : course_.axes) {
    options.axes.push_back(
        {axis.within.min, axis.within.max, axis.at, largest_change(count(options.axes))});
  }
  return options;
}

Departure Family::depart_from(Point start) {
  start = clear_of_events(problem(), std::move(start), options());
  problem().accept(start);
  PointRecord first = record(start);
  return {std::move(start), std::move(first)};
}

std::optional<Departure> Family::depart_backwards(Departure first) {
  if (first.from_bifurcation) {
    scale(first.point.tangent, -1);
  } else {
    problem().accept(first.point);
    first.point = reversed(problem(), std::move(first.point));
  }
  problem().accept(first.point);
  return first;
}

Departure Family::switch_at(const Event& /*event*/) {
  throw std::logic_error("this family never switches to another branch");
}

Ending Family::ending(Stop stop, std::string_view what, const PointRecord& where) const {
  return {stop, formatted("the {} {} at {}", course_.noun(), what, course_.place(where))};
}

}  // namespace orbitau::core
