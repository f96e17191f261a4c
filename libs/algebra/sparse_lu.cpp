#include "algebra/sparse_lu.hpp"

#include <klu.h>

#include <numeric>
#include <utility>

#include "support/abandonable.hpp"
#include "support/work.hpp"

namespace orbitau::core {

struct SparseLu::Factors {
  klu_common common{};
  klu_symbolic* symbolic = nullptr;
  klu_numeric* numeric = nullptr;

  Factors(int size, int* starts, int* rows, double* values) {
    klu_defaults(&common);
    // KLU's default prefers the diagonal down to 0.001 of the column's largest entry. On an
    // unstable orbit that would repeat the sweep's growth, which is what this solver is here to
    // avoid.
    common.tol = 1;
    // The unknowns are scaled already. Scaling rows would make the dense borders pivots, and fill
    // all in.
    common.scale = 0;
    symbolic = klu_analyze(size, starts, rows, &common);
    if (symbolic != nullptr) numeric = klu_factor(starts, rows, values, symbolic, &common);
  }
  Factors(const Factors&) = delete;
  Factors& operator=(const Factors&) = delete;
  ~Factors() {
    klu_free_numeric(&numeric, &common);
    klu_free_symbolic(&symbolic, &common);
  }
};

SparseLu::SparseLu() = default;
SparseLu::~SparseLu() = default;

bool SparseLu::factor(int size, const std::vector<Entry>& entries) {
  // Each column becomes a bucket, in which repeated rows are then merged.
  std::vector<int> starts(size + 1, 0);
  for (const Entry& entry : entries) ++starts[entry.column + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<int> rows(entries.size());
  Vector values(entries.size());
  std::vector<int> next = starts;
  for (const Entry& entry : entries) {
    rows[next[entry.column]] = entry.row;
    values[next[entry.column]++] = entry.value;
  }
  std::vector<int> place_of_row(size, -1);
  int kept = 0;
  for (int column = 0; column < size; ++column) {
    for (int k = std::exchange(starts[column], kept); k < next[column]; ++k) {
      int& place = place_of_row[rows[k]];
      if (place >= starts[column]) {
        values[place] += values[k];
        continue;
      }
      place = kept++;
      rows[place] = rows[k];
      values[place] = values[k];
    }
  }
  starts[size] = kept;

  constexpr int long_from_entries = 50'000;
  factors_.reset();
  factors_ = run_abandonable(
      kept >= long_from_entries, [size, starts = std::move(starts), rows = std::move(rows),
                                  values = std::move(values)]() mutable {
        return std::make_unique<Factors>(size, starts.data(), rows.data(), values.data());
      });
  const Factors& klu = *factors_;
  if (klu.common.status == KLU_OUT_OF_MEMORY || klu.common.status == KLU_TOO_LARGE) {
    give_up(
        "the memory ran out in the sparse factorization of {} unknowns; use fewer intervals, or a "
        "larger tolerance",
        size);
  }
  if (klu.numeric == nullptr) return false;
  klu_flops(klu.symbolic, klu.numeric, &factors_->common);
  spend(20.0 * kept + klu.common.flops / 10);
  return true;
}

void SparseLu::solve(Span right_then_solution) {
  klu_solve(factors_->symbolic, factors_->numeric, count(right_then_solution), 1,
            right_then_solution.data(), &factors_->common);
}

}  // namespace orbitau::core
