#include "equilibrium/branches.hpp"

#include <utility>

#include "equilibrium/branch_problem.hpp"
#include "equilibrium/guesses.hpp"
#include "model/angles.hpp"
#include "support/cancellation.hpp"

namespace orbitau::core {
namespace {

using continuation::Point;

/// Enough points for a smooth picture of a straight branch's stability.
constexpr double steps_in_range = 40;
/// A model such as x' = sin(x) (p - x) has no end of branches.
constexpr int most_branches = 60;
/// Hopf points accumulate where a gain grows without bound, and each costs more than the last.
constexpr int most_events = 300;

class BranchSearch {
 public:
  BranchSearch(System& system, const EquilibriumBranchOptions& options)
      : options_(options),
        equations_(system),
        problem_(equations_, {options.parameter, options.within.width()}, options.roots.count) {
    const double step =
        options.max_step > 0 ? options.max_step : options.within.width() / steps_in_range;
    engine_.axes = {{options.within.min, options.within.max, options.at, step}};
    engine_.accuracy.tolerance = options.roots.tolerance;
  }

  /// Follows the equilibria at this value that lie on no branch yet, and all that cross them.
  void seed_at(double value) {
    equations_.system().set_parameter(options_.parameter, value);
    for (const Vector& state : reachable_equilibria(equations_)) {
      if (is_known(state, value) || count(branches_) >= most_branches) continue;
      if (std::optional<Point> start = start_inside(state, value))
        follow(std::move(*start), std::nullopt);
      for (; next_crossing_ < count(crossings_); ++next_crossing_)
        switch_at(crossings_[next_crossing_]);
    }
  }

  std::vector<EquilibriumBranch> result() {
    for (int k = 0; k < count(branches_); ++k) {
      std::array<Ending, 2>& ends = branches_[k].ends;
      ends = {understood(ends[0], paths_[k].front()), understood(ends[1], paths_[k].back())};
      for (const Ending& end : ends) {
        if (end.falls_short()) branches_[k].shortfall = end.reason;
      }
    }
    return std::move(branches_);
  }

 private:
  struct Crossing {
    Point point;
    int branch = 0;
    /// By the branches so far. The second is the one that crosses the first.
    int passages = 1;
  };

  std::optional<Point> start_inside(View state, double value) {
    std::optional<Point> start = problem_.start_at(state, value);
    const bool inside = start && start->unknowns.back() >= options_.within.min &&
                        start->unknowns.back() <= options_.within.max;
    return inside && problem_.move_to(start->unknowns).empty() ? start : std::nullopt;
  }

  bool is_known(View state, double value) {
    equations_.system().set_parameter(options_.parameter, value);
    for (const std::vector<Vector>& path : paths_) {
      for (int k = 0; k < count(path); ++k) {
        const Vector& a = path[k];
        const Vector& b = path[std::min(k + 1, count(path) - 1)];
        const double near = same_place * options_.within.width();
        if (std::abs(a.back() - value) <= near && equations_.coincide(state, a)) return true;
        if ((a.back() < value) == (b.back() < value)) continue;
        Vector guess(state.size());
        const double share = (value - a.back()) / (b.back() - a.back());
        for (int i = 0; i < count(guess); ++i) guess[i] = std::lerp(a[i], b[i], share);
        if (equations_.solve_from(guess) && equations_.coincide(state, equations_.state()))
          return true;
      }
    }
    return false;
  }

  /// Newton's method leaves a singular equilibrium too rough to be recognized, but not its branch.
  bool repeats(const std::vector<Point>& points) {
    return !is_interrupted() &&
           std::ranges::all_of(std::array{0.13, 0.47, 0.89}, [&](double share) {
             const Point& point = points[static_cast<int>(share * count(points))];
             return is_known(problem_.state_of(point), point.unknowns.back());
           });
  }

  [[nodiscard]] bool is_same_place(const Point& a, const Point& b) const {
    return problem_.length(a, equations_.difference(a.unknowns, b.unknowns)) < same_place;
  }

  void switch_at(Crossing crossing) {
    if (crossing.passages > 1) return;
    std::optional<Point> start = problem_.crossing_at(crossing.point);
    if (start && count(branches_) < most_branches)
      return follow(std::move(*start), crossing.branch);
    note(branches_[crossing.branch],
         formatted("the branch that crosses at {} was not followed: {}",
                   problem_.place(crossing.point),
                   start ? formatted("there are {} branches already", most_branches)
                         : "it has no tangent"));
  }

  void follow(Point start, std::optional<int> parent) {
    const Point origin = start;
    const Vector first_state = problem_.state_of(start);
    problem_.watch_radii(start);
    int events = 0;
    continuation::TraceRules rules{
        .place = [this](const Point& point) { return problem_.place(point); },
        .at_event = [&](const continuation::Event& event) -> std::optional<Ending> {
          ++events;
          const bool is_back =
              parent && is_same_place(origin, event.point) &&
              problem_.inner(origin, origin.tangent, event.point.tangent) > same_direction;
          return is_back ? std::optional(Ending{Stop::closed, "it closed on itself"})
                         : std::nullopt;
        },
        .at_point = [&](const Point& point) -> std::optional<Ending> {
          if (std::optional<Ending> end = problem_.loses_radius(point)) return end;
          if (events < most_events) return problem_.runs_away(point, first_state);
          return Ending{
              Stop::max_points,
              formatted("it has {} events at {}", std::exchange(events, 0), problem_.place(point))};
        }};
    if (options_.max_points > 0) rules.most_points = options_.max_points;
    engine_.from_bifurcation = parent.has_value();
    const continuation::Trace trace = trace_both_ways(problem_, std::move(start), engine_, rules);

    if (repeats(trace.points)) return poll();
    EquilibriumBranch& branch = branches_.emplace_back();
    branch.parent = parent;
    branch.ends = trace.ends;
    std::vector<Vector>& path = paths_.emplace_back();
    for (const Point& point : trace.points) {
      branch.points.push_back(published(point));
      if (parent && is_same_place(origin, point))
        leave_out(root_nearest(point, 0), branch.points.back());
      if (const std::string& missing = details_of(point).roots.shortfall; !missing.empty())
        note(branch, formatted("at {}, {}", problem_.place(point), missing));
      path.push_back(point.unknowns);
    }
    for (int k = 0; k < count(trace.events); ++k) {
      const continuation::Event& event = trace.events[k];
      path.insert(path.begin() + event.after + k, event.point.unknowns);
      branch.events.push_back(published(event));
      check_accuracy(branch, branch.events.back());
      if (branch.events.back().type != EventType::branch_point) continue;
      if (event.ranks.empty()) add_crossing(event.point);
      if (!event.ranks.empty()) multiple_crossings_.push_back(event.point);
    }
    poll();
  }

  /// The corrector cannot pass a point at which several branches cross.
  [[nodiscard]] Ending understood(const Ending& end, View last) const {
    // The state moves with the square root of the parameter there.
    constexpr double within_a_step = 0.25;
    const double near = 10 * same_place * options_.within.width();
    for (const Point& crossing : multiple_crossings_) {
      const Vector gap = equations_.difference(last, crossing.unknowns);
      bool joins = end.stop == Stop::stalled && std::abs(gap.back()) < near;
      for (int i = 0; i < problem_.states(); ++i) {
        const double size = std::hypot(equations_.model_scales()[i], last[i]);
        joins = joins && std::abs(gap[i]) < within_a_step * size;
      }
      if (joins)
        return {Stop::joined,
                "it ends in the multiple branch point at " + problem_.place(crossing)};
    }
    return end;
  }

  void add_crossing(const Point& point) {
    const auto known = std::ranges::find_if(
        crossings_, [&](const Crossing& crossing) { return is_same_place(crossing.point, point); });
    if (known != crossings_.end()) {
      ++known->passages;
    } else {
      crossings_.push_back({point, count(branches_) - 1});
    }
  }

  [[nodiscard]] EquilibriumPoint published(const Point& point) const {
    return {point.unknowns.back(), equilibrium_with(equations_.system(), problem_.state_of(point),
                                                    details_of(point).roots, options_.roots)};
  }

  EquilibriumEvent published(const continuation::Event& event) {
    EquilibriumEvent result{BranchProblem::type_of(event),
                            event.after,
                            published(event.point),
                            event.errors[0],
                            std::max(1, count(event.ranks)),
                            std::nullopt,
                            equations_.scales_at(problem_.state_of(event.point))};
    leave_out(crossing_root(event), result.point);
    if (result.type != EventType::hopf) return result;
    HopfPoint hopf;
    try {
      hopf = problem_.hopf_point_at(event);
      classify(equations_, options_.parameter, hopf);
    } catch (const Interrupted&) {
      return result;
    }
    result.hopf = hopf;
    result.point.value = hopf.value;
    static_cast<SteadyMotion&>(result.point.equilibrium) =
        motion_of(equations_.system(), hopf.state);
    result.error = hopf.error;
    result.multiplicity = hopf.multiplicity;
    return result;
  }

  /// A located event leaves its root on either side of the axis, by more than rounding.
  static void leave_out(const CharacteristicRoot& critical, EquilibriumPoint& point) {
    Verdict& verdict = point.equilibrium.verdict;
    if (critical.is_unstable()) verdict.unstable -= critical.roots();
    if (verdict.unstable == 0)
      verdict = {Stability::undecided, 0, "a root lies on the imaginary axis"};
  }

  void check_accuracy(EquilibriumBranch& branch, const EquilibriumEvent& event) const {
    const double size =
        std::max(std::abs(event.point.value), std::min(1.0, options_.within.width()));
    if (event.error <= options_.roots.tolerance * size) return;
    note(branch, formatted("the {} at {:.10g} has an error of {:.1e}, above the tolerance",
                           kind_of(event.type).name, event.point.value, event.error));
  }

  static void note(EquilibriumBranch& branch, std::string shortfall) {
    if (branch.shortfall.empty()) branch.shortfall = std::move(shortfall);
  }

  /// In the branch's metric: well above the error of a branch point, and well below a step.
  static constexpr double same_place = 1e-5;
  static constexpr double same_direction = 0.99;

  const EquilibriumBranchOptions& options_;
  SteadyEquations equations_;
  BranchProblem problem_;
  continuation::Options engine_;
  std::vector<EquilibriumBranch> branches_;
  /// The unknowns of each branch's points and events.
  std::vector<std::vector<Vector>> paths_;
  std::vector<Crossing> crossings_;
  std::vector<Point> multiple_crossings_;
  int next_crossing_ = 0;
};

}  // namespace

std::vector<EquilibriumBranch> equilibrium_branches(System& system,
                                                    const EquilibriumBranchOptions& options) {
  const double own = system.parameter(options.parameter);
  const auto [low, high] = options.within;
  BranchSearch search(system, options);
  try {
    if (own >= low && own <= high) search.seed_at(own);
    // The ends and the middle are avoided, since a model is often singular at round values.
    for (const double share : {0.4871, 0.9913, 0.0087}) search.seed_at(std::lerp(low, high, share));
    // Further rates of steady rotations come in over the ends, each pair from a fold.
    if (!system.angles().rotations().empty()) {
      for (const double share : {0.99991, 0.00009}) search.seed_at(std::lerp(low, high, share));
    }
  } catch (const Interrupted&) {
    // The branch in hand says so.
  }
  system.set_parameter(options.parameter, own);
  return search.result();
}

}  // namespace orbitau::core
