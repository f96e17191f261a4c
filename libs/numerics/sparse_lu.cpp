#include "numerics/sparse_lu.hpp"

#include <klu.h>

#include <numeric>
#include <tuple>

namespace orbitau::core {

struct SparseLu::Factors {
  klu_common common{};
  klu_symbolic* symbolic = nullptr;
  klu_numeric* numeric = nullptr;

  Factors() { klu_defaults(&common); }
  Factors(const Factors&) = delete;
  Factors& operator=(const Factors&) = delete;
  ~Factors() {
    klu_free_numeric(&numeric, &common);
    klu_free_symbolic(&symbolic, &common);
  }
};

SparseLu::SparseLu() = default;
SparseLu::~SparseLu() = default;

bool SparseLu::factor(int size, std::vector<Entry> entries) {
  std::ranges::sort(entries, [](const Entry& a, const Entry& b) {
    return std::tie(a.column, a.row) < std::tie(b.column, b.row);
  });
  std::vector<int> starts(size + 1, 0);
  std::vector<int> rows;
  Vector values;
  const Entry* previous = nullptr;
  for (const Entry& entry : entries) {
    if (previous != nullptr && previous->column == entry.column && previous->row == entry.row) {
      values.back() += entry.value;
    } else {
      rows.push_back(entry.row);
      values.push_back(entry.value);
      ++starts[entry.column + 1];
    }
    previous = &entry;
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());

  factors_ = std::make_unique<Factors>();
  Factors& klu = *factors_;
  // KLU's default prefers the diagonal down to 0.001 of the column's largest entry. On an unstable
  // orbit that would repeat the sweep's growth, which is what this solver is here to avoid.
  klu.common.tol = 0.1;
  // The unknowns are scaled already. Scaling rows would make the dense borders pivots, and fill all
  // in.
  klu.common.scale = 0;
  klu.symbolic = klu_analyze(size, starts.data(), rows.data(), &klu.common);
  if (klu.symbolic == nullptr) return false;
  klu.numeric = klu_factor(starts.data(), rows.data(), values.data(), klu.symbolic, &klu.common);
  return klu.numeric != nullptr;
}

void SparseLu::solve(Span right_then_solution) {
  klu_solve(factors_->symbolic, factors_->numeric, count(right_then_solution), 1,
            right_then_solution.data(), &factors_->common);
}

}  // namespace orbitau::core
