#include "orbit/unwinding.hpp"

#include <numbers>

#include "model/angles.hpp"

namespace orbitau::core {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

/// Reads a record at ascending times, with the pivots' gains and the other angles' distances.
class RelativeReader {
 public:
  RelativeReader(const System& system, const Record& record, double lag)
      : angles_(system.angles()), record_(record), lag_(lag) {}

  Vector at(int piece, double time) {
    Vector values(record_.states());
    for (int i = 0; i < count(values); ++i) values[i] = record_.value(piece, i, time);
    Vector relative = angles_.relative(values);
    earlier_ = lag_ > 0 ? record_.piece_at(time - lag_, earlier_) : piece;
    for (const Rotation& rotation : angles_.rotations()) {
      const int i = rotation.pivot;
      relative[i] = values[i] - record_.value(earlier_, i, time - lag_);
    }
    return relative;
  }
  Vector at(double time) { return at(record_.piece_at(time), time); }

 private:
  const Angles& angles_;
  const Record& record_;
  double lag_;
  int earlier_ = 0;
};

}  // namespace

Record without_advance(const System& system, const Record& record, double lag) {
  const int first = std::min(record.piece_at(record.start() + lag) + 1, record.pieces() - 1);
  const double start = record.times()[first];
  RelativeReader reader(system, record, lag);
  const Vector early = reader.at(start);
  const Vector middle = reader.at((start + record.end()) / 2);
  const Vector last = reader.at(record.end());
  std::vector<bool> grows(record.states());
  for (int i = 0; i < record.states(); ++i) {
    grows[i] = std::abs(last[i] - early[i]) > 0.8 * full_turn &&
               (last[i] - middle[i]) / (last[i] - early[i]) > 0.1;
  }
  for (const Rotation& rotation : system.angles().rotations()) grows[rotation.pivot] = false;

  Record result(record.states(), record.terms() - 1, start);
  const Vector& nodes = node_set(NodeFamily::chebyshev_extrema, record.terms()).nodes;
  Vector values(record.states() * nodes.size());
  for (int k = first; k < record.pieces(); ++k) {
    for (int j = 0; j < count(nodes); ++j) {
      const Vector now =
          reader.at(k, from_local(nodes[j], record.times()[k], record.times()[k + 1]));
      for (int i = 0; i < count(now); ++i) {
        values[i * nodes.size() + j] =
            system.is_angle(i) ? full_turn + (grows[i] ? std::sin(now[i]) : now[i] - last[i])
                               : now[i];
      }
    }
    result.append(record.times()[k + 1], values);
  }
  return result;
}

std::optional<Vector> advance_over(System& system, const Record& record,
                                   const Recurrence& recurrence) {
  /// In radians: what a rough recurrence may miss.
  constexpr double nearly_whole = 0.7;
  if (!system.model().has_angles) return Vector{};
  Vector gains(record.states());
  for (int i = 0; i < count(gains); ++i)
    gains[i] =
        record.value(i, recurrence.end) - record.value(i, recurrence.end - recurrence.period);
  return system.angles().nearest_advance(gains, nearly_whole);
}

}  // namespace orbitau::core
