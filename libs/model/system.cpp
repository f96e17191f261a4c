#include "model/system.hpp"

#include "model/angles.hpp"
#include "model/conserved.hpp"
#include "model/source.hpp"
#include "support/errors.hpp"
#include "symbolic/derivatives.hpp"
#include "symbolic/separation.hpp"

namespace orbitau::core {
namespace {

std::string complaint(Requirement::Kind kind, double value) {
  using Kind = Requirement::Kind;
  if (kind == Kind::root_found && !std::isfinite(value)) return "no root was found from this guess";
  if (kind == Kind::decays) {
    return value > 0 ? ""
                     : "the kernel of an infinite delay has to decay at least exponentially, and "
                       "this one does not; give the integral a finite limit";
  }
  if (!std::isfinite(value)) {
    return kind == Kind::not_in_future || kind == Kind::ordered_limits
               ? "this delay has no finite value"
               : "this has no finite value";
  }
  if (kind == Kind::nonzero_factor && value == 0)
    return "the factor of the highest derivative is zero; write the equation without that term";
  if (kind == Kind::not_in_future && value < 0) {
    return formatted("this reads the future: its delay is negative ({:.6g})", value);
  }
  if (kind == Kind::ordered_limits && value < 0) return "the limits of this integral have crossed";
  if (kind == Kind::positive_period && value <= 0) return "the period has to be positive";
  return "";
}

std::string unmet_requirement(const Model& model, Constants& constants) {
  for (const auto& [kind, node, offset] : model.requirements) {
    const std::string text = complaint(kind, constants(node));
    if (!text.empty()) return model.source->describe(offset, text);
  }
  return "";
}

}  // namespace

System::System(std::shared_ptr<const Model> model, const Settings& settings)
    : model_(std::move(model)),
      graph_(model_->graph),
      constants_(graph_),
      separated_(separated(model_->right_sides())),
      delays_(*model_, graph_, constants_),
      right_sides_(graph_, constants_, separated_),
      linearization_(*model_, graph_, constants_, separated_, delays_) {
  for (const auto& [index, value] : settings) set_parameter(index, value);
  for (int i = 0; i < states(); ++i) {
    const bool may_be_cut_off =
        kind(i) == StateKind::renewal && graph_.depends(model_->states[i].right_side, uses::kink);
    multiplicative_.push_back(!may_be_cut_off && !is_angle(i) &&
                              vanishes(i, [i](int state) { return state == i; }));
  }
  std::string wrong = unmet_requirement(*model_, constants_);
  if (!wrong.empty()) throw BadInput(wrong);
  conserved_ = std::make_unique<Conserved>(*this, graph_, constants_);
  angles_ = std::make_unique<Angles>(*this, graph_);
  linearization_.set_invariants(angles_->rotations(), conserved_->gradients(), conserved_->size());
  wrong = period_violation();
  if (!wrong.empty()) throw BadInput(wrong);
}

System::~System() = default;

std::vector<NodeId> System::separated(std::vector<NodeId> nodes) {
  const std::vector<NodeId> all = graph_.reachable(nodes, uses::state);
  if (std::ranges::any_of(all, [this](NodeId id) { return graph_[id].op == Op::integral; })) {
    for (NodeId& node : nodes) node = separate_integrals(graph_, node);
  }
  return nodes;
}

Program System::compile_for_steps() {
  std::vector<NodeId> nodes = model_->right_sides();
  if (!linearization_.integrals().empty()) {
    for (NodeId& node : nodes) node = tabulate_integrals(graph_, node);
  }
  return compile(nodes, 1);
}

// NaN stands for a value that is not known. Unlike sampling, this cannot miss a brief forcing.
bool System::vanishes(int equation, const std::function<bool(int)>& is_zero) {
  std::unordered_map<NodeId, double> values;
  const auto value_of = [&](NodeId id) {
    return id == no_node ? 0.0 : graph_.is_constant(id) ? constants_(id) : values[id];
  };
  const NodeId right_side = model_->states[equation].right_side;
  for (const NodeId id : graph_.reachable(right_side, uses::varying)) {
    const Node node = graph_[id];
    const double a = value_of(node.args[0]);
    const bool reads = is_read(node.op) || is_scan(node.op);
    const bool keeps_zero = node.op == Op::integral || node.op == Op::divide;
    if (reads ? is_zero(node.index) : keeps_zero && a == 0) {
      values[id] = 0;
    } else if (is_arithmetic(node.op)) {
      values[id] = apply(node.op == Op::multiply ? Op::gate : node.op, a, value_of(node.args[1]));
    } else {
      values[id] = not_a_number;
    }
  }
  return value_of(right_side) == 0;
}

std::vector<bool> System::invariant_zeros(std::vector<bool> zeros) {
  for (bool has_shrunk = true; std::exchange(has_shrunk, false);) {
    for (int i = 0; i < states(); ++i) {
      if (!zeros[i] || vanishes(i, [&zeros](int state) -> bool { return zeros[state]; })) continue;
      zeros[i] = false;
      has_shrunk = true;
    }
  }
  return zeros;
}

View System::barriers(int state) {
  for (int i = count(barriers_); i < states(); ++i) {
    const NodeId right_side = model_->states[i].right_side;
    barriers_.emplace_back(
        graph_, constants_,
        kind(i) == StateKind::differential && !is_angle(i) ? right_side : Graph::zero, i);
  }
  return barriers_[state].levels();
}

bool System::has_zero_solution() {
  if (!model_->conserved.empty() || !angles_->rotations().empty()) return false;
  for (int i = 0; i < states(); ++i) {
    if (!vanishes(i, [](int /*state*/) { return true; })) return false;
  }
  return true;
}

bool System::has_hidden_kinks() const {
  const auto moves_with_states = [this](const Delays::Delay& delay) {
    return graph_.depends(delay.node, uses::state);
  };
  if (!model_->breaks.empty() && std::ranges::any_of(delays_.varying(), moves_with_states))
    return true;
  return std::ranges::any_of(model_->states, [this](const State& state) {
    return graph_.depends(state.right_side, model_->breaks.empty() ? uses::kink : uses::state_kink);
  });
}

Vector System::parameters() {
  Vector values(model_->parameters.size());
  for (int k = 0; k < count(values); ++k) values[k] = parameter(k);
  return values;
}

Settings System::settings() {
  Settings given;
  for (int k = 0; k < count(model_->parameters); ++k) {
    if (constants_.is_set(k)) given[k] = parameter(k);
  }
  return given;
}

std::string System::describe_parameter(int index) {
  return formatted("{} = {:.10g}", model_->parameters[index].name, parameter(index));
}

// A delay that turns negative in time does not make the model bad input: it can be simulated up to
// then. But no branch may go on there, even if its nodes would miss that time.
std::string System::violation() {
  constexpr int samples = 256;
  std::string wrong = unmet_requirement(*model_, constants_);
  const auto reads_states = [this](const Delays::Delay& delay) {
    return graph_.depends(delay.node, uses::state);
  };
  if (!wrong.empty() || delays_.varying().empty() ||
      std::ranges::any_of(delays_.varying(), reads_states))
    return wrong;
  const PeriodicOrbit any = PeriodicOrbit::constant(Vector{0.0}, forcing_period(), Mesh(), 1);
  PeriodicTrajectory never_read(any);
  Vector times = Mesh::uniform(samples).points();
  scale(times, any.period);
  Vector rows(delays_.varying().size() * times.size());
  delays_.evaluate(never_read, times, rows);
  const auto least = std::ranges::min_element(rows) - rows.begin();
  return delays_.complaint(never_read, times[least % std::ssize(times)]);
}

std::string System::period_violation() {
  std::string wrong = forcing_violation();
  if (wrong.empty()) wrong = conserved_->violation();
  return wrong.empty() ? angles_->violation() : wrong;
}

// The coefficients are sampled around a constant of ordinary size in each state's own scale, and
// compared one period later. The times avoid simple fractions, where jumps tend to lie.
std::string System::forcing_violation() {
  if (!forced()) return "";
  constexpr int samples = 12;
  const double period = forcing_period();
  Vector times(2 * std::size_t{samples});
  for (int k = 0; k < count(times); ++k) times[k] = period * (k + 0.381966) / samples;
  Vector state(states());
  for (int i = 0; i < states(); ++i) state[i] = 0.3 + 0.1 * std::sin(i + 1.0);
  const PeriodicOrbit rest = PeriodicOrbit::constant(state, period, Mesh::uniform(4), 6);
  const std::vector<Delays::Delay>& varying = delays_.varying();
  Vector rows((states() + varying.size()) * times.size());
  right_sides(rest, times, rows);
  PeriodicTrajectory trajectory(rest);
  if (!varying.empty())
    delays_.evaluate(trajectory, times, Span(rows).subspan(states() * times.size()));
  for (int i = 0; i < states() + count(varying); ++i) {
    const State& equation = model_->states[i < states() ? i : varying[i - states()].equation];
    const double* row = &rows[i * times.size()];
    Range range;
    double mismatch = 0;
    for (int k = 0; k < samples; ++k) {
      range.include(row[k]);
      mismatch = std::max(mismatch, std::abs(row[k + samples] - row[k]));
    }
    if (mismatch > 1e-5 * range.width() + 1e-12 * range.magnitude()) {
      return formatted(
          "{}: the equation for {} does not repeat after the period {:.10g}; correct the period, "
          "or write mod(t, {:.10g}) for t",
          equation.place, equation.name, period, period);
    }
  }
  return "";
}

Vector System::delays() {
  Vector values;
  for (const Delays::Delay& delay : delays_.fixed()) {
    if (constants_(delay.node) > 0) values.push_back(constants_(delay.node));
  }
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

void System::right_sides(const PeriodicOrbit& orbit, View times, Span rows) {
  PeriodicTrajectory trajectory(orbit);
  right_sides_.run(trajectory, times, rows);
}

void System::stretch_derivative(const PeriodicOrbit& orbit, View times, Span rows) {
  if (!stretch_)
    stretch_ = compile(separated(differentiate_stretch(graph_, model_->right_sides())));
  PeriodicTrajectory trajectory(orbit);
  stretch_->run(trajectory, times, rows);
}

System::Derivative& System::derivative_by(int index) {
  if (const auto found = derivatives_.find(index); found != derivatives_.end())
    return found->second;
  std::vector<bool> follows_default(model_->parameters.size());
  for (int k = 0; k < count(follows_default); ++k) follows_default[k] = !constants_.is_set(k);
  std::vector<NodeId> nodes = model_->right_sides();
  nodes.push_back(forced() ? model_->period : Graph::zero);
  nodes = differentiate(graph_, nodes, model_->parameters[index].node, follows_default);
  const NodeId period = nodes.back();
  nodes.pop_back();
  nodes = separated(std::move(nodes));
  return derivatives_.emplace(index, Derivative{nodes, period}).first->second;
}

void System::set_parameter(int index, double value) {
  if (!constants_.is_set(index)) derivatives_.clear();  // it no longer follows its default
  constants_.set(index, value);
}

void System::move_to(View parameters) {
  for (int k = 0; k < count(parameters); ++k) {
    if (constants_.is_set(k)) constants_.set(k, parameters[k]);
  }
}

void System::move_to(View parameters, int index, double value) {
  move_to(parameters);
  set_parameter(index, value);
}

void System::parameter_derivative(int index, const PeriodicOrbit& orbit, View times, Span rows) {
  PeriodicTrajectory trajectory(orbit);
  Derivative& derivative = derivative_by(index);
  if (!derivative.alone) derivative.alone = compile(derivative.nodes);
  derivative.alone->run(trajectory, times, rows);
}

void System::parameter_and_stretch_derivatives(int index, const PeriodicOrbit& orbit, View times,
                                               Span rows) {
  PeriodicTrajectory trajectory(orbit);
  Derivative& derivative = derivative_by(index);
  if (!derivative.with_stretch) {
    std::vector<NodeId> nodes = separated(differentiate_stretch(graph_, model_->right_sides()));
    nodes.insert(nodes.begin(), derivative.nodes.begin(), derivative.nodes.end());
    derivative.with_stretch = compile(nodes);
  }
  derivative.with_stretch->run(trajectory, times, rows);
}

double System::period_derivative(int index) { return constants_(derivative_by(index).period); }

Linearization& System::linearize(const PeriodicOrbit& orbit) {
  linearization_.center_on(orbit);
  return linearization_;
}

System::Kinks& System::kinks() {
  if (kinks_) return *kinks_;
  std::vector<NodeId> nodes;
  std::vector<NodeId> sides;
  for (const NodeId id : graph_.reachable(model_->right_sides(), uses::kink)) {
    const Node node = graph_[id];
    if (!has_kink(node.op) || !graph_.depends(id, uses::time | uses::state)) continue;
    const NodeId a = node.args[0];
    const NodeId b = node.args[1];
    nodes.push_back(id);
    if (node.op == Op::floor || node.op == Op::mod) {
      sides.push_back(graph_.make(Op::floor, node.op == Op::mod ? graph_.divide(a, b) : a));
    } else {
      sides.push_back(graph_.make(Op::heaviside, b == no_node ? a : graph_.subtract(a, b)));
    }
  }
  return kinks_.emplace(Kinks{std::move(nodes), sides, compile(sides)});
}

std::string System::explain_fault(Trajectory& trajectory, double time) {
  if (std::string bad = delays_.complaint(trajectory, time); !bad.empty()) return bad;
  for (const State& state : model_->states) {
    Program program = compile(std::span(&state.right_side, 1), 1);
    double value = 0;
    program.run(trajectory, View(&time, 1), Span(&value, 1));
    if (std::isfinite(value)) continue;
    const std::string cause = program.fault(trajectory, time);
    return formatted("{}: the equation for {} has no finite value at t = {:.8g}{}", state.place,
                     state.name, time, cause.empty() ? "" : ", because of " + cause);
  }
  return "";
}

}  // namespace orbitau::core
