// A diagram as a summary that fits a screen: its branches or curves, their events, and what is
// missing.
#include <numeric>

#include "polynomial/piecewise.hpp"
#include "report/digits.hpp"
#include "report/table.hpp"
#include "report/tracks.hpp"
#include "report/words.hpp"

namespace orbitau {

using namespace report;

namespace {

constexpr int most_tracks = 14;
constexpr int most_landmarks = 20;
constexpr int most_regions = 8;
constexpr int most_remarks = 6;

std::string span_in_words(const core::Range& range) {
  if (!(range.width() >= 0)) return "";
  const std::string low = formatted("{:.5g}", range.min);
  const std::string high = formatted("{:.5g}", range.max);
  return low == high ? low : low + " to " + high;
}

/// Where a branch is stable, or how much of a curve bounds stability.
std::string stable_parts(const Track& track) {
  constexpr int most_listed = 2;
  const std::vector<Stability> stretches = track.stretches();
  std::vector<core::Range> parts;
  for (int k = 0; k < count(stretches); ++k) {
    if (stretches[k] != Stability::stable) continue;
    if (k == 0 || stretches[k - 1] != Stability::stable) parts.emplace_back();
    for (const int end : {k, k + 1}) parts.back().include(track.nodes[end].x);
  }
  if (std::ranges::count(stretches, Stability::undecided) == count(stretches)) return "undecided";
  if (parts.empty()) return "nowhere";
  if (std::ranges::count(stretches, Stability::stable) == count(stretches)) return "everywhere";
  if (track.type) return "in part";
  return count(parts) > most_listed ? formatted("in {} parts", parts.size())
                                    : joined(parts, span_in_words);
}

std::string and_more(int all, int shown, std::string_view noun) {
  return all > shown ? formatted("and {} more {}; --csv and --json have all\n", all - shown, noun)
                     : "";
}

/// The rows to show, in their order. Where not all fit, the important ones do.
std::vector<int> shown_rows(int all, int most, const std::function<bool(int)>& is_important) {
  std::vector<int> rows(all);
  std::iota(rows.begin(), rows.end(), 0);
  std::stable_partition(rows.begin(), rows.end(), is_important);
  rows.resize(std::min(all, most));
  std::ranges::sort(rows);
  return rows;
}

/// Whether any of the stretches from `first` to `last` is stable.
bool is_stable_within(const Track& track, core::Index first, core::Index last) {
  const std::vector<Stability> stretches = track.stretches();
  for (int k = 0; k < count(stretches); ++k) {
    if (first <= k && k <= last && stretches[k] == Stability::stable) return true;
  }
  return false;
}

std::string track_table(const Diagram& diagram, const std::vector<Track>& tracks) {
  const std::string& x = diagram.x.parameter;
  Table table(diagram.y
                  ? Table::Row{"curve", "kind", "type", x, diagram.y->parameter, "points",
                               "bounds stability", "ends"}
                  : Table::Row{"branch", "kind", "from", x, "period", "points", "stable", "ends"});
  const auto has_stable_part = [&](int k) {
    return is_stable_within(tracks[k], 0, count(tracks[k].nodes));
  };
  for (const int k : shown_rows(count(tracks), most_tracks, has_stable_part)) {
    const Track& track = tracks[k];
    core::Range across;
    core::Range second;
    for (const Node& node : track.nodes) {
      across.include(node.x);
      if (diagram.y) {
        second.include(node.y);
      } else if (track.of_orbits && node.period) {
        second.include(*node.period);
      }
    }
    table.add({exact(k), track.kind(),
               track.type     ? std::string(name_of(*track.type))
               : track.parent ? exact(*track.parent)
                              : "",
               span_in_words(across), span_in_words(second), exact(track.points),
               stable_parts(track),
               formatted("{}, {}", name_of(track.ends[0].stop), name_of(track.ends[1].stop))});
  }
  return table.text() + and_more(count(tracks), most_tracks, diagram.y ? "curves" : "branches");
}

/// With the digits that its error leaves, but at most ten or so.
std::string located(double value, std::optional<double> error, const ParameterRange& range) {
  const double finest = 1e-10 * std::max(std::abs(value), range.max - range.min);
  return format_value(value, std::max(error.value_or(0), finest));
}

std::string landmark_table(const Diagram& diagram, const std::vector<Track>& tracks) {
  const std::vector<Landmark> landmarks = landmarks_of(diagram, tracks);
  if (landmarks.empty()) return "no events\n";
  Table table(
      diagram.y ? Table::Row{"curve", "event", diagram.x.parameter, diagram.y->parameter, "period"}
                : Table::Row{"branch", "event", diagram.x.parameter, "error", "period"});
  const auto bounds_stability = [&](int k) {
    const Track& track = tracks[landmarks[k].track];
    const core::Index place = landmarks[k].node - track.nodes.data();
    return is_stable_within(track, place - 1, place);
  };
  for (const int k : shown_rows(count(landmarks), most_landmarks, bounds_stability)) {
    const Node& node = *landmarks[k].node;
    table.add({exact(landmarks[k].track),
               formatted("{}{}{}", node.criticality, node.criticality.empty() ? "" : " ",
                         node.event_name()),
               located(node.x, node.x_error, diagram.x),
               diagram.y ? located(node.y, node.y_error, *diagram.y)
                         : format_error(node.x_error.value_or(not_a_number)),
               node.period ? formatted("{:.6g}", *node.period) : ""});
  }
  return table.text() + and_more(count(landmarks), most_landmarks, "events");
}

std::string region_table(const Diagram& diagram) {
  if (!diagram.y || diagram.regions.empty()) return "";
  Table table({"region around " + diagram.x.parameter, diagram.y->parameter, "stable there"});
  for (const Region& region :
       std::span(diagram.regions).first(std::min(count(diagram.regions), most_regions)))
    table.add({formatted("{:.4g}", region.x), formatted("{:.4g}", region.y),
               attractors_in_words(region)});
  return '\n' + table.text() + and_more(count(diagram.regions), most_regions, "regions");
}

/// First what fell short, then what was left out, then the ends that need a word.
std::string remarks_on(const Diagram& diagram, const std::vector<Track>& tracks) {
  const char* noun = diagram.y ? "curve" : "branch";
  std::vector<std::string> remarks;
  for (int k = 0; k < count(tracks); ++k) {
    if (!tracks[k].shortfall.empty())
      remarks.push_back(formatted("{} {}: {}", noun, k, tracks[k].shortfall));
  }
  remarks.insert(remarks.end(), diagram.omissions.begin(), diagram.omissions.end());
  for (int k = 0; k < count(tracks); ++k) {
    for (const auto& [stop, reason] : tracks[k].ends) {
      const bool is_plain =
          stop == Stop::range || stop == Stop::hopf || stop == Stop::joined || stop == Stop::closed;
      std::string remark = formatted("{} {}: {}", noun, k, reason);
      if (!is_plain && reason != tracks[k].shortfall &&
          (remarks.empty() || remark != remarks.back()))
        remarks.push_back(std::move(remark));
    }
  }
  std::string text = remarks.empty() ? "" : "\n";
  for (int k = 0; k < std::min(count(remarks), most_remarks); ++k) text += remarks[k] + '\n';
  if (count(remarks) > most_remarks)
    text += formatted("and {} more remarks; --json has all\n", count(remarks) - most_remarks);
  return text;
}

}  // namespace

std::string to_text(const Diagram& diagram) {
  const std::vector<Track> tracks = tracks_of(diagram);
  if (tracks.empty())
    return (diagram.y ? "no curves: the branches have no bifurcation to follow\n"
                      : "no branches\n") +
           region_table(diagram) + remarks_on(diagram, tracks);
  return formatted("{}\n{}{}{}", track_table(diagram, tracks), landmark_table(diagram, tracks),
                   region_table(diagram), remarks_on(diagram, tracks));
}

}  // namespace orbitau
