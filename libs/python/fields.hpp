// The fields of the public structs and the last values of their enums, from which the binding's
// conversions follow. The tests include this file, so that a new field cannot be forgotten.
#pragma once

#include <orbitau/orbitau.hpp>
#include <tuple>

namespace orbitau::python {

/// `names`, separated by ", ", and `of(value)`, a tuple of references.
template <class Struct>
struct Fields;

/// It compiles only with one name for each field. They stand in the struct's order.
#define ORBITAU_FIELDS(Struct, ...)                           \
  template <>                                                 \
  struct Fields<Struct> {                                     \
    static constexpr std::string_view names = #__VA_ARGS__;   \
    static auto of(std::add_lvalue_reference_t<Struct> all) { \
      auto& [__VA_ARGS__] = all;                              \
      return std::tie(__VA_ARGS__);                           \
    }                                                         \
  }

ORBITAU_FIELDS(Progress, activity, seconds);

ORBITAU_FIELDS(ModelOptions, xppaut, history, equilibrium, period, name, sizes);
ORBITAU_FIELDS(BundledModel, name, description, text, path);
ORBITAU_FIELDS(Description::Equation, state, renewal, right_side, linearization, history);
ORBITAU_FIELDS(Description::DistributedDelay, state, min_lag, max_lag, separated, tabulated);
ORBITAU_FIELDS(Description, equation_class, neutral, linear, period, breaks, parameters, equations,
               delays, distributed, varying_delays, decay_rate, angles, free_advances, conserved,
               hints);

ORBITAU_FIELDS(SimulationOptions, until, tolerance, samples);
ORBITAU_FIELDS(TimeSeries, times, values, states, shortfall);

ORBITAU_FIELDS(Multiplier, value, error, trivial, essential, bound);
ORBITAU_FIELDS(Spectrum, multipliers, stability, unstable, reason, trivial_error, essential_radius);
ORBITAU_FIELDS(Discretization, method, pieces, degree, nodes);
ORBITAU_FIELDS(Eigenfunction, times, values);

ORBITAU_FIELDS(NearHopf, parameter, value);
ORBITAU_FIELDS(SolveOptions, tolerance, intervals, degree, count, relative, from, from_hopf,
               eigenfunctions, general);
ORBITAU_FIELDS(Solution, orbit, period_error, spectrum, shortfall, discretization, eigenfunctions);

ORBITAU_FIELDS(DiscretizeOptions, orbit, method, mesh, pieces, degree, count, eigenfunctions,
               general);
ORBITAU_FIELDS(CompareOptions, orbit, intervals, degree);
ORBITAU_FIELDS(Comparison::Row, discretization, trivial_error, dominant_error, rho, seconds);
ORBITAU_FIELDS(Comparison, reference, rows, summary, shortfall);

ORBITAU_FIELDS(LinearEquation::Term, equation, state, delay, coefficient, vectorized);
ORBITAU_FIELDS(LinearEquation::Integral, equation, state, min_lag, max_lag, kernel, vectorized);
ORBITAU_FIELDS(LinearEquation, period, states, terms, integrals, renewal);
ORBITAU_FIELDS(OperatorOptions, mesh, pieces, degree, count);

ORBITAU_FIELDS(EquilibriumOptions, count, tolerance);
ORBITAU_FIELDS(CharacteristicRoot, value, error, multiplicity, trivial);
ORBITAU_FIELDS(Equilibrium, state, roots, stability, unstable, reason, shortfall, parameters,
               rates);
ORBITAU_FIELDS(StateRange, state, min, max);
ORBITAU_FIELDS(EquilibriaOptions, roots, box);
ORBITAU_FIELDS(Equilibria, equilibria, complete, shortfall, parameters);

ORBITAU_FIELDS(BranchOptions, vary, to, solve, max_step, max_period, max_points, switches, on_point,
               keep_orbits, at, within);
ORBITAU_FIELDS(BranchPoint, value, solution);
ORBITAU_FIELDS(Event, type, point, after, criticality, error);
ORBITAU_FIELDS(Branch, points, events, stop, shortfall, parameter, reason);

ORBITAU_FIELDS(ParameterRange, parameter, min, max, at);
ORBITAU_FIELDS(DiagramOptions, x, y, solve, max_step, max_period, max_points, switches, orbits,
               only, threads, keep_orbits, box, effort);
ORBITAU_FIELDS(Ending, stop, reason);
ORBITAU_FIELDS(EquilibriumPoint, value, equilibrium);
ORBITAU_FIELDS(EquilibriumEvent, type, point, after, error, criticality, period);
ORBITAU_FIELDS(EquilibriumBranch, parent, points, events, ends, shortfall);
ORBITAU_FIELDS(OrbitBranch, parent, points, events, ends, shortfall);
ORBITAU_FIELDS(CurvePoint, x, y, period, unstable, minima, maxima, rates);
ORBITAU_FIELDS(CurveEvent, type, point, after, x_error, y_error);
ORBITAU_FIELDS(Curve, of_orbits, type, points, events, ends, shortfall);
ORBITAU_FIELDS(Region, x, y, stable_equilibria, stable_orbits, cover);
ORBITAU_FIELDS(Diagram, x, y, states, equilibria, orbits, curves, omissions, shortfall, regions);

ORBITAU_FIELDS(Axis, parameter, values);
ORBITAU_FIELDS(ChartOptions, x, y, tolerance, threads, from, from_hopf, starts);
ORBITAU_FIELDS(Chart, x, y, radius, failed, shortfall, stability, first_failure);

#undef ORBITAU_FIELDS

constexpr Stability last_of(Stability) { return Stability::undecided; }
constexpr Method last_of(Method) { return Method::eig_tmn; }
constexpr OperatorMesh last_of(OperatorMesh) { return OperatorMesh::uniform; }
inline EventType last_of(EventType) { return event_types().back(); }
inline CurveEventType last_of(CurveEventType) { return curve_event_types().back(); }
inline Stop last_of(Stop) { return stops().back(); }

using orbitau::name_of;

constexpr std::string_view name_of(OperatorMesh mesh) {
  return std::array{"orbit", "refined", "uniform"}.at(static_cast<int>(mesh));
}

template <class Struct>
std::vector<std::string> field_names() {
  std::vector<std::string> names(1);
  for (const char letter : Fields<Struct>::names) {
    if (letter == ',') {
      names.emplace_back();
    } else if (letter != ' ') {
      names.back() += letter;
    }
  }
  return names;
}

}  // namespace orbitau::python
