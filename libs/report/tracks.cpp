#include "report/tracks.hpp"

#include "support/format.hpp"

namespace orbitau::report {
namespace {

Node node_of(const EquilibriumPoint& point) {
  const Equilibrium& equilibrium = point.equilibrium;
  Node node{.x = point.value, .stability = equilibrium.stability, .unstable = equilibrium.unstable};
  for (const auto& state : equilibrium.state) node.minima.push_back(state.second);
  node.maxima = node.minima;
  const auto leading = std::ranges::find(equilibrium.roots, false, &CharacteristicRoot::trivial);
  if (leading != equilibrium.roots.end()) node.leading = leading->value;
  node.rates = equilibrium.rates;
  return node;
}

Node node_of(const BranchPoint& point) {
  const Solution& solution = point.solution;
  Node node{point.value,
            0,
            solution.orbit.period(),
            solution.spectrum.stability,
            solution.spectrum.unstable,
            solution.orbit.minima(),
            solution.orbit.maxima()};
  if (const std::optional<Multiplier> largest = dominant(solution.spectrum))
    node.leading = largest->value;
  for (const Multiplier& multiplier : solution.spectrum.multipliers) {
    if (!multiplier.trivial) node.moduli.push_back(std::abs(multiplier.value));
  }
  node.rates = solution.orbit.advance();
  for (auto& angle : node.rates) angle.second /= solution.orbit.period();
  return node;
}

Node node_of(const CurvePoint& point) {
  Node node{point.x,        point.y,
            point.period,   point.unstable > 0 ? Stability::unstable : Stability::stable,
            point.unstable, point.minima,
            point.maxima};
  node.rates = point.rates;
  return node;
}

/// The track of a branch or a curve. describe(event, node) adds what only its kind has.
template <class Part, class Describe>
Track track_of(const Part& part, bool of_orbits, Describe describe) {
  Track track{of_orbits, {}, {}, part.ends, part.shortfall, count(part.points), {}};
  auto event = part.events.begin();
  for (int k = 0; k <= count(part.points); ++k) {
    for (; event != part.events.end() && event->after <= k; ++event) {
      Node& node = track.nodes.emplace_back(node_of(event->point));
      node.event = &core::kind_of(event->type);
      describe(*event, node);
    }
    if (k == count(part.points)) break;
    Node node = node_of(part.points[k]);
    // An orbit's Hopf point is both an event and a point.
    const bool repeats = of_orbits && !track.nodes.empty() &&
                         track.nodes.back().event == &core::kind_of(EventType::hopf) &&
                         track.nodes.back().x == node.x;
    if (!repeats) track.nodes.push_back(std::move(node));
  }
  return track;
}

std::vector<Track> branch_tracks(const Diagram& diagram) {
  std::vector<Track> tracks;
  for (const EquilibriumBranch& branch : diagram.equilibria) {
    tracks.push_back(track_of(branch, false, [](const EquilibriumEvent& event, Node& node) {
      node.period = event.period;
      node.criticality = event.criticality;
      node.x_error = event.error;
    }));
    tracks.back().parent = branch.parent;
  }
  for (const OrbitBranch& branch : diagram.orbits) {
    tracks.push_back(track_of(branch, true, [](const Event& event, Node& node) {
      node.criticality = event.criticality;
      node.x_error = event.error;
    }));
    tracks.back().parent = branch.parent;
  }
  return tracks;
}

bool coincide(const Diagram& diagram, const Node& a, const Node& b) {
  // No picture could part them.
  constexpr double same_place = 1e-5;
  constexpr double same_state = 1e-2;
  if (a.event != b.event || std::abs(a.x - b.x) > same_place * (diagram.x.max - diagram.x.min))
    return false;
  if (diagram.y) return std::abs(a.y - b.y) <= same_place * (diagram.y->max - diagram.y->min);
  const double size =
      std::max(core::largest_magnitude(a.maxima), core::largest_magnitude(a.minima));
  for (int i = 0; i < count(a.maxima); ++i) {
    const double allowed =
        same_state * (a.maxima[i] - a.minima[i] + same_state * size) + same_place;
    if (std::abs(a.maxima[i] - b.maxima[i]) > allowed ||
        std::abs(a.minima[i] - b.minima[i]) > allowed)
      return false;
  }
  return true;
}

}  // namespace

// An event, or a point that is as good as one, takes after its neighbour. Between two of them
// nothing else is unstable, so the one between changes the stability.
std::vector<Stability> Track::stretches() const {
  const auto told_by = [](const Node& node) {
    return node.event == nullptr ? node.stability : Stability::undecided;
  };
  // Where two points disagree, the one nearer to the change is the doubtful one.
  const auto margin = [this](const Node& node) {
    if (!node.leading) return 0.0;
    return std::abs(of_orbits ? std::abs(*node.leading) - 1 : node.leading->real());
  };
  std::vector<Stability> all;
  for (int k = 0; k + 1 < count(nodes); ++k) {
    const Node& from = nodes[k];
    const Node& to = nodes[k + 1];
    Stability stability = told_by(from) != Stability::undecided ? told_by(from) : told_by(to);
    if (told_by(to) != Stability::undecided && margin(to) > margin(from)) stability = told_by(to);
    if (stability == Stability::undecided && from.unstable + to.unstable > 0) {
      stability = Stability::unstable;
    } else if (from.event != nullptr && to.event != nullptr && k > 0 &&
               all.back() != Stability::undecided) {
      const bool flips = from.event->changes_stability;
      stability =
          (all.back() == Stability::stable) == flips ? Stability::unstable : Stability::stable;
    }
    all.push_back(stability);
  }
  return all;
}

std::vector<Track> tracks_of(const Diagram& diagram) {
  std::vector<Track> tracks = diagram.y ? std::vector<Track>{} : branch_tracks(diagram);
  for (int k = 0; diagram.y && k < count(diagram.curves); ++k) {
    const Curve& curve = diagram.curves[k];
    tracks.push_back(track_of(curve, curve.of_orbits, [](const CurveEvent& event, Node& node) {
      node.x_error = event.x_error;
      node.y_error = event.y_error;
    }));
    tracks.back().type = curve.type;
  }
  for (const Track& track : tracks) {
    for (const Node& node : track.nodes) {
      if (node.minima.size() != diagram.states.size() ||
          node.maxima.size() != diagram.states.size())
        throw InputError("each point of a diagram needs a value for each of its states");
    }
  }
  return tracks;
}

std::string attractors_in_words(const Region& region) {
  const auto counted = [](int number, const char* one, const char* several) {
    return number == 0 ? std::string() : formatted("{} {}", number, number == 1 ? one : several);
  };
  const std::string equilibria = counted(region.stable_equilibria, "equilibrium", "equilibria");
  const std::string orbits = counted(region.stable_orbits.value_or(0), "orbit", "orbits");
  if (equilibria.empty() && orbits.empty())
    return region.stable_orbits ? "none found" : "no equilibrium";
  return equilibria + (equilibria.empty() || orbits.empty() ? "" : ", ") + orbits;
}

std::vector<Landmark> landmarks_of(const Diagram& diagram, const std::vector<Track>& tracks) {
  std::vector<Landmark> landmarks;
  for (int k = 0; k < count(tracks); ++k) {
    for (const Node& node : tracks[k].nodes) {
      const auto is_same = [&](const Landmark& known) {
        return known.track != k && coincide(diagram, *known.node, node);
      };
      if (node.event == nullptr) continue;
      const auto known = std::ranges::find_if(landmarks, is_same);
      if (known == landmarks.end()) {
        landmarks.push_back({k, &node});
      } else if (1.5 * node.period.value_or(core::infinity) < known->node->period.value_or(0)) {
        *known = {k, &node};  // a doubling belongs to the simple orbit
      }
    }
  }
  return landmarks;
}

}  // namespace orbitau::report
