#include "continuation/event_table.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

namespace orbitau::core {
namespace {

constexpr auto kinds = std::to_array<EventKind>({
    {EventType::hopf, "hopf", "Hopf point"},
    {EventType::fold, "fold", "fold"},
    {EventType::branch_point, "branch-point", "branch point"},
    {EventType::period_doubling, "period-doubling", "period doubling"},
    {EventType::torus, "torus", "torus bifurcation"},
    {CurveEventType::cusp, "cusp", "cusp", false},
    {CurveEventType::bautin, "bautin", "Bautin point", false},
    {CurveEventType::bogdanov_takens, "bogdanov-takens", "Bogdanov-Takens point"},
    {CurveEventType::zero_hopf, "zero-hopf", "zero-Hopf point"},
    {CurveEventType::double_hopf, "double-hopf", "double Hopf point"},
    {CurveEventType::resonance, "resonance", "resonance"},
});

constexpr auto names_of_stops =
    std::to_array<std::string_view>({"reached", "max-period", "max-points", "hopf", "closed",
                                     "stalled", "interrupted", "range", "unbounded", "joined"});

}  // namespace

std::span<const EventKind> event_kinds() { return kinds; }

const EventKind& kind_of(AnyEventType type) {
  const auto row = std::ranges::find(kinds, type, &EventKind::type);
  if (row == kinds.end()) throw std::out_of_range("this type of event is not in the table");
  return *row;
}

std::span<const std::string_view> stop_names() { return names_of_stops; }

}  // namespace orbitau::core
