#include "orbit/collocation_equations.hpp"

#include "algebra/fixed_size.hpp"
#include "model/angles.hpp"
#include "orbit/adaptation.hpp"
#include "orbit/breaks.hpp"
#include "orbit/side_conditions.hpp"
#include "polynomial/node_rounding.hpp"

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

template <class Visit>
bool CollocationEquations::all_conditions(Visit visit) const {
  int first = 0;
  for (const std::unique_ptr<SideCondition>& condition : conditions_) {
    if (!visit(*condition, first)) return false;
    first += condition->size();
  }
  return true;
}

void CollocationEquations::set_up(const PeriodicOrbit& guess, const ArclengthCondition* arclength,
                                  double tolerance) {
  orbit = guess;
  scales = Scales(system, orbit);
  size = std::ssize(orbit.profile.coefficients());
  if (system.forced()) {
    cycles = forcing_cycles(system, orbit.period);
    orbit.period = cycles * system.forcing_period();
  }
  fault.clear();
  free_parameters.clear();
  may_repel = false;
  scheme_ = nullptr;

  // They are unpacked in this order: a rate needs the period, and that may need the parameters.
  conditions_.clear();
  if (arclength != nullptr) conditions_.push_back(core::free_parameters(*this, *arclength));
  if (!system.forced()) conditions_.push_back(free_period(*this));
  if (!system.angles().rotations().empty()) conditions_.push_back(free_rates(*this));
  if (!system.model().conserved.empty()) conditions_.push_back(fixed_levels(*this));

  int extras = 0;
  for (const std::unique_ptr<SideCondition>& condition : conditions_) extras += condition->size();
  borders.resize(extras);
  for (Border& border : borders) {
    border.column.resize(size);
    border.corner.assign(extras, 0.0);
  }
  weigh(tolerance);
  all_conditions([this](SideCondition& condition, int first) {
    condition.set_up(*this, std::span(borders).subspan(first, condition.size()));
    return true;
  });
}

void CollocationEquations::weigh(double tolerance) {
  const PiecewisePolynomial& profile = orbit.profile;
  units_.resize(size);
  start.assign(size + borders.size(), 0.0);
  weights.assign(start.size(), 1.0);
  const double rounding_share = 4 * epsilon / tolerance;  // no residual is asked to beat rounding
  Index next = 0;
  for (int k = 0; k < profile.pieces(); ++k) {
    for (int i = 0; i < profile.states(); ++i) {
      const double* polynomial = profile.at(k, i);
      const double unit = scales.states()[i];
      const double weight =
          unit / (scales.local(profile, k, i) + rounding_share * std::abs(polynomial[0]));
      for (int n = 0; n < profile.terms(); ++n, ++next) {
        units_[next] = unit;
        start[next] = polynomial[n] / unit;
        weights[next] = weight;
      }
    }
  }
}

// Radau's points would damp the growth along a canard's repelling part, and Gauss's do not.
const Scheme& CollocationEquations::scheme() {
  if (scheme_ == nullptr) {
    scheme_ = &collocation_scheme(
        may_repel ? NodeFamily::gauss_legendre : collocation_points(system, orbit),
        orbit.profile.degree());
  }
  return *scheme_;
}

void CollocationEquations::set_row(Border& border, const PiecewisePolynomial& row) const {
  border.row.resize(size);
  multiply(row.coefficients(), units_, border.row);
  double squared = dot(border.corner, border.corner);
  const Index piece_size = size / row.pieces();
  for (int k = 0; k < row.pieces(); ++k) {
    const double* piece = &border.row[k * piece_size];
    squared += dot(piece, piece, piece_size) / row.mesh().length(k);
  }
  const double factor = 1 / std::sqrt(squared);
  scale(border.row, factor);
  scale(border.corner, factor);
}

std::vector<Variation> CollocationEquations::unit_changes() const {
  std::vector<Variation> changes(borders.size());
  all_conditions([&changes](const SideCondition& condition, int first) {
    for (int j = 0; j < condition.size(); ++j) {
      Vector unit(condition.size(), 0.0);
      unit[j] = 1;
      condition.add_change(unit, changes[first + j]);
    }
    return true;
  });
  return changes;
}

Variation CollocationEquations::variation_of(View direction) const {
  Variation change{orbit.profile};
  multiply(direction.first(size), units_, change.profile.coefficients());
  change.profile.set_advance({});
  all_conditions([&](const SideCondition& condition, int first) {
    condition.add_change(direction.subspan(size + first, condition.size()), change);
    return true;
  });
  return change;
}

bool CollocationEquations::unpack(View values) {
  scheme();  // it is chosen at the guess
  multiply(values.first(size), units_, orbit.profile.coefficients());
  return all_conditions([&](SideCondition& condition, int first) {
    std::string wrong = condition.unpack(*this, values.subspan(size + first, condition.size()));
    if (wrong.empty()) return true;
    fault = std::move(wrong);
    return false;
  });
}

void CollocationEquations::respond(View rows, Span column) {
  const int terms = scheme().terms();
  for (int i = 0; i < system.states(); ++i) {
    const double unit = Scheme::gain(system.kind(i), orbit.period) / scales.states()[i];
    apply_response(*scheme_, system.kind(i), orbit.profile.mesh(), unit, &rows[i * times_.size()],
                   &column[Index{i} * terms], Index{system.states()} * terms);
  }
}

bool CollocationEquations::residual(View values, Span residuals) {
  if (!unpack(values)) return false;
  unknowns_.assign(values.begin(), values.end());
  by_log_period_.clear();
  by_rate_.clear();
  const Mesh& mesh = orbit.profile.mesh();
  lay_nodes(*scheme_, mesh, orbit.period, times_);
  const std::size_t nodes = times_.size();
  slopes_.resize(system.states() * nodes);
  system.right_sides(orbit, times_, slopes_);
  if (!all_finite(slopes_)) {
    const auto bad =
        std::ranges::find_if(slopes_, [](double slope) { return !std::isfinite(slope); });
    PeriodicTrajectory trajectory(orbit);
    fault = system.explain_fault(trajectory, times_[(bad - slopes_.begin()) % nodes]);
    return false;
  }
  undo_node_rounding(mesh.points(), orbit.period, scheme_->nodes, times_, slopes_);

  // The coefficients are those of the periodic parts, whose slopes lack the angles' mean rates.
  scratch_ = slopes_;
  for (int i = 0; i < count(orbit.profile.advance()); ++i) {
    for (double& slope : Span(scratch_).subspan(i * nodes, nodes))
      slope -= orbit.profile.advance(i) / orbit.period;
  }
  all_conditions([&](const SideCondition& condition, int first) {
    condition.add_forces(values.subspan(size + first, condition.size()), scratch_);
    return true;
  });
  respond(scratch_, residuals);
  subtract(values.first(size), residuals, residuals);
  with_fixed_size(scheme_->points(), [&](auto points) {
    const Index piece_size = Index{system.states()} * (points + 1);
    for (int i = 0; i < system.states(); ++i) {
      if (system.kind(i) != StateKind::differential) continue;
      Index before = size - piece_size + Index{i} * (points + 1);
      for (Index own = Index{i} * (points + 1); own < size; before = own, own += piece_size)
        residuals[own] -= right_end(&values[before], points + 1);
    }
  });

  scratch_.resize(size);
  subtract(values.first(size), start, scratch_);
  for (int b = 0; b < count(borders); ++b)
    residuals[size + b] =
        dot(borders[b].row, scratch_) + dot(borders[b].corner, values.subspan(size));
  return all_conditions([&](SideCondition& condition, int first) {
    condition.amend_residuals(*this, residuals.subspan(size + first, condition.size()));
    return true;
  });
}

View CollocationEquations::by_rate(int rotation) {
  const Angles& angles = system.angles();
  by_rate_.resize(angles.rotations().size());
  Vector& rows = by_rate_[rotation];
  if (!rows.empty()) return rows;
  const std::size_t nodes = times_.size();
  rows.resize((system.states() + system.model().conserved.size()) * nodes);
  system.angles().rate_derivative(rotation, orbit, times_, rows);
  rows.resize(slopes_.size());
  const Vector& direction = angles.rotations()[rotation].direction;
  for (std::size_t k = 0; k < rows.size(); ++k) rows[k] -= direction[k / nodes];
  return rows;
}

void CollocationEquations::complete_stretch() {
  // The system's derivative holds the advance, and here it is the rates that stay.
  const Vector rates = system.angles().rates(orbit);
  for (int j = 0; j < count(rates); ++j) add_scaled(by_log_period_, rates[j], by_rate(j));
  const std::size_t nodes = times_.size();
  for (int i = 0; i < system.states(); ++i) {
    if (system.kind(i) != StateKind::differential) continue;  // only their pieces' lengths enter
    add_scaled(Span(by_log_period_).subspan(i * nodes, nodes), 1,
               View(slopes_).subspan(i * nodes, nodes));
  }
}

View CollocationEquations::by_log_period() {
  if (by_log_period_.empty()) {
    by_log_period_.resize(slopes_.size());
    system.stretch_derivative(orbit, times_, by_log_period_);
    complete_stretch();
  }
  return by_log_period_;
}

Vector CollocationEquations::by_parameter(int index) {
  Vector rows(2 * slopes_.size());
  if (by_log_period_.empty()) {  // the two share their reads
    system.parameter_and_stretch_derivatives(index, orbit, times_, rows);
    by_log_period_.assign(rows.begin() + std::ssize(slopes_), rows.end());
    complete_stretch();
  } else {
    system.parameter_derivative(index, orbit, times_, rows);
  }
  rows.resize(slopes_.size());
  if (system.forced())
    add_scaled(rows, system.period_derivative(index) / system.forcing_period(), by_log_period_);
  return rows;
}

bool CollocationEquations::column_by_difference(const Border& own, Span column) {
  constexpr double step = 1e-7;  // about the square root of the residual's rounding
  const Vector here = unknowns_;
  const Index place = size + (&own - borders.data());
  Vector moved = here;
  Vector ahead(here.size());
  Vector behind(here.size());
  for (const double signed_step : {step, -step}) {
    moved[place] = here[place] + signed_step;
    if (!residual(moved, ahead)) continue;
    residual(here, behind);
    subtract(View(behind).first(size), ahead, column);
    scale(column, 1 / signed_step);
    return true;
  }
  return false;
}

bool CollocationEquations::linearize_borders() {
  return all_conditions([this](SideCondition& condition, int first) {
           return condition.linearize(*this, std::span(borders).subspan(first, condition.size()));
         }) &&
         std::ranges::all_of(borders,
                             [](const Border& border) { return all_finite(border.column); });
}

}  // namespace orbitau::core
