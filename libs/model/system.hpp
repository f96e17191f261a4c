#pragma once

#include <map>

#include "model/barriers.hpp"
#include "model/linearization.hpp"
#include "model/model.hpp"

namespace orbitau::core {

/// Values for parameters, by their index in the model.
using Settings = std::map<int, double>;

class Angles;
class Conserved;

/// A model at some values of its parameters, ready to be evaluated. It keeps buffers, so each
/// thread needs its own.
class System {
 public:
  /// Throws BadInput if the values make the model meaningless.
  explicit System(std::shared_ptr<const Model> model, const Settings& settings = {});
  System(const System&) = delete;
  System& operator=(const System&) = delete;
  ~System();

  [[nodiscard]] const Model& model() const { return *model_; }
  [[nodiscard]] const std::shared_ptr<const Model>& shared_model() const { return model_; }
  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] int states() const { return count(model_->states); }
  [[nodiscard]] StateKind kind(int state) const { return model_->states[state].kind; }
  [[nodiscard]] bool forced() const { return model_->forced(); }
  [[nodiscard]] bool is_angle(int state) const { return model_->states[state].is_angle(); }
  [[nodiscard]] Angles& angles() const { return *angles_; }
  [[nodiscard]] Conserved& conserved() const { return *conserved_; }
  /// Whether zero is a solution, and whether the equations are linear and homogeneous.
  [[nodiscard]] bool has_zero_solution();
  [[nodiscard]] bool is_linear() { return linearization_.is_state_free() && has_zero_solution(); }
  /// Whether a state's right-hand side vanishes with the state, as a population's does. What such a
  /// state does later depends on its relative accuracy where it is small.
  [[nodiscard]] bool is_multiplicative(int state) const { return multiplicative_[state]; }
  /// The same for levels other than zero.
  View barriers(int state);
  /// The largest set among these states that stay zero once they all are, whatever the others do.
  std::vector<bool> invariant_zeros(std::vector<bool> zeros);
  [[nodiscard]] bool has_kinks() { return !model_->breaks.empty() || !kinks().nodes.empty(); }
  /// Whether the equations have kinks or jumps that no break announces.
  [[nodiscard]] bool has_hidden_kinks() const;

  double value(NodeId constant) { return constants_(constant); }
  Window window(const Node& integral) { return window_of(integral, constants_); }
  double parameter(int index) { return constants_(model_->parameters[index].node); }
  Vector parameters();
  void set_parameter(int index, double value);
  /// Goes to the parameters that a point carries, as parameters() gave them. Those that follow
  /// their defaults go on doing so.
  void move_to(View parameters);
  /// The same, but for one that takes another value.
  void move_to(View parameters, int index, double value);
  /// The parameters that were set, as opposed to those that follow their defaults.
  Settings settings();
  /// "r = 2.3"
  std::string describe_parameter(int index);

  /// What is wrong with the present values, such as a negative delay, with the place; or "".
  std::string violation();
  /// The same for a model that does not have the period, the symmetries or the conserved
  /// quantities which it declares.
  std::string period_violation();

  double forcing_period() { return constants_(model_->period); }
  /// The constant delays of the reads and limits of the integrals: distinct, positive and
  /// ascending.
  Vector delays();
  /// See Delays::longest. Along an orbit, ask the linearization's shape.
  double longest_delay() { return delays_.longest(); }
  Delays& all_delays() { return delays_; }
  /// Infinite delays are cut where their kernels have fallen to this share of their peaks.
  [[nodiscard]] double tail_share() const { return constants_.tail_share(); }
  void set_tail_share(double share) {
    if (model_->tail_rate != Graph::zero) constants_.set_tail_share(share);
  }

  /// Each gives one row for each state, over ascending times.
  void right_sides(const PeriodicOrbit& orbit, View times, Span rows);
  /// The derivative by log(period), at fixed phases of the same profile.
  void stretch_derivative(const PeriodicOrbit& orbit, View times, Span rows);
  void parameter_derivative(int index, const PeriodicOrbit& orbit, View times, Span rows);
  /// The rows of the first, then those of the second. They share their reads.
  void parameter_and_stretch_derivatives(int index, const PeriodicOrbit& orbit, View times,
                                         Span rows);
  /// The derivative of the forcing period by a parameter.
  double period_derivative(int index);

  /// Valid until the next call, and while the orbit lives.
  Linearization& linearize(const PeriodicOrbit& orbit);
  /// For its terms, which are the same around any orbit.
  [[nodiscard]] const Linearization& linearization() const { return linearization_; }
  /// A program of these nodes of the model, which follows this system's parameters.
  Program compile(std::span<const NodeId> outputs, int width = Program::usual_width) {
    return {graph_, constants_, outputs, width};
  }

  /// The right-hand sides for one time after another, with the integrals that suit that.
  Program compile_for_steps();

  /// The nodes that have a kink or a jump, and a program whose outputs tell the side that each is
  /// on.
  struct Kinks {
    std::vector<NodeId> nodes;
    std::vector<NodeId> side_nodes;
    Program sides;
  };
  Kinks& kinks();

  /// Names an equation that has no finite value at this time, and the cause; or gives "".
  std::string explain_fault(Trajectory& trajectory, double time);

 private:
  struct Derivative {
    std::vector<NodeId> nodes;
    NodeId period = Graph::zero;
    std::optional<Program> alone{}, with_stretch{};
  };

  std::vector<NodeId> separated(std::vector<NodeId> nodes);
  bool vanishes(int equation, const std::function<bool(int)>& is_zero);
  Derivative& derivative_by(int index);
  std::string forcing_violation();

  std::shared_ptr<const Model> model_;
  Graph graph_;
  Constants constants_;
  std::vector<NodeId> separated_;
  Delays delays_;
  std::vector<bool> multiplicative_;
  std::vector<Barriers> barriers_;
  Program right_sides_;
  Linearization linearization_;
  std::optional<Program> stretch_;
  std::optional<Kinks> kinks_;
  std::map<int, Derivative> derivatives_;
  std::unique_ptr<Conserved> conserved_;
  std::unique_ptr<Angles> angles_;
};

}  // namespace orbitau::core
