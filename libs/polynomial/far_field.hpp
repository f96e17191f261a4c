// Whole pieces of an integral whose kernel K(t, t - u) does not come apart. What a piece gives to
// the integral is as smooth in t as K is. So over a cluster of times, the pieces that all of them
// read are weighed at a few Chebyshev points alone, and interpolated. The cluster is then halved,
// and each half takes the further pieces that its times share. A time thus costs the logarithm of
// its pieces. Where the interpolant fails its tests, as at a kink, the pieces are left to the
// halves, and in the end to the caller.
#pragma once

#include "polynomial/moment_tree.hpp"

namespace orbitau::core {

class FarField {
 public:
  /// The pieces [first, last).
  struct Stretch {
    int first = 0;
    int last = 0;

    [[nodiscard]] int size() const { return std::max(0, last - first); }
  };
  struct Sample {
    int piece = 0;
    double time = 0;
  };
  /// Fills a row of weights for the coefficients of each sample's piece. The times ascend.
  using Weigh = std::function<void(std::span<const Sample>, Span rows)>;

  /// `whole` holds the pieces that each time reads from end to end.
  void plan(View times, std::span<const Stretch> whole, int terms, const Weigh& weigh);
  /// The pieces that it stands for.
  [[nodiscard]] Stretch covered(int query) const {
    return innermost_[query] < 0 ? Stretch{} : clusters_[innermost_[query]].covered;
  }

  /// Call this when the pieces change.
  void restart() { ++round_; }
  double sum(int query, PieceCoefficients pieces);
  void for_each_weight(int query, int first_piece,
                       const std::function<void(int, const double*)>& visit) const;

 private:
  struct Cluster {
    /// Its queries, and the cluster around it or -1.
    int begin = 0;
    int end = 0;
    int outer = -1;
    /// With the pieces of the clusters around it.
    Stretch covered{};
    std::vector<int> pieces{};
    /// The Chebyshev series in t of each weight, by piece and then by coefficient, and of their
    /// sum.
    int proxies = 0;
    Vector series{}, total{};
    long round = 0;
  };

  void divide(int begin, int end, int outer, int proxies);
  /// Fills its series, and returns how many terms they need, or 0 if they have too few.
  int interpolate(Cluster& cluster, std::span<const int> pieces);
  bool holds_at_own_times(const Cluster& cluster);
  [[nodiscard]] double place(const Cluster& cluster, int query) const;
  void weights_at(const Cluster& cluster, int number, int query, Span weights) const;

  Vector times_;
  std::span<const Stretch> whole_;
  const Weigh* weigh_ = nullptr;
  int terms_ = 1;
  std::vector<Cluster> clusters_;
  std::vector<int> innermost_;
  long round_ = 1;
  std::vector<Sample> samples_;
  /// The allowed error of each of a cluster's pieces.
  Vector allowed_;
  Vector rows_, values_;
};

}  // namespace orbitau::core
