#include "language/lowering.hpp"

#include "language/resolver.hpp"
#include "support/limits.hpp"
#include "support/log.hpp"
#include "symbolic/derivatives.hpp"

namespace orbitau::core {
namespace {

class ModelBuilder {
 public:
  ModelBuilder(const Syntax& syntax, const Source& source, Model& model)
      : syntax_(syntax), source_(source), model_(model), resolver_(syntax, source, model) {}

  void build() {
    refuse_constant_equations();
    for (const Definition& parameter : syntax_.parameters) {
      model_.parameters.push_back({parameter.name, resolver_.named(parameter), parameter.is_size});
    }
    for (const Definition& let : syntax_.lets) {
      if (let.arguments.empty()) resolver_.named(let);
    }
    add_period();
    for (const Definition& equation : syntax_.equations) add_state(equation);
    for (const Conservation& law : syntax_.conserved) add_conserved(law);
    add_delayed_derivatives();
    count_couplings();
    for (const Definition& angle : syntax_.angles) add_angle(angle);
    for (State& state : model_.states) {
      if (state.derivative_of < 0) continue;
      state.history = no_node;
      state.equilibrium = Graph::zero;
    }
    assign(syntax_.histories, &State::history, "a history", uses::time);
    differentiate_histories();
    assign(syntax_.initial_values, &State::initial, "an initial value", 0);
    assign_equilibria();
  }

 private:
  /// "r = 2" reads as a renewal equation, which is never what was meant.
  void refuse_constant_equations() const {
    for (const Definition& equation : syntax_.equations) {
      if (equation.kind == StateKind::renewal && resolver_.names_only_parameters(equation.value)) {
        source_.fail(equation.offset,
                     "this is read as a renewal equation, but holds no state; write "
                     "'param {0} = ...' for a parameter or 'let {0} = ...' for a constant",
                     equation.name);
      }
    }
  }

  NodeId state_free(const Expression& expression, std::string_view what, uses::Set allowed) {
    const NodeId node = resolver_.resolve(expression);
    if (model_.graph.depends(node, uses::varying & ~allowed)) {
      source_.fail(expression.offset, "{} may depend on the parameters{} only", what,
                   allowed == 0 ? "" : " and t");
    }
    if (model_.graph.is_constant(node)) {
      model_.requirements.push_back({Requirement::Kind::finite, node, expression.offset});
    }
    return node;
  }

  void add_period() {
    if (syntax_.periods.size() > 1)
      source_.fail(syntax_.periods[1].offset, "the period is given twice");
    if (syntax_.periods.empty()) {
      if (!syntax_.breaks.empty()) source_.fail(syntax_.breaks[0].offset, "breaks need a period");
      return;
    }
    model_.period = state_free(syntax_.periods[0], "the period", 0);
    model_.requirements.push_back(
        {Requirement::Kind::positive_period, model_.period, syntax_.periods[0].offset});
    for (const Expression& time : syntax_.breaks) {
      model_.breaks.push_back(state_free(time, "a break", 0));
      if (time.after_tight_comma &&
          resolver_.default_value(model_.breaks.back()) > resolver_.default_value(model_.period)) {
        source_.fail(time.offset,
                     "this break lies beyond the period; if the comma before it is a decimal "
                     "comma, write a point");
      }
    }
  }

  void add_state(const Definition& equation) {
    State state;
    state.name = equation.name;
    state.kind = equation.kind;
    state.place = source_.place(equation.offset);
    state.right_side = resolver_.right_side(equation);
    if (equation.name.ends_with('\'')) state.derivative_of = count(model_.states) - 1;
    if (!model_.forced() && model_.graph.depends(state.right_side, uses::time)) {
      source_.fail(equation.offset,
                   "the equation for {} depends on t itself, so the model needs a line such as "
                   "'period 2*pi'{}",
                   equation.name,
                   syntax_.dialect == Dialect::xppaut ? ", or here the flag --period 2*pi" : "");
    }
    model_.states.push_back(std::move(state));
  }

  /// A let that holds a sum is short to write, but couples all its terms to each of its readers.
  void count_couplings() const {
    constexpr int many = 50'000;
    constexpr std::string_view mend =
        "A sum that many equations share couples far fewer as a state, m = sum(...), than as a let";
    const Graph& graph = model_.graph;
    int couplings = 0;
    for (int i = 0; i < count(syntax_.equations); ++i) {
      for (const NodeId id : graph.reachable(model_.states[i].right_side, uses::state))
        couplings += is_read(graph[id].op) || is_scan(graph[id].op) ? 1 : 0;
      if (couplings > limits::couplings) {
        source_.fail(syntax_.equations[i].offset,
                     "the couplings between the states pass the limit of {} here. {}",
                     limits::couplings, mend);
      }
    }
    if (couplings > many)
      log::warn("the model has {} couplings, which time and memory follow. {}", couplings, mend);
  }

  void add_conserved(const Conservation& law) {
    const int offset = law.quantity.offset;
    const NodeId quantity = resolver_.resolve(law.quantity);
    if (!model_.graph.depends(quantity, uses::state))
      source_.fail(offset, "a conserved quantity has to hold a state; its level goes on the right");
    if (!model_.forced() && model_.graph.depends(quantity, uses::time))
      source_.fail(offset, "without a period, a conserved quantity cannot depend on t itself");
    model_.conserved.push_back({quantity, state_free(law.level, "a level", 0), offset});
  }

  void add_angle(const Definition& angle) {
    State& state = model_.states[resolver_.state_named(angle)];
    if (state.is_angle()) source_.fail(angle.offset, "{} already is an angle", angle.name);
    if (state.kind != StateKind::differential || state.derivative_of >= 0) {
      source_.fail(angle.offset, "an angle has a differential equation, and is no derivative");
    }
    state.angle_offset = angle.offset;
    model_.has_angles = true;
  }

  void add_delayed_derivatives() {
    for (const int lower : resolver_.neutral_states()) {
      State state = model_.states[lower];
      state.name += '\'';
      state.kind = StateKind::renewal;
      state.derivative_of = lower;
      model_.states.push_back(std::move(state));
    }
  }

  void differentiate_histories() {
    for (State& state : model_.states) {
      if (state.history != no_node) continue;
      const NodeId lower = model_.states[state.derivative_of].history;
      state.history = differentiate(model_.graph, std::span(&lower, 1), Graph::time)[0];
    }
  }

  /// The derivative of an angle need not be a state to have a guess.
  void assign_equilibria() {
    const auto state_called = [this](std::string_view name) {
      const auto found = std::ranges::find(model_.states, name, &State::name);
      return found != model_.states.end() ? &*found : nullptr;
    };
    std::vector<Definition> values;
    std::vector<Definition> rates;
    for (Definition guess : syntax_.equilibria) {
      const State* lower = guess.name.ends_with('\'') && state_called(guess.name) == nullptr
                               ? state_called(guess.name.substr(0, guess.name.size() - 1))
                               : nullptr;
      const bool is_rate = lower != nullptr && lower->is_angle();
      if (is_rate) guess.name = lower->name;
      (is_rate ? rates : values).push_back(std::move(guess));
    }
    assign(values, &State::equilibrium, "an equilibrium", 0);
    assign(rates, &State::rate, "a rate", 0);
  }

  void assign(const std::vector<Definition>& definitions, NodeId State::*field,
              std::string_view what, uses::Set allowed) {
    std::vector<bool> given(model_.states.size(), false);
    for (const Definition& definition : definitions) {
      const int state = resolver_.state_named(definition);
      if (given[state] && syntax_.dialect == Dialect::orbitau) {
        source_.fail(definition.offset, "{} already has {}", definition.name, what);
      }
      given[state] = true;
      const NodeId node = model_.states[state].*field = state_free(definition.value, what, allowed);
      // A start that has no value at some parameters must not end a branch there.
      if (model_.graph.is_constant(node) && model_.graph.depends(node, uses::parameter))
        model_.requirements.pop_back();
    }
  }

  const Syntax& syntax_;
  const Source& source_;
  Model& model_;
  Resolver resolver_;
};

}  // namespace

Model lower(const Syntax& syntax, const std::shared_ptr<const Source>& source) {
  if (syntax.equations.empty()) {
    source->fail(0, "the model has no equation; write one such as y' = -y(t - 1)");
  }
  limits::require(count(syntax.equations), limits::states,
                  source->name() + ": the number of states");
  Model model;
  model.source = source;
  model.ignores_case = syntax.dialect == Dialect::xppaut;
  ModelBuilder(syntax, *source, model).build();
  return model;
}

NodeId lower_constant(const Expression& expression, const Source& source, Graph& graph) {
  const Syntax nothing;
  Model model;
  const NodeId node = Resolver(nothing, source, model).resolve(expression);
  if (!model.graph.is_constant(node)) source.fail(expression.offset, "expected a number");
  graph = std::move(model.graph);
  return node;
}

}  // namespace orbitau::core
