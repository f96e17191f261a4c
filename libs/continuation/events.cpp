#include "continuation/events.hpp"

#include <utility>

#include "continuation/locator.hpp"
#include "numerics/scalar.hpp"

namespace orbitau::core {
namespace {

int outside_count(const Spectrum& spectrum) {
  return static_cast<int>(std::ranges::count_if(spectrum.multipliers, [](const Multiplier& m) {
    return !m.trivial && std::norm(m.value) > 1;
  }));
}

/// How near the circle a multiplier can be without saying on which side it is.
double noise_of(const Spectrum& spectrum) {
  return std::fmin(1e-3, std::fmax(1e-9, 10 * spectrum.trivial_error));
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

}  // namespace

std::string_view name_of(EventType type) {
  constexpr std::array names{"hopf", "fold", "branch-point", "period-doubling", "torus"};
  return names[static_cast<int>(type)];
}

void EventFinder::scan(Segment& segment, const Probe& left, const Probe& right, int depth,
                       std::vector<Crossing>& found) {
  constexpr int deepest = 12;
  const int before = outside_count(left.spectrum);
  const int after = outside_count(right.spectrum);
  const int net = std::abs(after - before);
  const bool one_pair = net == 2 && ranked(left.spectrum, std::min(before, after)).imag() != 0;
  const bool hides = paired_crossings(left.spectrum, right.spectrum) > net ||
                     flips_sign(left.spectrum, right.spectrum);
  // Crossings in one direction are told apart by rank, but a few halvings keep each rank smooth.
  if ((hides && depth < deepest) || (net > 1 && !one_pair && depth < 2)) {
    if (const std::optional<Probe> middle = segment.probe(std::lerp(left.at, right.at, 0.47))) {
      scan(segment, left, *middle, depth + 1, found);
      scan(segment, *middle, right, depth + 1, found);
      return;
    }
  }
  if (hides && net == 0 && depth == deepest) {  // one leaves just as another enters
    for (const int rank : {before - 1, before}) {
      const Complex multiplier = ranked(left.spectrum, rank);
      if (std::abs(std::abs(multiplier) - 1) < 1e-3)
        found.push_back({type_of(multiplier, turns_), left, false});
    }
  }
  for (int rank = std::min(before, after); rank < std::max(before, after); ++rank) {
    const auto is_on_circle = [rank](const Spectrum& spectrum) {
      return std::abs(std::abs(ranked(spectrum, rank)) - 1) < noise_of(spectrum);
    };
    if (is_on_circle(left.spectrum) && is_on_circle(right.spectrum)) continue;
    std::optional<Crossing> crossing = locate_crossing(segment, left, right, rank, turns_);
    if (!crossing) continue;
    if (crossing->type == EventType::torus) ++rank;  // its conjugate
    found.push_back(std::move(*crossing));
  }
}

std::vector<Crossing> EventFinder::between(const Probe& start, const Probe& end) {
  turns_ = start.station.tangent.parameter * end.station.tangent.parameter < 0;
  const bool quiet =
      outside_count(start.spectrum) == outside_count(end.spectrum) &&
      (outside_count(end.spectrum) == 0 || (paired_crossings(start.spectrum, end.spectrum) == 0 &&
                                            !flips_sign(start.spectrum, end.spectrum)));
  if ((quiet && !turns_) || end.spectrum.essential_radius >= 1) return {};
  Segment segment(system_, analyzer_, metric_, parameter_, start, end);
  std::vector<Crossing> found;
  scan(segment, at_place(start, 0), at_place(end, 1), 0, found);

  // Of several passages through 1, the fold is the one at which the parameter goes farthest.
  Crossing* fold = nullptr;
  const double heading = start.station.tangent.parameter;
  for (Crossing& crossing : found) {
    if (crossing.type != EventType::fold) continue;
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
  std::ranges::sort(found, {}, [](const Crossing& crossing) { return crossing.probe.at; });
  return found;
}

std::vector<Crossing> EventFinder::excursion(const Probe& first, const Probe& second,
                                             const Probe& third, bool& in_first) {
  constexpr int most_probes = 6;
  const int outside = outside_count(second.spectrum);
  if (outside_count(first.spectrum) != outside || outside_count(third.spectrum) != outside)
    return {};
  for (const int rank : {outside, outside - 1}) {
    // The gap to the circle is least at the middle point. Its least value is sought by parabolas.
    const auto gap = [&](const Probe& probe) {
      return (rank == outside ? 1 : -1) * (1 - std::abs(ranked(probe.spectrum, rank)));
    };
    if (rank < 0 || gap(second) >= gap(first) || gap(second) > gap(third)) continue;
    const double rise = std::max(gap(first), gap(third)) - gap(second);
    if (gap(second) > 2 * rise || rise < noise_of(second.spectrum)) continue;
    std::array<Segment, 2> segments{
        Segment(system_, analyzer_, metric_, parameter_, first, second),
        Segment(system_, analyzer_, metric_, parameter_, second, third)};
    const double before = segments[0].length();
    const double after = segments[1].length();
    std::array<Sample, 3> known{{{-before, gap(first)}, {0, gap(second)}, {after, gap(third)}}};
    for (int probes = 0; probes < most_probes; ++probes) {
      const double left_slope = (known[1].value - known[0].value) / (known[1].at - known[0].at);
      const double right_slope = (known[2].value - known[1].value) / (known[2].at - known[1].at);
      const double vertex = std::lerp(known[0].at + known[1].at, known[1].at + known[2].at,
                                      left_slope / (left_slope - right_slope)) /
                            2;
      in_first = vertex < 0;
      Segment& segment = segments[in_first ? 0 : 1];
      const std::optional<Probe> probe =
          std::isfinite(vertex) ? segment.probe(in_first ? 1 + vertex / before : vertex / after)
                                : std::nullopt;
      if (!probe) break;
      if (gap(*probe) < -noise_of(probe->spectrum)) {
        std::vector<Crossing> found;
        turns_ = false;
        scan(segment, at_place(in_first ? first : second, 0), *probe, 0, found);
        scan(segment, *probe, at_place(in_first ? second : third, 1), 0, found);
        return found;
      }
      const Sample sample{vertex, gap(*probe)};
      if (std::abs(sample.value - known[1].value) < 0.1 * sample.value) break;
      const int side = vertex < known[1].at ? 0 : 2;
      if (sample.value < known[1].value) {
        known[2 - side] = std::exchange(known[1], sample);
      } else {
        known[side] = sample;
      }
    }
  }
  return {};
}

}  // namespace orbitau::core
