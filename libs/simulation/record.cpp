#include "simulation/record.hpp"

namespace orbitau::core {

Record Record::from_samples(View times, const std::vector<Vector>& rows) {
  constexpr int points = 4;
  Record record(count(rows), points - 1, times[0]);
  const Vector& nodes = node_set(NodeFamily::chebyshev_extrema, points).nodes;
  Vector values(rows.size() * points);
  for (int k = 0; k + 1 < count(times); ++k) {
    // A cubic through much closer neighbours would magnify their noise: such a piece is straight.
    const double length = times[k + 1] - times[k];
    const int first = k > 0 && times[k] - times[k - 1] > length / 10 ? k - 1 : k;
    const int last =
        k + 2 < count(times) && times[k + 2] - times[k + 1] > length / 10 ? k + 2 : k + 1;
    std::ranges::fill(values, 0.0);
    for (int j = 0; j < points; ++j) {
      const double time = from_local(nodes[j], times[k], times[k + 1]);
      for (int a = first; a <= last; ++a) {
        double lagrange = 1;
        for (int b = first; b <= last; ++b)
          lagrange *= b == a ? 1.0 : (time - times[b]) / (times[a] - times[b]);
        for (int i = 0; i < count(rows); ++i) values[i * points + j] += lagrange * rows[i][a];
      }
    }
    record.append(times[k + 1], values);
  }
  return record;
}

void Record::append(double end, View values) {
  const NodeSet& extrema = node_set(NodeFamily::chebyshev_extrema, terms_);
  const Index first = stored_numbers();
  coefficients_.resize(first + values.size());
  for (Index i = 0; i < states_; ++i)
    extrema.interpolate(&values[i * terms_], &coefficients_[first + i * terms_]);
  times_.push_back(end);
}

void Record::drop_last() {
  times_.pop_back();
  coefficients_.resize(Index{pieces()} * states_ * terms_);
}

void Record::drop_before(double time) {
  const Index dropped = piece_at(time);
  times_.erase(times_.begin(), times_.begin() + dropped);
  coefficients_.erase(coefficients_.begin(), coefficients_.begin() + dropped * states_ * terms_);
}

Range Record::range(int state, double from, double to) const {
  Range range;
  range.include(value(state, from));
  for (int k = piece_at(from); k < pieces() && times_[k + 1] <= to; ++k)
    range.include(right_end(at(k, state), terms_));
  return range;
}

}  // namespace orbitau::core
