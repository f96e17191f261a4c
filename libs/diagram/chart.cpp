#include "diagram/chart.hpp"

#include <atomic>

#include "analysis/first_orbit.hpp"
#include "families/orbits/orbit_record.hpp"
#include "support/cancellation.hpp"
#include "support/limits.hpp"
#include "support/log.hpp"
#include "support/parallel.hpp"

namespace orbitau::core {
namespace {

constexpr int steps_between_cells = 80;
constexpr int steps_to_the_grid = 600;

int nearest_index(const Axis& axis, double value) {
  const auto nearest = std::ranges::min_element(
      axis.values, {}, [value](double at) { return std::abs(at - value); });
  return static_cast<int>(nearest - axis.values.begin());
}

/// Visits `start`, then the indices above it, then those below. Each direction begins anew from the
/// state that `start` left.
template <class State, class Visit>
void outwards(int start, int size, State state, Visit visit) {
  visit(start, state);
  for (const int step : {1, -1}) {
    State carried = state;
    for (int k = start + step; k >= 0 && k < size; k += step) visit(k, carried);
  }
}

class ChartRun {
 public:
  ChartRun(System& system, const ChartOptions& options)
      : system_(system),
        options_(options),
        linear_(system.forced() && system.is_linear()),
        accuracy_{.tolerance = options.tolerance, .count = system.forced() ? 1 : 2},
        chart_{options.x,
               options.y,
               std::vector<Vector>(options.y.values.size(),
                                   Vector(options.x.values.size(), not_a_number)),
               std::vector(options.y.values.size(),
                           std::vector(options.x.values.size(), Stability::undecided)),
               0,
               {}},
        seeds_(options.y.values.size()),
        failures_(options.y.values.size()) {
    accuracy_.validate();
    for (const Axis* axis : {&options.x, &options.y})
      system.set_parameter(axis->parameter, system.parameter(axis->parameter));
    if (!linear_) column_ = nearest_index(options.x, system.parameter(options.x.parameter));
  }

  std::vector<std::optional<PointRecord>> starts() {
    plant_seeds();
    return std::move(seeds_);
  }

  Chart run() {
    const Settings settings = system_.settings();
    if (options_.row_starts.empty()) plant_seeds();
    for (int row = 0; row < count(options_.row_starts); ++row) {
      if (!options_.row_starts[row]) continue;
      move_to(system_, options_.x.values[column_], options_.y.values[row]);
      seeds_[row] = bare_record(system_.parameters(), *options_.row_starts[row]);
    }
    const std::size_t cells = options_.x.values.size() * options_.y.values.size();
    const Activity activity([&] { return formatted("cell {} of {}", done_.load(), cells); });
    run_in_parallel(count(seeds_), options_.threads, [&](int row) { compute_row(row, settings); });
    for (int row = 0; row < count(seeds_); ++row) {
      chart_.failed += static_cast<int>(std::ranges::count_if(
          chart_.radius[row], [](double radius) { return std::isnan(radius); }));
      if (chart_.first_failure.empty()) chart_.first_failure = failures_[row];
    }
    chart_.interrupted = done_ < cells;
    return std::move(chart_);
  }

 private:
  void move_to(System& system, double x, double y) const {
    system.set_parameter(options_.x.parameter, x);
    system.set_parameter(options_.y.parameter, y);
  }

  std::optional<PointRecord> carry(System& system, Collocation& collocation,
                                   const PointRecord& seed, double x, double y,
                                   int most_steps) const {
    try {
      const PointRecord halfway =
          carry_orbit(system, collocation, seed, options_.y.parameter, y, most_steps);
      return carry_orbit(system, collocation, halfway, options_.x.parameter, x, most_steps);
    } catch (const std::runtime_error& failure) {
      log::debug("{}", failure.what());
      return std::nullopt;
    }
  }

  /// Carries the model's own orbit along the column that is nearest to it.
  void plant_seeds() {
    if (linear_) return;
    const int first_row = nearest_index(options_.y, system_.parameter(options_.y.parameter));
    Analyzer analyzer(system_, accuracy_);
    PointRecord first;
    try {
      first = orbit_record(system_, solve(system_, analyzer, options_.start));
    } catch (const NoResult& failure) {
      if (options_.start.hopf || options_.start.orbit) throw;
      return log::debug("no orbit at the model's own parameters: {}", failure.what());
    }
    outwards(first_row, count(seeds_), first, [&](int row, PointRecord& seed) {
      seeds_[row] = carry(system_, analyzer.collocation(), seed, options_.x.values[column_],
                          options_.y.values[row], steps_to_the_grid);
      if (seeds_[row]) seed = *seeds_[row];
    });
  }

  Solution solve_cell(System& system, Analyzer& analyzer, const std::optional<PointRecord>& seed,
                      double x, double y) const {
    move_to(system, x, y);
    std::string violation = system.violation();
    if (violation.empty()) violation = system.period_violation();
    if (!violation.empty()) throw NoResult(violation);
    const std::optional<PointRecord> orbit =
        seed ? carry(system, analyzer.collocation(), *seed, x, y, steps_between_cells)
             : std::nullopt;
    move_to(system, x, y);
    return orbit ? analyzer.analyze(solution_of(*orbit).orbit, {})
                 : solve_from_history(system, analyzer);
  }

  void compute_row(int row, const Settings& settings) {
    System system(system_.shared_model(), settings);
    Analyzer analyzer(system, accuracy_);
    const double y = options_.y.values[row];
    outwards(column_, count(options_.x.values), seeds_[row],
             [&](int column, std::optional<PointRecord>& seed) {
               const double x = options_.x.values[column];
               poll();
               std::string failure;
               try {
                 Solution solution = solve_cell(system, analyzer, seed, x, y);
                 failure = solution.shortfall;
                 const Multiplier* dominant = solution.spectrum.dominant();
                 if (failure.empty()) {
                   chart_.stability[row][column] = solution.verdict.stability;
                   chart_.radius[row][column] =
                       std::max(dominant != nullptr ? std::abs(dominant->value) : 0.0,
                                solution.spectrum.essential_radius);
                 }
                 if (!linear_) seed = bare_record(solution.parameters, std::move(solution.orbit));
               } catch (const std::runtime_error& error) {
                 failure = error.what();
                 seed.reset();
               }
               if (!failure.empty() && failures_[row].empty()) {
                 move_to(system, x, y);
                 failures_[row] =
                     formatted("at {}, {}: {}", system.describe_parameter(options_.x.parameter),
                               system.describe_parameter(options_.y.parameter), failure);
               }
               ++done_;
             });
  }

  System& system_;
  const ChartOptions& options_;
  bool linear_;
  Accuracy accuracy_;
  Chart chart_;
  int column_ = 0;
  std::vector<std::optional<PointRecord>> seeds_;
  std::vector<std::string> failures_;
  std::atomic<std::size_t> done_ = 0;
};

void require_grid(const ChartOptions& options) {
  if (options.x.parameter == options.y.parameter) refuse("the two axes need different parameters");
  if (options.x.values.empty() || options.y.values.empty())
    refuse("an axis needs at least one value");
  limits::require(static_cast<double>(options.x.values.size() * options.y.values.size()),
                  limits::chart_cells, "the number of cells");
  if (!options.row_starts.empty() && options.row_starts.size() != options.y.values.size())
    refuse("there has to be one start for each value of y");
}

}  // namespace

Chart compute_chart(System& system, const ChartOptions& options) {
  require_grid(options);
  return ChartRun(system, options).run();
}

std::vector<std::optional<PointRecord>> row_starts(System& system, const ChartOptions& options) {
  require_grid(options);
  return ChartRun(system, options).starts();
}

}  // namespace orbitau::core
