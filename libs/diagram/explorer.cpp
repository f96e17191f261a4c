#include "diagram/explorer.hpp"

#include "diagram/each_once.hpp"
#include "diagram/understood_ends.hpp"
#include "support/limits.hpp"
#include "support/log.hpp"

namespace orbitau::core {
namespace {

using Stage = Explorer::Stage;

Stage stage_of(BranchKind kind) {
  if (kind.curve) return Stage::curves;
  return kind.solutions == Solutions::orbits ? Stage::orbits : Stage::equilibria;
}

std::array<Request, 3> requests_by_stage(const Request& whole, const Vector& marks) {
  Request line = whole;
  line.axes.resize(1);
  Request orbits = line;
  Vector& at = orbits.axes[0].at;
  std::ranges::copy_if(marks, std::back_inserter(at),
                       [&line](double mark) { return !line.axes[0].is_level(mark); });
  return {line, orbits, whole};
}

/// Whether what grows from it can be stable there, or bounds stability.
bool is_urgent(const Seed& seed) { return seed.origin.point.unstable == 0; }

/// Each kind of seed has a budget of its own, so that none starves another: equilibria, orbits that
/// are stable at their seeds, those that are not, and curves of the latter that only the audit has
/// met.
constexpr std::array budgets{1.6e9, 1.6e9, 2e8, 2e6};
constexpr int for_unstable = 2;

int account_of(const Seed& seed) {
  if (seed.kind.solutions == Solutions::equilibria) return 0;
  if (is_urgent(seed)) return 1;
  return for_unstable + (seed.kind.curve && seed.is_from_audit ? 1 : 0);
}

/// Towards a homoclinic orbit a branch may wiggle for ever, with a fold on each turn and forks
/// close beside it.
bool is_near_homoclinic_end(const Event& event, const Branch& branch, const ParameterRange& x) {
  constexpr double near = 2e-3;  // of the range: no picture shows what happens in between
  constexpr double slowed = 1.5;
  const auto is_near = [&](const PointRecord& other) {
    return std::abs(event.point.parameters[x.parameter] - other.parameters[x.parameter]) <
           near * x.within.width();
  };
  const bool is_on_turn =
      !event.is(EventType::fold) && std::ranges::any_of(branch.events, [&](const Event& other) {
        return other.is(EventType::fold) && std::abs(other.after - event.after) <= 2 &&
               is_near(other.point);
      });
  const double shortest = std::ranges::min_element(branch.points, {}, &PointRecord::period)->period;
  return std::ranges::any_of(std::array{0, 1}, [&](int end) {
    const PointRecord& last = branch.end_point(end);
    return branch.ends[end].stop == Stop::max_period && (is_on_turn || is_near(last)) &&
           event.point.period > std::min(slowed * shortest, last.period / slowed);
  });
}

/// What the model's own start leads to has to be sound. What is unstable from its seed on, or what
/// only a wider search has found, falls short only where it is stable or bounds stability.
bool matters(const Ledger::Entry& entry) {
  const Branch& branch = entry.branch;
  if (branch.shortfall.empty()) return false;
  const auto is_cut_off = [&](int end) {
    return branch.ends[end].falls_short() && branch.end_point(end).unstable == 0;
  };
  const auto is_inaccurate = [](const PointRecord* point) {
    return !point->shortfall.empty() && point->unstable == 0;
  };
  return (is_urgent(entry.seed) && !entry.seed.is_from_audit) || is_cut_off(0) || is_cut_off(1) ||
         std::ranges::any_of(branch.path(), is_inaccurate);
}

}  // namespace

Explorer::Explorer(System& system, const DiagramOptions& options, const Vector& marks,
                   bool is_audit)
    : system_(system),
      options_(options),
      home_(system.settings()),
      is_audit_(is_audit),
      defers_forks_(is_audit),
      requests_(requests_by_stage(options.request, marks)),
      is_linear_(system.is_linear()),
      equations_(system),
      ledger_(equations_, options.request, marks) {}

// A large model may take as many steps as a small one, but only for what is stable.
double Explorer::budget(int account) const {
  constexpr double share_of_audit = 0.04;
  constexpr double small_model = 3;
  const double size =
      account < for_unstable && !is_audit_ ? std::max(1.0, system_.states() / small_model) : 1;
  return (options_.effort > 0 ? options_.effort : 1) * (is_audit_ ? share_of_audit : 1) *
         budgets[account] * size;
}

bool Explorer::is_unaffordable(const Seed& seed) const {
  return work_[account_of(seed)] > budget(account_of(seed));
}

Request Explorer::request_for(const Seed& seed) const {
  constexpr double largest_share = 0.25;  // no one arm may starve the others
  Request request = requests_[static_cast<int>(stage_of(seed.kind))];
  if (seed.is_along_y) std::swap(request.axes[0], request.axes[1]);
  request.limits.work = largest_share * budget(std::min(account_of(seed), for_unstable));
  // One real multiplier or one pair may come back into the circle. A forced model's response is its
  // only trunk, and may be stable again beyond any tongue.
  if (is_audit_ && seed.kind.solutions == Solutions::orbits &&
      !(system_.forced() && seed.role == Seed::Role::solution))
    request.limits.most_unstable = 2;
  return request;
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

void Explorer::take_forks() {
  defers_forks_ = false;
  for (Seed& seed : std::exchange(deferred_, {})) add(std::move(seed));
}

std::vector<const Seed*> Explorer::open_seeds() const {
  std::vector<const Seed*> open;
  for (const std::vector<Seed>* seeds :
       {&waiting_, &deferred_, &unswitched_, &unaffordable_, &surplus_}) {
    for (const Seed& seed : *seeds) {
      if (seed.kind == BranchKind{Solutions::orbits} && is_urgent(seed) && !ledger_.covers(seed))
        open.push_back(&seed);
    }
  }
  return open;
}

void Explorer::omit(std::string reason, bool falls_short) {
  omissions_.push_back({std::move(reason), falls_short});
}

void Explorer::mark_curves(int axis, double value) {
  ParameterRange& range = requests_[static_cast<int>(Stage::curves)].axes[axis];
  if (!range.is_level(value)) range.at.push_back(value);
}

void Explorer::adopt_curve_seeds(Explorer& line, bool is_along_y, bool is_marked) {
  for (Seed& seed : std::exchange(line.waiting_, {})) {
    if (!seed.kind.curve) {
      line.waiting_.push_back(std::move(seed));
      continue;
    }
    seed.parent.reset();
    seed.is_from_audit = true;
    seed.is_along_y = is_along_y;
    seed.is_marked = is_marked;
    seed.tolerance = tolerance_of(line.options_.request.accuracy);
    add(std::move(seed));
  }
}

// A linear model's forks are vertical, and no branches.
void Explorer::add(Seed seed) {
  const Stage stage = stage_of(seed.kind);
  const int switches = options_.request.limits.switches;
  const bool is_fork = stage == Stage::orbits && seed.role != Seed::Role::solution;
  if (!is_wanted(stage) || (is_fork && (is_linear_ || (is_audit_ && !is_urgent(seed))))) return;
  if (stage == Stage::curves) {
    // A branch point is an event of both its branches, and so are multipliers that cross together.
    const auto is_same = [&](const Seed& other) { return ledger_.is_same(seed, other); };
    if ((!options_.only.empty() && std::ranges::count(options_.only, seed.kind.curve) == 0) ||
        std::ranges::any_of(waiting_, is_same))
      return;
    rivals_.push_back(seed);
    rivals_.back().origin.details.reset();
  } else if (seed.generation > switches || (seed.role == Seed::Role::trunk && switches == 0)) {
    return unswitched_.push_back(std::move(seed));
  } else if (is_fork && seed.role != Seed::Role::hopf && defers_forks_) {
    return deferred_.push_back(std::move(seed));
  } else if (seed.role == Seed::Role::hopf && seed.parent && seed.origin.multiplicity > 1) {
    omit(
        formatted("{} pairs of roots cross at {}, so more branches may start there than the one "
                  "that is tried",
                  seed.origin.multiplicity, seed.name));
  }
  waiting_.push_back(std::move(seed));
}

bool Explorer::is_settled(const Seed& seed) const {
  return is_unaffordable(seed) || ledger_.covers(seed, rivals_);
}

std::vector<Seed> Explorer::next_round(Stage stage) {
  // A model such as x' = sin(x) (p - x) has no end of branches.
  constexpr int most_of_equilibria = 60;
  std::vector<Seed> round;
  for (const bool urgent_only : {stage != Stage::equilibria, false}) {
    for (Seed& seed : std::exchange(waiting_, {})) {
      if (stage_of(seed.kind) != stage || (urgent_only && !is_urgent(seed))) {
        waiting_.push_back(std::move(seed));
      } else if (is_unaffordable(seed)) {
        unaffordable_.push_back(std::move(seed));
      } else if (!ledger_.covers(seed, rivals_)) {
        round.push_back(std::move(seed));
      }
    }
    if (!round.empty()) break;
  }
  const int most = stage == Stage::equilibria ? most_of_equilibria : limits::branches;
  if (const int room = std::max(0, most - branches(stage)); count(round) > room) {
    std::ranges::move(round.begin() + room, round.end(), std::back_inserter(surplus_));
    round.erase(round.begin() + room, round.end());
  }
  return round;
}

void Explorer::explore(Stage stage, int threads) {
  constexpr std::array nouns{"equilibria", "orbits", "curves"};
  while (!is_interrupted()) {
    const std::vector<Seed> round = next_round(stage);
    if (round.empty()) return;
    std::vector<bool> is_kept(round.size(), false);
    follow_each_once(
        count(round), threads, nouns[static_cast<int>(stage)],
        [&](int k) {
          System own(system_.shared_model(), home_);
          return follow_seed(own, round[k], request_for(round[k]));
        },
        [&](int k, Branch branch) {
          is_kept[k] = true;
          keep(round[k], std::move(branch));
        },
        [&](int k) { return is_settled(round[k]); });
    for (int k = 0; k < count(round); ++k) {
      if (!is_kept[k] && is_unaffordable(round[k])) unaffordable_.push_back(round[k]);
    }
  }
}

void Explorer::keep(const Seed& seed, Branch branch) {
  work_[account_of(seed)] += branch.work;
  log::debug("{} points from {} took the work {:.2g}", branch.points.size(), seed.name,
             branch.work);
  if (branch.points.empty()) {
    // An equilibrium without a tangent may still be found at another value.
    const bool is_guess =
        seed.role == Seed::Role::solution && stage_of(seed.kind) == Stage::equilibria;
    if (branch.ends[0].stop == Stop::interrupted) return;
    return omit(formatted("no {} from {}: {}", seed.kind.curve ? "curve" : "branch", seed.name,
                          branch.ends[0].reason),
                !branch.shortfall.empty() && !is_guess && is_urgent(seed));
  }
  const Request request = request_for(seed);
  understand_ends(system_, branch, request.course(seed.kind.solutions));
  for (Event& event : branch.events) {
    if (seed.is_along_y) std::swap(event.errors[0], event.errors[1]);
  }
  if (!ledger_.add(seed, std::move(branch)) || seed.kind.curve) return;
  const Branch& kept = ledger_.entries().back().branch;
  for (const Event& event : kept.events) {
    const bool is_left_out = is_near_homoclinic_end(event, kept, request.axes[0]);
    for (Seed& next : seeds_at(event, seed, count(ledger_.entries()) - 1, options_.request)) {
      if (!is_left_out) {
        add(std::move(next));
      } else if (is_wanted(stage_of(next.kind))) {
        near_homoclinic_.push_back(std::move(next));
      }
    }
  }
}

void Explorer::note_left_out(std::vector<Seed> seeds, std::string_view why, bool falls_short) {
  if (is_interrupted()) return;
  std::erase_if(seeds, [this](const Seed& seed) { return ledger_.covers(seed, rivals_); });
  if (seeds.empty()) return;
  const auto others = std::stable_partition(seeds.begin(), seeds.end(), is_urgent);
  const int more = count(seeds) - 1;
  omit(formatted("no {} from {}{}: {}", seeds[0].kind.curve ? "curve" : "branch", seeds[0].name,
                 more > 0 ? formatted(" and {} more", more) : "", why),
       falls_short && others != seeds.begin());
}

Diagram Explorer::finish() {
  std::vector<Ledger::Entry>& entries = ledger_.entries();
  for (std::string& remark : end_in_multiple_branch_points(
           equations_, entries, requests_[0].course(Solutions::equilibria)))
    omit(std::move(remark));
  note_left_out(unswitched_,
                formatted("that is past --switch {}", options_.request.limits.switches), false);
  note_left_out(near_homoclinic_,
                "towards a homoclinic orbit, such bifurcations may follow each other without end",
                false);
  note_left_out(unaffordable_, "the limit on the work is reached, which --effort raises", true);
  note_left_out(surplus_, "the diagram has as many branches as it may have", true);
  list_branch_points_once(entries, ledger_.sameness());

  Diagram diagram;
  std::vector<int> numbers(entries.size());
  std::vector<std::string> shortfalls;
  for (const Stage stage : {Stage::equilibria, Stage::orbits, Stage::curves}) {
    std::vector<Branch>& all = stage == Stage::curves ? diagram.curves : diagram.branches;
    for (int k = 0; k < count(entries); ++k) {
      auto& [seed, branch, repeats, is_mirror_image] = entries[k];
      if (stage_of(seed.kind) != stage || repeats) continue;
      numbers[k] = count(all);
      const std::string shortfall = formatted(
          "{} {}: {}", stage == Stage::curves ? "curve" : "branch", numbers[k], branch.shortfall);
      if (matters(entries[k])) shortfalls.push_back(shortfall);
      // The plane's outputs have no branches that could say this themselves.
      if (!branch.shortfall.empty() && stage != Stage::curves && is_wanted(Stage::curves))
        omit("curves may be missing, from " + shortfall);
      if (seed.parent) branch.parent = numbers[*seed.parent];
      all.push_back(std::move(branch));
    }
  }
  if (const auto mirrors = std::ranges::count(entries, true, &Ledger::Entry::is_mirror_image);
      mirrors > 0)
    omit(formatted("{} of the curves {} also that of a mirror image, whose stability is the same",
                   mirrors, mirrors == 1 ? "is" : "are"));
  for (const Omission& omission : omissions_) {
    if (omission.falls_short) shortfalls.push_back(omission.reason);
  }
  diagram.omissions = std::move(omissions_);
  if (count(shortfalls) == 1) diagram.shortfall = shortfalls[0];
  if (count(shortfalls) > 1)
    diagram.shortfall = formatted("{} parts of the diagram fall short; the first is {}",
                                  shortfalls.size(), shortfalls[0]);
  return diagram;
}

}  // namespace orbitau::core
