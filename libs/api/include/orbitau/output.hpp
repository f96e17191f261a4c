// Results as text, JSON, CSV and pictures, exactly as the program gives them. These functions read
// nothing but the structs, so they also take results that were stored, joined or made elsewhere.
#pragma once

#include <variant>

#include "orbitau/branch.hpp"
#include "orbitau/chart.hpp"
#include "orbitau/diagram.hpp"
#include "orbitau/equilibrium.hpp"
#include "orbitau/methods.hpp"

#pragma GCC visibility push(default)

namespace orbitau {

/// Tables for people, with only the digits that the errors leave standing.
std::string to_text(const Solution& solution);
std::string to_text(const Spectrum& spectrum);
std::string to_text(const Equilibrium& equilibrium);
std::string to_text(const Equilibria& all);
std::string to_text(const Branch& branch);
std::string to_text(const Diagram& diagram);
std::string to_text(const Comparison& comparison);
std::string to_text(const Chart& chart);
std::string to_text(const TimeSeries& series);
std::string to_text(const Description& description);
std::string to_text(const std::vector<BundledModel>& models);

/// One document on one line, with all digits. What is not known is null.
std::string to_json(const Solution& solution);
std::string to_json(const Spectrum& spectrum);
std::string to_json(const Equilibrium& equilibrium);
std::string to_json(const Equilibria& all);
std::string to_json(const Branch& branch);
std::string to_json(const Diagram& diagram);
std::string to_json(const Comparison& comparison);
std::string to_json(const Chart& chart);
std::string to_json(const TimeSeries& series);
std::string to_json(const Description& description);
std::string to_json(const std::vector<BundledModel>& models);

/// With a header and all digits. That of a solution holds its multipliers, and that of an
/// equilibrium its roots.
std::string to_csv(const Solution& solution);
std::string to_csv(const Spectrum& spectrum);
std::string to_csv(const Equilibrium& equilibrium);
std::string to_csv(const Equilibria& all);
std::string to_csv(const Branch& branch);
std::string to_csv(const Diagram& diagram);
std::string to_csv(const Comparison& comparison);
std::string to_csv(const Chart& chart);
std::string to_csv(const TimeSeries& series);
std::string eigenfunctions_to_csv(const Solution& solution);

/// gnuplot is missing, or failed.
class PlotError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct PlotOptions {
  /// "svg", "png" or "pdf". Without it, the ending of the path tells.
  std::string format{};
  /// Also write PATH.gp: gnuplot's script, with the data.
  bool keep_script = false;
  /// The state, or the array of states, that is shown. Without it, a picture against time shows
  /// all states, and any other the first.
  std::string state{};
};

/// Draws with gnuplot. A solution's picture shows its leading eigenfunctions if it has any.
void plot(const Solution& solution, const std::string& path, const PlotOptions& options = {});
void plot(const Equilibrium& equilibrium, const std::string& path, const PlotOptions& options = {});
void plot(const Equilibria& all, const std::string& path, const PlotOptions& options = {});
void plot(const Branch& branch, const std::string& path, const PlotOptions& options = {});
void plot(const Diagram& diagram, const std::string& path, const PlotOptions& options = {});
void plot(const Comparison& comparison, const std::string& path, const PlotOptions& options = {});
void plot(const Chart& chart, const std::string& path, const PlotOptions& options = {});
void plot(const TimeSeries& series, const std::string& path, const PlotOptions& options = {});

/// Replaces a file in one step, or throws InputError and leaves it as it was. A device, a pipe or a
/// stream of this process, such as /dev/stdout, is written where it stands.
void write_file(const std::string& path, std::string_view content);

/// These change nothing, and throw what write_file or plot would throw for the path or the
/// options: to be called before long work.
void require_writable(const std::string& path);
void require_plottable(const Model& model, const std::string& path,
                       const PlotOptions& options = {});

/// Writes point-0001.json, ... and event-1-fold.json, ... into a folder, which is made if need be.
/// Those of an earlier call are then removed, and no other file.
void save_orbits(const Branch& branch, const std::string& folder);
/// The same, with the number of each branch in front: branch-2-point-0001.json.
void save_orbits(const Diagram& diagram, const std::string& folder);
/// Whether save_orbits would replace or remove a file of this name.
bool is_saved_orbit_name(std::string_view name);

/// For orbitau's own Python package. It is no part of the interface: any release may change it.
namespace detail {
using Drawable = std::variant<const Solution*, const Spectrum*, const Equilibrium*, const Branch*,
                              const Diagram*, const Comparison*, const Chart*, const TimeSeries*,
                              const Equilibria*>;
/// What the main panel of a result's picture shows, as JSON. `state` is as in PlotOptions.
std::string scene_json(Drawable result, const std::string& state);
}  // namespace detail

}  // namespace orbitau

#pragma GCC visibility pop
