#include "continuation/event_table.hpp"

namespace orbitau {
namespace {

template <class Type>
std::vector<Type> types_in_table() {
  std::vector<Type> types;
  for (const core::EventKind& kind : core::event_kinds()) {
    if (const Type* type = std::get_if<Type>(&kind.type)) types.push_back(*type);
  }
  return types;
}

}  // namespace

std::string_view name_of(EventType type) { return core::kind_of(type).name; }

std::string_view name_of(CurveEventType type) { return core::kind_of(type).name; }

std::string_view name_of(Stop stop) { return core::stop_names()[static_cast<int>(stop)]; }

std::vector<EventType> event_types() { return types_in_table<EventType>(); }

std::vector<CurveEventType> curve_event_types() { return types_in_table<CurveEventType>(); }

std::vector<Stop> stops() {
  std::vector<Stop> all(core::stop_names().size());
  for (std::size_t k = 0; k < all.size(); ++k) all[k] = static_cast<Stop>(k);
  return all;
}

}  // namespace orbitau
