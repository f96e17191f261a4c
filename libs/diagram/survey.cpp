#include "diagram/survey.hpp"

#include <numeric>

#include "diagram/attractors.hpp"
#include "diagram/coverage.hpp"
#include "equilibrium/centers.hpp"
#include "equilibrium/guesses.hpp"
#include "equilibrium/search.hpp"
#include "equilibrium/search_region.hpp"
#include "families/equilibria/equilibrium_branch.hpp"
#include "families/orbits/orbit_record.hpp"
#include "model/angles.hpp"
#include "support/cancellation.hpp"
#include "support/parallel.hpp"

namespace orbitau::core {
namespace {

/// A branch of orbits that holds a simulated one then has a point to show for it.
Vector marks_for(const DiagramOptions& options, const Settings& home) {
  const ParameterRange& x = options.request.axes[0];
  Vector marks = options.effort > 0 ? audited_values(x.within) : Vector{};
  if (std::ranges::count(marks, home.at(x.parameter)) == 0) marks.push_back(home.at(x.parameter));
  return marks;
}

/// Whether a rough orbit has the period and the extrema of a known one, which saves solving it.
bool looks_like(const PeriodicOrbit& guess, const PointRecord& known) {
  constexpr double rough = 0.05;
  bool is_alike = std::abs(guess.period / known.period - 1) < rough;
  for (int i = 0; i < count(known.ranges) && is_alike; ++i) {
    const Range own = guess.profile.range(i);
    const Range& other = known.ranges[i];
    is_alike =
        std::abs(own.min - other.min) + std::abs(own.max - other.max) <= rough * other.magnitude();
  }
  return is_alike;
}

/// Where the equations repeat in a state, a solution that has slipped by whole turns is no new one.
void wrap(const SearchRegion& region, Attractor& found) {
  const Vector wrapped = region.wrapped(found.state);
  for (int i = 0; found.orbit && i < count(wrapped); ++i)
    found.orbit->profile.add_line(i, wrapped[i] - found.state[i]);
  found.state = wrapped;
}

}  // namespace

Vector audited_values(const Range& within) {
  Vector values{0.9979, 0.0021, 0.4871, 0.7583, 0.2617};
  for (double& value : values) value = std::lerp(within.min, within.max, value);
  return values;
}

Survey::Survey(const System& system, const Settings& home, DiagramOptions options, bool is_audit)
    : options_(std::move(options)),
      x_(options_.request.axes[0]),
      home_(home),
      is_audit_(is_audit),
      system_(system.shared_model(), home),
      explorer_(system_, options_, marks_for(options_, home), is_audit) {}

void Survey::run() {
  const bool simulates = explorer_.is_wanted(Explorer::Stage::orbits) && !system_.is_linear();
  const bool is_forced = system_.forced();
  std::optional<Activity> activity(std::in_place, [&] {
    return !simulates ? "" : is_forced ? "a simulation" : "equilibria, and a simulation";
  });
  run_in_parallel(simulates ? 2 : 1, options_.threads, [&](int task) {
    task == 1 ? simulate_at(home_.at(x_.parameter))
              : add_equilibria(simulates ? 1 : options_.threads);
  });
  activity.reset();
  // It catches an interrupt, which the diagram's shortfall then tells.
  run_in_parallel(1, 1, [this](int /*task*/) { add_orbits(options_.threads); });
}

// One at a time, so that a branch which crosses a known one starts from their branch point.
void Survey::follow_equilibria_at(double value, const std::vector<Vector>& states,
                                  bool is_from_audit, int threads) {
  for (const Vector& state : states) {
    system_.set_parameter(x_.parameter, value);
    Seed seed{Seed::Role::solution,
              {Solutions::equilibria},
              {.point = steady_record(system_, state),
               .details = SteadyEvent{explorer_.equations().scales()}},
              ""};
    seed.name = formatted("the equilibrium {} at {}", describe_motion(system_, state),
                          short_place(options_.request, seed.origin.point));
    seed.is_from_audit = is_from_audit;
    explorer_.add(std::move(seed));
    explorer_.explore(Explorer::Stage::equilibria, threads);
  }
}

void Survey::add_equilibria(int threads, std::span<const PointRecord> guesses) {
  if (!explorer_.is_wanted(Explorer::Stage::equilibria)) return;
  SteadyEquations& equations = explorer_.equations();
  const double home = home_.at(x_.parameter);
  Vector values{home};
  const Vector across = audited_values(x_.within);
  if (!is_audit_) values.insert(values.end(), {across[2], across[0], across[1]});
  // Further rates of steady rotations come in over the ends, each pair from a fold.
  for (const double share : {0.99991, 0.00009}) {
    if (!system_.angles().rotations().empty())
      values.push_back(std::lerp(x_.within.min, x_.within.max, share));
  }
  for (const double value : values) {
    system_.set_parameter(x_.parameter, value);
    follow_equilibria_at(value, reachable_equilibria(equations), false, threads);
  }
  for (const PointRecord& guess : guesses) {
    const double value = std::clamp(guess.parameters[x_.parameter], x_.within.min, x_.within.max);
    system_.set_parameter(x_.parameter, value);
    if (equations.solve_from(coordinates_of(system_, guess)))
      follow_equilibria_at(value, {equations.state()}, true, threads);
  }
  if (options_.effort > 0) search_equilibria(threads);
  if (explorer_.branches(Explorer::Stage::equilibria) > 0 || is_interrupted()) return;
  explorer_.omit(
      formatted("no equilibrium was found{}; if there is one, give a guess with --equilibrium",
                system_.model().conserved.empty() ? "" : " that keeps to the levels"));
}

void Survey::search_equilibria(int threads) {
  Vector values = audited_values(x_.within);
  // The lines of an audit cross each other, so each needs fewer.
  is_audit_ ? values.resize(3) : values.push_back(home_.at(x_.parameter));
  search_equilibria_at(values, threads);
}

void Survey::search_equilibria_at(View values, int threads) {
  system_.set_parameter(x_.parameter, home_.at(x_.parameter));
  if (values.empty() || !system_.violation().empty()) return;
  EquilibriumSearch search(explorer_.equations(), options_.box,
                           options_.effort / (is_audit_ ? 4 : 1));
  int unproven = 0;
  for (const double value : values) {
    system_.set_parameter(x_.parameter, value);
    if (!system_.violation().empty()) continue;
    const FoundEquilibria found = search.all();
    unproven += found.is_exhaustive ? 0 : 1;
    follow_equilibria_at(value, found.states, true, threads);
  }
  if (unproven > 0) {
    explorer_.omit(
        formatted("the search for other equilibria was not exhaustive at {} of the {} values of {} "
                  "that it tried",
                  unproven, values.size(), x_.name));
  }
}

void Survey::simulate_at(double value) {
  System own(system_.shared_model(), home_);
  own.set_parameter(x_.parameter, value);
  try {
    Analyzer analyzer(own, options_.request.accuracy);
    simulated_ = orbit_record(own, solve(own, analyzer, options_.start));
  } catch (const std::runtime_error& failure) {
    if (failure_.empty()) failure_ = failure.what();
  }
}

void Survey::follow_orbit(PointRecord orbit, bool is_from_audit, int threads) {
  const bool is_zero = std::ranges::max(orbit.ranges, {}, &Range::magnitude).magnitude() == 0;
  std::string name =
      is_zero ? "the zero solution" : "the orbit at " + short_place(options_.request, orbit);
  Seed seed{
      Seed::Role::solution, {Solutions::orbits}, {.point = std::move(orbit)}, std::move(name)};
  seed.is_from_audit = is_from_audit;
  seed.tolerance = is_from_audit ? audit_tolerance : 0;
  // It may itself be a late generation of a cascade.
  seed.generation = std::min(is_from_audit ? 2 : 0, options_.request.limits.switches);
  explorer_.add(std::move(seed));
  explorer_.explore(Explorer::Stage::orbits, threads);
}

void Survey::adopt_orbits(std::span<const PointRecord> orbits, int threads) {
  for (const PointRecord& orbit : orbits) {
    if (has_profile(orbit) && !awaits_fork_at(orbit.parameters[x_.parameter]))
      follow_orbit(orbit, true, threads);
  }
}

// What attracts there is likely to be that fork, which is either taken later or named as left out.
bool Survey::awaits_fork_at(double value) { return is_in(open_stretches(explorer_, x_), value); }

void Survey::look_again_at(double value) {
  if (explorer_.is_wanted(Explorer::Stage::equilibria)) search_equilibria_at(Vector{value}, 1);
  explorer_.take_forks();
  explorer_.explore(Explorer::Stage::orbits, 1);
  // A known orbit has no point at this value by which it could be recognized.
  if (explorer_.is_wanted(Explorer::Stage::orbits) && !system_.is_linear() &&
      stable_count(explorer_, x_, Solutions::orbits, value) == 0)
    audit_at(value, {}, 1);
}

std::vector<PointRecord> Survey::stable_orbits_at(double value) {
  std::vector<PointRecord> orbits;
  for (const Ledger::Entry& entry : explorer_.ledger().entries()) {
    if (entry.branch.kind != BranchKind{Solutions::orbits}) continue;
    std::ranges::copy_if(entry.branch.points, std::back_inserter(orbits),
                         [&](const PointRecord& point) {
                           return point.is_stable && point.parameters[x_.parameter] == value;
                         });
  }
  return orbits;
}

/// A center lies on no branch of equilibria, since it is on its level at one value only.
void Survey::add_centers(int threads) {
  if (system_.forced() || system_.model().conserved.empty()) return;
  for (HopfPoint& center : centers_near(system_, x_.parameter, home_.at(x_.parameter))) {
    double& value = center.parameters[x_.parameter];
    const double inside = std::clamp(value, x_.within.min, x_.within.max);
    if (std::abs(std::exchange(value, inside) - inside) > center.error) continue;
    const Event origin = hopf_event(system_, center);
    explorer_.add({Seed::Role::hopf,
                   {Solutions::orbits},
                   origin,
                   "the center at " + short_place(options_.request, origin.point)});
  }
  explorer_.explore(Explorer::Stage::orbits, threads);
}

void Survey::add_simulated_orbit(int threads) {
  const double home = home_.at(x_.parameter);
  const bool given = options_.start.orbit.has_value();
  // Where nothing else shows an orbit, the model's own value may just be an unlucky one.
  for (const double value :
       {std::midpoint(x_.within.min, x_.within.max), x_.within.max, x_.within.min}) {
    if (!simulated_ && !given && value != home && explorer_.branches(Explorer::Stage::orbits) == 0)
      simulate_at(value);
  }
  if (simulated_) return follow_orbit(*simulated_, false, threads);
  // What follows the diagnosis is advice for solve.
  if (failure_.empty()) return;
  explorer_.omit(
      formatted("no branch from {} at {} = {:.8g}: {}", given ? "the given orbit" : "a simulation",
                x_.name, home, failure_.substr(0, failure_.find("; "))),
      given);
}

Vector Survey::far_history(double value) {
  std::vector<Range> known(system_.states());
  for (const Ledger::Entry& entry : explorer_.ledger().entries()) {
    const std::vector<PointRecord>& points = entry.branch.points;
    const auto is_below = [&](int k) { return points[k].parameters[x_.parameter] < value; };
    for (int k = 1; k < count(points); ++k) {
      for (int i = 0; is_below(k - 1) != is_below(k) && i < count(known); ++i) {
        known[i].include(points[k].ranges[i].min);
        known[i].include(points[k].ranges[i].max);
      }
    }
  }
  if (!(known[0].width() >= 0) || !system_.model().conserved.empty()) return {};
  const Vector& scales = explorer_.equations().scales().model;
  Vector history;
  // The states start out of step, so that like cells are not held in phase.
  for (int i = 0; i < count(known); ++i)
    history.push_back(known[i].max +
                      (known[i].width() + (scales.empty() ? known[i].magnitude() : scales[i])) *
                          (2 + std::sin(2.4 * i)));
  return history;
}

void Survey::audit_at(double value, View history, int threads) {
  if (awaits_fork_at(value)) return;
  system_.set_parameter(x_.parameter, value);
  if (!system_.violation().empty()) return;
  Attractor found = simulate_briefly(system_, history, options_.effort);
  SteadyEquations& equations = explorer_.equations();
  if (!system_.forced() && !found.state.empty()) wrap(SearchRegion(equations, options_.box), found);
  if (!found.orbit) {
    if (!found.state.empty() && !system_.forced() && equations.solve_from(found.state))
      follow_equilibria_at(value, {equations.state()}, true, threads);
    return explorer_.explore(Explorer::Stage::orbits, threads);
  }
  const auto is_found = [&found](const PointRecord& known) {
    return looks_like(*found.orbit, known);
  };
  if (std::ranges::any_of(stable_orbits_at(value), is_found)) return;
  std::optional<PointRecord> orbit;
  try {
    Accuracy rough = options_.request.accuracy;
    rough.tolerance = std::max(rough.tolerance, audit_tolerance);
    Analyzer analyzer(system_, rough);
    if (solve_from_guess(analyzer.collocation(), system_, *found.orbit))
      orbit = orbit_record(system_, analyzer.analyze(std::move(*found.orbit), {}));
  } catch (const std::runtime_error&) {
    // What repeated was a transient.
  }
  if (orbit && orbit->is_stable) follow_orbit(std::move(*orbit), true, threads);
}

void Survey::add_orbits(int threads, std::span<const PointRecord> guesses) {
  if (!explorer_.is_wanted(Explorer::Stage::orbits)) return;
  system_.set_parameter(x_.parameter, home_.at(x_.parameter));
  const bool is_linear = system_.is_linear();
  if (is_linear && !system_.forced())
    explorer_.omit("the model is linear, so it has no branches of orbits");
  if (system_.forced() && system_.has_zero_solution())
    follow_orbit(orbit_record(system_, zero_orbit(system_, 1)), false, threads);
  explorer_.explore(Explorer::Stage::orbits, threads);
  if (!is_linear) {
    add_centers(threads);
    adopt_orbits(guesses, threads);
    if (!is_audit_) add_simulated_orbit(threads);
    Vector values = options_.effort > 0 ? audited_values(x_.within) : Vector{};
    if (is_audit_) values.resize(3);
    for (int k = 0; k < count(values); ++k) {
      audit_at(values[k], {}, threads);
      if (const Vector far = k < 2 || is_audit_ ? Vector{} : far_history(values[k]); !far.empty())
        audit_at(values[k], far, threads);
    }
  }
}

}  // namespace orbitau::core
