#include "simulation/stages.hpp"

#include <atomic>

#include "algebra/fixed_size.hpp"
#include "simulation/integrator.hpp"
#include "support/limits.hpp"

namespace orbitau::core {

Stages::Stages(System& system, const Record& record, History& history)
    : system_(system),
      record_(record),
      history_(history),
      panels_(system, record),
      delay_limit_(limits::delay_growth *
                   (system.longest_delay() > 0 ? system.longest_delay() : 1)),
      has_varying_delays_(!system.all_delays().varying().empty()),
      right_sides_(system.compile_for_steps()),
      has_renewal_(std::ranges::count(system.model().states, StateKind::renewal, &State::kind) >
                   0) {}

void Stages::enter_step(double start, double end, double inset, const Bdf* predictor) {
  // A system's programs may serve several simulations, so no number comes twice.
  static std::atomic<long> epochs;
  if (panels_.are_used() && (epoch_ == 0 || start != start_)) epoch_ = ++epochs;
  start_ = start;
  end_ = end;
  inset_ = std::min(inset, 0.01 * (end - start));
  predictor_ = predictor;
  read_inside_step_ = false;
}

// A delay that varies may reach further than it did at the start. What is forgotten gives NaN.
void Stages::read_before_record(double time, int p, std::span<const Request> requests) {
  const Vector state =
      time <= 0 ? history_.at(View(&time, 1)) : Vector(system_.states(), not_a_number);
  for (const Request& request : requests)
    request.values[p] = request.slope ? 0.0 : state[request.state];
}

// The many reads of an integral ascend, and most of them lie before the step.
int Stages::read_recorded(View times, const Request& request) {
  const View ends = record_.times();
  const double until = std::min(start_, ends.back());
  if (request.slope || !(times[0] >= ends.front() && times[0] < until)) return 0;
  return vectorized([&] {
    int piece = record_.piece_at(times[0], piece_);
    int p = 0;
    for (; p < count(times) && times[p] >= ends[piece] && times[p] < until; ++p) {
      piece += times[p] >= ends[piece + 1] ? 1 : 0;
      piece += times[p] >= ends[piece + 1] ? 1 : 0;
      while (times[p] >= ends[piece + 1]) ++piece;
      request.values[p] = chebyshev_sum(record_.at(piece, request.state), Integrator::degree + 1,
                                        to_local(times[p], ends[piece], ends[piece + 1]));
    }
    piece_ = piece;
    return p;
  });
}

// Only the Jacobian reads slopes, so the record's last one serves within the step.
void Stages::read(View times, std::span<const Request> requests) {
  const auto last_slope = [this](int state) {
    return record_.slope(record_.pieces() - 1, state, record_.end());
  };
  int done = count(times) > 1 ? count(times) : 0;
  for (std::size_t k = 0; k < requests.size() && done > 0; ++k)
    done = read_recorded(times.first(done), requests[k]);
  for (int p = done; p < count(times); ++p) {
    if (times[p] == time_) {
      for (const Request& request : requests) {
        request.values[p] = request.slope ? last_slope(request.state) : state_[request.state];
        read_renewal_now_ = read_renewal_now_ ||
                            (has_renewal_ && system_.kind(request.state) == StateKind::renewal);
      }
      continue;
    }
    if (times[p] > start_ && predictor_ != nullptr) {
      const double share = ramp(time_ - times[p]);
      for (const Request& request : requests) {
        const int i = request.state;
        request.values[p] = request.slope ? last_slope(i)
                                          : predictor_->value(i, times[p]) +
                                                share * (state_[i] - predictor_->value(i, time_));
      }
      continue;
    }
    if (has_varying_delays_ && times[p] < record_.start()) {
      read_before_record(times[p], p, requests);
      continue;
    }
    read_inside_step_ = read_inside_step_ || times[p] > start_;
    piece_ = record_.piece_at(times[p], piece_);
    // A first pass through a step has only the last piece to go by, and does not trust it far.
    const double reach = 2 * record_.end() - record_.times()[record_.pieces() - 1];
    for (const Request& request : requests) {
      request.values[p] = request.slope
                              ? record_.slope(piece_, request.state, std::min(times[p], reach))
                              : record_.value(piece_, request.state, std::min(times[p], reach));
    }
  }
}

void Stages::cover(double from, double to, Vector& boundaries) const {
  panels_.cover(from, to, boundaries);
  work_ += std::ssize(boundaries);
}

bool Stages::lay_rule(LagRule& rule, const Window& window, double time) const {
  if (!panels_.lay_rule(rule, window, start_, epoch_, time)) return false;
  work_ += rule.samples() / quadrature_points();
  return true;
}

Vector Stages::varying_delays(double time) {
  const int piece = record_.piece_at(time, record_.pieces() - 1);
  recorded_state_.resize(system_.states());
  for (int i = 0; i < system_.states(); ++i) recorded_state_[i] = record_.value(piece, i, time);
  enter_step(time, time, 0, nullptr);
  set_stage(time, recorded_state_);
  Vector delays(system_.all_delays().varying().size());
  system_.all_delays().evaluate(*this, View(&time, 1), delays);
  return delays;
}

void Stages::find_kinks(double from) {
  predictor_ = nullptr;
  time_ = not_a_number;
  panels_.find_kinks(*this, from);
}

void Stages::set_stage(double time, View state) {
  time_ = time <= start_ ? start_ + inset_ : std::min(time, end_ - inset_);
  state_ = state;
  read_renewal_now_ = false;
  work_ += std::ssize(state);
}

void Stages::evaluate(double time, View state, Span values) {
  set_stage(time, state);
  right_sides_.run(*this, View(&time_, 1), values);
  if (!all_finite(values) && fault_.empty() && all_finite(state))
    fault_ = system_.explain_fault(*this, time_);
}

double Stages::ramp(double delay) const {
  return delay <= 0 ? 1.0 : std::max(0.0, 1 - delay / (time_ - start_));
}

// A kernel makes a model stiff by its mass at short lags, so the panels shrink towards those.
double Stages::ramp_integral(int integral, double near, double far) {
  constexpr int panels = 12;
  constexpr double shrinkage = 0.25;
  const Linearization::Integral& term = system_.linearization().integrals()[integral];
  const Window window = system_.window(term.form);
  const double offset = system_.value(term.offset);
  double width = std::min(far, time_ - start_ - offset) - near;
  const QuadratureRule& rule = gauss_legendre(4);
  double sum = 0;
  for (int panel = 1; panel <= panels && width > 0; ++panel, width *= shrinkage) {
    const double from = panel == panels ? 0.0 : shrinkage * width;
    for (int j = 0; j < count(rule.nodes); ++j) {
      const double lag = near + from_local(rule.nodes[j], from, width);
      const double time = window.separated ? time_ - lag : time_;
      double kernel = 0;
      kernels_[integral].run(*this, View(&time, 1), Span(&kernel, 1), View(&lag, 1));
      sum +=
          (width - from) / 2 * rule.weights[j] * kernel * window.shape_at(lag) * ramp(lag + offset);
    }
  }
  return sum;
}

void Stages::compile_jacobian() {
  const Linearization& linear = system_.linearization();
  const EquationShape& shape = linear.shape();
  std::vector<NodeId> nodes;
  const Linearization::Term* term = linear.terms().data();
  for (int k = 0; k < count(shape.point_terms); ++k, ++term)
    nodes.insert(nodes.end(), {term->coefficient, term->delay});
  for (const IntegralTerm& use : shape.integral_terms) {
    const Node& form = linear.integrals()[use.integral].form;
    nodes.insert(nodes.end(), {term++->coefficient, form.args[1], form.args[2]});
  }
  coefficients_ = system_.compile(nodes, 1);
  values_.resize(nodes.size());
  for (const Linearization::Integral& integral : linear.integrals())
    kernels_.push_back(system_.compile(std::span(integral.form.args).first(1), 1));
}

void Stages::jacobian(double time, View state, std::vector<SparseLu::Entry>& entries) {
  if (!coefficients_) compile_jacobian();
  set_stage(time, state);
  coefficients_->run(*this, View(&time_, 1), values_);
  const auto add = [&entries](int row, int column, double value) {
    if (std::isnormal(value)) entries.push_back({row, column, value});
  };
  const EquationShape& shape = system_.linearization().shape();
  const double* value = values_.data();
  for (const PointTerm& term : shape.point_terms) {
    add(term.equation, term.state, value[0] * ramp(value[1]));
    value += 2;
  }
  for (const IntegralTerm& term : shape.integral_terms) {
    add(term.equation, shape.integrals[term.integral].state,
        value[0] * ramp_integral(term.integral, value[1], value[2]));
    value += 3;
  }
}

}  // namespace orbitau::core
