#include "families/request.hpp"

#include "support/errors.hpp"
#include "support/limits.hpp"

namespace orbitau::core {

Course Request::course(Solutions solutions) const {
  return {
      axes, limits, {accuracy.tolerance, solutions == Solutions::equilibria || !accuracy.fixed()}};
}

Course Request::course_through(const PointRecord& seed, Solutions solutions) const {
  Course result = course(solutions);
  ParameterRange& y = result.axes[1];
  y.at.push_back(seed.parameters[y.parameter]);
  return result;
}

void Request::validate() const {
  if (!(axes[0].max_step >= 0 && limits.max_period >= 0) ||
      std::min(limits.max_points, limits.switches) < 0)
    refuse("the limits of a branch cannot be negative");
  core::limits::require(limits.max_points, core::limits::branch_points, "the number of points");
  for (const ParameterRange& axis : axes) {
    if (!(axis.within.min < axis.within.max)) {
      refuse("the range {:g}:{:g} of {} is empty; it has to rise", axis.within.min, axis.within.max,
             axis.name);
    }
    if (!all_finite(axis.at)) refuse("the values for points of a branch have to be finite");
    if (!std::isfinite(axis.target.value_or(0)))
      refuse("the target of a branch has to be a finite number");
  }
  accuracy.validate();
}

ParameterRange range_of(const System& system, int parameter, Range within, Vector at) {
  return {parameter, system.model().parameters[parameter].name, within, std::move(at)};
}

void require_declarations(System& system, int parameter) {
  const std::string violation = system.violation().empty() ? system.period_violation() : "";
  if (!violation.empty()) refuse("at {}: {}", system.describe_parameter(parameter), violation);
}

}  // namespace orbitau::core
