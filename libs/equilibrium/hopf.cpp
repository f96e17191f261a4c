#include "equilibrium/hopf.hpp"

#include <utility>

#include "equilibrium/branch_problem.hpp"
#include "equilibrium/centers.hpp"
#include "equilibrium/guesses.hpp"
#include "model/angles.hpp"
#include "support/errors.hpp"
#include "support/log.hpp"

namespace orbitau::core {
namespace {

using continuation::Point;

/// Walks along branches of equilibria, always on the one that is nearest to the wanted value.
/// Beyond the best Hopf point so far a walk needs no roots, and only looks out for a fold that
/// leads back.
class HopfSearch {
 public:
  struct Goal {
    /// No Hopf point further away is wanted.
    double reach = infinity;
    /// If it is given, nor one with another period.
    std::optional<double> period{};
  };

  HopfSearch(System& system, int parameter, const Goal& goal)
      : equations_(system),
        center_(system.parameter(parameter)),
        free_{parameter, center_ != 0 ? std::abs(center_) : 1.0, center_},
        goal_(goal) {}

  SteadyEquations& equations() { return equations_; }

  void start_at(View state, double value) {
    BranchProblem problem(equations_, free_, watched_roots);
    if (const std::optional<Point> start = problem.start_at(state, value))
      add_both_ways(clear_of_events(problem, *start, options(false)), false);
  }

  /// Starts the branches that cross those walked so far. Returns whether there are any.
  bool start_at_crossings() {
    const std::vector<Point> starts = std::exchange(crossings_, {});
    for (const Point& start : starts) add_both_ways(start, true);
    return !starts.empty();
  }

  std::optional<HopfPoint> nearest() {
    while (!walks_.empty()) {
      const auto next = std::ranges::min_element(
          walks_, {}, [this](const auto& walk) { return distance(walk->run->point()); });
      if (!advance(**next)) walks_.erase(next);
    }
    return best_;
  }

 private:
  /// The unstable roots come anyway, and these are the first stable ones.
  static constexpr int watched_roots = 3;

  struct Walk {
    Vector first_state;
    std::optional<BranchProblem> problem;
    std::optional<continuation::Continuation> run;
    bool examines = true;
    int steps = 0;
  };

  [[nodiscard]] double distance(const Point& point) const {
    return std::abs(point.unknowns.back() - center_);
  }

  static continuation::Options options(bool from_bifurcation, double step = first_step) {
    return {{continuation::Axis{}}, {}, step, from_bifurcation};
  }

  void add_both_ways(Point start, bool from_bifurcation) {
    for (int way = 0; way < 2; ++way, scale(start.tangent, -1)) {
      Walk& walk = *walks_.emplace_back(std::make_unique<Walk>());
      walk.first_state.assign(start.unknowns.begin(), start.unknowns.end() - 1);
      set_out(walk, start, options(from_bifurcation));
    }
  }

  void set_out(Walk& walk, Point start, const continuation::Options& engine) {
    BranchProblem& problem =
        walk.problem.emplace(equations_, free_, walk.examines ? watched_roots : 0);
    if (start.details.has_value()) problem.expect_roots_of(start);
    start.tests.clear();
    start.growth.clear();
    start.details.reset();
    problem.assess(start);
    if (engine.from_bifurcation) BranchProblem::mark_as_born(start);
    walk.run.emplace(problem, std::move(start), engine);
  }

  bool advance(Walk& walk) {
    constexpr int most_steps = 600;
    // Against the parameter's size: how far a Hopf point is sought, and a fold that leads back to a
    // nearer one.
    constexpr double horizon = 1000;
    constexpr double lookout = 4;
    continuation::Continuation& run = *walk.run;
    try {
      if (++walk.steps > most_steps || !run.advance()) return false;
    } catch (const NoResult& failure) {
      log::debug("a branch of equilibria is lost: {}", failure.what());
      return false;
    }
    for (const continuation::Event& event : run.events()) take(*walk.problem, event);
    const Point& point = run.point();
    const bool leaves = (point.unknowns.back() - center_) * point.tangent.back() > 0;
    const bool matters = distance(point) <= goal_.reach || !leaves;
    const double farthest =
        goal_.period ? goal_.reach
                     : std::min(horizon * free_.range, lookout * (goal_.reach + free_.range));
    if ((leaves && distance(point) > farthest) || walk.problem->runs_away(point, walk.first_state))
      return false;
    if (!matters && is_straight(*walk.problem, point)) return false;
    if (std::exchange(walk.examines, matters) != matters)
      set_out(walk, point, options(false, matters ? first_step : 4 * first_step));
    return true;
  }

  /// An equilibrium that does not depend on the parameter, as on a delay, has no folds.
  static bool is_straight(const BranchProblem& problem, const Point& point) {
    constexpr double rounding = 1e-12;
    Vector motion = point.tangent;
    motion.back() = 0;
    return problem.length(point, motion) < rounding;
  }

  void take(BranchProblem& problem, const continuation::Event& event) {
    constexpr double same_period = 0.05;
    // Of mirror images, the first one stays.
    constexpr double nearer = 1 - 1e-9;
    const EventType type = BranchProblem::type_of(event);
    if (type == EventType::branch_point && event.ranks.empty()) {
      if (std::optional<Point> start = problem.crossing_at(event.point))
        crossings_.push_back(*start);
    }
    if (type != EventType::hopf || distance(event.point) > (best_ ? nearer : 1) * goal_.reach)
      return;
    HopfPoint hopf = problem.hopf_point_at(event);
    if (goal_.period && std::abs(hopf.period() / *goal_.period - 1) > same_period) return;
    goal_.reach = std::abs(hopf.value - center_);
    best_ = std::move(hopf);
  }

  static constexpr double first_step = 0.06;

  SteadyEquations equations_;
  double center_;
  FreeParameter free_;
  Goal goal_;
  std::vector<std::unique_ptr<Walk>> walks_;
  std::vector<Point> crossings_;
  std::optional<HopfPoint> best_;
};

}  // namespace

// Failing those at the wanted value, the equilibria at the model's own value are followed, and then
// the branches that cross.
HopfPoint find_hopf_point(System& system, int parameter) {
  if (system.forced()) refuse("a model with a period has no equilibrium, and so no Hopf point");
  const double center = system.parameter(parameter);
  const std::string place = system.describe_parameter(parameter);
  const double own =
      system.value(system.graph()[system.model().parameters[parameter].node].args[0]);
  HopfSearch search(system, parameter, {});
  std::optional<HopfPoint> hopf;
  std::string tried;
  const auto search_from = [&](double value) {
    system.set_parameter(parameter, value);
    for (const Vector& state : reachable_equilibria(search.equations())) {
      if (value == center) tried += (tried.empty() ? "" : "; ") + describe_motion(system, state);
      search.start_at(state, value);
    }
    hopf = search.nearest();
  };
  search_from(center);
  if (!hopf && own != center) search_from(own);
  if (!hopf && search.start_at_crossings()) hopf = search.nearest();
  if (!hopf) {
    system.set_parameter(parameter, center);
    hopf = center_near(system, parameter, guesses_of(system).guess, std::nullopt);
  }
  if (!hopf && tried.empty()) report_no_equilibrium(system, " at " + place);
  if (!hopf) {
    give_up(
        "no Hopf point was found from {}: no pair of characteristic roots crosses the imaginary "
        "axis on the branch of {}. Try another value, or guess another equilibrium with "
        "--equilibrium",
        place, tried);
  }
  system.set_parameter(parameter, hopf->value);
  if (!hopf->stationary) classify(search.equations(), parameter, *hopf);
  log::write(log::Level::info,
             formatted("the nearest Hopf point is at {}, on the equilibrium {}",
                       system.describe_parameter(parameter), describe_motion(system, hopf->state)));
  return *hopf;
}

std::optional<HopfPoint> hopf_point_within(System& system, int parameter,
                                           const PeriodicOrbit& orbit, double reach) {
  const double center = system.parameter(parameter);
  Vector mean(system.states());
  for (int i = 0; i < count(mean); ++i) mean[i] = orbit.profile.mean(i);
  Vector rates = orbit.profile.advance();
  scale(rates, 1 / orbit.period);
  mean = coordinates_of(system, {mean, rates});
  if (std::optional<HopfPoint> own = center_near(system, parameter, mean, orbit.period))
    return std::abs(own->value - center) <= reach ? own : std::nullopt;
  HopfSearch search(system, parameter, {reach, orbit.period});
  if (search.equations().solve_from(mean))
    search.start_at(Vector(search.equations().state()), center);
  std::optional<HopfPoint> hopf = search.nearest();
  if (hopf) classify(search.equations(), parameter, *hopf);
  system.set_parameter(parameter, center);
  return hopf;
}

PiecewisePolynomial hopf_oscillation(System& system, const HopfPoint& hopf, const Mesh& mesh,
                                     int degree) {
  const std::unique_ptr<System> unbound =
      hopf.stationary ? without_level(system, hopf.stationary) : nullptr;
  SteadyEquations equations(unbound ? *unbound : system);
  std::optional<double> amplitude = equations.move_to(hopf.state).empty()
                                        ? weakly_nonlinear_amplitude(equations, hopf.root)
                                        : std::nullopt;
  // Even linear equations have a family around a center, which the level parts.
  constexpr double share_of_scales = 0.01;
  if (!amplitude && hopf.stationary) amplitude = share_of_scales;
  if (!amplitude) {
    give_up(
        "the equations are linear around this Hopf point, or have a kink there, so no isolated "
        "branch of orbits leaves it");
  }
  const ComplexVector mode = mode_of(system, hopf.root.vector, hopf.root.value);
  return PiecewisePolynomial::interpolating(
      mesh, degree, system.states(), [&](int /*piece*/, double phase, Span values) {
        const Complex turn = std::polar(2 * *amplitude, 2 * std::numbers::pi * phase);
        for (int i = 0; i < count(values); ++i) values[i] = (mode[i] * turn).real();
      });
}

}  // namespace orbitau::core
