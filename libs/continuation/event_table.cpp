#include "continuation/event_table.hpp"

#include <algorithm>
#include <stdexcept>

namespace orbitau::core {
namespace {

// clang-format off
constexpr auto kinds = std::to_array<EventKind>({
    {EventType::hopf, "hopf", "Hopf point", true, {Shape::circle, colour::white},
     {"Hopf", colour::blue, {8, 4}}},
    {EventType::fold, "fold", "fold", true, {Shape::circle, colour::black},
     {"fold of equilibria", colour::black, {14, 4}},
     {"fold of orbits", colour::red, {12, 4, 2, 4}}},
    {EventType::branch_point, "branch-point", "branch point", true, {Shape::square, colour::yellow},
     {"branch point of equilibria", colour::orange, {12, 4, 2, 4, 2, 4}},
     {"branch point of orbits", colour::sky, {4, 8}}},
    {EventType::period_doubling, "period-doubling", "period doubling", true,
     {Shape::triangle, colour::green}, {}, {"period doubling", colour::green, {4, 3}}},
    {EventType::torus, "torus", "torus bifurcation", true,
     {Shape::diamond, colour::pink}, {}, {"torus", colour::pink, {1.5, 3}}},

    {CurveEventType::cusp, "cusp", "cusp", false, {Shape::triangle, colour::black}},
    {CurveEventType::bautin, "bautin", "Bautin point", false, {Shape::circle, colour::white}},
    {CurveEventType::bogdanov_takens, "bogdanov-takens", "Bogdanov-Takens point", true,
     {Shape::square, colour::yellow}},
    {CurveEventType::zero_hopf, "zero-hopf", "zero-Hopf point", true,
     {Shape::wedge, colour::orange}},
    {CurveEventType::double_hopf, "double-hopf", "double Hopf point", true,
     {Shape::diamond, colour::sky}},
    {CurveEventType::resonance, "resonance", "resonance", true, {Shape::circle, colour::black}},
});
// clang-format on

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
