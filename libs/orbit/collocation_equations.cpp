// The residual of the collocation equations, and its exact derivatives.
#include "algebra/fixed_size.hpp"
#include "orbit/breaks.hpp"
#include "orbit/collocation.hpp"
#include "polynomial/node_rounding.hpp"
#include "support/limits.hpp"

namespace orbitau::core {

namespace {

void apply_response(const Scheme& scheme, StateKind kind, const Mesh& mesh, double unit,
                    const double* values, double* coefficients, Index piece_size) {
  with_fixed_size(scheme.points(), [&](auto points) {
    const int terms = points + 1;
    for (int k = 0; k < mesh.pieces(); ++k, values += points, coefficients += piece_size) {
      const double gain = unit * Scheme::gain(kind, mesh.length(k));
      for (int n = 0; n < terms; n += lanes) {
        const Pack pack = gain * combine(scheme.response(kind) + n, padded(terms), values, points);
        for (int lane = 0; lane < lanes && n + lane < terms; ++lane)
          coefficients[n + lane] = pack[lane];
      }
    }
  });
}

void lay_nodes(const Scheme& scheme, const Mesh& mesh, double period, Vector& times) {
  times.resize(Index{mesh.pieces()} * scheme.points());
  with_fixed_size(scheme.points(), [&](auto points) {
    double* __restrict time = times.data();
    const double* __restrict nodes = scheme.nodes.data();
    for (int k = 0; k < mesh.pieces(); ++k, time += points) {
      // A node on the right end has to read its own piece.
      const double left = mesh[k];
      const double right = mesh[k + 1];
      const double last = right - std::min(8 * epsilon, 1e-3 * (right - left));
      for (int j = 0; j < points; ++j)
        time[j] = std::min(from_local(nodes[j], left, right), last) * period;
    }
  });
}

}  // namespace

void Collocation::to_profile(View unknowns, PiecewisePolynomial& profile) const {
  multiply(unknowns.first(size_), units_, profile.coefficients());
}

bool Collocation::unpack(View unknowns) {
  to_profile(unknowns, orbit_.profile);
  if (!free_.empty()) {
    const View changes = unknowns.last(free_.size());
    for (int j = 0; j < count(free_); ++j)
      system_.set_parameter(free_[j].index, free_[j].start + free_[j].scale * changes[j]);
    fault_ = system_.violation();
    if (!fault_.empty()) return false;
  }
  if (!start_breaks_.empty()) {
    std::optional<Mesh> moved =
        follow_breaks(start_mesh_, start_breaks_, break_phases(system_, cycles_));
    if (!moved) {
      fault_ = "two breaks cross";
      return false;
    }
    orbit_.profile.warp(std::move(*moved));
  }
  if (system_.forced()) {
    orbit_.period = cycles_ * system_.forcing_period();
    unpack_rates(unknowns);
    return true;
  }
  constexpr double farthest_log_period = 4;
  orbit_.period = start_period_ * std::exp(unknowns[size_]);
  unpack_rates(unknowns);
  if (std::abs(unknowns[size_]) < farthest_log_period &&
      system_.longest_delay() <
          limits::delay_over_period * std::min(orbit_.period, start_period_)) {
    return true;
  }
  limits::require(system_.longest_delay() / start_period_, limits::delay_over_period,
                  "the delay over the period");
  fault_ = "the period ran away in Newton's method";
  return false;
}

void Collocation::respond(View rows, Span column) const {
  const Mesh& mesh = orbit_.profile.mesh();
  for (int i = 0; i < system_.states(); ++i) {
    const double* values = &rows[i * times_.size()];
    const double unit = Scheme::gain(system_.kind(i), orbit_.period) / scales_.states()[i];
    apply_response(*scheme_, system_.kind(i), mesh, unit, values,
                   &column[Index{i} * scheme_->terms()],
                   Index{system_.states()} * scheme_->terms());
  }
}

bool Collocation::residual(View unknowns, Span values) {
  if (!unpack(unknowns)) return false;
  const Mesh& mesh = orbit_.profile.mesh();
  lay_nodes(*scheme_, mesh, orbit_.period, times_);
  slopes_.resize(system_.states() * times_.size());
  system_.right_sides(orbit_, times_, slopes_);
  if (!all_finite(slopes_)) {
    const auto bad =
        std::ranges::find_if(slopes_, [](double slope) { return !std::isfinite(slope); });
    PeriodicTrajectory trajectory(orbit_);
    fault_ = system_.explain_fault(trajectory, times_[(bad - slopes_.begin()) % times_.size()]);
    return false;
  }

  undo_node_rounding(mesh.points(), orbit_.period, scheme_->nodes, times_, slopes_);
  respond(periodic_slopes(unknowns), values);
  subtract(unknowns.first(size_), values, values);
  with_fixed_size(scheme_->points(), [&](auto points) {
    const Index piece_size = Index{system_.states()} * (points + 1);
    for (int i = 0; i < system_.states(); ++i) {
      if (system_.kind(i) != StateKind::differential) continue;
      Index before = size_ - piece_size + Index{i} * (points + 1);
      for (Index own = Index{i} * (points + 1); own < size_; before = own, own += piece_size)
        values[own] -= right_end(&unknowns[before], points + 1);
    }
  });
  rows_.resize(size_);
  subtract(unknowns.first(size_), start_, rows_);
  for (int b = 0; b < border_count_; ++b) {
    values[size_ + b] = dot(borders_[b].row, rows_) +
                        dot(borders_[b].corner.data(), &unknowns[size_], border_count_);
  }
  add_symmetry_residuals(values);
  return true;
}

void Collocation::add_stretch(double factor) {
  if (stretch_rows_.empty()) {
    stretch_rows_.resize(slopes_.size());
    system_.stretch_derivative(orbit_, times_, stretch_rows_);
  }
  add_scaled(rows_, factor, stretch_rows_);
  // That holds the advance, and it is the rates that stay.
  for (const FreeRate& rate : rates_) add_scaled(rows_, factor * rate.value, rate.rows);
  const std::size_t nodes = times_.size();
  for (int i = 0; i < system_.states(); ++i) {
    if (system_.kind(i) != StateKind::differential) continue;  // only their pieces' lengths enter
    add_scaled(Span(rows_).subspan(i * nodes, nodes), factor,
               View(slopes_).subspan(i * nodes, nodes));
  }
}

// Breaks that move take the mesh along, which no expression holds: that case is differenced.
bool Collocation::parameter_column(View unknowns, int which, Vector& column) {
  if (!start_breaks_.empty()) {
    constexpr double step = 1e-7;
    Vector moved(unknowns.begin(), unknowns.end());
    Vector ahead(moved.size());
    column.resize(moved.size());
    for (const double signed_step : {step, -step}) {
      Span(moved).last(free_.size())[which] = unknowns.last(free_.size())[which] + signed_step;
      if (!residual(moved, ahead)) continue;
      residual(unknowns, column);
      add_scaled(column, -1, ahead);
      scale(column, 1 / signed_step);
      column.resize(size_);
      return true;
    }
    return false;
  }
  rows_.resize(2 * slopes_.size());
  if (stretch_rows_.empty()) {
    system_.parameter_and_stretch_derivatives(free_[which].index, orbit_, times_, rows_);
    stretch_rows_.assign(rows_.begin() + std::ssize(slopes_), rows_.end());
  } else {
    system_.parameter_derivative(free_[which].index, orbit_, times_, rows_);
  }
  rows_.resize(slopes_.size());
  if (system_.forced())
    add_stretch(system_.period_derivative(free_[which].index) / system_.forcing_period());
  scale(rows_, free_[which].scale);
  respond(rows_, column);
  return true;
}

bool Collocation::linearize(View unknowns) {
  for (int b = 0; b < border_count_; ++b) borders_[b].column.resize(size_);
  stretch_rows_.clear();
  linearize_rotations();
  for (int j = 0; j < count(free_); ++j) {
    if (!parameter_column(unknowns, j, borders_[border_count_ - count(free_) + j].column))
      return false;
  }
  if (!system_.forced()) {
    rows_.assign(slopes_.size(), 0.0);
    add_stretch(1);
    respond(rows_, borders_[0].column);
  }
  if (!levels_.empty()) linearize_levels();
  const std::span<const Border> borders = borders_;
  has_jacobian_ = std::ranges::all_of(
                      borders, [](const Border& border) { return all_finite(border.column); }) &&
                  sweep_.assemble(system_.linearize(orbit_), *scheme_, orbit_.profile.mesh(),
                                  Grid::LeftEnd::whole, scales_.states());
  if (has_jacobian_) solver_.prepare(sweep_, borders, weights_);
  return has_jacobian_;
}

}  // namespace orbitau::core
