// The side conditions of rotations and of conserved quantities.
#include "linear/functional.hpp"
#include "model/angles.hpp"
#include "model/conserved.hpp"
#include "orbit/side_conditions.hpp"
#include "polynomial/grid.hpp"

namespace orbitau::core {
namespace {

class RotationCondition final : public SideCondition {
 public:
  RotationCondition(const CollocationEquations& equations, const Angles& angles)
      : SideCondition(count(angles.rotations())),
        winding_(angles.winding(equations.orbit.profile.advance())),
        starts_(angles.rates(equations.orbit)) {
    // A unit moves the angle by its scale over a period, or over a longer delay.
    const double duration = std::max(equations.orbit.period, equations.system.longest_delay());
    for (const Rotation& rotation : angles.rotations())
      scales_.push_back(equations.scales.states()[rotation.pivot] / duration);
  }

  void set_up(CollocationEquations& equations, std::span<Border> own) override {
    const PiecewisePolynomial& profile = equations.orbit.profile;
    for (int j = 0; j < size(); ++j) {
      const int pivot = equations.system.angles().rotations()[j].pivot;
      PiecewisePolynomial mean(profile.mesh(), profile.degree(), profile.states());
      for (int k = 0; k < mean.pieces(); ++k) {
        for (int n = 0; n < mean.terms(); n += 2)
          mean.at(k, pivot)[n] = mean.mesh().length(k) / (1 - n * n);
      }
      equations.set_row(own[j], mean);
      first_means_.push_back(dot(own[j].row, equations.start));
    }
  }

  std::string unpack(CollocationEquations& equations, View own) override {
    Vector rates = starts_;
    for (int j = 0; j < size(); ++j) rates[j] += scales_[j] * own[j];
    PeriodicOrbit& orbit = equations.orbit;
    orbit.profile.set_advance(equations.system.angles().advance(winding_, rates, orbit.period));
    return "";
  }

  void amend_residuals(CollocationEquations& /*equations*/, Span own) override {
    add_scaled(own, 1, first_means_);
  }

  bool linearize(CollocationEquations& equations, std::span<Border> own) override {
    for (int j = 0; j < size(); ++j) {
      equations.respond(equations.by_rate(j), own[j].column);
      scale(own[j].column, scales_[j]);
    }
    return true;
  }

  void add_change(View own, Variation& change) const override {
    change.rates.resize(size(), 0.0);
    for (int j = 0; j < size(); ++j) change.rates[j] += own[j] * scales_[j];
  }

 private:
  Vector winding_, starts_, scales_;
  /// The pivots' means at the guess.
  Vector first_means_;
};

class LevelCondition final : public SideCondition {
 public:
  explicit LevelCondition(int laws) : SideCondition(laws), scales_(laws, 1.0), forces_(laws) {}

  void set_up(CollocationEquations& equations, std::span<Border> own) override {
    fill_rows(equations, own);
    for (int j = 0; j < size(); ++j) {
      double change = 0;
      for (Index k = 0; k < equations.size; k += equations.orbit.profile.terms())
        change += std::abs(own[j].row[k]) / equations.weights[k];
      if (change > 0) scales_[j] = change;
    }
    find_forces(equations);
  }

  void add_forces(View own, Span slopes) const override {
    for (int j = 0; j < size(); ++j) add_scaled(slopes, own[j], forces_[j]);
  }

  void amend_residuals(CollocationEquations& equations, Span own) override {
    const Vector excess = equations.system.conserved().excess(equations.orbit);
    for (int j = 0; j < size(); ++j) own[j] = excess[j] / scales_[j];
  }

  bool linearize(CollocationEquations& equations, std::span<Border> own) override {
    fill_rows(equations, own);
    for (int j = 0; j < size(); ++j) equations.respond(forces_[j], own[j].column);
    fill_corners(equations, own);
    return true;
  }

 private:
  /// The gradient of each quantity by the coefficients.
  void fill_rows(CollocationEquations& equations, std::span<Border> own) const {
    const PiecewisePolynomial& profile = equations.orbit.profile;
    const Mesh& mesh = profile.mesh();
    for (Border& border : own) border.row.assign(equations.size, 0.0);
    Vector basis(profile.terms());
    for (const auto& [j, state, lag, weight] :
         weighted_reads(gradients_of(equations), 0, mesh, profile.degree())) {
      const double phase = floored_remainder(-lag / equations.orbit.period, 1);
      const int k = locate(mesh.points(), phase, 0);
      chebyshev_values(to_local(phase, mesh[k], mesh[k + 1]), count(basis), basis.data());
      const Index first = profile.at(k, state) - profile.coefficients().data();
      add_scaled(Span(own[j].row).subspan(first, basis.size()),
                 weight * equations.scales.states()[state] / scales_[j], basis);
    }
  }

  /// The gradient by the unknowns of all side conditions.
  void fill_corners(CollocationEquations& equations, std::span<Border> own) const {
    System& system = equations.system;
    const PeriodicOrbit& orbit = equations.orbit;
    Vector by_log_period = system.conserved().stretch_derivative(orbit);
    std::vector<Vector> by_rate;
    Vector rows(system.states() + size());
    for (const double rate : system.angles().rates(orbit)) {
      system.angles().rate_derivative(count(by_rate), orbit, Vector{0.0}, rows);
      by_rate.emplace_back(rows.end() - size(), rows.end());
      add_scaled(by_log_period, rate, by_rate.back());
    }
    std::vector<Vector> by_parameter(2, Vector(size(), 0.0));
    for (int p = 0; p < count(equations.free_parameters); ++p) {
      const int index = equations.free_parameters[p];
      by_parameter[p] = system.conserved().parameter_derivative(index, orbit);
      if (!system.forced()) continue;
      add_scaled(by_parameter[p], system.period_derivative(index) / system.forcing_period(),
                 by_log_period);
    }
    const std::vector<Variation> changes = equations.unit_changes();
    for (int j = 0; j < size(); ++j) {
      Variation gradient{{}, by_log_period[j], by_parameter[0][j], by_parameter[1][j]};
      for (const Vector& derivatives : by_rate) gradient.rates.push_back(derivatives[j]);
      for (int k = 0; k < count(changes); ++k)
        own[j].corner[k] = dot(changes[k], gradient) / scales_[j];
    }
  }

  // The force is the gradient by the present differential states, in their local scales. A
  // quantity that has none of those is moved through the states that it reads.
  void find_forces(CollocationEquations& equations) {
    const PeriodicOrbit& orbit = equations.orbit;
    const Scheme& scheme = equations.scheme();
    Grid grid;
    grid.lay(orbit.profile.mesh(), orbit.period, 0, Grid::LeftEnd::whole);
    Vector times;
    grid.node_times(scheme.nodes, times);
    const Index nodes = std::ssize(times);
    LinearEquation& gradients = gradients_of(equations);
    std::vector<PointTerm> terms = gradients.shape().point_terms;
    for (const IntegralTerm& term : gradients.shape().integral_terms)
      terms.push_back({term.equation, gradients.shape().integrals[term.integral].state, infinity});
    Vector rows(terms.size() * nodes);
    gradients.coefficients(times, rows);
    for (int j = 0; j < size(); ++j) {
      const auto is_present = [j](const PointTerm& term) {
        return term.equation == j && term.delay == 0;
      };
      const bool has_present = std::ranges::any_of(terms, is_present);
      Vector& force = forces_[j];
      force.assign(orbit.profile.states() * nodes, 0.0);
      double largest = 0;
      for (int k = 0; k < count(terms); ++k) {
        const int i = terms[k].state;
        if (has_present ? !is_present(terms[k]) : terms[k].equation != j) continue;
        const double gain = Scheme::gain(equations.system.kind(i), orbit.period);
        for (Index p = 0; p < nodes; ++p) {
          const double local =
              equations.scales.local(orbit.profile, static_cast<int>(p / scheme.points()), i);
          const double slope = local * rows[k * nodes + p];
          force[i * nodes + p] += slope * local / gain;
          largest = std::max(largest, std::abs(slope));
        }
      }
      if (largest > 0) scale(force, 1 / largest);
    }
  }

  static LinearEquation& gradients_of(CollocationEquations& equations) {
    return *equations.system.linearize(equations.orbit).invariants().gradients;
  }

  /// The size of a change of each quantity, and its force at the nodes.
  Vector scales_;
  std::vector<Vector> forces_;
};

}  // namespace

std::unique_ptr<SideCondition> free_rates(const CollocationEquations& equations) {
  return std::make_unique<RotationCondition>(equations, equations.system.angles());
}

std::unique_ptr<SideCondition> fixed_levels(const CollocationEquations& equations) {
  return std::make_unique<LevelCondition>(equations.system.conserved().size());
}

}  // namespace orbitau::core
