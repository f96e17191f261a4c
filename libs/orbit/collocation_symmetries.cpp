// The unknowns and the conditions that rotations and conserved quantities add to collocation.
#include "linear/functional.hpp"
#include "model/angles.hpp"
#include "model/conserved.hpp"
#include "orbit/collocation.hpp"
#include "polynomial/grid.hpp"

namespace orbitau::core {

void Collocation::set_up_rotations() {
  const Angles& angles = system_.angles();
  winding_ = angles.winding(orbit_.profile.advance());
  first_rate_ = border_count_;
  const Vector rates = angles.rates(orbit_);
  const Mesh& mesh = orbit_.profile.mesh();
  for (int j = 0; j < count(rates); ++j) {
    const int pivot = angles.rotations()[j].pivot;
    // A unit of it moves the angle by its scale over a period, or over a longer delay.
    rates_[j].scale = scales_.states()[pivot] / std::max(orbit_.period, system_.longest_delay());
    rates_[j].start = rates[j];
    PiecewisePolynomial mean(mesh, orbit_.profile.degree(), system_.states());
    for (int k = 0; k < mesh.pieces(); ++k) {
      for (int n = 0; n < mean.terms(); n += 2) mean.at(k, pivot)[n] = mesh.length(k) / (1 - n * n);
    }
    set_row(next_border(), mean);
  }
}

void Collocation::unpack_rates(View unknowns) {
  if (rates_.empty()) return;
  Vector values;
  for (FreeRate& rate : rates_) {
    rate.value = rate.start + rate.scale * unknowns[size_ + first_rate_ + count(values)];
    values.push_back(rate.value);
  }
  orbit_.profile.set_advance(system_.angles().advance(winding_, values, orbit_.period));
}

void Collocation::fill_level_rows() {
  const PiecewisePolynomial& profile = orbit_.profile;
  const Mesh& mesh = profile.mesh();
  for (int j = 0; j < count(levels_); ++j) borders_[first_level_ + j].row.assign(size_, 0.0);
  Vector basis(profile.terms());
  for (const auto& [j, state, lag, weight] : weighted_reads(
           *system_.linearize(orbit_).invariants().gradients, 0, mesh, profile.degree())) {
    const double phase = floored_remainder(-lag / orbit_.period, 1);
    const int k = locate(mesh.points(), phase, 0);
    chebyshev_values(to_local(phase, mesh[k], mesh[k + 1]), count(basis), basis.data());
    add_scaled(Span(borders_[first_level_ + j].row)
                   .subspan(profile.at(k, state) - profile.coefficients().data(), basis.size()),
               weight * scales_.states()[state] / levels_[j].scale, basis);
  }
}

// The force is the gradient by the present differential states, in their local scales. A quantity
// that has none of those is moved through the states that it reads.
void Collocation::find_forces() {
  const PiecewisePolynomial& profile = orbit_.profile;
  Grid grid;
  grid.lay(profile.mesh(), orbit_.period, 0, Grid::LeftEnd::whole);
  grid.node_times(scheme_->nodes, times_);
  const Index nodes = std::ssize(times_);
  LinearEquation& gradients = *system_.linearize(orbit_).invariants().gradients;
  std::vector<PointTerm> terms = gradients.shape().point_terms;
  for (const IntegralTerm& term : gradients.shape().integral_terms)
    terms.push_back({term.equation, gradients.shape().integrals[term.integral].state, infinity});
  rows_.resize(terms.size() * nodes);
  gradients.coefficients(times_, rows_);
  for (int j = 0; j < count(levels_); ++j) {
    const auto is_present = [j](const PointTerm& term) {
      return term.equation == j && term.delay == 0;
    };
    const bool has_present = std::ranges::any_of(terms, is_present);
    Vector& force = levels_[j].force;
    force.assign(system_.states() * nodes, 0.0);
    double largest = 0;
    for (int k = 0; k < count(terms); ++k) {
      const int i = terms[k].state;
      if (has_present ? !is_present(terms[k]) : terms[k].equation != j) continue;
      for (Index p = 0; p < nodes; ++p) {
        const double size = scales_.local(profile, static_cast<int>(p / scheme_->points()), i);
        const double slope = size * rows_[k * nodes + p];
        force[i * nodes + p] += slope * size / Scheme::gain(system_.kind(i), orbit_.period);
        largest = std::max(largest, std::abs(slope));
      }
    }
    if (largest > 0) scale(force, 1 / largest);
  }
}

void Collocation::set_up_levels() {
  for (Level& level : levels_) level.scale = 1;
  fill_level_rows();
  for (int j = 0; j < count(levels_); ++j) {
    const Vector& row = borders_[first_level_ + j].row;
    double size = 0;
    for (Index k = 0; k < size_; k += scheme_->terms()) size += std::abs(row[k]) / weights_[k];
    if (size > 0) levels_[j].scale = size;
  }
  find_forces();
}

View Collocation::periodic_slopes(View unknowns) {
  const Vector& advance = orbit_.profile.advance();
  if (advance.empty() && levels_.empty()) return slopes_;
  more_rows_ = slopes_;
  for (int i = 0; i < count(advance); ++i) {
    for (double& slope : Span(more_rows_).subspan(i * times_.size(), times_.size()))
      slope -= advance[i] / orbit_.period;
  }
  for (int j = 0; j < count(levels_); ++j)
    add_scaled(more_rows_, unknowns[size_ + first_level_ + j], levels_[j].force);
  return more_rows_;
}

// Unlike the other conditions, these do not refer to the guess.
void Collocation::add_symmetry_residuals(Span values) {
  for (int b = first_rate_; b < first_level_; ++b)
    values[size_ + b] += dot(borders_[b].row, start_);
  if (levels_.empty()) return;
  const Vector excess = system_.conserved().excess(orbit_);
  for (int j = 0; j < count(levels_); ++j)
    values[size_ + first_level_ + j] = excess[j] / levels_[j].scale;
}

void Collocation::linearize_rotations() {
  const std::size_t nodes = times_.size();
  for (int j = 0; j < count(rates_); ++j) {
    Vector& rows = rates_[j].rows;
    rows.resize((system_.states() + levels_.size()) * nodes);
    system_.angles().rate_derivative(j, orbit_, times_, rows);
    rows.resize(slopes_.size());
    const Vector& direction = system_.angles().rotations()[j].direction;
    for (std::size_t k = 0; k < rows.size(); ++k) rows[k] -= direction[k / nodes];
    Vector& column = borders_[first_rate_ + j].column;
    respond(rows, column);
    scale(column, rates_[j].scale);
  }
}

void Collocation::linearize_levels() {
  Conserved& conserved = system_.conserved();
  const auto set_corners = [this](int unknown, View derivatives, double unit) {
    for (int j = 0; j < count(levels_); ++j)
      borders_[first_level_ + j].corner[unknown] = unit * derivatives[j] / levels_[j].scale;
  };
  fill_level_rows();
  for (int j = 0; j < count(levels_); ++j)
    respond(levels_[j].force, borders_[first_level_ + j].column);
  Vector by_stretch = conserved.stretch_derivative(orbit_);
  Vector rows(system_.states() + levels_.size());
  for (int j = 0; j < count(rates_); ++j) {
    system_.angles().rate_derivative(j, orbit_, Vector{0.0}, rows);
    set_corners(first_rate_ + j, View(rows).last(levels_.size()), rates_[j].scale);
    add_scaled(by_stretch, rates_[j].value, View(rows).last(levels_.size()));
  }
  if (!system_.forced()) set_corners(0, by_stretch, 1);
  for (int j = 0; j < count(free_); ++j) {
    Vector derivatives = conserved.parameter_derivative(free_[j].index, orbit_);
    if (system_.forced()) {
      add_scaled(derivatives, system_.period_derivative(free_[j].index) / system_.forcing_period(),
                 by_stretch);
    }
    set_corners(first_level_ + count(levels_) + j, derivatives, free_[j].scale);
  }
}

}  // namespace orbitau::core
