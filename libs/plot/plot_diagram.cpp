// Events are marks that the key explains, so no label can meet another or hide a line. Colour is
// never the only difference between two kinds of line or mark.
#include <array>

#include "plot/figure.hpp"
#include "plot/smoothing.hpp"
#include "polynomial/piecewise.hpp"
#include "report/tracks.hpp"

namespace orbitau {

using namespace report;

namespace {

struct MarkStyle {
  std::string_view event;
  const char* title;
  /// gnuplot's filled shape. The number below it is its outline.
  int shape;
  double size;
  const char* fill;
};

constexpr auto mark_styles = std::to_array<MarkStyle>({
    {"hopf", "Hopf point", 7, 0.9, "FFFFFF"},
    {"fold", "fold", 7, 0.7, "000000"},
    {"branch-point", "branch point", 5, 0.8, "F0E442"},
    {"period-doubling", "period doubling", 9, 1.15, "009E73"},
    {"torus", "torus", 13, 1.15, "CC79A7"},
    {"cusp", "cusp", 9, 1.2, "000000"},
    {"bautin", "Bautin", 7, 0.95, "FFFFFF"},
    {"bogdanov-takens", "Bogdanov-Takens", 5, 0.85, "F0E442"},
    {"zero-hopf", "zero-Hopf", 11, 1.2, "E69F00"},
    {"double-hopf", "double Hopf", 13, 1.2, "56B4E9"},
    {"resonance", "resonance", 7, 0.75, "000000"},
});

struct CurveStyle {
  bool of_orbits;
  EventType type;
  const char* title;
  const char* colour;
  /// Where it does not bound stability.
  const char* dashes;
};

constexpr auto curve_styles = std::to_array<CurveStyle>({
    {false, EventType::hopf, "Hopf", "0072B2", "(8,4)"},
    {false, EventType::fold, "fold of equilibria", "000000", "(14,4)"},
    {false, EventType::branch_point, "branch point of equilibria", "E69F00", "(12,4,2,4,2,4)"},
    {true, EventType::fold, "fold of orbits", "D55E00", "(12,4,2,4)"},
    {true, EventType::branch_point, "branch point of orbits", "56B4E9", "(4,8)"},
    {true, EventType::period_doubling, "period doubling", "009E73", "(4,3)"},
    {true, EventType::torus, "torus", "CC79A7", "(1.5,3)"},
});

using Place = std::function<core::Complex(const Node&)>;

class DiagramPicture {
 public:
  DiagramPicture(const Diagram& diagram, int state)
      : diagram_(diagram), tracks_(tracks_of(diagram)), state_(state) {}

  Figure branches() && {
    const Place top = [this](const Node& at) { return core::Complex(at.x, at.maxima[state_]); };
    const Place bottom = [this](const Node& at) { return core::Complex(at.x, at.minima[state_]); };
    const bool has_orbits = std::ranges::any_of(tracks_, &Track::of_orbits);
    const std::string& name = diagram_.states[state_];
    if (is_one_constant()) {
      show_growth();
      frame(has_orbits ? "log10 of the largest |multiplier|" : "real part of the rightmost root",
            heights());
      clauses_.emplace_back("0 with lines lw 0.6 lc rgb '#999999' notitle");
    } else if (show_rate(name)) {
      frame("mean rate of " + name, heights());
    } else {
      frame(has_orbits ? formatted("{} (min and max for orbits)", name) : name, heights());
    }
    const auto add = [&](bool of_orbits, Stability stability, const char* style) {
      const auto wanted = [of_orbits](const Track& track) { return track.of_orbits == of_orbits; };
      add_lines(lines(wanted, stability, of_orbits ? std::vector{top, bottom} : std::vector{top}),
                style, formatted("{} {}", name_of(stability), of_orbits ? "orbit" : "equilibrium"));
    };
    add(false, Stability::stable, "lw 2 lc rgb 'black'");
    add(false, Stability::unstable, "lw 1.1 dt (8,5) lc rgb 'black'");
    add(false, Stability::undecided, "lw 1.1 dt (8,4,2,4) lc rgb '#888888'");
    add(true, Stability::stable, "lw 2.8 lc rgb '#0072B2'");
    add(true, Stability::unstable, "lw 1.6 dt (4,3) lc rgb '#D55E00'");
    add(true, Stability::undecided, "lw 2 dt (1,3) lc rgb '#888888'");
    add_marks({top, bottom});
    return finished();
  }

  Figure curves(const ParameterRange& y) && {
    const Place place = [](const Node& at) { return core::Complex(at.x, at.y); };
    frame(y.parameter, {y.min, y.max});
    std::array<bool, 2> drawn{};
    for (const CurveStyle& style : curve_styles) {
      const auto wanted = [&style](const Track& track) {
        return track.of_orbits == style.of_orbits && track.type == style.type;
      };
      std::vector<Vector> thin = lines(wanted, Stability::unstable, {place});
      std::ranges::copy(lines(wanted, Stability::undecided, {place}), std::back_inserter(thin));
      const std::vector<Vector> thick = lines(wanted, Stability::stable, {place});
      add_lines(thin, formatted("lw 1.5 dt {} lc rgb '#{}'", style.dashes, style.colour),
                thick.empty() ? style.title : "");
      add_lines(thick, formatted("lw 2.8 lc rgb '#{}'", style.colour), style.title);
      drawn = {drawn[0] || !thick.empty(), drawn[1] || !thin.empty()};
    }
    add_marks({place});
    if (drawn[0] || drawn[1]) clauses_.emplace_back("keyentry title ' '");
    if (drawn[0])
      clauses_.emplace_back("keyentry with lines lw 2.8 lc rgb '#777777' title 'bounds stability'");
    if (drawn[1])
      clauses_.emplace_back(
          "keyentry with lines lw 1.5 dt (6,4) lc rgb '#777777' title 'already unstable'");
    return finished();
  }

 private:
  /// As in a linear model. Its picture would be a flat line.
  [[nodiscard]] bool is_one_constant() const {
    if (tracks_.size() != 1) return false;
    const std::vector<Node>& nodes = tracks_[0].nodes;
    return std::ranges::all_of(nodes, [&nodes](const Node& node) {
      return node.leading && node.minima == nodes[0].minima && node.maxima == nodes[0].minima &&
             node.rates == nodes[0].rates;
    });
  }

  /// Puts the rate of growth in the state's place.
  void show_growth() {
    constexpr double least_modulus = 1e-16;
    for (Node& node : tracks_[0].nodes) {
      const core::Complex leading = node.leading.value_or(0);
      node.minima[state_] = node.maxima[state_] =
          tracks_[0].of_orbits ? std::log10(std::max(std::abs(leading), least_modulus))
                               : leading.real();
    }
  }

  /// Puts its mean rate in the place of an angle that advances, unless steady rotations give it a
  /// distance from another angle.
  bool show_rate(const std::string& angle) {
    const auto rate_at = [&angle](const Node& node) {
      const auto found = std::ranges::find(node.rates, angle, &NamedValues::value_type::first);
      return found == node.rates.end() ? 0.0 : found->second;
    };
    bool advances = false;
    for (const Track& track : tracks_) {
      for (const Node& node : track.nodes) {
        if (rate_at(node) == 0) continue;
        if (!track.of_orbits && node.minima[state_] != 0) return false;
        advances = true;
      }
    }
    if (!advances) return false;
    for (Track& track : tracks_) {
      for (Node& node : track.nodes) node.minima[state_] = node.maxima[state_] = rate_at(node);
    }
    return true;
  }

  /// Whether a point has nearly the value at which its branch runs off to infinity.
  [[nodiscard]] bool is_at_pole(const Track& track, const Node& at) const {
    constexpr double share_of_width = 0.002;
    const auto is_near = [&](int end, const Node& last) {
      return track.ends[end].stop == Stop::unbounded &&
             std::abs(at.x - last.x) < share_of_width * (diagram_.x.max - diagram_.x.min);
    };
    return is_near(0, track.nodes.front()) || is_near(1, track.nodes.back());
  }

  /// A branch that runs off to infinity is shown only as far as leaves the rest visible.
  [[nodiscard]] core::Range heights() const {
    constexpr double margin = 0.05;
    constexpr double shown_share = 0.6;
    core::Range range;
    for (const Track& track : tracks_) {
      Vector sizes;
      for (const Node& at : track.nodes)
        sizes.push_back(core::Range{at.minima[state_], at.maxima[state_]}.magnitude());
      Vector sorted = sizes;
      std::ranges::sort(sorted);
      const bool runs_off = std::ranges::count(track.ends, Stop::unbounded, &Ending::stop) > 0;
      for (int k = 0; k < count(sizes); ++k) {
        const Node& at = track.nodes[k];
        if (runs_off && at.event.empty() &&
            (sizes[k] > 2 * sorted[static_cast<int>(shown_share * (count(sizes) - 1))] ||
             is_at_pole(track, at)))
          continue;
        range.include(at.minima[state_]);
        range.include(at.maxima[state_]);
      }
    }
    if (!(range.width() >= 0)) return {-1, 1};
    const double room = range.width() > 1e-9 * range.magnitude() ? margin * range.width()
                                                                 : 1 + range.magnitude() / 2;
    return {range.min - room, range.max + room};
  }

  void frame(const std::string& y_label, const core::Range& heights) {
    height_ = heights.width();
    figure_.panel(diagram_.x.parameter, y_label);
    figure_.command(
        "unset grid\nset key outside right top vertical samplen 2.5 spacing 1.15\nset clip two");
    figure_.command("set xrange [{}:{}]\nset yrange [{}:{}]", diagram_.x.min, diagram_.x.max,
                    heights.min, heights.max);
  }

  /// The stretches of this stability, once for each of the places.
  [[nodiscard]] std::vector<Vector> lines(const std::function<bool(const Track&)>& wanted,
                                          Stability stability,
                                          const std::vector<Place>& places) const {
    const double width = diagram_.x.max - diagram_.x.min;
    std::vector<Vector> rows;
    for (const Track& track : tracks_) {
      if (!wanted(track)) continue;
      const std::vector<Stability> stretches = track.stretches();
      for (const Place& place : places) {
        std::vector<core::Complex> points;
        for (const Node& node : track.nodes)
          points.emplace_back(place(node).real() / width, place(node).imag() / height_);
        const auto arcs = smooth_arcs(points);
        for (int k = 0; k < count(stretches); ++k) {
          if (stretches[k] != stability) continue;
          const bool starts = k == 0 || stretches[k - 1] != stability;
          if (starts) rows.emplace_back();
          for (const core::Complex point : std::span(arcs[k]).subspan(starts ? 0 : 1))
            rows.push_back({point.real() * width, point.imag() * height_});
        }
      }
    }
    return rows;
  }

  void add_lines(const std::vector<Vector>& rows, const std::string& style,
                 const std::string& title) {
    if (!rows.empty())
      clauses_.push_back(
          formatted("{} with lines {} title {}", figure_.data(rows), style, literal(title)));
  }

  void add_marks(const std::vector<Place>& places) {
    const std::vector<Landmark> landmarks = landmarks_of(diagram_, tracks_);
    for (const MarkStyle& style : mark_styles) {
      std::vector<Vector> rows;
      for (const Landmark& landmark : landmarks) {
        if (landmark.node->event != style.event) continue;
        for (const Place& place : places)
          rows.push_back({place(*landmark.node).real(), place(*landmark.node).imag()});
      }
      if (rows.empty()) continue;
      const std::string data = figure_.data(rows);
      const bool hollow = std::string_view(style.fill) == "FFFFFF";
      clauses_.push_back(formatted("{} with points pt {} ps {} lc rgb '#{}' title {}", data,
                                   style.shape, style.size, style.fill,
                                   literal(hollow ? "" : style.title)));
      clauses_.push_back(formatted("{} with points pt {} ps {} lw {} lc rgb 'black' title {}", data,
                                   style.shape - 1, style.size, hollow ? 1.4 : 0.7,
                                   literal(hollow ? style.title : "")));
    }
  }

  Figure finished() {
    if (clauses_.empty()) clauses_.emplace_back("NaN notitle");
    figure_.plot(clauses_);
    return std::move(figure_);
  }

  const Diagram& diagram_;
  std::vector<Track> tracks_;
  int state_;
  double height_ = 1;
  Figure figure_{8.2, 4.8};
  std::vector<std::string> clauses_;
};

}  // namespace

void plot(const Diagram& diagram, const std::string& path, const PlotOptions& options) {
  if (diagram.states.empty()) throw InputError("a diagram needs the names of its states");
  DiagramPicture picture(diagram, shown_state(diagram.states, options));
  draw(diagram.y ? std::move(picture).curves(*diagram.y) : std::move(picture).branches(), path,
       options);
}

}  // namespace orbitau
