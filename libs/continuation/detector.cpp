#include "continuation/detector.hpp"

namespace orbitau::core::continuation {
namespace {

/// Growth rates that differ by less belong to a pair, or to a multiple eigenvalue.
constexpr double same_growth = 1e-9;
/// Zeros that are closer along the curve are one.
constexpr double same_place = 1e-6;

int nearest_to_zero(const std::vector<Test>& growth) {
  const auto size = [](const Test& rate) { return std::abs(rate.value); };
  return static_cast<int>(std::ranges::min_element(growth, {}, size) - growth.begin());
}

}  // namespace

/// The work on one step, with its own copy of the memory.
class Detector::Step {
 public:
  Step(const Detector& detector, const Arc& arc, const Samples& samples, bool insist)
      : problem_(*detector.problem_),
        accuracy_(detector.accuracy_),
        memory_(detector.memory_),
        arc_(arc),
        samples_(samples),
        tests_(count(samples.at(0).tests)),
        insist_(insist) {}

  // Branch points come first, since nothing else can be located on top of one.
  bool run() {
    int functions = tests_;
    for (const auto& [at, point] : samples_)
      functions = std::max(functions, tests_ + count(point.growth));
    std::vector<Watch>& watches = memory_.watches;
    if (functions > count(watches)) {
      const bool inherits = count(watches) > tests_ && watches.back().sign < 0;
      watches.resize(functions, inherits ? Watch(watches.back()) : Watch{});
    }
    for (const bool singular : {true, false}) {
      for (int function = 0; function < tests_; ++function) {
        if (is_singular(samples_.at(1), function) == singular && !follow(function)) return false;
      }
    }
    for (int function = tests_; function < count(watches); ++function) {
      if (!follow(function)) return false;
    }
    return true;
  }

  std::vector<TestZero> finish(Memory& memory) {
    memory = std::move(memory_);
    memory.before.tests = samples_.at(0).tests;
    memory.before.growth = samples_.at(0).growth;
    memory.last_length = arc_.length();
    memory.travelled += arc_.length();
    ++memory.points;
    std::ranges::stable_sort(found_, {}, &Found::at);
    std::vector<TestZero> events;
    for (Found& found : found_) events.push_back(std::move(found.event));
    return events;
  }

 private:
  struct Found {
    double at = 0;
    TestZero event;
  };
  /// A function has opposite sure signs at these places.
  struct Bracket {
    int function = 0;
    Sample left, right;

    [[nodiscard]] bool holds(double at) const {
      return at >= left.at - same_place && at <= right.at + same_place;
    }
    [[nodiscard]] double slope() const { return (right.value - left.value) / (right.at - left.at); }
  };

  static bool is_singular(const Point& point, int function) {
    return reading(point, function).zero == Zero::branching;
  }
  [[nodiscard]] double along_curve(double at) const {
    return memory_.travelled + at * arc_.length();
  }
  [[nodiscard]] Sample on_arc(Sample sample) const {
    return {(sample.at - memory_.travelled) / arc_.length(), sample.value};
  }

  bool follow(int function) {
    Watch& watch = memory_.watches[function];
    for (auto sample = samples_.find(0); sample != samples_.end(); ++sample) {
      const auto& [at, point] = *sample;
      const Test test = reading(point, function);
      if (test.sign() == 0) {
        if (watch.sign != 0) note_unsure(watch, function, at, point);
        continue;
      }
      const Bracket bracket{function, watch.sure, {along_curve(at), test.value}};
      if (test.sign() == -watch.sign && !is_accounted_for(bracket) &&
          !add_event(bracket, watch, is_singular(point, function)))
        return false;
      watch = {};
      watch.sign = test.sign();
      watch.sure = bracket.right;
    }
    return true;
  }

  void note_unsure(Watch& watch, int function, double at, const Point& point) {
    const View values = View(point.unknowns).last(problem_.parameters());
    if (!watch.smallest) watch.lowest = watch.highest = {values.begin(), values.end()};
    for (int j = 0; j < count(values); ++j) {
      watch.lowest[j] = std::min(watch.lowest[j], values[j]);
      watch.highest[j] = std::max(watch.highest[j], values[j]);
    }
    const double size = std::abs(reading(point, function).value);
    if (watch.smallest &&
        (std::isnan(size) || size >= std::abs(reading(*watch.smallest, function).value)))
      return;
    watch.smallest = std::make_shared<const Point>(point);
    watch.smallest_at = along_curve(at);
    watch.smallest_after = memory_.points;
  }

  /// The parameter turns where a pitchfork's side branch meets the main one. That is no fold, and
  /// neither is a turn that the branch point's own error cannot tell from it.
  [[nodiscard]] bool turns_at(const TestZero& event, const Test& fold, double slope) const {
    const double distance = std::abs(fold.value / slope);
    const double rise = distance * std::abs(event.point.tangent.back()) / 2;
    return fold.sign() == 0 || distance < same_place || rise < event.errors.back();
  }

  /// By an event that has been found through another function.
  bool is_accounted_for(const Bracket& bracket) {
    const int rank = bracket.function - tests_;
    const auto claims = [&](const Claim& claim) {
      return claim.rank == rank && bracket.holds(claim.at);
    };
    if (std::ranges::any_of(memory_.claims, claims)) return true;
    for (Found& found : found_) {
      TestZero& event = found.event;
      const Test there = reading(event.point, bracket.function);
      if (!bracket.holds(found.at)) continue;
      if (rank < 0 && there.zero == Zero::crossing && is_singular(event.point, event.test) &&
          turns_at(event, there, bracket.slope())) {
        event.point.tests[bracket.function].value = 0;
        return true;
      }
      if (rank >= 0 && rank < count(event.point.growth) && event.test == TestZero::by_growth &&
          std::abs(there.value) < same_growth) {
        event.ranks.push_back(rank);
        return true;
      }
    }
    return false;
  }

  std::optional<Location> locate(const Bracket& bracket, const Watch& watch, bool singular) {
    const int function = bracket.function;
    Sample left = on_arc(bracket.left);
    const Sample right = on_arc(bracket.right);
    if (singular && left.at >= -1.001 * memory_.last_length / arc_.length())
      return locate_singular(arc_, function, left, right, accuracy_);
    if (left.at < 0) left = {0, reading(samples_.at(0), function).value};
    const bool lingered =
        watch.smallest && watch.lowest != watch.highest && bracket.left.at < memory_.travelled;
    if (!lingered && left.value * right.value < 0)
      return locate_regular(arc_, function, left, right, accuracy_);
    if (!watch.smallest) return std::nullopt;
    // The zero lies among the points at which the sign was unsure.
    Location location{on_arc({watch.smallest_at, 0}).at, *watch.smallest, {}};
    sharpen(problem_, location, function, bracket.slope(), accuracy_);
    for (int j = 0; j < count(location.errors); ++j)
      location.errors[j] += watch.highest[j] - watch.lowest[j];
    return location;
  }

  /// The step's end, with the step's length as the doubt.
  [[nodiscard]] Location whole_step() const {
    Location location{1, samples_.at(1), {}};
    for (int j = 0; j < problem_.parameters(); ++j) {
      location.errors.push_back(std::abs(arc_.parameter(j, 1) - arc_.parameter(j, 0)) +
                                std::abs(arc_.parameter(j, 1) - arc_.parameter(j, 0.5)));
    }
    return location;
  }

  bool add_event(const Bracket& bracket, const Watch& watch, bool singular) {
    std::optional<Location> location = locate(bracket, watch, singular);
    if (!location && !insist_) return false;
    if (!location) location = whole_step();
    const double at = along_curve(location->at);
    TestZero event;
    event.point = std::move(location->point);
    event.errors = std::move(location->errors);
    event.after = location->at < 0 && watch.smallest ? watch.smallest_after : memory_.points;
    event.at = location->at;
    event.sign_after = -watch.sign;
    const std::vector<Test>& growth = event.point.growth;
    const auto is_claimed = [&](int rank, double from, double to) {
      return std::ranges::any_of(memory_.claims, [&](const Claim& claim) {
        return claim.rank == rank && claim.at >= from - same_place && claim.at <= to + same_place;
      });
    };
    if (bracket.function >= tests_) {
      const double own = reading(event.point, bracket.function).value;
      for (int rank = 0; rank < count(growth); ++rank) {
        if (std::abs(growth[rank].value - own) < same_growth && !is_claimed(rank, at, at))
          event.ranks.push_back(rank);
      }
      for (const int rank : event.ranks) memory_.claims.push_back({at, rank});
      if (event.ranks.empty()) return true;
    } else {
      event.test = bracket.function;
      if (reading(event.point, event.test).zero != Zero::plain && !growth.empty()) {
        const int rank = nearest_to_zero(growth);
        // While this function was unsure, the growth rate may have told the same.
        if (bracket.left.at < memory_.travelled &&
            is_claimed(rank, bracket.left.at, memory_.travelled))
          return true;
        memory_.claims.push_back({at, rank});
      }
    }
    found_.push_back({at, std::move(event)});
    return true;
  }

  Problem& problem_;
  const EventAccuracy& accuracy_;
  Memory memory_;
  const Arc& arc_;
  const Samples& samples_;
  int tests_;
  bool insist_;
  std::vector<Found> found_;
};

std::optional<std::vector<TestZero>> Detector::examine(const Arc& arc, const Point& from,
                                                       const Point& to, bool insist) {
  if (to.tests.empty() && to.growth.empty()) {
    ++memory_.points;
    return std::vector<TestZero>{};
  }
  Samples samples;
  samples.emplace(0.0, from);
  samples.emplace(1.0, to);
  if (memory_.last_length > 0) samples.emplace(-memory_.last_length / arc.length(), memory_.before);
  if (!insist && !scan(arc, samples)) return std::nullopt;
  Step step(*this, arc, samples, insist);
  if (!step.run()) return std::nullopt;
  return step.finish(memory_);
}

}  // namespace orbitau::core::continuation
