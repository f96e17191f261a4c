// The scenes of branches and curves. Events are marks that the key explains, so no label can meet
// another or hide a line. Colour is never the only difference between two kinds of line or mark.
#include <map>

#include "plot/quantity.hpp"
#include "plot/smoothing.hpp"

namespace orbitau::report {
namespace {

/// For equilibria and for orbits, in the order of Stability.
constexpr std::array<std::array<Style, 3>, 2> branch_styles{{
    {{{colour::black, 2}, {colour::black, 1.1, {8, 5}}, {colour::grey, 1.1, {8, 4, 2, 4}}}},
    {{{colour::blue, 2.8}, {colour::red, 1.6, {4, 3}}, {colour::grey, 2, {1, 3}}}},
}};

/// Adds the stretches of a track that have this stability, as smooth lines through the quantity's
/// greatest values and through its least. The panel has its limits already.
void add_stretches(Layer& layer, const Track& track, Stability stability, const Quantity& quantity,
                   const Panel& panel) {
  const double aspect = panel.x.limits.width() / panel.y.limits.width();
  const std::vector<Stability> stretches = track.stretches();
  std::vector<std::vector<Complex>> lines(2);
  for (const Node& node : track.nodes) {
    lines[0].emplace_back(node.x, aspect * quantity.at(node).max);
    lines[1].emplace_back(node.x, aspect * quantity.at(node).min);
  }
  if (lines[1] == lines[0]) lines.pop_back();
  for (const std::vector<Complex>& line : lines) {
    const auto arcs = smooth_arcs(line);
    for (int k = 0; k < count(stretches); ++k) {
      if (stretches[k] != stability) continue;
      const bool starts = k == 0 || stretches[k - 1] != stability;
      if (starts) layer.add_piece({});
      for (const Complex point : std::span(arcs[k]).subspan(starts ? 0 : 1))
        layer.add(point.real(), point.imag() / aspect);
    }
  }
}

/// Marks the events, and each track that is too short for a line.
void add_marks(Panel& panel, const Diagram& diagram, const std::vector<Track>& tracks,
               const Quantity& quantity) {
  const auto mark = [&quantity](Layer& layer, const Node& node) {
    const Range heights = quantity.at(node);
    layer.add(node.x, heights.max);
    if (heights.width() > 0) layer.add(node.x, heights.min);
  };
  Layer lone{"single point", {.shape = Shape::plus}};
  for (const Track& track : tracks) {
    if (track.nodes.size() == 1 && track.nodes[0].event == nullptr) mark(lone, track.nodes[0]);
  }
  panel.add(std::move(lone));
  const std::vector<Landmark> landmarks = landmarks_of(diagram, tracks);
  for (const core::EventKind& kind : core::event_kinds()) {
    Layer marks{std::string(kind.title), {.shape = kind.mark.shape, .fill = kind.mark.fill}};
    for (const Landmark& landmark : landmarks) {
      if (landmark.node->event == &kind) mark(marks, *landmark.node);
    }
    panel.add(std::move(marks));
  }
}

Panel branch_panel(const Diagram& diagram, const std::vector<Track>& tracks,
                   const Quantity& quantity) {
  const Range x{diagram.x.min, diagram.x.max};
  Panel panel{.x = {diagram.x.parameter, x},
              .y = {quantity.label, limits_for(tracks, quantity, x)}};
  if (quantity.is_growth) panel.add({"", {colour::grey, 0.6}, {x.min, x.max}});
  for (const bool of_orbits : {false, true}) {
    for (const auto stability : {Stability::stable, Stability::unstable, Stability::undecided}) {
      Layer lines{formatted("{} {}", name_of(stability), of_orbits ? "orbit" : "equilibrium"),
                  branch_styles[of_orbits][static_cast<int>(stability)]};
      for (const Track& track : tracks) {
        if (track.of_orbits == of_orbits) add_stretches(lines, track, stability, quantity, panel);
      }
      panel.add(std::move(lines));
    }
  }
  add_marks(panel, diagram, tracks, quantity);
  return panel;
}

/// Regions with the same stable solutions share a tint. Those with none stay blank.
std::vector<Layer> region_layers(const std::vector<Region>& regions) {
  // Rows for 0, 1 and more stable equilibria, and columns for as many orbits.
  constexpr std::array<std::array<std::string_view, 3>, 3> tints{
      {{"", "#D6E9F8", "#B3CFEA"},
       {"#E9E9E9", "#D3EDDD", "#B4DBC6"},
       {"#FBEBC8", "#F3D9E7", "#DCC8E4"}}};
  std::map<std::string, Layer> by_name;
  for (const Region& region : regions) {
    const std::string_view tint = tints[std::clamp(region.stable_equilibria, 0, 2)]
                                       [std::clamp(region.stable_orbits.value_or(0), 0, 2)];
    if (tint.empty()) continue;
    const std::string name = "stable: " + attractors_in_words(region);
    Layer& layer = by_name.try_emplace(name, Layer{name, {tint}}).first->second;
    for (const auto& [left, right, low, high] : region.cover)
      layer.add_piece({{left, low}, {right, low}, {right, high}, {left, high}});
  }
  std::vector<Layer> layers;
  for (auto& [name, layer] : by_name) {
    if (!layer.points.empty()) layers.push_back(std::move(layer));
  }
  return layers;
}

/// A curve is thick and solid where it bounds stability, and thin and dashed elsewhere.
Panel plane_panel(const Diagram& diagram, const ParameterRange& y,
                  const std::vector<Track>& tracks) {
  constexpr double thick = 2.8;
  constexpr double thin = 1.5;
  const Quantity height{y.parameter, [](const Node& node) { return Range{node.y, node.y}; }};
  Panel panel{.x = {diagram.x.parameter, {diagram.x.min, diagram.x.max}},
              .y = {y.parameter, {y.min, y.max}},
              .regions = region_layers(diagram.regions)};
  for (const bool of_orbits : {false, true}) {
    for (const core::EventKind& kind : core::event_kinds()) {
      const core::CurveLook& look = of_orbits ? kind.curve_of_orbits : kind.curve_of_equilibria;
      Layer bounding{std::string(look.title), {look.colour, thick}};
      Layer other{"", {look.colour, thin, look.dashes}};
      for (const Track& track : tracks) {
        if (track.of_orbits != of_orbits || !track.type || &core::kind_of(*track.type) != &kind)
          continue;
        add_stretches(bounding, track, Stability::stable, height, panel);
        add_stretches(other, track, Stability::unstable, height, panel);
        add_stretches(other, track, Stability::undecided, height, panel);
      }
      if (bounding.points.empty()) other.label = look.title;
      panel.add(std::move(other));
      panel.add(std::move(bounding));
    }
  }
  add_marks(panel, diagram, tracks, height);
  for (const Layer& entry : {Layer{"bounds stability", {colour::grey, thick}},
                             Layer{"already unstable", {colour::grey, thin, {6, 4}}}}) {
    const auto width_of = [](const Layer& layer) { return layer.style.width; };
    if (std::ranges::count(panel.layers, entry.style.width, width_of) > 0)
      panel.layers.push_back(entry);
  }
  return panel;
}

/// Cuts a branch where it leaves a period doubling for the doubled orbits. Each later part begins
/// with the orbit at the doubling, run through twice.
std::vector<Track> cut_at_switches(const Track& whole) {
  std::vector<Track> parts(1, whole);
  parts[0].nodes.clear();
  for (const Node& node : whole.nodes) {
    const Node* last = &node == whole.nodes.data() ? nullptr : &node - 1;
    if (last != nullptr && last->event == &core::kind_of(EventType::period_doubling) &&
        node.period.value_or(0) > 1.8 * last->period.value_or(0)) {
      Node doubled = *last;
      doubled.period = 2 * last->period.value_or(0);
      for (double& modulus : doubled.moduli) modulus *= modulus;
      parts.emplace_back(whole).nodes = {doubled};
    }
    parts.back().nodes.push_back(node);
  }
  return parts;
}

/// A line for the largest nontrivial modulus, one for the second largest, and so on.
Panel moduli_panel(const std::vector<Track>& tracks, const PanelAxis& x) {
  constexpr double lowest = 1e-4;
  constexpr int most_ranks = 12;
  Layer lines{"", {colour::green, 0.8, {}, Shape::circle, 2.3, colour::green}};
  Range moduli{0.1, 1};
  for (const Track& track : tracks) {
    for (int rank = 0; rank < most_ranks; ++rank) {
      lines.add_piece({});
      for (const Node& node : track.nodes) {
        const bool is_known = rank < count(node.moduli) && node.moduli[rank] > 0;
        lines.add(node.x, is_known ? node.moduli[rank] : not_a_number);
        if (is_known) moduli.include(std::max(node.moduli[rank], lowest));
      }
    }
  }
  return {.x = x,
          .y = {"nontrivial |multipliers|", {moduli.min, 2 * moduli.max}, true},
          .layers = {{"", {.width = 1}, {{x.limits.min, 1}, {x.limits.max, 1}}}, std::move(lines)}};
}

}  // namespace

Scene scene_of(const Diagram& diagram, const std::string& state) {
  if (diagram.states.empty()) throw InputError("a diagram needs the names of its states");
  const int index = shown_state(diagram.states, state);
  const std::vector<Track> tracks = tracks_of(diagram);
  Panel panel =
      diagram.y ? plane_panel(diagram, *diagram.y, tracks)
                : branch_panel(diagram, tracks, quantity_for(tracks, diagram.states[index], index));
  panel.key = KeyPlace::beside;
  panel.grid = false;
  return {8.2, 4.8, {std::move(panel)}};
}

// A branch is shown as a diagram that has no other, above its period and its multipliers.
Scene scene_of(const Branch& branch, const std::string& state) {
  Range values;
  for (const BranchRow& row : rows_of(branch.points, branch.events))
    values.include(row.point->value);
  values = padded(values);
  if (branch.points.empty()) return {7, 4, {{.x = {branch.parameter, values}, .y = {"", values}}}};
  const Diagram diagram{
      .x = {branch.parameter, values.min, values.max},
      .states = states_of(branch.points),
      .orbits = {
          {.points = branch.points, .events = branch.events, .ends = {{{}, {branch.stop}}}}}};
  const int index = shown_state(diagram.states, state);
  const std::vector<Track> whole = tracks_of(diagram);
  const std::vector<Track> parts = cut_at_switches(whole[0]);
  Panel main = branch_panel(diagram, parts, quantity_for(whole, diagram.states[index], index));
  main.weight = 2;
  const auto period_at = [](const Node& node) {
    return Range{node.period.value_or(0), node.period.value_or(0)};
  };
  Panel period = branch_panel(diagram, parts, {"period", period_at});
  period.key = KeyPlace::none;
  return {7, 7.6, {main, period, moduli_panel(parts, main.x)}};
}

}  // namespace orbitau::report
