#include "polynomial/far_field.hpp"

#include <numeric>
#include <utility>

#include "polynomial/chebyshev.hpp"

namespace orbitau::core {
namespace {

constexpr int most_proxies = 17;
constexpr int fewest_proxies = 5;
/// A cluster pays from so many times for each Chebyshev point.
constexpr int times_for_proxy = 2;
/// That of the kernel's own panels.
constexpr double far_tolerance = 1e-13;

}  // namespace

void FarField::plan(View times, std::span<const Stretch> whole, int terms, const Weigh& weigh) {
  clusters_.clear();
  innermost_.assign(times.size(), -1);
  if (count(times) < times_for_proxy * most_proxies || whole.empty()) return;
  times_.assign(times.begin(), times.end());
  whole_ = whole;
  weigh_ = &weigh;
  terms_ = terms;
  divide(0, count(times), -1, most_proxies);
}

void FarField::divide(int begin, int end, int outer, int proxies) {
  if (end - begin < times_for_proxy * proxies || !(times_[begin] < times_[end - 1])) return;
  Cluster cluster{begin, end, outer, whole_[begin]};
  for (const Stretch& own : whole_.subspan(begin, end - begin)) {
    cluster.covered = {std::max(cluster.covered.first, own.first),
                       std::min(cluster.covered.last, own.last)};
  }
  const Stretch taken = outer < 0 ? Stretch{} : clusters_[outer].covered;
  for (int k = cluster.covered.first; k < cluster.covered.last; ++k) {
    if (k == taken.first && taken.size() > 0) k = taken.last;
    if (k < cluster.covered.last) cluster.pieces.push_back(k);
  }
  int needed = 0;
  // One piece mostly shows a failure, at little cost.
  const auto fits = [&](int tried) {
    cluster.proxies = tried;
    return !cluster.pieces.empty() && end - begin >= times_for_proxy * tried &&
           interpolate(cluster, std::span(cluster.pieces).last(1)) > 0 &&
           (needed = interpolate(cluster, cluster.pieces)) > 0 && holds_at_own_times(cluster);
  };
  if (fits(proxies) || (proxies < most_proxies && fits(most_proxies))) {
    outer = count(clusters_);
    std::fill(innermost_.begin() + begin, innermost_.begin() + end, outer);
    clusters_.push_back(std::move(cluster));
    proxies = std::clamp(needed, fewest_proxies, most_proxies);
  }
  const int middle = std::midpoint(begin, end);
  divide(begin, middle, outer, proxies);
  divide(middle, end, outer, proxies);
}

// A piece on which the kernel is tiny is measured against the mean of all.
int FarField::interpolate(Cluster& cluster, std::span<const int> pieces) {
  const Index proxies = cluster.proxies;
  const NodeSet& extrema = node_set(NodeFamily::chebyshev_extrema, cluster.proxies);
  samples_.clear();
  for (const double x : extrema.nodes) {
    const double time = std::min(from_local(x, times_[cluster.begin], times_[cluster.end - 1]),
                                 times_[cluster.end - 1]);
    for (const int piece : pieces) samples_.push_back({piece, time});
  }
  const Index weights = std::ssize(pieces) * terms_;
  rows_.assign(weights * proxies, 0.0);
  (*weigh_)(samples_, rows_);
  values_.resize(rows_.size());
  for (Index j = 0; j < proxies; ++j) {
    for (Index w = 0; w < weights; ++w) values_[w * proxies + j] = rows_[j * weights + w];
  }
  cluster.series.resize(values_.size());
  extrema.interpolate(values_.data(), cluster.series.data(), weights, proxies);
  if (!all_finite(cluster.series)) return 0;
  allowed_.resize(pieces.size());
  for (Index p = 0; p < std::ssize(pieces); ++p) {
    allowed_[p] = far_tolerance *
                  largest_magnitude(View(values_).subspan(p * terms_ * proxies, terms_ * proxies));
  }
  const double mean = std::reduce(allowed_.begin(), allowed_.end()) / count(allowed_);
  for (double& allowed : allowed_) allowed = std::max(allowed, mean);
  // Over half the time, term n is smaller by 2^n. The last two of a series have to be negligible.
  int needed = 1;
  for (Index w = 0; w < weights; ++w) {
    const double* series = &cluster.series[w * proxies];
    const double allowed = allowed_[w / terms_];
    if (std::abs(series[proxies - 2]) + std::abs(series[proxies - 1]) > allowed) return 0;
    for (int n = cluster.proxies - 1; n >= needed; --n) {
      if (std::abs(series[n]) > std::ldexp(allowed, n - 2)) needed = n + 1;
    }
  }
  return needed + 2;
}

// A short pulse may lie between the Chebyshev points. So each time tries one of the pieces.
bool FarField::holds_at_own_times(const Cluster& cluster) {
  constexpr double leeway = 8;
  constexpr double golden = 0.6180339887498949;
  const auto number_for = [&cluster](int query) {
    return static_cast<int>(std::fmod(golden * query, 1.0) * count(cluster.pieces));
  };
  samples_.clear();
  for (int query = cluster.begin; query < cluster.end; ++query)
    samples_.push_back({cluster.pieces[number_for(query)], times_[query]});
  rows_.assign(samples_.size() * terms_, 0.0);
  (*weigh_)(samples_, rows_);
  values_.resize(terms_);
  const double* row = rows_.data();
  for (int query = cluster.begin; query < cluster.end; ++query) {
    const int number = number_for(query);
    weights_at(cluster, number, query, values_);
    for (const double weight : values_) {
      if (!(std::abs(weight - *row++) <= leeway * allowed_[number])) return false;
    }
  }
  return true;
}

double FarField::place(const Cluster& cluster, int query) const {
  return to_local(times_[query], times_[cluster.begin], times_[cluster.end - 1]);
}

void FarField::weights_at(const Cluster& cluster, int number, int query, Span weights) const {
  for (Index n = 0; n < terms_; ++n) {
    weights[n] = chebyshev_sum(&cluster.series[(Index{number} * terms_ + n) * cluster.proxies],
                               cluster.proxies, place(cluster, query));
  }
}

double FarField::sum(int query, PieceCoefficients pieces) {
  double sum = 0;
  for (int k = innermost_[query]; k >= 0; k = clusters_[k].outer) {
    Cluster& cluster = clusters_[k];
    if (std::exchange(cluster.round, round_) != round_) {
      cluster.total.assign(cluster.proxies, 0.0);
      const double* series = cluster.series.data();
      for (const int piece : cluster.pieces) {
        const double* coefficients = pieces.data + piece * pieces.stride;
        for (int n = 0; n < terms_; ++n) {
          for (double& total : cluster.total) total += coefficients[n] * *series++;
        }
      }
    }
    sum += chebyshev_sum(cluster.total.data(), cluster.proxies, place(cluster, query));
  }
  return sum;
}

void FarField::for_each_weight(int query, int first_piece,
                               const std::function<void(int, const double*)>& visit) const {
  if (covered(query).last <= first_piece) return;
  Vector weights(terms_);
  for (int k = innermost_[query]; k >= 0; k = clusters_[k].outer) {
    const Cluster& cluster = clusters_[k];
    for (int number = 0; number < count(cluster.pieces); ++number) {
      if (cluster.pieces[number] < first_piece) continue;
      weights_at(cluster, number, query, weights);
      visit(cluster.pieces[number], weights.data());
    }
  }
}

}  // namespace orbitau::core
