#include "report/rows.hpp"

namespace orbitau::report {
namespace {

template <class Rows>
void require_shape(const Rows& rows, std::size_t height, std::size_t width, const char* what) {
  if (rows.size() == height && width > 0 && height > 0 &&
      std::ranges::all_of(rows, [width](const auto& row) { return row.size() == width; }))
    return;
  throw InputError(
      formatted("{} needs {} rows of {} values, and at least one", what, height, width));
}

}  // namespace

std::vector<BranchRow> rows_of(const std::vector<BranchPoint>& points,
                               const std::vector<Event>& events) {
  std::vector<BranchRow> rows;
  auto event = events.begin();
  for (int k = 0; k <= count(points); ++k) {
    bool listed = k == count(points);
    for (; event != events.end() && event->after <= k; ++event) {
      rows.push_back({&event->point, &*event});
      listed = listed || event->type == EventType::hopf;
    }
    if (!listed) rows.push_back({&points[k], nullptr});
  }
  return rows;
}

std::vector<std::string> states_of(const std::vector<BranchPoint>& points) {
  return points.empty() ? std::vector<std::string>{} : points[0].solution.orbit.model().states();
}

void require_consistent(const Chart& chart) {
  require_shape(chart.radius, chart.y.values.size(), chart.x.values.size(), "the chart");
  require_shape(chart.stability, chart.y.values.size(), chart.x.values.size(),
                "the chart's stability");
}

void require_consistent(const TimeSeries& series) {
  require_shape(series.values, series.states.size(), series.times.size(), "the time series");
}

void require_consistent(const Solution& solution) {
  for (const Eigenfunction& function : solution.eigenfunctions) {
    require_shape(function.values, solution.orbit.minima().size(),
                  solution.eigenfunctions[0].times.size(), "an eigenfunction");
  }
}

}  // namespace orbitau::report
