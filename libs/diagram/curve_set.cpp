#include "diagram/curve_set.hpp"

#include "curves/equilibrium_curve.hpp"
#include "curves/orbit_curve.hpp"
#include "diagram/each_once.hpp"
#include "diagram/sites.hpp"

namespace orbitau::core {
namespace {

/// How far a curve may be from the chords between its points, in shares of the box.
constexpr double chord_error = 5e-3;

/// One of the two events is null.
struct CurveSeed {
  const EquilibriumEvent* of_equilibria = nullptr;
  const Event* of_orbits = nullptr;
  EventType type = EventType::fold;
  Site site;
  double error = 0;

  [[nodiscard]] bool is_like(const CurveSeed& other) const {
    return type == other.type && (of_orbits == nullptr) == (other.of_orbits == nullptr);
  }
};

struct Traced {
  int seed = 0;
  Curve curve;
};

class CurveSet {
 public:
  CurveSet(Diagram& diagram, System& system, const DiagramOptions& options, const ParameterRange& y)
      : diagram_(diagram),
        system_(system),
        options_(options),
        y_(y),
        likeness_(system, options, diagram),
        level_(system.parameter(y.parameter)) {}

  void run() {
    for (const EquilibriumBranch& branch : diagram_.equilibria) {
      for (const EquilibriumEvent& event : branch.events)
        add_seed({&event, nullptr, event.type, site_of(event), event.error});
    }
    for (const OrbitBranch& branch : diagram_.orbits) {
      for (const Event& event : branch.events) {
        if (event.type != EventType::hopf && !event.from_side)
          add_seed({nullptr, &event, event.type, site_of(event), event.error});
      }
    }
    const Settings settings = system_.settings();
    for (Traced& traced : follow_each_once(
             count(seeds_), options_.threads, "curves",
             [&](int k) {
               return Traced{k, follow(seeds_[k], settings)};
             },
             [this](const Traced&earlier, int k) { return passes_through(earlier, k); })) {
      keep(seeds_[traced.seed], std::move(traced.curve));
    }
    if (options_.only.empty() && !is_interrupted()) note_missing_partners();
  }

 private:
  /// A branch point is an event of both its branches, and so are multipliers that cross together.
  void add_seed(CurveSeed seed) {
    if (!options_.only.empty() && std::ranges::count(options_.only, seed.type) == 0) return;
    const auto is_same = [&](const CurveSeed& other) {
      const double error =
          std::fmax(2 * (seed.error + other.error), 1e-4 * likeness_.slack(options_.x.within));
      return seed.is_like(other) && std::abs(seed.site.value - other.site.value) <= error &&
             likeness_.same(seed.site, other.site);
    };
    if (std::ranges::none_of(seeds_, is_same)) seeds_.push_back(std::move(seed));
  }

  [[nodiscard]] Curve follow(const CurveSeed& seed, const Settings& settings) const {
    // Across the box. The steps shorten by themselves where a curve bends, and orbits are dear.
    const double fewest_points = seed.of_orbits != nullptr ? 20 : 40;
    const auto axis_of = [fewest_points](const ParameterRange& range, double max_step) {
      return continuation::Axis{range.within.min, range.within.max, range.at,
                                max_step > 0 ? max_step : range.within.width() / fewest_points};
    };
    const Plane plane{
        options_.x.parameter, y_.parameter,      axis_of(options_.x, options_.max_step),
        axis_of(y_, 0),       options_.accuracy, options_.max_points,
        options_.max_period};
    try {
      System system(system_.shared_model(), settings);
      return seed.of_orbits != nullptr
                 ? follow_orbit_curve(system, *seed.of_orbits, plane)
                 : follow_equilibrium_curve(system, *seed.of_equilibria, plane);
    } catch (const std::runtime_error& failure) {
      Curve nothing;
      nothing.shortfall = failure.what();
      return nothing;
    }
  }

  /// A passage of the seeds' level accounts for the nearest seed alone. The two sides of a thin
  /// tongue are as alike as two results for one of them.
  [[nodiscard]] bool passes_through(const Traced& traced, int k) const {
    const CurveSeed& seed = seeds_[k];
    if (!seed.is_like(seeds_[traced.seed])) return false;
    return std::ranges::any_of(traced.curve.points, [&](const CurvePoint& point) {
      if (point.y != level_) return false;
      const Site site{point.x, point.period, point.ranges, point.rates};
      const auto is_nearer = [&](const CurveSeed& other) {
        return other.is_like(seed) && likeness_.same(other.site, site) &&
               std::abs(other.site.value - point.x) < std::abs(seed.site.value - point.x);
      };
      return likeness_.same(seed.site, site) && std::ranges::none_of(seeds_, is_nearer);
    });
  }

  /// In shares of the box.
  [[nodiscard]] Complex position(const CurvePoint& point) const {
    return {point.x / options_.x.within.width(), point.y / y_.within.width()};
  }

  [[nodiscard]] double distance(const CurvePoint& point, const Curve& curve) const {
    double least = infinity;
    for (int k = 0; k < count(curve.points); ++k) {
      const Complex from = position(curve.points[std::max(k - 1, 0)]);
      const Complex along = position(curve.points[k]) - from;
      const Complex offset = position(point) - from;
      const double share = along == 0.0 ? 0.0 : std::clamp((offset / along).real(), 0.0, 1.0);
      least = std::min(least, std::abs(offset - share * along));
    }
    return least;
  }

  /// Solutions that are mirror images of each other have their bifurcations on one curve. It then
  /// passes the seed's x with the seed's period, but with other extrema.
  [[nodiscard]] bool is_mirror_image(const CurveSeed& seed, const Curve& curve,
                                     const Curve& known) const {
    const auto is_mirrored_seed = [&](const CurvePoint& point) {
      return point.y == level_ &&
             likeness_.same(seed.site,
                            {point.x, point.period, seed.site.ranges, seed.site.rates}) &&
             !likeness_.same(seed.site, {point.x, point.period, point.ranges, point.rates});
    };
    return curve.type == known.type && curve.of_orbits == known.of_orbits &&
           std::ranges::any_of(known.points, is_mirrored_seed) &&
           std::ranges::all_of(curve.points, [&](const CurvePoint& point) {
             return distance(point, known) < chord_error;
           });
  }

  void keep(const CurveSeed& seed, Curve curve) {
    if (curve.points.empty()) {
      const bool failed = !curve.shortfall.empty();
      diagram_.omissions.push_back(
          {formatted("no curve from the {} at {} = {:.8g}: {}", kind_of(seed.type).name,
                     system_.model().parameters[options_.x.parameter].name, seed.site.value,
                     failed ? curve.shortfall : curve.ends[0].reason),
           failed});
    } else if (std::ranges::none_of(diagram_.curves, [&](const Curve& known) {
                 return is_mirror_image(seed, curve, known);
               })) {
      diagram_.curves.push_back(std::move(curve));
    }
  }

  /// At most points of codimension two a second curve passes, which need not cross the seeds'
  /// level.
  void note_missing_partners() {
    const std::vector<Curve>& curves = diagram_.curves;
    for (int k = 0; k < count(curves); ++k) {
      for (const CurveEvent& event : curves[k].events) {
        if (event.type == CurveEventType::cusp ||
            (event.type == CurveEventType::bautin && !options_.orbits))
          continue;
        const auto passes = [&](const Curve& other) {
          return &other != &curves[k] && distance(event.point, other) < chord_error;
        };
        const auto is_second_passage = [&](const CurveEvent& other) {
          return &other != &event &&
                 std::abs(position(other.point) - position(event.point)) < chord_error;
        };
        if (std::ranges::any_of(curves, passes) ||
            std::ranges::any_of(curves[k].events, is_second_passage))
          continue;
        const std::string& y = system_.model().parameters[y_.parameter].name;
        diagram_.omissions.push_back(
            {formatted("the other curve through the {} of curve {} has no seed at {} = {:g}; --set "
                       "a value on either side of {} = {:.4g}",
                       kind_of(event.type).name, k, y, level_, y, event.point.y)});
      }
    }
  }

  Diagram& diagram_;
  System& system_;
  const DiagramOptions& options_;
  const ParameterRange& y_;
  Likeness likeness_;
  /// The value of y at which the seeds lie.
  double level_;
  std::vector<CurveSeed> seeds_;
};

}  // namespace

void add_curves(Diagram& diagram, System& system, const DiagramOptions& options) {
  if (options.y) CurveSet(diagram, system, options, *options.y).run();
}

}  // namespace orbitau::core
