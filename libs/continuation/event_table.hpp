// The table of events. Flags, JSON, tables, pictures and Python all read it, so a new event needs
// its name in orbitau/events.hpp, a row here, and a family that finds it.
#pragma once

#include <span>
#include <variant>

#include "orbitau/events.hpp"

namespace orbitau::core {

using AnyEventType = std::variant<EventType, CurveEventType>;

struct EventKind {
  AnyEventType type;
  /// The word of the flags, the JSON and Python.
  std::string_view name;
  /// The same in a sentence or in a picture's key.
  std::string_view title;
  /// Whether a root or a multiplier crosses there, apart from those that define a curve.
  bool changes_stability = true;
};

std::span<const EventKind> event_kinds();
const EventKind& kind_of(AnyEventType type);

/// The words for the values of Stop, in their order.
std::span<const std::string_view> stop_names();

}  // namespace orbitau::core
