#include "families/equilibria/hopf_search.hpp"

#include <list>
#include <utility>

#include "continuation/follow.hpp"
#include "equilibrium/centers.hpp"
#include "equilibrium/guesses.hpp"
#include "families/equilibria/branch_problem.hpp"
#include "families/request.hpp"
#include "model/angles.hpp"
#include "support/errors.hpp"
#include "support/log.hpp"

namespace orbitau::core {
namespace {

using continuation::Point;

/// What the search looks for, and what it has found.
struct HopfGoal {
  FreeParameter free;
  /// No Hopf point further from the parameter's center is wanted.
  double reach = infinity;
  /// If it is given, nor one with another period.
  std::optional<double> period{};
  std::optional<HopfPoint> best{};
  /// The starts of the branches that cross those followed so far.
  std::vector<Point> crossings{};

  [[nodiscard]] double distance(double value) const { return std::abs(value - *free.center); }
};

/// The unstable roots come anyway, and these are the first stable ones.
constexpr int watched_roots = 3;
constexpr double first_step = 0.06;

/// One way along a branch of equilibria. Beyond the best Hopf point so far it needs no roots, and
/// only looks out for a fold that leads back. It ends where that changes, and another goes on.
class HopfWalk final : public Family {
 public:
  struct Stage {
    Point start;
    bool from_bifurcation = false;
    /// The state at which the walk's first stage began.
    Vector first_state;
    bool finds_roots = true;
    int points_left = 600;
  };

  HopfWalk(SteadyEquations& equations, HopfGoal& goal, Stage stage)
      : Family({Solutions::equilibria}, {{range_of(equations.system(), goal.free.index)},
                                         {.max_points = stage.points_left}}),
        goal_(goal),
        stage_(std::move(stage)),
        problem_(equations, goal.free, stage_.finds_roots ? watched_roots : 0) {}

  continuation::Problem& problem() override { return problem_; }
  PointRecord record(const Point& point) override { return problem_.record_of(point); }

  Departure depart() override {
    Point start = stage_.start;
    if (start.details.has_value()) problem_.expect_roots_of(start);
    start.tests.clear();
    start.growth.clear();
    start.details.reset();
    problem_.assess(start);
    if (stage_.from_bifurcation) BranchProblem::mark_as_born(start);
    return {start, record(start), stage_.from_bifurcation,
            stage_.finds_roots ? first_step : 4 * first_step};
  }

  Findings classify(const continuation::TestZero& zero) override {
    constexpr double same_period = 0.05;
    // Of mirror images, the first one stays.
    constexpr double nearer = 1 - 1e-9;
    const EventType type = BranchProblem::type_of(zero);
    if (type == EventType::branch_point && zero.ranks.empty()) {
      if (std::optional<Point> start = problem_.crossing_at(zero.point))
        goal_.crossings.push_back(*start);
    }
    if (type != EventType::hopf ||
        goal_.distance(zero.point.unknowns.back()) > (goal_.best ? nearer : 1) * goal_.reach)
      return {};
    HopfPoint hopf = problem_.hopf_point_at(zero);
    if (goal_.period && std::abs(hopf.period() / *goal_.period - 1) > same_period) return {};
    goal_.reach = goal_.distance(hopf.parameters[goal_.free.index]);
    goal_.best = std::move(hopf);
    return {};
  }

  std::optional<Arrival> ending_at(const Point& point, const Branch& arm) override {
    // Against the parameter's size: how far a Hopf point is sought, and a fold that leads back to a
    // nearer one.
    constexpr double horizon = 1000;
    constexpr double lookout = 4;
    if (count(arm.points) == 1) return std::nullopt;
    const double distance = goal_.distance(point.unknowns.back());
    const bool leaves = (point.unknowns.back() - *goal_.free.center) * point.tangent.back() > 0;
    const bool matters = distance <= goal_.reach || !leaves;
    const double range = goal_.free.range;
    const double farthest =
        goal_.period ? goal_.reach : std::min(horizon * range, lookout * (goal_.reach + range));
    const bool is_futile = (leaves && distance > farthest) ||
                           problem_.runs_away(point, stage_.first_state) ||
                           (!matters && is_straight(point));
    if (!is_futile && matters == stage_.finds_roots) return std::nullopt;
    if (!is_futile)
      next_ = {point, false, stage_.first_state, matters,
               stage_.points_left - count(arm.points) + 1};
    return Arrival{{Stop::range, ""}};
  }

  /// The stage that goes on where this one has ended.
  [[nodiscard]] const std::optional<Stage>& next() const { return next_; }

 private:
  /// An equilibrium that does not depend on the parameter, as on a delay, has no folds.
  [[nodiscard]] bool is_straight(const Point& point) const {
    constexpr double rounding = 1e-12;
    Vector motion = point.tangent;
    motion.back() = 0;
    return problem_.length(point, motion) < rounding;
  }

  HopfGoal& goal_;
  Stage stage_;
  BranchProblem problem_;
  std::optional<Stage> next_;
};

/// The parameter's scale. Its value overrates that where it has a large offset.
double size_around(double center, double reach) {
  constexpr double reaches = 100;
  return std::min(center != 0 ? std::abs(center) : 1.0, reaches * reach);
}

/// Follows branches of equilibria in turn, always the one that is nearest to the wanted value.
class HopfSearch {
 public:
  HopfSearch(System& system, int parameter, double center, double reach = infinity,
             std::optional<double> period = {})
      : equations_(system), goal_{{parameter, size_around(center, reach), center}, reach, period} {}

  SteadyEquations& equations() { return equations_; }

  void start_at(View state, double value) {
    BranchProblem problem(equations_, goal_.free, watched_roots);
    if (const std::optional<Point> start = problem.start_at(state, value))
      add_both_ways(clear_of_events(problem, *start, {{continuation::Axis{}}, {}}), false);
  }

  /// Starts the branches that cross those followed so far. Returns whether there are any.
  bool start_at_crossings() {
    const std::vector<Point> starts = std::exchange(goal_.crossings, {});
    for (const Point& start : starts) add_both_ways(start, true);
    return !starts.empty();
  }

  std::optional<HopfPoint> nearest() {
    while (!walks_.empty()) {
      const auto walk = std::ranges::min_element(walks_, {}, [this](Walk& each) {
        const std::vector<PointRecord>& points = each.follower.arm().points;
        return points.empty() ? 0.0 : goal_.distance(points.back().parameters[goal_.free.index]);
      });
      if (walk->follower.step()) continue;
      walk->follower.arm().rethrow();
      if (const std::optional<HopfWalk::Stage>& next = walk->family.next())
        walks_.emplace(walk, equations_, goal_, *next);
      walks_.erase(walk);
    }
    return goal_.best;
  }

 private:
  struct Walk {
    Walk(SteadyEquations& equations, HopfGoal& goal, HopfWalk::Stage stage)
        : family(equations, goal, std::move(stage)), follower(family) {}

    HopfWalk family;
    Follower follower;
  };

  void add_both_ways(Point start, bool from_bifurcation) {
    for (int way = 0; way < 2; ++way, scale(start.tangent, -1))
      walks_.emplace_back(equations_, goal_,
                          HopfWalk::Stage{start, from_bifurcation, start.unknowns});
  }

  SteadyEquations equations_;
  HopfGoal goal_;
  std::list<Walk> walks_;
};

}  // namespace

// Failing those at the wanted value, the equilibria at the model's own value are followed, and then
// the branches that cross.
HopfPoint find_hopf_point(System& system, int parameter, double near) {
  if (system.forced()) refuse("a model with a period has no equilibrium, and so no Hopf point");
  system.set_parameter(parameter, near);
  const std::string place = system.describe_parameter(parameter);
  const double own =
      system.value(system.graph()[system.model().parameters[parameter].node].args[0]);
  HopfSearch search(system, parameter, near);
  std::optional<HopfPoint> hopf;
  std::string tried;
  const auto search_from = [&](double value) {
    system.set_parameter(parameter, value);
    for (const Vector& state : reachable_equilibria(search.equations())) {
      if (value == near) tried += (tried.empty() ? "" : "; ") + describe_motion(system, state);
      search.start_at(state, value);
    }
    hopf = search.nearest();
  };
  search_from(near);
  if (!hopf && own != near) search_from(own);
  if (!hopf && search.start_at_crossings()) hopf = search.nearest();
  if (!hopf) hopf = center_near(system, parameter, near, {}, std::nullopt);
  if (!hopf && tried.empty()) report_no_equilibrium(system, " at " + place);
  if (!hopf) {
    give_up(
        "no Hopf point was found from {}: no pair of characteristic roots crosses the imaginary "
        "axis on the branch of {}. Try another value, or guess another equilibrium with "
        "--equilibrium",
        place, tried);
  }
  if (!hopf->stationary) classify(search.equations(), *hopf);
  system.move_to(hopf->parameters);
  log::debug("Hopf point at {}, period {:.10g}", system.describe_parameter(parameter),
             hopf->period());
  log::write(log::Level::info,
             formatted("the nearest Hopf point is at {}, on the equilibrium {}",
                       system.describe_parameter(parameter), describe_motion(system, hopf->state)));
  return *hopf;
}

std::optional<HopfPoint> hopf_point_within(System& system, int parameter, double value,
                                           const PeriodicOrbit& orbit, double reach) {
  Vector mean(system.states());
  for (int i = 0; i < count(mean); ++i) mean[i] = orbit.profile.mean(i);
  Vector rates = orbit.profile.advance();
  scale(rates, 1 / orbit.period);
  mean = coordinates_of(system, SteadyMotion{mean, rates});
  if (std::optional<HopfPoint> center = center_near(system, parameter, value, mean, orbit.period))
    return std::abs(center->parameters[parameter] - value) <= reach ? center : std::nullopt;
  system.set_parameter(parameter, value);
  HopfSearch search(system, parameter, value, reach, orbit.period);
  if (search.equations().solve_from(mean))
    search.start_at(Vector(search.equations().state()), value);
  std::optional<HopfPoint> hopf = search.nearest();
  if (hopf) classify(search.equations(), *hopf);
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
