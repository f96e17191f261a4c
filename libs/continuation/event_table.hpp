// The table of events. Flags, JSON, tables, pictures and Python all read it, so a new event needs
// its name in orbitau/events.hpp, a row here, and a family that finds it.
#pragma once

#include <array>
#include <span>
#include <variant>

#include "orbitau/events.hpp"

namespace orbitau::core {

using AnyEventType = std::variant<EventType, CurveEventType>;

/// Okabe and Ito's colours, which colour-blind readers can tell apart, and the neutral ones.
namespace colour {
constexpr std::string_view blue = "#0072B2", red = "#D55E00", green = "#009E73", pink = "#CC79A7",
                           orange = "#E69F00", sky = "#56B4E9", yellow = "#F0E442",
                           black = "#000000", grey = "#888888", white = "#FFFFFF";
}  // namespace colour

enum class Shape { none, circle, square, triangle, wedge, diamond, plus };

/// The lengths of a line's dashes and gaps in turn, up to the first zero. A solid line has none.
using Dashes = std::array<double, 6>;

/// Pictures show an event as a filled shape with a black outline. A wedge points down.
struct MarkLook {
  Shape shape = Shape::circle;
  std::string_view fill = colour::black;
};

/// In two parameters an event is a curve. It is dashed where it does not bound stability.
struct CurveLook {
  /// Its name in the key, or "" if there is no such curve.
  std::string_view title{};
  std::string_view colour{};
  Dashes dashes{};
};

struct EventKind {
  AnyEventType type;
  /// The word of the flags, the JSON and Python.
  std::string_view name;
  /// The same in a sentence or in a picture's key.
  std::string_view title;
  /// Whether a root or a multiplier crosses there, apart from those that define a curve.
  bool changes_stability = true;
  /// Colour is never the only difference between two marks or two curves of one picture.
  MarkLook mark{};
  CurveLook curve_of_equilibria{};
  CurveLook curve_of_orbits{};
};

std::span<const EventKind> event_kinds();
const EventKind& kind_of(AnyEventType type);

/// The words for the values of Stop, in their order.
std::span<const std::string_view> stop_names();

}  // namespace orbitau::core
