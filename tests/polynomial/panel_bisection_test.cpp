#include "polynomial/panel_bisection.hpp"

#include <doctest/doctest.h>

#include <functional>

namespace orbitau::core::test {
namespace {

struct BarePanel {
  double from = 0;
  double to = 0;
};
using BarePanels = std::vector<BarePanel>;

std::pair<BarePanel, BarePanel> bare_halves(const BarePanel& panel, double middle) {
  return {{panel.from, middle}, {middle, panel.to}};
}

bool bisect_unless(BarePanels& panels, int most,
                   const std::function<bool(const BarePanel&)>& is_resolved) {
  return bisect_panels(
      panels, most, [&](const BarePanels& /*all*/) { return is_resolved; }, bare_halves);
}

bool tile_unit_interval(const BarePanels& panels) {
  const auto have_gap = [](const BarePanel& a, const BarePanel& b) { return a.to != b.from; };
  return panels.front().from == 0 && panels.back().to == 1 &&
         std::ranges::adjacent_find(panels, have_gap) == panels.end();
}

}  // namespace

TEST_SUITE_BEGIN("panel_bisection");

TEST_CASE("only unresolved panels are halved, and they stay in order") {
  BarePanels panels{{0, 0.5}, {0.5, 1}};
  CHECK(bisect_unless(panels, 5, [](const BarePanel& p) { return p.from > 0 || p.to < 0.1; }));
  REQUIRE(panels.size() == 5);
  CHECK(panels[0].to == 0.0625);
  CHECK(tile_unit_interval(panels));
}

TEST_CASE("at a singularity the halving ends where the numbers run out") {
  for (const double singular : {0.0, 0.3}) {
    const auto misses = [=](const BarePanel& p) { return singular < p.from || p.to < singular; };
    BarePanels panels{{0, 1}};
    CHECK(bisect_unless(panels, 1000, misses));
    CHECK(tile_unit_interval(panels));
    const BarePanel last = *std::ranges::find_if_not(panels, misses);
    CHECK(last.to > last.from);
    CHECK(last.to - last.from < std::max(1e-13 * singular, 1e-130));
  }
}

TEST_CASE("running out of panels is reported, and the window stays covered") {
  BarePanels panels{{0, 1}};
  CHECK(!bisect_unless(panels, 21, [](const BarePanel& /*panel*/) { return false; }));
  CHECK(panels.size() == 21);
  CHECK(tile_unit_interval(panels));
}

TEST_CASE("a panel that has passed is judged again by the next round's test") {
  BarePanels panels{{0, 0.25}, {0.25, 1}};
  const auto test_for = [](const BarePanels& all) {
    return [longest = all.size() == 2 ? 0.5 : 0.2](BarePanel p) { return p.to - p.from < longest; };
  };
  CHECK(bisect_panels(panels, 100, test_for, bare_halves));
  CHECK(panels.size() == 6);
  CHECK(panels[0].to == 0.125);
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
