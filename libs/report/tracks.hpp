// The branches and curves of a diagram in one form, for its tables and pictures: points and events
// in their order, with the stability of each stretch between them.
#pragma once

#include "continuation/event_table.hpp"
#include "report/rows.hpp"

namespace orbitau::report {

struct Node {
  double x = 0;
  /// Of a curve.
  double y = 0;
  std::optional<double> period{};
  /// On a curve, that of all but the critical roots or multipliers.
  Stability stability = Stability::undecided;
  int unstable = 0;
  std::vector<double> minima{};
  std::vector<double> maxima{};
  /// The rightmost root, or the largest nontrivial multiplier.
  std::optional<std::complex<double>> leading{};
  /// The moduli of an orbit's nontrivial multipliers, the largest first.
  std::vector<double> moduli{};
  /// Its row in the table of events. A plain point has none.
  const core::EventKind* event = nullptr;
  std::string criticality{};
  std::optional<double> x_error{};
  std::optional<double> y_error{};
  /// The mean rate of each angle.
  NamedValues rates{};

  [[nodiscard]] std::string_view event_name() const { return event != nullptr ? event->name : ""; }
};

struct Track {
  bool of_orbits = false;
  /// Of a curve.
  std::optional<EventType> type;
  std::optional<int> parent;
  std::array<Ending, 2> ends;
  std::string shortfall;
  int points = 0;
  std::vector<Node> nodes;

  [[nodiscard]] const char* kind() const { return of_orbits ? "orbit" : "equilibrium"; }
  /// Entry k is that of the stretch from node k to the next.
  [[nodiscard]] std::vector<Stability> stretches() const;
};

/// The curves if the diagram has two parameters, and else the branches. Throws InputError if a
/// point does not have the diagram's states.
std::vector<Track> tracks_of(const Diagram& diagram);

/// An event of a track.
struct Landmark {
  int track = 0;
  const Node* node = nullptr;
};

/// Each once, although it may lie on two tracks.
std::vector<Landmark> landmarks_of(const Diagram& diagram, const std::vector<Track>& tracks);

/// What is stable there: "1 equilibrium, 2 orbits".
std::string attractors_in_words(const Region& region);

}  // namespace orbitau::report
