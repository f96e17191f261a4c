#include "linear/periodic_solver.hpp"

#include "support/limits.hpp"
#include "support/log.hpp"

namespace orbitau::core {

namespace {

/// A dense row that becomes a pivot early fills in all that follows. Scaled down, it is the last
/// resort, at the price of five digits that Newton's method does not need.
constexpr double border_scale = 0x1p-16;

}  // namespace

void PeriodicSolver::prepare(Sweep& sweep, std::span<const Border> borders, View weights) {
  sweep_ = &sweep;
  borders_ = borders;
  weights_ = weights;
  factored_ = false;
  gmres_.forget();
  const Grid& grid = sweep.grid();
  size_ = sweep.offset(grid.period_pieces());
  direct_turns_ = path_ == Path::general ? 1 : std::max(0, direct_turns_ - 1);
  if (direct_turns_ > 0) return;

  condensed_.condense(sweep, CondensedSweep::States::all);
  window_.select(sweep, grid.history_pieces(), sweep.terms(), grid.period_pieces());
  window_weights_ = window_.spread(
      [&](int piece, int state) { return weights[sweep.offset(grid.original(piece), state)]; });
  window_units_ = window_weights_;
  for (double& unit : window_units_) unit = 1 / unit;
  values_.assign(sweep.solution_size(), 0.0);
  history_.resize(window_.size());
  reduced_.assign(window_.size() + borders.size(), 0.0);
  defect_.resize(reduced_.size());
  if (border_defects_.size() < borders.size()) border_defects_.resize(borders.size());
  for (int j = 0; j < count(borders); ++j) {
    border_defects_[j].resize(reduced_.size());
    sweep_from(reduced_, as_forcing(borders[j].column), border_defects_[j]);
    for (int i = 0; i < count(borders); ++i)
      border_defects_[j][window_.size() + i] += borders[i].corner[j];
  }
}

const double* PeriodicSolver::as_forcing(View column) {
  forcing_.assign(column.begin(), column.end());
  forcing_.resize(size_ + lanes, 0.0);
  return forcing_.data();
}

void PeriodicSolver::sweep_from(View reduced, const double* forcing, Span defect) {
  const Grid& grid = sweep_->grid();
  const Index size = window_.size();
  multiply(reduced.first(size), window_units_, history_);
  window_.load(history_, values_);
  for (Index k = sweep_->offset(grid.history_pieces()) - size_ - 1; k >= 0; --k) {
    values_[k] = values_[k + size_];  // a delay longer than the period
  }
  forcing != nullptr ? sweep_->run(values_, forcing) : condensed_.run(values_);
  window_.extract(values_, grid.period_pieces(), history_);
  multiply(history_, window_weights_, history_);
  subtract(reduced.first(size), history_, defect);
  for (int i = 0; i < count(borders_); ++i)
    defect[window_.size() + i] = dot(borders_[i].row, period_part());
}

bool PeriodicSolver::solve_by_sweeps(View right, Span solution, double tolerance) {
  constexpr int most_steps = 400;
  const int extras = count(borders_);
  const Span extra = Span(reduced_).last(extras);
  const auto subtract_right = [&] {
    add_scaled(Span(defect_).last(extras), -1, right.last(extras));
  };
  std::ranges::fill(reduced_, 0.0);
  std::ranges::fill(defect_, 0.0);
  const double* forcing = as_forcing(right.first(size_));
  if (norm(forcing_) > 0) sweep_from(reduced_, forcing, defect_);
  subtract_right();
  scale(defect_, -1);
  if (!(norm(defect_) * epsilon < std::max(tolerance, 1e-3 * norm(right)))) return false;
  counts_.krylov_steps += gmres_.solve(
      [this](View reduced, Span defect) {
        sweep_from(reduced, nullptr, defect);
        for (int j = 0; j < count(borders_); ++j)
          add_scaled(defect, reduced[window_.size() + j], border_defects_[j]);
      },
      defect_, reduced_, std::max(tolerance, 4 * epsilon * norm(defect_)),
      std::min(most_steps, count(reduced_)));

  for (int j = 0; j < extras; ++j)
    add_scaled(Span(forcing_).first(size_), extra[j], borders_[j].column);
  sweep_from(reduced_, forcing, defect_);
  subtract_right();
  for (int i = 0; i < extras; ++i)
    defect_[window_.size() + i] += dot(borders_[i].corner.data(), extra.data(), extras);
  std::ranges::copy(period_part(), solution.begin());
  std::ranges::copy(extra, solution.begin() + size_);
  if (norm(defect_) <= 4 * tolerance) return true;
  double right_squared = dot(right.last(extras), right.last(extras));
  for (Index k = 0; k < size_; ++k)
    right_squared += right[k] * weights_[k] * right[k] * weights_[k];
  return norm(defect_) <= 1e-5 * std::sqrt(right_squared);
}

bool PeriodicSolver::factor() {
  const Grid& grid = sweep_->grid();
  const Index piece_size = sweep_->offset(1);
  const int size = static_cast<int>(size_);
  std::vector<SparseLu::Entry> entries;
  const auto add = [&](Index row, Index column, double value) {
    if (value == 0) return;
    if (entries.size() == entries.capacity()) {
      limits::require(count(entries), limits::stored_numbers / 5,
                      "the size of the sparse Jacobian");
    }
    entries.push_back({static_cast<int>(row), static_cast<int>(column), value});
  };
  sweep_->for_each_entry([&](Index row, Index column, double value) {
    add(row,
        grid.original(static_cast<int>(column / piece_size)) * piece_size + column % piece_size,
        value);
  });
  for (int i = 0; i < count(borders_); ++i) {
    for (int k = 0; k < size; ++k) {
      add(k, size + i, -borders_[i].column[k]);
      add(size + i, k, border_scale * borders_[i].row[k]);
    }
    for (int j = 0; j < count(borders_); ++j)
      add(size + i, size + j, border_scale * borders_[i].corner[j]);
  }
  ++counts_.factorizations;

  return direct_.factor(size + count(borders_), entries);
}

bool PeriodicSolver::solve(View right, Span solution, double tolerance) {
  constexpr int turns_after_failure = 8;
  if (direct_turns_ == 0) {
    if (solve_by_sweeps(right, solution, tolerance)) return true;
    log::debug("the sweeps left too large a residual; using KLU");
    direct_turns_ = turns_after_failure;
  }
  factored_ = factored_ || factor();
  if (!factored_) return false;
  std::ranges::copy(right, solution.begin());
  scale(solution.last(borders_.size()), border_scale);
  direct_.solve(solution);
  return all_finite(solution);
}

}  // namespace orbitau::core
