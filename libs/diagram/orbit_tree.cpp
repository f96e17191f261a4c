#include "diagram/orbit_tree.hpp"

#include <numeric>

#include "diagram/each_once.hpp"
#include "diagram/orbit_seeds.hpp"
#include "equilibrium/centers.hpp"
#include "support/limits.hpp"

namespace orbitau::core {
namespace {

using Kind = OrbitSeed::Kind;

/// A seed with what came of it: a branch, a failure, or only arms that were known.
struct Grown {
  OrbitSeed seed;
  OrbitBranch branch;
  std::string failure;
};

class OrbitTree {
 public:
  OrbitTree(Diagram& diagram, System& system, const DiagramOptions& options, double home)
      : diagram_(diagram),
        system_(system),
        options_(options),
        likeness_(system, options, diagram),
        home_(home) {
    request_.parameter = options.x.parameter;
    request_.accuracy = options.accuracy;
    request_.max_step = options.max_step;
    request_.max_period = options.max_period;
    request_.max_points = options.max_points;
    request_.keep_orbits = options.keep_orbits;
    request_.within = options.x.within;
    request_.at = options.x.at;
    // A branch that holds the simulated orbit then has a point to show for it.
    if (std::ranges::count(request_.at, home) == 0) request_.at.push_back(home);
  }

  void run(Simulated simulated) {
    system_.set_parameter(options_.x.parameter, home_);
    if (system_.forced() && system_.has_zero_solution()) {
      const PeriodicOrbit zero = zero_orbit(system_, 1);
      grow({{Kind::orbit,
             FromOrbit{zero},
             {home_, zero.period, summarize(system_, zero).ranges},
             "the zero solution"}});
    }
    grow(hopf_seeds());
    grow(center_seeds());
    // Where nothing else shows an orbit, the model's own value may just be an unlucky one.
    const Range& within = options_.x.within;
    for (const double value : {std::midpoint(within.min, within.max), within.max, within.min}) {
      if (simulated.solution || !grown_.empty() || value == home_ || options_.start.orbit) continue;
      if (Simulated other = simulate_at(system_, options_, value); other.solution)
        simulated = std::move(other);
    }
    if (simulated.solution) {
      const BranchPoint point =
          branch_point_of(system_, std::move(*simulated.solution), options_.x.parameter);
      grow({{Kind::orbit, FromOrbit{point.solution.orbit}, site_of(point),
             "the orbit at " + place(point.value)}});
    } else if (!simulated.failure.empty() && !is_interrupted()) {
      const bool given = options_.start.orbit.has_value();
      // What follows the diagnosis is advice for solve.
      const std::string cause = simulated.failure.substr(0, simulated.failure.find("; "));
      diagram_.omissions.push_back(
          {formatted("no branch from {} at {}: {}", given ? "the given orbit" : "a simulation",
                     place(home_), cause),
           given});
    }
    note_unswitched_forks();
    for (Grown& each : grown_) diagram_.orbits.push_back(std::move(each.branch));
  }

 private:
  [[nodiscard]] std::string place(double value) const {
    return formatted("{} = {:.8g}", system_.model().parameters[options_.x.parameter].name, value);
  }

  [[nodiscard]] std::string name_for(EventType type, double value) const {
    return formatted("the {} at {}", type == EventType::hopf ? "Hopf point" : kind_of(type).name,
                     place(value));
  }

  std::vector<OrbitSeed> hopf_seeds() {
    std::vector<OrbitSeed> seeds;
    for (int k = 0; k < count(diagram_.equilibria); ++k) {
      for (const EquilibriumEvent& event : diagram_.equilibria[k].events) {
        if (!event.hopf) continue;
        seeds.push_back(
            {Kind::hopf, *event.hopf, site_of(event), name_for(event.type, event.point.value), k});
        if (event.multiplicity == 1) continue;
        diagram_.omissions.push_back(
            {formatted("{} pairs of roots cross at {}, so more branches may start there than the "
                       "one that is tried",
                       event.multiplicity, seeds.back().name)});
      }
    }
    return seeds;
  }

  /// A center lies on no branch of equilibria, since it is on its level at one value only.
  std::vector<OrbitSeed> center_seeds() {
    std::vector<OrbitSeed> seeds;
    if (system_.forced() || system_.model().conserved.empty()) return seeds;
    const Range& within = options_.x.within;
    for (HopfPoint& center :
         centers_near(system_, options_.x.parameter, guesses_of(system_).guess)) {
      const double value = std::clamp(center.value, within.min, within.max);
      if (std::abs(center.value - value) > center.error) continue;
      center.value = value;
      SteadyMotion motion = motion_of(system_, center.state);
      Site site{value, center.period(), {}, std::move(motion.rates)};
      for (const double state : motion.state) site.ranges.push_back({state, state});
      seeds.push_back({Kind::hopf, center, std::move(site), "the center at " + place(value)});
    }
    return seeds;
  }

  /// Those of the branches from this one on. A linear model's are vertical, and no branches.
  [[nodiscard]] std::vector<OrbitSeed> fork_seeds(int first) const {
    std::vector<OrbitSeed> seeds;
    for (int k = first; k < count(grown_) && !linear_; ++k) {
      const int generation = grown_[k].seed.generation;
      for (const Event& event : grown_[k].branch.events) {
        if (event.type != EventType::period_doubling && event.type != EventType::branch_point)
          continue;
        seeds.push_back({event.from_side ? Kind::trunk : Kind::fork, FromEvent{event},
                         site_of(event), name_for(event.type, event.point.value),
                         count(diagram_.equilibria) + k,
                         event.from_side ? generation : generation + 1});
      }
    }
    return seeds;
  }

  [[nodiscard]] bool is_wanted(const OrbitSeed& seed) const {
    return seed.generation <= options_.switches &&
           (seed.kind != Kind::trunk || options_.switches > 0);
  }

  /// Whether the branch that the seed would give is among the known ones, or is `fresh`.
  [[nodiscard]] bool is_covered(const OrbitSeed& seed, const Grown* fresh = nullptr) const {
    Likeness likeness = likeness_;
    if (fresh != nullptr && !fresh->branch.points.empty()) likeness.learn_sizes(fresh->branch);
    int arms = fresh != nullptr ? arms_at(seed, *fresh, false, likeness) : 0;
    for (int k = 0; k < count(grown_); ++k)
      arms += arms_at(seed, grown_[k], seed.parent == count(diagram_.equilibria) + k, likeness);
    return arms >= 2;
  }

  /// How many of the seed's two arms a branch is. Where there is only one, it counts twice.
  [[nodiscard]] static int arms_at(const OrbitSeed& seed, const Grown& grown, bool is_parent,
                                   const Likeness& likeness) {
    const auto is_here = [&](const auto& each) { return likeness.same(seed.site, site_of(each)); };
    if (seed.kind == Kind::orbit) return std::ranges::any_of(grown.branch.points, is_here) ? 2 : 0;
    if (seed.kind == grown.seed.kind && likeness.same(seed.site, grown.seed.site)) return 2;
    const Event* fork = seed.kind == Kind::hopf ? nullptr : &std::get<FromEvent>(seed.origin).event;
    int arms = 0;
    for (const Event& event : grown.branch.events) {
      if (event.type != (fork != nullptr ? fork->type : EventType::hopf) || !is_here(event))
        continue;
      if (seed.kind == Kind::hopf) return 2;
      if (seed.kind == Kind::trunk) {
        arms += event.from_side ? 0 : 2;
      } else if (event.type == EventType::period_doubling) {
        arms += event.from_side ? 2 : 0;
      } else if (!is_parent || event.after != fork->after) {
        arms += event.from_side ? 1 : 2;
      }
    }
    return arms;
  }

  /// One side of a pitchfork may be known from elsewhere. It then shares its far end with that
  /// branch, or its point at the simulation's value.
  [[nodiscard]] bool is_known(const Branch& arm) const {
    const auto is_on_a_branch = [this](const BranchPoint& point) {
      const Site site = site_of(point);
      return std::ranges::any_of(grown_, [&](const Grown& grown) {
        return std::ranges::any_of(grown.branch.points, [&](const BranchPoint& other) {
          return std::abs(other.value - site.value) <= likeness_.slack(options_.x.within) &&
                 likeness_.same(site, site_of(other));
        });
      });
    };
    for (int k = 1; k < count(arm.points); ++k) {
      const bool is_far_end =
          k + 1 == count(arm.points) && (arm.stop == Stop::range || arm.stop == Stop::hopf);
      if ((is_far_end || arm.points[k].value == home_) && is_on_a_branch(arm.points[k]))
        return true;
    }
    return false;
  }

  [[nodiscard]] Grown follow(const OrbitSeed& seed, const Settings& settings) const {
    Grown grown{seed, {}, ""};
    try {
      System system(system_.shared_model(), settings);
      std::vector<Branch> arms = follow_arms(system, seed, request_);
      if (seed.kind == Kind::fork && arms.size() == 2)
        std::erase_if(arms, [this](const Branch& arm) { return is_known(arm); });
      if (!arms.empty()) grown.branch = joined(std::move(arms), seed);
    } catch (const std::runtime_error& failure) {
      grown.failure = failure.what();
    }
    return grown;
  }

  /// The seeds, and generation by generation all that forks from them.
  void grow(std::vector<OrbitSeed> seeds) {
    system_.set_parameter(options_.x.parameter, home_);
    const Settings settings = system_.settings();
    while (!seeds.empty() && !is_interrupted()) {
      std::ranges::copy_if(seeds, std::back_inserter(unswitched_),
                           [this](const OrbitSeed& seed) { return !is_wanted(seed); });
      std::erase_if(seeds,
                    [this](const OrbitSeed& seed) { return !is_wanted(seed) || is_covered(seed); });
      if (const int room = std::max(0, limits::branches - count(grown_)); count(seeds) > room) {
        diagram_.omissions.push_back(
            {formatted("{} and {} more were not followed, at the limit of {} branches",
                       seeds[room].name, count(seeds) - room - 1, limits::branches),
             true});
        seeds.erase(seeds.begin() + room, seeds.end());
      }
      const int first = count(grown_);
      for (Grown& grown : follow_each_once(
               count(seeds), options_.threads,
               formatted("orbits from branch {} on", count(diagram_.equilibria) + first),
               [&](int k) { return follow(seeds[k], settings); },
               [&](const Grown&fresh, int k) { return is_covered(seeds[k], &fresh); })) {
        if (!grown.failure.empty())
          diagram_.omissions.push_back(
              {formatted("no branch from {}: {}", grown.seed.name, grown.failure), true});
        if (grown.branch.points.empty()) continue;
        likeness_.learn_sizes(grown.branch);
        grown_.push_back(std::move(grown));
      }
      seeds = fork_seeds(first);
    }
  }

  void note_unswitched_forks() {
    std::erase_if(unswitched_, [this](const OrbitSeed& seed) { return is_covered(seed); });
    if (unswitched_.empty()) return;
    const int more = count(unswitched_) - 1;
    diagram_.omissions.push_back(
        {formatted("no branch from {}{}: that is past --switch {}", unswitched_[0].name,
                   more > 0 ? formatted(" and {} more", more) : "", options_.switches)});
  }

  Diagram& diagram_;
  System& system_;
  const DiagramOptions& options_;
  Likeness likeness_;
  /// The value of x at which the simulation ran.
  double home_;
  bool linear_ = system_.is_linear();
  BranchOptions request_;
  std::vector<Grown> grown_;
  std::vector<OrbitSeed> unswitched_;
};

}  // namespace

Simulated simulate_at(System& system, const DiagramOptions& options, double value) {
  Simulated simulated{value, {}, ""};
  system.set_parameter(options.x.parameter, value);
  try {
    Analyzer analyzer(system, options.accuracy);
    simulated.solution = solve(system, analyzer, options.start);
  } catch (const Interrupted& interrupt) {
    simulated.failure = interrupt.what();
  } catch (const std::runtime_error& failure) {
    simulated.failure = failure.what();
  }
  return simulated;
}

void add_orbit_branches(Diagram& diagram, System& system, const DiagramOptions& options,
                        Simulated simulated) {
  const double home = simulated.value;
  OrbitTree(diagram, system, options, home).run(std::move(simulated));
}

}  // namespace orbitau::core
