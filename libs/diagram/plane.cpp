#include "diagram/plane.hpp"

#include <numeric>

#include "diagram/corners.hpp"
#include "diagram/coverage.hpp"

#include "diagram/regions.hpp"
#include "support/cancellation.hpp"
#include "support/parallel.hpp"
#include "support/work.hpp"

namespace orbitau::core {
namespace {

using Stage = Explorer::Stage;

class PlaneAudit {
 public:
  PlaneAudit(System& system, const DiagramOptions& options, Survey& first_line)
      : system_(system),
        options_(options),
        axes_(options.request.axes),
        first_line_(first_line),
        curves_(first_line.explorer()) {}

  std::vector<Region> run() {
    std::vector<Line> grid = options_.effort > 0 ? lay_grid() : std::vector<Line>{};
    const double of_first_line = curves_.work();
    curves_.explore(Stage::curves, options_.threads);
    // The audit may take about a second, or half as long as the rest has taken.
    constexpr double least_allowance = 1e8;
    constexpr double share_of_forks = 0.15;
    allowance_ = options_.effort * std::max(least_allowance, curves_.work() / 2);
    const double for_forks = share_of_forks * allowance_;
    const int lines = count(grid);
    grid = with_equilibria(std::move(grid));
    on_each(
        grid, [this](Line& line) { line.survey->search_equilibria_at(between_folds(line), 1); },
        allowance_ / 2);
    look_around_corners();
    const int surveyed = complete(std::move(grid), false);
    if (surveyed + failed_lines_ < lines && !is_interrupted()) {
      curves_.omit(
          formatted("only {} of {} further lines across the box were searched for {}; --effort "
                    "raises that limit",
                    surveyed, lines, curves_.is_wanted(Stage::orbits) ? "orbits" : "equilibria"));
    }
    share_orbits();
    // The forks of one line take about as long as the first line has.
    if (curves_.is_wanted(Stage::orbits))
      on_each(whole_lines_, take_forks, for_forks - of_first_line);
    curves_.explore(Stage::curves, options_.threads);
    look_around_corners();
    if (is_interrupted()) return {};
    std::vector<Region> regions = options_.only.empty() ? name_regions() : std::vector<Region>{};
    note_failures();
    if (!options_.only.empty()) return {};
    for (const Corner& corner : lone_corners(curves_.ledger(), curves_.is_wanted(Stage::orbits))) {
      curves_.omit(formatted("no other curve was found through the {} near {}", corner.title,
                             place(value(corner.point, 0), value(corner.point, 1))),
                   corner.is_vital && options_.effort > 0);
    }
    return regions;
  }

 private:
  struct Line {
    /// The axis along which it runs, and the other parameter's value.
    int along = 0;
    double level = 0;
    Range within;
    /// Whether all curves have a point on it.
    bool is_marked = true;
    bool wants_orbits = true;
    /// Solutions on it or near it.
    std::vector<PointRecord> equilibria{}, orbits{};
    std::shared_ptr<Survey> survey{};
    /// The values at which it is to look again.
    Vector doubted{};
    bool has_failed = false;
  };

  [[nodiscard]] double value(const PointRecord& record, int axis) const {
    return record.parameters[axes_[axis].parameter];
  }
  [[nodiscard]] double home(int axis) const { return first_line_.home().at(axes_[axis].parameter); }
  [[nodiscard]] std::string place(double x, double y) const {
    return formatted("{} = {:.4g}, {} = {:.4g}", axes_[0].name, x, axes_[1].name, y);
  }

  /// The value of x whose line would be the first one with the axes swapped, unless that is an
  /// edge. It keeps just off the model's own value, which may lie on a line of symmetry.
  [[nodiscard]] double beside_home() const {
    constexpr double aside = 1.3e-3;
    const Range& x = axes_[0].within;
    const double level = home(0) + aside * x.width();
    return home(0) > x.min && level < x.max ? level : home(0);
  }

  /// The edges come first, since most curves end there.
  std::vector<Line> lay_grid() {
    const std::array levels{audited_values(axes_[1].within), audited_values(axes_[0].within)};
    std::vector<Line> lines;
    for (int k = 0; k < count(levels[0]); ++k) {
      for (const int along : {1, 0}) {
        Line& line = lines.emplace_back(Line{along, levels[along][k], axes_[along].within});
        if (along == 1) line.orbits = first_line_.stable_orbits_at(line.level);
      }
    }
    if (const double level = beside_home(); level != home(0)) {
      Line& line = *lines.insert(lines.begin(), {1, level, axes_[1].within});
      line.orbits = first_line_.stable_orbits_at(home(0));
      for (PointRecord& guess : line.orbits) guess.parameters[axes_[0].parameter] = level;
    }
    for (const Line& line : lines) curves_.mark_curves(1 - line.along, line.level);
    curves_.mark_curves(1, home(1));
    return lines;
  }

  [[nodiscard]] std::shared_ptr<Survey> survey_of(const Line& line) const {
    constexpr double steps_across = 12;
    DiagramOptions options = options_;
    options.start = {};
    options.orbits = options.orbits && line.wants_orbits;
    std::vector<ParameterRange>& axes = options.request.axes;
    if (line.along == 1) std::swap(axes[0], axes[1]);
    axes[0] = {
        axes[0].parameter, axes[0].name, line.within, {}, {}, line.within.width() / steps_across};
    Accuracy& accuracy = options.request.accuracy;
    accuracy.tolerance = std::max(accuracy.tolerance, audit_tolerance);
    accuracy.count = 2;
    options.request.limits.keep_orbits = false;
    options.request.limits.lists_roots = false;
    options.request.limits.max_points = 0;
    Settings home = first_line_.home();
    home[axes_[0].parameter] = beside_home();
    home[axes[0].parameter] = std::clamp(home[axes[0].parameter], line.within.min, line.within.max);
    home[axes[1].parameter] = line.level;
    try {
      return std::make_shared<Survey>(system_, home, std::move(options), true);
    } catch (const BadInput&) {
      return nullptr;  // the model has no meaning there
    }
  }

  static void take_forks(const Line& line) {
    line.survey->explorer().take_forks();
    line.survey->explorer().explore(Stage::orbits, 1);
  }

  /// Takes one step of the survey on each line while the allowance lasts, and follows the curves
  /// that it shows. Returns the lines that have had it. They go in batches, as many as the
  /// allowance seems to cover, and never on the chance: a step changes its line, whatever the
  /// number of threads.
  template <class Step>
  std::vector<Line> on_each(std::vector<Line> lines, Step step, double allowance) {
    double spent = 0;
    int first = 0;
    while (first < count(lines) && spent < allowance && !is_interrupted()) {
      const double covered = first == 0 ? 0 : first * (allowance - spent) / spent / 2;
      Vector work(static_cast<int>(std::fmin(count(lines) - first, 1 + covered)), 0.0);
      run_in_parallel(count(work), options_.threads, [&](int k) {
        Line& line = lines[first + k];
        const double before = work_done;
        try {
          step(line);
        } catch (const std::runtime_error&) {
          line.has_failed = true;
        }
        work[k] = work_done - before;
      });
      spent = std::accumulate(work.begin(), work.end(), spent);
      first += count(work);
    }
    allowance_ -= spent;
    lines.resize(first);
    failed_lines_ +=
        static_cast<int>(std::erase_if(lines, [](const Line& line) { return line.has_failed; }));
    std::erase_if(lines, [](const Line& line) { return !line.survey; });
    for (const Line& line : lines)
      curves_.adopt_curve_seeds(line.survey->explorer(), line.along == 1, line.is_marked);
    curves_.explore(Stage::curves, options_.threads);
    return lines;
  }

  /// Equilibria are cheap, so all lines have them before any has its orbits. Each pass may take
  /// half of what is left.
  std::vector<Line> with_equilibria(std::vector<Line> lines) {
    const auto add_equilibria = [this](Line& line) {
      line.survey = survey_of(line);
      if (line.survey) line.survey->add_equilibria(1, line.equilibria);
    };
    return on_each(std::move(lines), add_equilibria, allowance_ / 2);
  }

  /// A closed branch of equilibria lies between two passages of curves of folds.
  [[nodiscard]] Vector between_folds(const Line& line) const {
    Vector passages;
    for (const Ledger::Entry& entry : curves_.ledger().entries()) {
      if (entry.branch.kind != BranchKind{Solutions::equilibria, EventType::fold}) continue;
      for (const PointRecord& point : entry.branch.points) {
        if (value(point, 1 - line.along) == line.level)
          passages.push_back(value(point, line.along));
      }
    }
    std::ranges::sort(passages);
    Vector middles;
    for (int k = 1; k < count(passages); ++k)
      middles.push_back(std::midpoint(passages[k - 1], passages[k]));
    return middles;
  }

  /// Adds the orbits to lines that have their equilibria. Returns the number of complete lines.
  int complete(std::vector<Line> lines, bool with_forks) {
    const auto add_orbits = [with_forks](Line& line) {
      if (with_forks) line.survey->explorer().take_forks();
      line.survey->add_orbits(1, line.orbits);
    };
    if (curves_.is_wanted(Stage::orbits))
      lines = on_each(std::move(lines), add_orbits, allowance_ / 2);
    std::ranges::copy_if(lines, std::back_inserter(whole_lines_), [this](const Line& line) {
      return line.wants_orbits && line.within.width() == axes_[line.along].within.width();
    });
    return count(lines);
  }

  void note_failures() {
    const auto is_cut = [](const Line& line) {
      return !cut_stretches(line.survey->explorer(), line.survey->axis()).empty();
    };
    if (const auto failed = failed_lines_ + std::ranges::count_if(whole_lines_, is_cut); failed > 0)
      curves_.omit(formatted(
          "on {} of the further lines across the box, a stable branch was not followed to its end",
          failed));
  }

  /// Where two lines cross at a mark of both, each gets the stable orbits that only the other has
  /// found.
  void share_orbits() {
    if (!curves_.is_wanted(Stage::orbits)) return;
    for (Line& line : whole_lines_) {
      line.orbits.clear();
      for (const Line& other : whole_lines_) {
        if (other.along != line.along)
          std::ranges::move(other.survey->stable_orbits_at(line.level),
                            std::back_inserter(line.orbits));
      }
      if (line.along == 1 && line.level != beside_home())
        first_line_.adopt_orbits(line.survey->stable_orbits_at(home(1)), options_.threads);
    }
    on_each(
        whole_lines_, [](Line& line) { line.survey->adopt_orbits(line.orbits, 1); },
        allowance_ / 2);
  }

  /// Four short lines that enclose a corner, so that the missing curve has to cross one.
  void enclose(const Corner& corner, double size, std::vector<Line>& lines) const {
    const double aside = 0.02 * size;  // of the box, as is the next
    const double half_length = 0.12 * size + corner.doubt;
    const auto near = [&](int axis, double share) {
      const Range& within = axes_[axis].within;
      return std::clamp(value(corner.point, axis) + share * within.width(), within.min, within.max);
    };
    for (const int along : {0, 1}) {
      for (const double side : {-1, 1}) {
        Line line{along,
                  near(1 - along, side * (aside + corner.doubt)),
                  {near(along, -half_length), near(along, half_length)},
                  false,
                  corner.needs_orbits};
        PointRecord guess = corner.point;
        guess.parameters[axes_[1 - along].parameter] = line.level;
        (corner.solutions == Solutions::orbits ? line.orbits : line.equilibria)
            .push_back(std::move(guess));
        lines.push_back(std::move(line));
      }
    }
  }

  /// Looks around the corners of the curves that are new, and then closer where that has not
  /// helped. A curve that is found in this way may have corners of its own.
  void look_around_corners() {
    const int first = std::exchange(enclosed_curves_, count(curves_.ledger().entries()));
    if (!options_.only.empty() || first == enclosed_curves_) return;
    for (const double size : {1.0, 0.1}) {
      std::vector<Line> lines;
      for (const Corner& corner :
           lone_corners(curves_.ledger(), curves_.is_wanted(Stage::orbits))) {
        if (corner.entry >= first && corner.entry < enclosed_curves_) enclose(corner, size, lines);
      }
      complete(with_equilibria(std::move(lines)), true);
    }
    look_around_corners();
  }

  void sample(Survey& line, int number, int along, double level, RegionMap& map) const {
    Explorer& branches = line.explorer();
    std::vector<Range> doubts = cut_stretches(branches, line.axis());
    if (&line != &first_line_)
      std::ranges::copy(open_stretches(branches, line.axis()), std::back_inserter(doubts));
    for (int k = 0; k < RegionMap::size; ++k) {
      const double at =
          axes_[along].within.min + axes_[along].within.width() * (k + 0.5) / RegionMap::size;
      if (is_in(doubts, at)) continue;
      const std::optional<int> equilibria =
          stable_count(branches, line.axis(), Solutions::equilibria, at);
      const std::optional<int> orbits = stable_count(branches, line.axis(), Solutions::orbits, at);
      if (equilibria && orbits)
        map.add({along == 0 ? at : level, along == 0 ? level : at, *equilibria, *orbits, number});
    }
  }

  RegionMap sampled_map() {
    std::vector<const Branch*> boundaries;
    for (const Ledger::Entry& entry : curves_.ledger().entries()) {
      if (entry.branch.kind.curve && !entry.repeats) boundaries.push_back(&entry.branch);
    }
    RegionMap map(axes_[0], axes_[1], boundaries);
    sample(first_line_, -1, 0, home(1), map);
    for (int k = 0; k < count(whole_lines_); ++k) {
      const Line& line = whole_lines_[k];
      sample(*line.survey, k, line.along, line.level, map);
    }
    return map;
  }

  /// The lines that may have missed a stable solution look again. Returns whether there were any.
  bool check(std::span<const Sample2d> suspects) {
    std::vector<Line> lines;
    for (int k = 0; k < count(whole_lines_); ++k) {
      Line line = whole_lines_[k];
      for (const Sample2d& sample : suspects) {
        if (sample.line == k) line.doubted.push_back(line.along == 0 ? sample.x : sample.y);
      }
      if (!line.doubted.empty()) lines.push_back(std::move(line));
    }
    const auto look_again = [](Line& line) {
      for (const double value : line.doubted) line.survey->look_again_at(value);
    };
    return !on_each(std::move(lines), look_again, allowance_).empty();
  }

  /// A region that no line has crossed gets a line of its own, which may show further curves.
  std::vector<Region> name_regions() {
    RegionMap map = sampled_map();
    if (const Vector levels = map.levels_through_unsampled();
        options_.effort > 0 && !levels.empty()) {
      std::vector<Line> lines;
      for (const double level : levels) lines.push_back({0, level, axes_[0].within, false});
      complete(with_equilibria(std::move(lines)), true);
      map = sampled_map();
    }
    constexpr int most_checks = 3;
    for (int round = 0; round < most_checks && check(map.suspects()); ++round) map = sampled_map();
    if (const int unnamed = map.unsampled_parts(); unnamed > 0)
      curves_.omit(formatted(
          "the stable solutions were not counted in {} of the regions; see --effort", unnamed));
    if (const auto samples = map.disagreement()) {
      const auto& [one, other] = *samples;
      curves_.omit(formatted(
          "the stable solutions differ between {} and {}, across a boundary that is not drawn",
          place(one.x, one.y), place(other.x, other.y)));
    }
    std::vector<Region> regions = map.regions();
    for (Region& region : regions) {
      if (!options_.orbits) region.stable_orbits.reset();
    }
    return regions;
  }

  System& system_;
  const DiagramOptions& options_;
  const std::vector<ParameterRange>& axes_;
  Survey& first_line_;
  Explorer& curves_;
  /// The work that is left for the lines.
  double allowance_ = 0;
  /// The entries of the ledger before this one have had their corners enclosed.
  int enclosed_curves_ = 0;
  int failed_lines_ = 0;
  /// Those that cross the box, with all their branches.
  std::vector<Line> whole_lines_;
};

}  // namespace

std::vector<Region> explore_plane(System& system, const DiagramOptions& options,
                                  Survey& first_line) {
  return PlaneAudit(system, options, first_line).run();
}

}  // namespace orbitau::core
