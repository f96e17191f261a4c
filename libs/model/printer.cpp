#include "model/printer.hpp"

#include "support/format.hpp"

namespace orbitau::core {
namespace {

/// How tightly the place that an expression stands in binds.
enum Binding { loose, sum, product, negation, power, atom };

class Printer {
 public:
  Printer(const Model& model, const Graph& graph, std::size_t most_characters)
      : model_(model), graph_(graph), room_(most_characters) {}

  std::string finish() {
    if (text_.size() <= room_ && !too_deep_) return text_;
    std::size_t end = std::min(room_, text_.size());
    while (end < text_.size() && (static_cast<unsigned char>(text_[end]) & 0xC0U) == 0x80) ++end;
    return text_.substr(0, end) + "...";
  }

  void write(std::string_view part) {
    if (!too_deep_) text_ += part;
  }

  void print(NodeId id, Binding place) {
    constexpr int deepest = 2000;
    too_deep_ = too_deep_ || depth_ == deepest;
    if (text_.size() > room_ || too_deep_) return;
    ++depth_;
    const Node node = graph_[id];
    const bool enclose = binding_of(node) < place;
    write(enclose ? "(" : "");
    if (is_arithmetic(node.op)) {
      print_arithmetic(node);
    } else {
      print_leaf(node);
    }
    write(enclose ? ")" : "");
    --depth_;
  }

  /// "y(t - s - delay)"
  void print_read(std::string_view prefix, int state, NodeId delay, bool scans,
                  bool slope = false) {
    write(prefix);
    write(model_.states[state].name);
    write(slope ? "'" : "");
    scans = scans || in_convolution_;
    if (!scans && delay == Graph::zero) return;
    write(scans ? "(t - " + lag() : "(t");
    if (delay != Graph::zero) {
      write(" - ");
      print(delay, product);
    }
    write(")");
  }

  /// `factor` prints what multiplies the integrand, if anything.
  void print_integral(const Node& node, const std::function<void()>& factor) {
    const auto [integrand, near, far, decay] = node.args;
    const auto print_age = [&, start = near] {
      write(start == Graph::zero ? lag() : "(" + lag() + " - ");
      if (start == Graph::zero) return;
      print(start, product);
      write(")");
    };
    write("integral(");
    if (node.op == Op::convolution && node.index > 0) {
      print_age();
      write(formatted("^{}*", node.index));
    }
    if (node.index == tabulated) {
      print(decay, product);
      write("*");
    } else if (node.op == Op::convolution && decay != Graph::zero) {
      write("exp(-");
      print(decay, negation);
      write("*");
      print_age();
      write(")*");
    }
    in_convolution_ = node.op == Op::convolution;
    if (!factor || integrand != Graph::one) print(integrand, product);
    in_convolution_ = false;
    write(factor && integrand != Graph::one ? "*" : "");
    if (factor) factor();
    write(", " + lag() + ", ");
    print(near, loose);
    write(", ");
    print(far, loose);
    write(")");
  }

 private:
  const std::string& lag() {
    if (lag_.empty()) lag_ = free_name("s");
    return lag_;
  }

  [[nodiscard]] std::string free_name(std::string name) const {
    const auto is_taken = [&name](const auto& named) { return named.name == name; };
    while (std::ranges::any_of(model_.parameters, is_taken) ||
           std::ranges::any_of(model_.states, is_taken)) {
      name += '_';
    }
    return name;
  }

  static Binding binding_of(const Node& node) {
    switch (node.op) {
      case Op::number: return node.value < 0 ? negation : atom;
      case Op::add:
      case Op::subtract: return sum;
      case Op::multiply:
      case Op::gate:
      case Op::divide:
      case Op::negate: return product;
      case Op::power: return power;
      default: return atom;
    }
  }

  void print_arithmetic(const Node& node) {
    const Binding binding = binding_of(node);
    const std::string_view name = name_of(node.op);
    if (node.op == Op::negate) {
      write("-");
      print(node.args[0], product);
    } else if (binding != atom) {
      print(node.args[0], binding == power ? atom : binding);
      write(binding == sum ? formatted(" {} ", name) : name);
      print(node.args[1], binding == sum ? product : power);
    } else {
      write(formatted("{}(", name));
      for (int k = 0; k < arity(node.op); ++k) {
        write(k == 0 ? "" : ", ");
        print(node.args[k], loose);
      }
      write(")");
    }
  }

  void print_leaf(const Node& node) {
    const auto unknown = [&] { return free_name(formatted("u{}", node.index + 1)); };
    if (is_integral(node.op)) return print_integral(node, {});
    if (is_read(node.op) || is_scan(node.op))
      return print_read("", node.index, node.args[0], is_scan(node.op),
                        node.op == Op::read_slope || node.op == Op::scan_slope);
    switch (node.op) {
      case Op::number: return write(formatted("{}", node.value));
      case Op::parameter: return write(model_.parameters[node.index].name);
      case Op::time: return write(in_convolution_ ? "(t - " + lag() + ")" : "t");
      case Op::horizon: return write("inf");
      case Op::lag: return write(lag());
      case Op::variable: return write(unknown());
      default:
        write("root(");
        print(node.args[0], loose);
        write(", " + unknown() + ", ");
        print(node.args[1], loose);
        write(")");
    }
  }

  const Model& model_;
  const Graph& graph_;
  std::size_t room_;
  std::string lag_;
  std::string text_;
  int depth_ = 0;
  bool too_deep_ = false;
  bool in_convolution_ = false;
};

}  // namespace

std::string print_expression(const Model& model, const Graph& graph, NodeId node,
                             std::size_t most_characters) {
  Printer printer(model, graph, most_characters);
  printer.print(node, loose);
  return printer.finish();
}

std::string print_linearization(const System& system, const Linearization& linear, int equation) {
  constexpr std::size_t most_characters = 2000;
  const Graph& graph = system.graph();
  const EquationShape& shape = linear.shape();
  Printer printer(system.model(), graph, most_characters);
  bool first = true;
  const auto print_coefficient = [&](NodeId coefficient) {
    const Node node = graph[coefficient];
    const bool minus_one = node.op == Op::number && node.value == -1;
    const bool negative = node.op == Op::negate || minus_one;
    printer.write(first ? (negative ? "-" : "") : (negative ? " - " : " + "));
    first = false;
    if (minus_one || coefficient == Graph::one) return;
    printer.print(negative ? node.args[0] : coefficient, product);
    printer.write("*");
  };
  const int points = count(shape.point_terms);
  // Both lists ascend by equation.
  const auto first_of = [](const auto& terms, int row) {
    const auto is_before = [row](const auto& term) { return term.equation < row; };
    return static_cast<int>(std::ranges::partition_point(terms, is_before) - terms.begin());
  };
  for (int k = first_of(shape.point_terms, equation + 1) - 1;
       k >= 0 && shape.point_terms[k].equation == equation; --k) {
    print_coefficient(linear.terms()[k].coefficient);
    printer.print_read("d", shape.point_terms[k].state, linear.terms()[k].delay, false);
  }
  for (int k = first_of(shape.integral_terms, equation); k < count(shape.integral_terms); ++k) {
    const IntegralTerm& term = shape.integral_terms[k];
    if (term.equation != equation) break;
    const Linearization::Integral& integral = linear.integrals()[term.integral];
    print_coefficient(linear.terms()[points + k].coefficient);
    printer.print_integral(integral.form, [&] {
      printer.print_read("d", shape.integrals[term.integral].state, integral.offset, true);
    });
  }
  return first ? "0" : printer.finish();
}

}  // namespace orbitau::core
