#include "plot/quantity.hpp"

namespace orbitau::report {
namespace {

bool is_one_constant(const std::vector<Track>& tracks) {
  if (tracks.size() != 1) return false;
  const std::vector<Node>& nodes = tracks[0].nodes;
  return std::ranges::all_of(nodes, [&nodes](const Node& node) {
    return node.leading && node.minima == nodes[0].minima && node.maxima == nodes[0].minima &&
           node.rates == nodes[0].rates;
  });
}

double rate_at(const Node& node, const std::string& angle) {
  const auto found = std::ranges::find(node.rates, angle, &NamedValues::value_type::first);
  return found == node.rates.end() ? 0.0 : found->second;
}

/// Whether the angle advances, and no steady rotation gives it a distance from another angle.
bool only_advances(const std::vector<Track>& tracks, const std::string& angle, int state) {
  bool advances = false;
  for (const Track& track : tracks) {
    for (const Node& node : track.nodes) {
      if (rate_at(node, angle) == 0) continue;
      if (!track.of_orbits && node.minima[state] != 0) return false;
      advances = true;
    }
  }
  return advances;
}

/// Whether a point has nearly the value at which its branch runs off to infinity.
bool is_at_pole(const Track& track, const Node& node, const Range& x) {
  constexpr double share_of_width = 0.002;
  const auto is_near = [&](int end, const Node& last) {
    return track.ends[end].stop == Stop::unbounded &&
           std::abs(node.x - last.x) < share_of_width * x.width();
  };
  return is_near(0, track.nodes.front()) || is_near(1, track.nodes.back());
}

}  // namespace

Quantity quantity_for(const std::vector<Track>& tracks, const std::string& name, int state) {
  constexpr double least_modulus = 1e-16;
  const bool has_orbits = std::ranges::any_of(tracks, &Track::of_orbits);
  if (is_one_constant(tracks)) {
    const auto growth = [=](const Node& node) {
      const Complex leading = node.leading.value_or(0);
      const double rate =
          has_orbits ? std::log10(std::max(std::abs(leading), least_modulus)) : leading.real();
      return Range{rate, rate};
    };
    return {has_orbits ? "log10 of the largest |multiplier|" : "real part of the rightmost root",
            growth, true};
  }
  if (only_advances(tracks, name, state)) {
    return {"mean rate of " + name, [name](const Node& node) {
              return Range{rate_at(node, name), rate_at(node, name)};
            }};
  }
  return {has_orbits ? name + " (min and max for orbits)" : name, [state](const Node& node) {
            return Range{node.minima[state], node.maxima[state]};
          }};
}

Range limits_for(const std::vector<Track>& tracks, const Quantity& quantity, const Range& x) {
  // A runaway branch is cut at twice the size that this share of its points stay below.
  constexpr double shown_share = 0.6;
  Range range;
  for (const Track& track : tracks) {
    Vector sizes;
    for (const Node& node : track.nodes) sizes.push_back(quantity.at(node).magnitude());
    std::ranges::sort(sizes);
    const bool runs_off = std::ranges::count(track.ends, Stop::unbounded, &Ending::stop) > 0;
    for (const Node& node : track.nodes) {
      const Range heights = quantity.at(node);
      if (runs_off && node.event == nullptr &&
          (heights.magnitude() > 2 * sizes[static_cast<int>(shown_share * (count(sizes) - 1))] ||
           is_at_pole(track, node, x)))
        continue;
      range.include(heights.min);
      range.include(heights.max);
    }
  }
  return padded(range);
}

}  // namespace orbitau::report
