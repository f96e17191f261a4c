#include "continuation/branch.hpp"

namespace orbitau::core {

std::vector<const PointRecord*> Branch::path() const {
  std::vector<const PointRecord*> all;
  auto event = events.begin();
  for (int k = 0; k <= count(points); ++k) {
    for (; event != events.end() && event->after <= k; ++event) all.push_back(&event->point);
    if (k < count(points)) all.push_back(&points[k]);
  }
  return all;
}

// Events beyond an end that is not cut stay: a branch may end in one.
void Branch::keep_points(int first, int last) {
  const bool cuts_end = last + 1 < count(points);
  std::erase_if(events, [&](const Event& event) {
    return (first > 0 && event.after + (event.is_point ? 1 : 0) <= first) ||
           (cuts_end && event.after > last);
  });
  for (Event& event : events) event.after -= first;
  points.erase(points.begin() + last + 1, points.end());
  points.erase(points.begin(), points.begin() + first);
  start -= first;
}

}  // namespace orbitau::core
