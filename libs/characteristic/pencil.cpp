#include "characteristic/pencil.hpp"

#include <numeric>
#include <utility>

#include "characteristic/strong_components.hpp"

namespace orbitau::core {
namespace {

/// Far below rounding, and far enough above underflow for several such pivots.
constexpr double tiny_pivot = 1e-40;

}  // namespace

ComplexVector generic_vector(View sizes, int length) {
  ComplexVector vector(length);
  for (int i = 0; i < count(sizes); ++i) vector[i] = (0.3 + std::sin(1.0 + i * i)) * sizes[i];
  return vector;
}

std::span<const Pencil::Element> Pencil::lower(int row) const {
  const int begin = row == 0 ? 0 : rows_[row - 1].lower_end;
  return std::span(lower_).subspan(begin, rows_[row].lower_end - begin);
}

std::span<const Pencil::Element> Pencil::upper(int row) const {
  const int begin = row == 0 ? 0 : rows_[row - 1].upper_end;
  return std::span(upper_).subspan(begin, rows_[row].upper_end - begin);
}

// Complex numbers that pass through a call or a temporary stall on their way over the stack.
[[gnu::always_inline]] inline void Pencil::add_to_work(int column, Complex value, Complex slope) {
  Element& element = work_[column];
  if (element.index == 1) {
    element.value += value;
    element.slope += slope;
    return;
  }
  element = {1, value, slope};
  if (owners_[column] < 0) return free_columns_.push_back(column);
  needed_.push_back(owners_[column]);
  std::ranges::push_heap(needed_, std::greater{});
}

double Pencil::eliminate(int component, View scales) {
  double largest = 0;
  while (!needed_.empty()) {
    std::ranges::pop_heap(needed_, std::greater{});
    const int row = needed_.back();
    needed_.pop_back();
    const Element& pivot = rows_[row].pivot;
    const Element here = std::exchange(work_[pivot.index], {});
    if (here.value == 0.0 && here.slope == 0.0) continue;
    if (components_[pivot.index] == component)
      largest = std::max(largest, magnitude(here.value) * scales[pivot.index]);
    const Complex ratio = here.value * pivot.value;
    const Complex ratio_slope = here.slope * pivot.value - ratio * pivot.slope;
    lower_.emplace_back().index = row;
    lower_.back().value = ratio;
    for (const auto& [column, value, slope] : upper(row))
      add_to_work(column, -ratio * value, -(ratio * slope + ratio_slope * value));
  }
  return largest;
}

void Pencil::choose_pivot(int row, View scales, RowSize size, bool prefers_diagonal) {
  const auto is_own = [&](int j) { return components_[j] == components_[row]; };
  if (std::ranges::none_of(free_columns_, is_own)) {
    int j = 0;
    while (owners_[j] >= 0 || !is_own(j)) ++j;
    add_to_work(j, 0, 0);
  }
  // The order counts on pivots from the diagonal, and one of this share is mostly safe.
  constexpr double large_enough = 0.25;
  const auto size_of = [&](int j) { return magnitude(work_[j].value) * scales[j]; };
  int column = -1;
  for (const int j : free_columns_) {
    if (is_own(j) && (column < 0 || size_of(j) > size_of(column))) column = j;
  }
  if (prefers_diagonal && work_[row].index == 1 && size_of(row) > large_enough * size_of(column))
    column = row;
  Element pivot = work_[column];
  if (size_of(column) <= tiny_pivot * size.own) {
    singular_ = true;
    pivot.value = tiny_pivot * (size.whole > 0 ? size.whole / scales[column] : 1.0);
  }
  for (const int j : free_columns_) {
    if (j != column) upper_.emplace_back(work_[j]).index = j;
    work_[j].index = 0;
  }
  free_columns_.clear();
  owners_[column] = count(rows_);
  const Complex inverse = reciprocal(pivot.value);
  const Complex slope = pivot.slope * inverse;
  trace_ += slope;
  Row& done = rows_.emplace_back();
  done.pivot.index = column;
  done.pivot.value = inverse;
  done.pivot.slope = slope;
  done.lower_end = count(lower_);
  done.upper_end = count(upper_);
  done.number = row;
}

void Pencil::order_rows(int size) {
  // Up to here, even full factors cost less than finding an order.
  constexpr int most_unordered = 24;
  starts_.assign(size + 1, 0);
  for (const Entry& entry : entries) ++starts_[entry.row + 1];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  const auto couples = [](const Entry& entry) {
    return entry.row != entry.column && (entry.value != 0.0 || entry.slope != 0.0);
  };
  std::uint64_t pattern = 0;
  for (const Entry& entry : entries) {
    if (couples(entry))
      pattern =
          pattern * 1'000'003U + static_cast<std::uint64_t>(Index{entry.row} * size + entry.column);
  }
  if (std::exchange(pattern_, pattern) == pattern && count(components_) == size) return;
  Couplings couplings;
  for (const Entry& entry : entries) {
    if (couples(entry)) couplings.emplace_back(entry.row, entry.column);
  }
  components_ = strong_components(size, couplings);
  order_ = size > most_unordered ? BlockPattern(size, couplings).order : std::vector<int>();
}

// Around a ring, small pivots multiply up.
bool Pencil::factor_rows(View scales, bool prefers_diagonal) {
  constexpr double most_growth = 100;
  const int size = count(scales);
  rows_.clear();
  lower_.clear();
  upper_.clear();
  owners_.assign(size, -1);
  trace_ = 0;
  singular_ = odd_ = false;
  for (int step = 0; step < size; ++step) {
    const int row = order_.empty() ? step : order_[step];
    RowSize row_size;
    for (int k = starts_[row]; k < starts_[row + 1]; ++k) {
      const Entry& entry = entries[k];
      add_to_work(entry.column, entry.value, entry.slope);
      const double scaled = (magnitude(entry.value) + entry.error) * scales[entry.column];
      row_size.whole += scaled;
      if (components_[entry.column] == components_[row]) row_size.own += scaled;
    }
    const double largest = eliminate(components_[row], scales);
    choose_pivot(row, scales, row_size, prefers_diagonal);
    if (prefers_diagonal && !(largest <= most_growth * row_size.own)) return false;
  }
  return true;
}

bool Pencil::factor_number() {
  Element sum;
  double size = 0;
  for (const Entry& entry : entries) {
    sum.value += entry.value;
    sum.slope += entry.slope;
    size += magnitude(entry.value) + entry.error;
  }
  if (!(magnitude(sum.value) > tiny_pivot * size)) return false;
  rows_.resize(1);
  rows_[0].pivot.value = reciprocal(sum.value);
  trace_ = rows_[0].pivot.slope = sum.slope * rows_[0].pivot.value;
  singular_ = odd_ = false;
  return true;
}

void Pencil::factor(View scales) {
  const int size = count(scales);
  if (size == 1 && factor_number()) return;
  work_.resize(size);
  order_rows(size);
  if (order_.empty() || !factor_rows(scales, true)) factor_rows(scales, false);
  for (int& owner : owners_) owner = rows_[owner].number;
  // Sorting the pivots' columns by exchanges gives the sign of their permutation.
  for (int column = 0; column < size; ++column) {
    for (; owners_[column] != column; odd_ = !odd_)
      std::swap(owners_[column], owners_[owners_[column]]);
  }
}

Complex Pencil::log_determinant() const {
  constexpr double far_from_overflow = 1e50;
  Complex product = odd_ ? -1.0 : 1.0;
  double log_size = 0;
  for (const Row& row : rows_) {
    product *= row.pivot.value;
    const double size = magnitude(product);
    if (size < far_from_overflow && size > 1 / far_from_overflow) continue;
    product /= size;
    log_size += std::log(size);
  }
  return {-log_size - 0.5 * std::log(std::norm(product)), -std::arg(product)};
}

ComplexVector Pencil::solve(ComplexVector right) const {
  ComplexVector work(right.size());
  for (int i = 0; i < count(rows_); ++i) {
    work[i] = right[rows_[i].number];
    for (const Element& element : lower(i)) work[i] -= element.value * work[element.index];
  }
  for (int i = count(rows_) - 1; i >= 0; --i) {
    for (const Element& element : upper(i)) work[i] -= element.value * right[element.index];
    right[rows_[i].pivot.index] = work[i] * rows_[i].pivot.value;
  }
  return right;
}

ComplexVector Pencil::solve_transposed(ComplexVector right) const {
  ComplexVector work(right.size());
  for (int i = 0; i < count(rows_); ++i) {
    work[i] = right[rows_[i].pivot.index] * rows_[i].pivot.value;
    for (const Element& element : upper(i)) right[element.index] -= element.value * work[i];
  }
  for (int i = count(rows_) - 1; i >= 0; --i) {
    for (const Element& element : lower(i)) work[element.index] -= element.value * work[i];
    right[rows_[i].number] = work[i];
  }
  return right;
}

Pencil::Form Pencil::between(const ComplexVector& left, const ComplexVector& right) const {
  Form form;
  for (const Entry& entry : entries) {
    const Complex weight = left[entry.row] * right[entry.column];
    form.value += weight * entry.value;
    form.slope += weight * entry.slope;
    form.error += magnitude(weight) * entry.error;
  }
  return form;
}

}  // namespace orbitau::core
