#pragma once

#include <memory>
#include <string>

#include "polynomial/lag_rule.hpp"
#include "polynomial/window_integral.hpp"
#include "symbolic/constants.hpp"
#include "symbolic/trajectory.hpp"

namespace orbitau::core {

class KernelFactors;

/// Some nodes of a graph as a list of instructions, each of which runs over many times at once.
/// A read whose delay is negative or past the limit gives NaN, and so does an integral whose
/// limits have crossed.
/// It follows changes of the parameters, and allocates nothing once its buffers have grown.
class Program {
 public:
  static constexpr int usual_width = 128;

  /// `width` times are evaluated together; 1 suits a time stepper.
  Program(const Graph& graph, Constants& constants, std::span<const NodeId> outputs,
          int width = usual_width);

  /// One row for each output. The times ascend if there are integrals. `lags` goes with `times`
  /// for an integrand, and is empty otherwise.
  void run(Trajectory& trajectory, View times, Span rows, View lags = {});

  /// The first operation that gives no finite number at this time, as in "log(-0.2)", or "".
  std::string fault(Trajectory& trajectory, double time);

 private:
  struct Instruction {
    Op op = Op::add;
    int result = 0;
    int a = 0;
    int b = 0;
    NodeId constant_exponent = no_node;
    /// Positive where a power can be had by multiplying.
    unsigned whole_exponent = 0;
  };
  struct ReadGroup {
    NodeId delay_node = no_node;
    bool scans = false;
    double delay = 0;
    std::vector<Trajectory::Request> requests;
    /// For a delay that varies, and its values at the times in hand.
    std::unique_ptr<Program> varying{};
    Vector delays{};
  };
  struct Integral {
    Node node;
    int result = 0;
    bool reads_states = false;
    std::unique_ptr<Program> integrand;
    /// Null for a convolution.
    std::shared_ptr<KernelFactors> factors;
    /// For limits that vary, and their values: a row of near ones, and one of far ones.
    std::unique_ptr<Program> varying;
    Vector limits;
    Window window;
    WindowIntegral quadrature;
    LagRule rule;
    Vector values;
  };

  void compile(const Graph& graph, NodeId id, const std::function<int(NodeId)>& slot_of);
  void bind_constants();
  static void place_window(Integral& integral, Trajectory& trajectory, View times);
  void integrate(Integral& integral, Trajectory& trajectory, View times);
  template <class Size>
  void run_batch(Trajectory& trajectory, const double* times, const double* lags, Index start,
                 Size size);
  double* slot(int index) { return &slots_[Index{index} * width_]; }

  Constants* constants_;
  long bound_version_ = -1;
  int width_;
  Vector slots_;
  int time_slot_ = -1;
  int lag_slot_ = -1;
  std::vector<std::pair<int, NodeId>> constant_slots_;
  std::vector<ReadGroup> reads_;
  std::vector<Integral> integrals_;
  std::vector<Instruction> instructions_;
  std::vector<int> outputs_;
  Vector read_times_, boundaries_;
};

/// The window of an integral or a convolution at the present parameters.
Window window_of(const Node& integral, Constants& value);

}  // namespace orbitau::core
