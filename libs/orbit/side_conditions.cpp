#include "orbit/side_conditions.hpp"

#include "model/angles.hpp"
#include "orbit/breaks.hpp"
#include "support/limits.hpp"

namespace orbitau::core {
namespace {

class ParameterCondition final : public SideCondition {
 public:
  ParameterCondition(CollocationEquations& equations, const ArclengthCondition& arclength)
      : SideCondition(arclength.second == nullptr ? 1 : 2),
        breaks_(break_phases(equations.system, equations.cycles)) {
    for (const ArclengthCondition* each = &arclength; each != nullptr; each = each->second) {
      equations.free_parameters.push_back(each->parameter);
      free_.push_back({each->parameter, each->parameter_scale,
                       equations.system.parameter(each->parameter), &each->normal});
    }
    if (!breaks_.empty()) mesh_ = equations.orbit.profile.mesh();
  }

  void set_up(CollocationEquations& equations, std::span<Border> own) override {
    // Where the parameter takes less than this share of a branch's direction, the orbit may be a
    // canard, which follows a repelling manifold.
    constexpr double steep = 0.05;
    const std::vector<Variation> changes = equations.unit_changes();
    for (int j = 0; j < size(); ++j) {
      for (int k = 0; k < count(changes); ++k) own[j].corner[k] = dot(changes[k], *free_[j].normal);
      equations.set_row(own[j], free_[j].normal->profile);
    }
    const Border& last = own.back();
    equations.may_repel = std::abs(last.corner[&last - equations.borders.data()]) < steep;
  }

  std::string unpack(CollocationEquations& equations, View own) override {
    System& system = equations.system;
    for (int j = 0; j < size(); ++j)
      system.set_parameter(free_[j].index, free_[j].start + free_[j].scale * own[j]);
    if (std::string violation = system.violation(); !violation.empty()) return violation;
    if (system.forced()) equations.orbit.period = equations.cycles * system.forcing_period();
    if (breaks_.empty()) return "";
    std::optional<Mesh> moved =
        follow_breaks(mesh_, breaks_, break_phases(system, equations.cycles));
    if (!moved) return "two breaks cross";
    equations.orbit.profile.warp(std::move(*moved));
    return "";
  }

  // Breaks that move take the mesh along, which no expression holds: that case is differenced.
  bool linearize(CollocationEquations& equations, std::span<Border> own) override {
    for (int j = 0; j < size(); ++j) {
      if (breaks_.empty()) {
        Vector rows = equations.by_parameter(free_[j].index);
        scale(rows, free_[j].scale);
        equations.respond(rows, own[j].column);
      } else if (!equations.column_by_difference(own[j], own[j].column)) {
        return false;
      }
    }
    return true;
  }

  void add_change(View own, Variation& change) const override {
    change.parameter += own[0] * free_[0].scale;
    if (size() == 2) change.second_parameter += own[1] * free_[1].scale;
  }

 private:
  struct Free {
    int index = 0;
    double scale = 1;
    double start = 0;
    const Variation* normal = nullptr;
  };

  std::vector<Free> free_;
  /// The guess's mesh, and the phases of the breaks on it.
  Mesh mesh_;
  Vector breaks_;
};

class PhaseCondition final : public SideCondition {
 public:
  explicit PhaseCondition(double period) : SideCondition(1), start_(period) {}

  void set_up(CollocationEquations& equations, std::span<Border> own) override {
    const PiecewisePolynomial& profile = equations.orbit.profile;
    const Angles& angles = equations.system.angles();
    PiecewisePolynomial slope = angles.rotations().empty()
                                    ? profile.derivative()
                                    : angles.without_rotation(profile).derivative();
    to_weights(slope, equations.scales.states());
    equations.set_row(own[0], slope);
  }

  std::string unpack(CollocationEquations& equations, View own) override {
    // A period that changes by more than e to this power belongs to no orbit near the guess.
    constexpr double farthest = 4;
    const double period = equations.orbit.period = start_ * std::exp(own[0]);
    const double delay = equations.system.longest_delay();
    if (std::abs(own[0]) < farthest && delay < limits::delay_over_period * std::min(period, start_))
      return "";
    limits::require(delay / start_, limits::delay_over_period, "the delay over the period");
    return "the period ran away in Newton's method";
  }

  bool linearize(CollocationEquations& equations, std::span<Border> own) override {
    equations.respond(equations.by_log_period(), own[0].column);
    return true;
  }

  void add_change(View own, Variation& change) const override { change.log_period += own[0]; }

 private:
  double start_;
};

}  // namespace

std::unique_ptr<SideCondition> free_parameters(CollocationEquations& equations,
                                               const ArclengthCondition& arclength) {
  return std::make_unique<ParameterCondition>(equations, arclength);
}

std::unique_ptr<SideCondition> free_period(const CollocationEquations& equations) {
  return std::make_unique<PhaseCondition>(equations.orbit.period);
}

}  // namespace orbitau::core
