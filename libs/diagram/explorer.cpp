#include "diagram/explorer.hpp"

#include "continuation/follow.hpp"
#include "diagram/each_once.hpp"
#include "equilibrium/guesses.hpp"
#include "families/equilibria/equilibrium_branch.hpp"
#include "support/limits.hpp"

namespace orbitau::core {
namespace {

using Stage = Explorer::Stage;

Stage stage_of(BranchKind kind) {
  return kind.curve                            ? Stage::curves
         : kind.solutions == Solutions::orbits ? Stage::orbits
                                               : Stage::equilibria;
}

std::array<Request, 3> requests_by_stage(const Request& whole, double home) {
  Request line = whole;
  line.axes.resize(1);
  // A branch that holds the simulated orbit then has a point to show for it.
  Request marked = line;
  if (std::ranges::count(line.axes[0].at, home) == 0) marked.axes[0].at.push_back(home);
  return {line, marked, whole};
}

}  // namespace

Explorer::Explorer(System& system, const DiagramOptions& options)
    : system_(system),
      options_(options),
      home_(system.settings()),
      requests_(requests_by_stage(options.request, home_.at(options.request.axes[0].parameter))),
      is_linear_(system.is_linear()),
      equations_(system),
      ledger_(equations_, options.request, home_.at(options.request.axes[0].parameter)) {}

const Request& Explorer::request_for(Stage stage) const {
  return requests_[static_cast<int>(stage)];
}

// The curves of Hopf points belong to the equilibria.
bool Explorer::is_wanted(Stage stage) const {
  const std::vector<EventType>& only = options_.only;
  if (stage == Stage::equilibria) return !system_.forced();
  if (stage == Stage::curves) return count(options_.request.axes) == 2;
  return options_.orbits &&
         (only.empty() || std::ranges::count(only, EventType::hopf) < count(only));
}

int Explorer::branches(Stage stage) {
  return static_cast<int>(
      std::ranges::count(ledger_.entries(), stage,
                         [](const Ledger::Entry& entry) { return stage_of(entry.seed.kind); }));
}

void Explorer::omit(std::string reason, bool falls_short) {
  omissions_.push_back({std::move(reason), falls_short});
}

// One at a time, so that a branch which crosses a known one starts from their branch point.
void Explorer::explore_equilibria_at(double value, int threads) {
  system_.set_parameter(options_.request.axes[0].parameter, value);
  const Vector parameters = system_.parameters();
  for (const Vector& state : reachable_equilibria(equations_)) {
    system_.move_to(parameters);
    const Event origin{.point = steady_record(system_, state),
                       .details = SteadyEvent{equations_.scales()}};
    add({Seed::Role::solution,
         {Solutions::equilibria},
         origin,
         formatted("the equilibrium {} at {}", describe_motion(system_, state),
                   short_place(options_.request, origin.point))});
    explore(Stage::equilibria, threads);
  }
}

// A linear model's forks are vertical, and no branches.
void Explorer::add(Seed seed) {
  const Stage stage = stage_of(seed.kind);
  const int switches = options_.request.limits.switches;
  if (!is_wanted(stage) ||
      (stage == Stage::orbits && is_linear_ && seed.role != Seed::Role::solution))
    return;
  if (stage == Stage::curves) {
    // A branch point is an event of both its branches, and so are multipliers that cross together.
    const auto is_same = [&](const Seed& other) { return ledger_.is_same(seed, other); };
    if ((!options_.only.empty() && std::ranges::count(options_.only, seed.kind.curve) == 0) ||
        std::ranges::any_of(waiting_, is_same))
      return;
  } else if (seed.generation > switches || (seed.role == Seed::Role::trunk && switches == 0)) {
    return unswitched_.push_back(std::move(seed));
  } else if (seed.role == Seed::Role::hopf && seed.parent && seed.origin.multiplicity > 1) {
    omit(
        formatted("{} pairs of roots cross at {}, so more branches may start there than the one "
                  "that is tried",
                  seed.origin.multiplicity, seed.name));
  }
  waiting_.push_back(std::move(seed));
}

std::vector<Seed> Explorer::next_round(Stage stage) {
  // A model such as x' = sin(x) (p - x) has no end of branches.
  constexpr int most_of_equilibria = 60;
  std::vector<Seed> round;
  for (Seed& seed : std::exchange(waiting_, {})) {
    if (stage_of(seed.kind) != stage) {
      waiting_.push_back(std::move(seed));
    } else if (!ledger_.covers(seed)) {
      round.push_back(std::move(seed));
    }
  }
  const int most = stage == Stage::equilibria ? most_of_equilibria : limits::branches;
  if (const int room = std::max(0, most - branches(stage)); count(round) > room) {
    omit(formatted("{} and {} more were not followed, at the limit of {} branches",
                   round[room].name, count(round) - room - 1, most),
         true);
    round.erase(round.begin() + room, round.end());
  }
  return round;
}

void Explorer::explore(Stage stage, int threads) {
  constexpr std::array nouns{"equilibria", "orbits", "curves"};
  while (!is_interrupted()) {
    const std::vector<Seed> round = next_round(stage);
    if (round.empty()) return;
    follow_each_once(
        count(round), threads, nouns[static_cast<int>(stage)],
        [&](int k) {
          System own(system_.shared_model(), home_);
          return follow_seed(own, round[k], request_for(stage));
        },
        [&](int k, Branch branch) { keep(round[k], std::move(branch)); },
        [&](int k) { return ledger_.covers(round[k], round); });
  }
}

void Explorer::keep(const Seed& seed, Branch branch) {
  if (branch.points.empty()) {
    // An equilibrium without a tangent may still be found at another value.
    const bool is_guess =
        seed.role == Seed::Role::solution && stage_of(seed.kind) == Stage::equilibria;
    if (branch.ends[0].stop == Stop::interrupted) return;
    return omit(formatted("no {} from {}: {}", seed.kind.curve ? "curve" : "branch", seed.name,
                          branch.ends[0].reason),
                !branch.shortfall.empty() && !is_guess);
  }
  branch.parent = seed.parent;
  if (!ledger_.add(seed, std::move(branch)) || seed.kind.curve) return;
  for (const Event& event : ledger_.entries().back().branch.events) {
    for (Seed& next : seeds_at(event, seed, count(ledger_.entries()) - 1, options_.request))
      add(std::move(next));
  }
}

/// The corrector cannot pass a point at which several branches of equilibria cross.
void Explorer::end_in_multiple_branch_points() {
  // The state moves with the square root of the parameter there.
  constexpr double within_a_step = 0.25;
  const Course course = request_for(Stage::equilibria).course(Solutions::equilibria);
  const ParameterRange& x = course.axes[0];
  const auto is_near = [&](const PointRecord& last, const PointRecord& crossing) {
    const Vector state = coordinates_of(system_, last);
    const Vector gap = equations_.difference(state, coordinates_of(system_, crossing));
    for (int i = 0; i < count(gap); ++i) {
      if (std::abs(gap[i]) >= within_a_step * std::hypot(equations_.scales().model[i], state[i]))
        return false;
    }
    return std::abs(last.parameters[x.parameter] - crossing.parameters[x.parameter]) <
           10 * BranchProblem::same_place * x.within.width();
  };
  const std::span equilibria = std::span(ledger_.entries()).first(branches(Stage::equilibria));
  for (const Ledger::Entry& entry : equilibria) {
    for (const Event& event : entry.branch.events) {
      if (!details_of(event).is_multiple) continue;
      if (event.multiplicity > 1) {
        omit(
            formatted("{} real roots vanish together at {}, so the equilibria that branch off "
                      "there may be missing",
                      event.multiplicity, course.place(event.point)));
      }
      for (auto& [seed, branch] : equilibria) {
        for (const int end : {0, 1}) {
          if (branch.ends[end].stop != Stop::stalled ||
              !is_near(end == 0 ? branch.points.front() : branch.points.back(), event.point))
            continue;
          branch.ends[end] = {Stop::joined, "the branch ends in the multiple branch point at " +
                                                course.place(event.point)};
          word_shortfall(branch, course);
        }
      }
    }
  }
}

void Explorer::note_unswitched_forks() {
  std::erase_if(unswitched_, [this](const Seed& seed) { return ledger_.covers(seed); });
  if (unswitched_.empty()) return;
  const int more = count(unswitched_) - 1;
  omit(formatted("no branch from {}{}: that is past --switch {}", unswitched_[0].name,
                 more > 0 ? formatted(" and {} more", more) : "",
                 options_.request.limits.switches));
}

/// At most points of codimension two a second curve passes, which need not cross the seeds' line.
void Explorer::note_missing_curves() {
  const ParameterRange& y = options_.request.axes[1];
  const std::span curves = std::span(ledger_.entries()).last(branches(Stage::curves));
  for (int k = 0; k < count(curves); ++k) {
    for (const Event& event : curves[k].branch.events) {
      const auto passes = [&](const Ledger::Entry& other) {
        return &other != &curves[k] &&
               ledger_.distance(event.point, other.branch) < Ledger::chord_error;
      };
      const auto is_second_passage = [&](const Event& other) {
        return &other != &event &&
               ledger_.distance(event.point, {{}, {other.point}}) < Ledger::chord_error;
      };
      if (event.is(CurveEventType::cusp) ||
          (event.is(CurveEventType::bautin) && !options_.orbits) ||
          std::ranges::any_of(curves, passes) ||
          std::ranges::any_of(curves[k].branch.events, is_second_passage))
        continue;
      omit(
          formatted("the other curve through the {} of curve {} has no seed at {} = {:g}; --set a "
                    "value on either side of {} = {:.4g}",
                    kind_of(event.type).title, k, y.name, home_.at(y.parameter), y.name,
                    event.point.parameters[y.parameter]));
    }
  }
}

Diagram Explorer::finish() {
  end_in_multiple_branch_points();
  note_unswitched_forks();
  if (is_wanted(Stage::curves) && options_.only.empty() && !is_interrupted()) note_missing_curves();
  Diagram diagram;
  for (auto& [seed, branch] : ledger_.entries())
    (branch.kind.curve ? diagram.curves : diagram.branches).push_back(std::move(branch));
  diagram.omissions = std::move(omissions_);
  return diagram;
}

}  // namespace orbitau::core
