#include "symbolic/program.hpp"

#include <bit>

#include "algebra/fixed_size.hpp"
#include "support/format.hpp"
#include "support/work.hpp"
#include "symbolic/kernel_factors.hpp"

namespace orbitau::core {
namespace {

template <class Size>
void raise(const double* base, unsigned exponent, double* __restrict result, Size size) {
  for (int p = 0; p < size; ++p) result[p] = base[p];
  for (unsigned bit = std::bit_floor(exponent) >> 1U; bit != 0; bit >>= 1U) {
    for (int p = 0; p < size; ++p) result[p] *= result[p];
    if ((exponent & bit) == 0) continue;
    for (int p = 0; p < size; ++p) result[p] *= base[p];
  }
}

/// A result takes the slot of one that is not needed any more, so that the slots stay in the cache.
/// The inputs and the outputs keep theirs.
std::unordered_map<NodeId, int> assign_slots(const Graph& graph, std::span<const NodeId> nodes,
                                             std::span<const NodeId> outputs) {
  const auto is_computed = [&graph](NodeId id) {
    return !graph.is_constant(id) && is_arithmetic(graph[id].op);
  };
  const auto each_operand = [&](NodeId id, auto visit) {
    for (const NodeId operand : graph[id].args) {
      if (operand != no_node && is_computed(id)) visit(operand);
    }
  };
  std::unordered_map<NodeId, int> slots;
  std::unordered_map<NodeId, int> uses;
  int unused = 0;
  const auto note_use = [&](NodeId id) {
    if (uses[id]++ == 0 && !is_computed(id)) slots[id] = unused++;
  };
  std::ranges::for_each(outputs, note_use);
  for (const NodeId id : nodes) {
    if (!is_computed(id)) note_use(id);
    each_operand(id, note_use);
  }
  std::vector<int> freed;
  for (const NodeId id : nodes) {
    if (!is_computed(id)) continue;
    if (freed.empty()) freed.push_back(unused++);
    slots[id] = freed.back();
    freed.pop_back();
    each_operand(id, [&](NodeId operand) {
      if (--uses[operand] == 0 && is_computed(operand)) freed.push_back(slots[operand]);
    });
  }
  return slots;
}

}  // namespace

Program::Program(const Graph& graph, Constants& constants, std::span<const NodeId> outputs,
                 int width)
    : constants_(&constants), width_(width), read_times_(width) {
  const std::vector<NodeId> nodes = graph.reachable(outputs, uses::varying, true);
  std::unordered_map<NodeId, int> slots = assign_slots(graph, nodes, outputs);
  int used = 0;
  for (const auto& [id, index] : slots) {
    used = std::max(used, index + 1);
    if (graph.is_constant(id)) constant_slots_.emplace_back(index, id);
  }
  slots_.resize(Index{used} * width);
  for (const NodeId id : nodes) compile(graph, id, [&slots](NodeId of) { return slots[of]; });
  for (const NodeId id : outputs) outputs_.push_back(slots[id]);
}

void Program::compile(const Graph& graph, NodeId id, const std::function<int(NodeId)>& slot_of) {
  const Node node = graph[id];
  const NodeId a = node.args[0];
  const NodeId b = node.args[1] == no_node ? a : node.args[1];
  if (id == Graph::time) time_slot_ = slot_of(id);
  if (id == Graph::lag) lag_slot_ = slot_of(id);
  if (is_arithmetic(node.op)) {
    const bool fixed_power = node.op == Op::power && graph.is_constant(b);
    instructions_.push_back(
        {node.op, slot_of(id), slot_of(a), slot_of(b), fixed_power ? b : no_node});
  } else if (is_integral(node.op)) {
    Integral& integral = integrals_.emplace_back();
    integral.node = node;
    integral.result = slot_of(id);
    integral.reads_states = graph.depends(a, node.op == Op::integral ? uses::scan : uses::state);
    integral.integrand = std::make_unique<Program>(graph, *constants_, std::span(&a, 1));
    if (node.op == Op::integral)
      integral.factors = std::make_shared<KernelFactors>(graph, *constants_, a);
    if (!graph.is_constant(node.args[1]) || !graph.is_constant(node.args[2])) {
      integral.varying =
          std::make_unique<Program>(graph, *constants_, std::span(node.args).subspan(1, 2), width_);
    }
  } else if (is_read(node.op) || is_scan(node.op)) {
    auto group = std::ranges::find_if(reads_, [&](const ReadGroup& other) {
      return other.delay_node == a && other.scans == is_scan(node.op);
    });
    if (group == reads_.end()) group = reads_.insert(group, {a, is_scan(node.op), 0, {}});
    if (!graph.is_constant(a) && !group->varying)
      group->varying = std::make_unique<Program>(graph, *constants_, std::span(&a, 1), width_);
    const bool slope = node.op == Op::read_slope || node.op == Op::scan_slope;
    group->requests.push_back({node.index, slope, slot(slot_of(id))});
  }
}

void Program::bind_constants() {
  constexpr double largest_whole_exponent = 64;
  Constants& value = *constants_;
  for (const auto& [index, id] : constant_slots_) {
    if (*slot(index) != value(id)) std::fill_n(slot(index), width_, value(id));
  }
  for (ReadGroup& group : reads_) group.delay = value(group.delay_node);
  for (Instruction& instruction : instructions_) {
    if (instruction.constant_exponent == no_node) continue;
    const double exponent = value(instruction.constant_exponent);
    const bool whole =
        exponent >= 1 && exponent <= largest_whole_exponent && exponent == std::floor(exponent);
    instruction.whole_exponent = whole ? static_cast<unsigned>(exponent) : 0U;
  }
  for (Integral& integral : integrals_) integral.window = window_of(integral.node, value);
  bound_version_ = value.version();
}

// The window becomes the hull of all. Where the limits are unusable, it is empty and gives NaN.
void Program::place_window(Integral& integral, Trajectory& trajectory, View times) {
  integral.limits.resize(2 * times.size());
  integral.varying->run(trajectory, times, integral.limits);
  const Span nears = Span(integral.limits).first(times.size());
  const Span fars = Span(integral.limits).last(times.size());
  double offset = 0;
  for (const ReadGroup& group : integral.integrand->reads_)
    offset =
        std::min(offset, group.scans ? (*integral.integrand->constants_)(group.delay_node) : 0);
  Range hull;
  for (int q = 0; q < count(times); ++q) {
    const double width = usable_delay(fars[q] - nears[q], trajectory);
    const double reach = integral.reads_states ? usable_delay(nears[q] + offset, trajectory) +
                                                     usable_delay(fars[q], trajectory)
                                               : nears[q];
    if (!std::isfinite(width + reach)) {
      integral.values[q] = not_a_number;
      nears[q] = fars[q] = 0;
    }
    fars[q] = std::max(nears[q], fars[q]);
    hull.include(nears[q]);
    hull.include(fars[q]);
  }
  integral.window.near = hull.min;
  integral.window.far = hull.max;
}

// The integral of the integrand is that of a kernel times the function 1.
void Program::integrate(Integral& integral, Trajectory& trajectory, View times) {
  Window& window = integral.window;
  integral.values.assign(times.size(), 0.0);
  if (integral.varying) place_window(integral, trajectory, times);
  const double from = times.front() - window.far;
  const double to = times.back() - window.near;
  if (window.far == window.near) return;
  if (window.separated && integral.reads_states && times.size() == 1 &&
      trajectory.lay_rule(integral.rule, window, times[0])) {
    integral.values[0] = integral.rule.integrate(
        [&](View at, Span values) { integral.integrand->run(trajectory, at, values); });
    return;
  }
  if (integral.factors)
    window.cuts = integral.factors->cuts(window, trajectory, times.front(), times.back());
  int points = trajectory.quadrature_points() + window.power / 2;
  if (integral.reads_states) {
    trajectory.cover(from, to, boundaries_);
  } else {
    constexpr double panels_in_window = 8;
    constexpr double most_panels = 4096;
    const double panels = panels_in_window * (to - from) / std::abs(window.far - window.near);
    boundaries_ =
        Mesh::uniform(static_cast<int>(std::fmax(1, std::fmin(panels, most_panels)))).points();
    for (double& boundary : boundaries_) boundary = from + boundary * (to - from);
    points += 4;
  }
  integral.quadrature.plan(window, {boundaries_, 1, points, integral.limits}, times,
                           [&integral, &trajectory](View at, View lags, Span values) {
                             integral.integrand->run(trajectory, at, values, lags);
                           });
  const double unit = 1;
  for (int q = 0; q < count(times); ++q)
    integral.values[q] += integral.quadrature.value(q, {&unit, 0});
}

template <class Size>
void Program::run_batch(Trajectory& trajectory, const double* times, const double* lags,
                        Index start, Size size) {
  const int length = size;
  if (time_slot_ >= 0) std::copy_n(times + start, length, slot(time_slot_));
  if (lag_slot_ >= 0) std::copy_n(lags + start, length, slot(lag_slot_));
  for (const ReadGroup& group : reads_) {
    for (int p = 0; p < size; ++p) read_times_[p] = times[start + p] - group.delay;
    for (int p = 0; p < size && group.varying; ++p)
      read_times_[p] = times[start + p] - usable_delay(group.delays[start + p], trajectory);
    for (int p = 0; p < size && group.scans; ++p) read_times_[p] -= lags[start + p];
    trajectory.read(View(read_times_.data(), length), group.requests);
  }
  for (const Integral& integral : integrals_) {
    std::copy_n(&integral.values[start], length, slot(integral.result));
  }
  const auto execute = [this, size] {
    for (const Instruction& instruction : instructions_) {
      double* __restrict result = slot(instruction.result);
      const double* a = slot(instruction.a);
      const double* b = slot(instruction.b);
      if (instruction.whole_exponent != 0) {
        raise(a, instruction.whole_exponent, result, size);
        continue;
      }
      with_operation(instruction.op, [=](auto function) {
        for (int p = 0; p < size; ++p) result[p] = function(a[p], b[p]);
      });
    }
  };
  vectorized(execute);
}

void Program::run(Trajectory& trajectory, View times, Span rows, View lags) {
  if (times.empty()) return;
  if (bound_version_ != constants_->version()) bind_constants();
  for (Integral& integral : integrals_) integrate(integral, trajectory, times);
  for (ReadGroup& group : reads_) {
    if (!group.varying) continue;
    group.delays.resize(times.size());
    group.varying->run(trajectory, times, group.delays);
  }
  const Index total = std::ssize(times);
  spend(static_cast<double>(total) * (0.2 * count(instructions_) + 2 * count(reads_)));
  if (total == 1) {
    run_batch(trajectory, times.data(), lags.data(), 0, Fixed<1>{});
    for (int row = 0; row < count(outputs_); ++row) rows[row] = *slot(outputs_[row]);
    return;
  }
  for (Index start = 0; start < total; start += width_) {
    const int size = static_cast<int>(std::min<Index>(width_, total - start));
    run_batch(trajectory, times.data(), lags.data(), start, size);
    for (int row = 0; row < count(outputs_); ++row) {
      std::copy_n(slot(outputs_[row]), size, &rows[row * total + start]);
    }
  }
}

std::string Program::fault(Trajectory& trajectory, double time) {
  Vector values(outputs_.size());
  run(trajectory, View(&time, 1), values);
  // The inputs are still there, but later results have replaced the earlier ones.
  for (const Instruction& instruction : instructions_) {
    const double a = *slot(instruction.a);
    const double b = *slot(instruction.b);
    const double result = *slot(instruction.result) = apply(instruction.op, a, b);
    if (std::isfinite(result) || !std::isfinite(a) || !std::isfinite(b)) continue;
    const std::string_view name = name_of(instruction.op);
    if (arity(instruction.op) == 1) return formatted("{}({:.4g})", name, a);
    if (name.size() == 1) return formatted("({:.4g}){}({:.4g})", a, name, b);
    return formatted("{}({:.4g}, {:.4g})", name, a, b);
  }
  for (const Integral& integral : integrals_) {
    if (std::isfinite(*slot(integral.result))) continue;
    const bool is_empty = integral.window.near == integral.window.far;
    return is_empty ? "an integral whose limits, and so its delays, have crossed" : "an integrand";
  }
  for (const ReadGroup& group : reads_) {
    if (group.varying && std::isnan(group.delays[0])) return group.varying->fault(trajectory, time);
  }
  return "";
}

Window window_of(const Node& integral, Constants& value) {
  Window window{.near = value(integral.args[1]),
                .far = value(integral.args[2]),
                .separated = integral.op == Op::convolution};
  if (integral.index == tabulated) {
    window.table = value.table(integral);
    if (window.table) window.cuts = window.table->cuts();
  } else if (window.separated) {
    window.power = integral.index;
    window.decay = value(integral.args[3]);
  }
  return window;
}

}  // namespace orbitau::core
