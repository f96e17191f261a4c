#include "bifurcation/events.hpp"

#include <utility>

#include "bifurcation/locator.hpp"

namespace orbitau::core {
namespace {

int outside_count(const Spectrum& spectrum) {
  return static_cast<int>(std::ranges::count_if(spectrum.multipliers, [](const Multiplier& m) {
    return !m.trivial && std::norm(m.value) > 1;
  }));
}

/// How near the circle a multiplier can be without saying on which side it is.
double noise_of(const Spectrum& spectrum) {
  double noise = std::fmax(1e-9, 10 * spectrum.trivial_error);
  for (const Multiplier& multiplier : spectrum.multipliers) {
    if (std::abs(std::abs(multiplier.value) - 1) < 1e-3) noise = std::fmax(noise, multiplier.error);
  }
  return std::fmin(1e-3, noise);
}

/// The number of multipliers that change sides, when each is paired with its nearest successor.
int paired_crossings(const Spectrum& left, const Spectrum& right) {
  struct Link {
    double distance;
    int from;
    int to;
  };
  const auto is_near = [](const Multiplier& m) {
    return !m.trivial && std::norm(m.value) > 0.04 && std::norm(m.value) < 25;
  };
  std::vector<Link> links;
  for (int i = 0; i < count(left.multipliers); ++i) {
    for (int j = 0; j < count(right.multipliers) && is_near(left.multipliers[i]); ++j) {
      if (is_near(right.multipliers[j]))
        links.push_back({std::norm(left.multipliers[i].value - right.multipliers[j].value), i, j});
    }
  }
  std::ranges::sort(links, {}, &Link::distance);
  std::vector<bool> left_taken(left.multipliers.size());
  std::vector<bool> right_taken(right.multipliers.size());
  int crossings = 0;
  for (const Link& link : links) {
    if (left_taken[link.from] || right_taken[link.to]) continue;
    left_taken[link.from] = right_taken[link.to] = true;
    const double before = std::abs(left.multipliers[link.from].value) - 1;
    const double after = std::abs(right.multipliers[link.to].value) - 1;
    if (before * after < 0 && std::abs(after - before) > noise_of(left) + noise_of(right))
      ++crossings;
  }
  return crossings;
}

/// A multiplier that goes from one side of the circle to the opposite one passes through it twice.
bool flips_sign(const Spectrum& left, const Spectrum& right) {
  const auto below_minus_one = [](const Spectrum& spectrum) {
    return std::ranges::count_if(spectrum.multipliers, [](const Multiplier& m) {
      return m.value.imag() == 0 && m.value.real() < -1 - 1e-6;
    });
  };
  return outside_count(left) == outside_count(right) &&
         (below_minus_one(left) - below_minus_one(right)) % 2 != 0;
}

Probe at_place(Probe probe, double at) {
  probe.at = at;
  return probe;
}

/// A multiplier that lingers at 1 crosses it at random. Such a run is one event for each
/// multiplier.
void drop_jitter(std::vector<Crossing>& found) {
  constexpr double at_one = 1e-4;
  for (int first = 0; first < count(found); ++first) {
    const auto multipliers = std::ranges::count_if(
        found[first].probe.spectrum.multipliers,
        [](const Multiplier& m) { return !m.trivial && std::abs(m.value - 1.0) < at_one; });
    const double value = found[first].probe.station.value;
    const auto begin = found.begin() + first;
    const auto end = std::find_if(begin, found.end(), [value](const Crossing& other) {
      return !other.passes_one() ||
             std::abs(other.probe.station.value - value) > 1e-5 * std::abs(value);
    });
    if (multipliers == 0 || end - begin <= 2 * multipliers) continue;
    std::rotate(begin, begin + (end - begin - multipliers) / 2, end);  // keep the middle ones
    found.erase(begin + multipliers, end);
  }
}

// On a steep branch the tangents' parameter parts are noise. The values still show a turn, and
// where even they stand still, a fold is the generic case.
bool shows_turn(const Probe& start, const Probe& inside, const Probe& end) {
  const double before = inside.station.value - start.station.value;
  const double after = end.station.value - inside.station.value;
  return (before * after < 0 && inside.at > 1e-3 && inside.at < 1 - 1e-3) ||
         std::abs(before) + std::abs(after) < 1e-9 * std::abs(inside.station.value);
}

}  // namespace

// Extrapolation undershoots a gap that is convex, as one with a dip is. Twice the slope covers
// more.
bool EventFinder::may_hide_crossings(Mark earlier, Mark left, Mark right) {
  const int before = outside_count(*left.spectrum);
  const int after = outside_count(*right.spectrum);
  if (before > 0 && after > 0 &&
      (paired_crossings(*left.spectrum, *right.spectrum) > std::abs(after - before) ||
       flips_sign(*left.spectrum, *right.spectrum))) {
    return true;
  }
  if (earlier.spectrum == nullptr) return false;
  const double reach = 2 * (right.at - left.at) / (left.at - earlier.at);
  const auto heads_for_circle = [&](int rank, bool outside) {
    const auto gap = [&](const Spectrum& spectrum) {
      const double modulus = std::abs(ranked(spectrum, rank));
      return 1 - (outside ? 1 / modulus : modulus);
    };
    const double fall = gap(*earlier.spectrum) - gap(*left.spectrum);
    return fall > noise_of(*left.spectrum) && gap(*left.spectrum) < reach * fall;
  };
  const int staying_outside = std::min(before, after);
  return heads_for_circle(std::max(before, after), false) ||
         (staying_outside > 0 && heads_for_circle(staying_outside - 1, true));
}

void EventFinder::scan(Segment& segment, Mark earlier, const Probe& left, const Probe& right,
                       int depth) {
  constexpr int deepest = 16;
  const Mark start{left.at, &left.spectrum};
  const bool hides = may_hide_crossings(earlier, start, {right.at, &right.spectrum});
  if (hides && depth < deepest && --probes_left_ > 0) {
    if (const std::optional<Probe> middle = segment.probe(std::lerp(left.at, right.at, 0.47))) {
      scan(segment, earlier, left, *middle, depth + 1);
      scan(segment, start, *middle, right, depth + 1);
      return;
    }
  }
  const int outside = outside_count(left.spectrum);
  if (outside != outside_count(right.spectrum))
    return locate_all(segment, earlier, left, right, depth);
  if (depth < deepest || paired_crossings(left.spectrum, right.spectrum) == 0) return;
  for (const int rank : {outside - 1, outside}) {  // one leaves just as another enters
    found_.push_back({type_of(ranked(left.spectrum, rank), turns_), left, false});
  }
}

void EventFinder::locate_all(Segment& segment, Mark earlier, const Probe& left, const Probe& right,
                             int depth) {
  const int fewer = std::min(outside_count(left.spectrum), outside_count(right.spectrum));
  const int more = std::max(outside_count(left.spectrum), outside_count(right.spectrum));
  for (int rank = fewer; rank < more; ++rank) {
    const auto is_on_circle = [rank](const Spectrum& spectrum) {
      return std::abs(std::abs(ranked(spectrum, rank)) - 1) < noise_of(spectrum);
    };
    if (is_on_circle(left.spectrum) && is_on_circle(right.spectrum)) continue;
    std::optional<Crossing> crossing = locate_crossing(segment, left, right, rank, turns_);
    if (!crossing) continue;
    const int critical = crossing->type == EventType::torus ? 2 : 1;
    // With other multipliers near, what lies on either side of this crossing gets its own scan.
    const auto is_near = [](const Multiplier& m) {
      return !m.trivial && std::abs(std::abs(m.value) - 1) < 0.3;
    };
    const bool alone =
        more - fewer == critical &&
        std::ranges::count_if(crossing->probe.spectrum.multipliers, is_near) <= critical;
    const double at = crossing->probe.at;
    constexpr double aside = 2e-4;
    if (!alone && right.at - left.at > 3 * aside && (probes_left_ -= 2) > 0) {
      const std::optional<Probe> below = at - aside > left.at ? segment.probe(at - aside) : left;
      const std::optional<Probe> above = at + aside < right.at ? segment.probe(at + aside) : right;
      if (below && above) {
        if (below->at > left.at) scan(segment, earlier, left, *below, depth);
        add_together(segment, *below, *above, *crossing);
        if (above->at < right.at)
          scan(segment, {below->at, &below->spectrum}, *above, right, depth);
        return;
      }
    }
    found_.push_back(std::move(*crossing));
    rank += critical - 1;
  }
}

// Multipliers that are on the circle at a located crossing cross there too.
void EventFinder::add_together(Segment& segment, const Probe& below, const Probe& above,
                               const Crossing& located) {
  const int fewer = std::min(outside_count(below.spectrum), outside_count(above.spectrum));
  const int more = std::max(outside_count(below.spectrum), outside_count(above.spectrum));
  if (fewer == more) found_.push_back(located);
  for (int rank = fewer; rank < more; ++rank) {
    const Complex multiplier = ranked(located.probe.spectrum, rank);
    const double travel =
        std::abs(std::abs(ranked(above.spectrum, rank)) - std::abs(ranked(below.spectrum, rank)));
    std::optional<Crossing> crossing = located;
    crossing->type = type_of(multiplier, turns_);
    if (std::abs(std::abs(multiplier) - 1) > 1e-10 + 1e-4 * travel)
      crossing = locate_crossing(segment, below, above, rank, turns_);
    if (!crossing) continue;
    rank += crossing->type == EventType::torus ? 1 : 0;
    found_.push_back(std::move(*crossing));
  }
}

std::vector<Crossing> EventFinder::between(const Probe* previous, const Probe& start,
                                           const Probe& end) {
  constexpr int most_probes = 400;
  turns_ = start.station.tangent.parameter * end.station.tangent.parameter < 0;
  const Mark earlier = previous != nullptr
                           ? Mark{-start.station.step / end.station.step, &previous->spectrum}
                           : Mark{};
  const bool quiet = outside_count(start.spectrum) == outside_count(end.spectrum) &&
                     !may_hide_crossings(earlier, {0, &start.spectrum}, {1, &end.spectrum});
  if ((quiet && !turns_) || end.spectrum.essential_radius >= 1) return {};
  Segment segment(system_, analyzer_, metric_, parameter_, start, end);
  probes_left_ = most_probes;
  scan(segment, earlier, at_place(start, 0), at_place(end, 1), 0);
  std::vector<Crossing> found = std::exchange(found_, {});
  const auto place = [](const Crossing& crossing) { return crossing.probe.at; };
  std::ranges::sort(found, {}, place);
  drop_jitter(found);

  // Of several passages through 1, the fold is the one at which the parameter goes farthest.
  Crossing* fold = nullptr;
  const double heading = start.station.tangent.parameter;
  for (Crossing& crossing : found) {
    if (!crossing.passes_one() || !(turns_ || shows_turn(start, crossing.probe, end))) continue;
    crossing.type = EventType::branch_point;
    if (fold == nullptr || heading * (crossing.probe.station.value - fold->probe.station.value) > 0)
      fold = &crossing;
  }
  if (fold != nullptr) {
    fold->type = EventType::fold;
  } else if (turns_) {
    if (std::optional<Crossing> touch = locate_touch(segment, start, end))
      found.push_back(std::move(*touch));
  }
  std::ranges::sort(found, {}, place);
  return found;
}

}  // namespace orbitau::core
