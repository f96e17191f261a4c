#include "polynomial/kernel_table.hpp"

#include <array>
#include <utility>

#include "algebra/pack.hpp"
#include "polynomial/chebyshev.hpp"
#include "polynomial/mesh.hpp"
#include "polynomial/panel_bisection.hpp"

namespace orbitau::core {
namespace {

/// The further terms take the table from the tolerance down to rounding.
constexpr int table_terms = KernelTable::smooth_terms + 4;
/// For the last two of the smooth terms. The first one that is left out is far smaller.
constexpr double series_tolerance = 1e-12;

struct KernelSeries {
  double from = 0;
  double to = 0;
  std::array<double, table_terms> coefficients{};
  double size = 0;
  /// The last two smooth terms, less what the rounding of the lags explains.
  double tail = 0;
  /// Whether the tail is only noise in the kernel's values, which no halving removes.
  bool is_noisy = false;

  KernelSeries(const SampledFunctions& kernel, double near, double far) : from(near), to(far) {
    const NodeSet& zeros = node_set(NodeFamily::chebyshev_zeros, table_terms);
    std::array<double, table_terms> lags{};
    std::array<double, table_terms> values{};
    for (int j = 0; j < table_terms; ++j) lags[j] = from_local(zeros.nodes[j], from, to);
    kernel.evaluate(lags, values);
    zeros.interpolate(values.data(), coefficients.data());
    const auto [low, high] = std::ranges::minmax(values);
    size = std::max(-low, high);
    tail = std::abs(coefficients[KernelTable::smooth_terms - 2]) +
           std::abs(coefficients[KernelTable::smooth_terms - 1]) -
           8 * epsilon * std::max(-from, to) * (high - low) / width();
  }

  [[nodiscard]] double width() const { return to - from; }
  /// What has no finite value is the caller's to report.
  [[nodiscard]] bool is_resolved() const { return !(tail > series_tolerance * size); }
};

/// Whether a tail is the rounding of a difference, as far out in 1 - tanh(lag): it is small, and
/// halving shrinks it on neither side.
bool is_noise(const KernelSeries& whole, const KernelSeries& near, const KernelSeries& far) {
  constexpr double small = 1e-3;
  constexpr double converging = 16;
  const double share = whole.tail / whole.size;
  return share < small && converging * near.tail > share * near.size &&
         converging * far.tail > share * far.size;
}

std::vector<KernelSeries> resolved_series(const SampledFunctions& kernel, View cuts,
                                          double tail_share) {
  // Values of the kernel down to 1e-16 of its peak keep half of their digits.
  constexpr double negligible = 1e-24;
  // The given cuts are already good to 1e-13 of the whole, so running out of panels is no failure.
  constexpr int most_added = 2048;
  std::vector<KernelSeries> panels;
  double mass = 0;
  for (int k = 1; k < count(cuts); ++k) {
    const KernelSeries& series = panels.emplace_back(kernel, cuts[k - 1], cuts[k]);
    mass += series.size * series.width();
  }
  const double depth = std::min(1.0, tail_share / epsilon);
  const auto is_final = [&](const KernelSeries& series) {
    const double place = (series.to - cuts.front()) / (cuts.back() - cuts.front());
    return series.is_resolved() || series.is_noisy ||
           series.size * series.width() < negligible * mass * std::pow(depth, place);
  };
  const auto halves = [&kernel](const KernelSeries& whole, double middle) {
    KernelSeries near(kernel, whole.from, middle);
    KernelSeries far(kernel, middle, whole.to);
    near.is_noisy = far.is_noisy = is_noise(whole, near, far);
    return std::pair(near, far);
  };
  const auto same_test = [&](const std::vector<KernelSeries>& /*all*/) { return is_final; };
  bisect_panels(panels, 2 * count(cuts) + most_added, same_test, halves);
  return panels;
}

bool is_smooth_between(const SampledFunctions& kernel, const KernelSeries& near,
                       const KernelSeries& far) {
  constexpr double as_rough = 8;
  const double half = std::min(near.width(), far.width()) / 2;
  const KernelSeries across(kernel, far.from - half, far.from + half);
  return across.is_resolved() || across.tail <= as_rough * std::max(near.tail, far.tail);
}

}  // namespace

KernelTable::KernelTable(const SampledFunctions& kernel, Vector cuts, double tail_share)
    : cuts_(std::move(cuts)), ends_{cuts_.front()} {
  const std::vector<KernelSeries> panels = resolved_series(kernel, cuts_, tail_share);
  for (int k = 0; k < count(panels); ++k) {
    ends_.push_back(panels[k].to);
    stretches_.push_back(2 / panels[k].width());
    coefficients_.insert(coefficients_.end(), panels[k].coefficients.begin(),
                         panels[k].coefficients.end());
    joins_.push_back(k > 0 && is_smooth_between(kernel, panels[k - 1], panels[k]) ? 1 : 0);
  }
}

// Rounding may have moved a lag out of the window, by many lengths of a singular end's panel.
double KernelTable::operator()(double lag) const {
  const int k = locate(ends_, lag, 0);
  return chebyshev_sum(&coefficients_[Index{k} * table_terms], table_terms,
                       std::clamp(to_local(lag, ends_[k], ends_[k + 1]), -1.0, 1.0));
}

// Each lane of a pack has its own panel, and two packs hide the latency of Clenshaw's recurrence.
void KernelTable::evaluate(View lags, Span values) const {
  constexpr int packs = 2;
  constexpr int together = packs * lanes;
  if (lags.empty()) return;
  vectorized([&] {
    const int last = count(lags) - 1;
    const double* ends = ends_.data();
    int k = locate(ends_, lags[0], 0);
    for (int first = 0; first <= last; first += together) {
      std::array<double, together> x;
      if (first + together <= count(lags)) {
        std::copy_n(&lags[first], together, x.begin());
      } else {
        for (int j = 0; j < together; ++j) x[j] = lags[std::min(first + j, last)];
      }
      const auto panel_of = [&](double lag) {
        while (lag < ends[k] && k > 0) --k;
        while (lag > ends[k + 1] && k + 2 < count(ends_)) ++k;
        return k;
      };
      std::array<Pack, packs> twice{};
      std::array<Pack, packs> current{};
      std::array<Pack, packs> later{};
      const auto sum_with = [&](auto coefficient) {
        repeat<packs>(packs, [&](Index p) { twice[p] = 2 * load(&x[p * lanes]); });
        repeat<table_terms - 1>(table_terms - 1, [&](int done) {
          const int n = table_terms - 1 - done;
          repeat<packs>(packs, [&](Index p) {
            later[p] =
                std::exchange(current[p], twice[p] * current[p] + (coefficient(p, n) - later[p]));
          });
        });
        repeat<packs>(packs, [&](Index p) {
          store(&x[p * lanes], 0.5 * twice[p] * current[p] + (coefficient(p, 0) - later[p]));
        });
      };
      const auto series = [this](int panel) { return &coefficients_[Index{panel} * table_terms]; };
      const int of_first = panel_of(x.front());
      const int of_last = panel_of(x.back());
      if (std::abs(of_last - of_first) <= 1) {
        const int low = std::min(of_first, of_last);
        const int high = std::max(of_first, of_last);
        std::array<decltype(Pack{} < Pack{}), packs> is_high{};
        const auto pick = [&](Index p, double of_low, double of_high) {
          return is_high[p] ? of_high - Pack{} : of_low - Pack{};
        };
        repeat<packs>(packs, [&](Index p) {
          const Pack lag = load(&x[p * lanes]);
          is_high[p] = lag >= ends[high];
          const Pack local =
              (lag - pick(p, ends[low], ends[high])) * pick(p, stretches_[low], stretches_[high]) -
              1;
          const Pack above = local < -1 ? -1 - Pack{} : local;
          store(&x[p * lanes], above > 1 ? 1 - Pack{} : above);
        });
        sum_with(
            [&, a = series(low), b = series(high)](Index p, int n) { return pick(p, a[n], b[n]); });
      } else {
        std::array<const double*, together> all;
        for (int j = 0; j < together; ++j) {
          all[j] = series(panel_of(x[j]));
          x[j] = std::clamp((x[j] - ends[k]) * stretches_[k] - 1, -1.0, 1.0);
        }
        sum_with([&](Index p, int n) {
          const double* const* own = &all[p * lanes];
          return Pack{own[0][n], own[1][n], own[2][n], own[3][n]};
        });
      }
      if (first + together <= count(lags)) {
        std::ranges::copy(x, &values[first]);
      } else {
        std::copy_n(x.begin(), count(lags) - first, &values[first]);
      }
    }
  });
}

// A stretch may pass the ends at which the panels join, if it is no longer than any panel in it.
double KernelTable::reach(double lag) const {
  int k = locate(ends_, lag, 0);
  double length = ends_[k + 1] - ends_[k];
  for (; lag - ends_[k] < length; --k) {
    if (joins_[k] == 0) return lag - ends_[k];
    length = std::min(length, std::max(ends_[k] - ends_[k - 1], lag - ends_[k]));
  }
  return length;
}

}  // namespace orbitau::core
