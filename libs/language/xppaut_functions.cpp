#include "language/xppaut_functions.hpp"

namespace orbitau::core {
namespace {

NodeId opposite(Graph& g, NodeId truth) { return g.subtract(Graph::one, truth); }
NodeId nonzero(Graph& g, NodeId x) { return g.make(Op::abs, g.make(Op::sign, x)); }

}  // namespace

NodeId xppaut_operator(Graph& g, std::string_view sign, NodeId a, NodeId b) {
  if (sign == "&") return g.multiply(nonzero(g, a), nonzero(g, b));
  if (sign == "|") return g.make(Op::max, nonzero(g, a), nonzero(g, b));
  if (sign == "!=") return nonzero(g, g.subtract(a, b));
  if (sign == "==") return opposite(g, nonzero(g, g.subtract(a, b)));
  const bool a_first = sign == ">=" || sign == "<";
  const NodeId at_least = g.make(Op::heaviside, a_first ? g.subtract(a, b) : g.subtract(b, a));
  return sign.size() == 2 ? at_least : opposite(g, at_least);
}

int xppaut_arity(std::string_view name) {
  if (name == "if") return 3;
  return name == "heav" || name == "flr" || name == "erfc" || name == "not" ? 1 : 0;
}

NodeId xppaut_function(Graph& g, std::string_view name, std::span<const NodeId> arguments) {
  if (name == "heav") return g.make(Op::heaviside, arguments[0]);
  if (name == "flr") return g.make(Op::floor, arguments[0]);
  if (name == "erfc") return opposite(g, g.make(Op::erf, arguments[0]));
  const NodeId holds = nonzero(g, arguments[0]);
  if (name == "not") return opposite(g, holds);
  return g.add(g.make(Op::gate, holds, arguments[1]),
               g.make(Op::gate, opposite(g, holds), arguments[2]));
}

bool is_unsupported_xppaut_function(std::string_view name) {
  constexpr auto names =
      std::to_array<std::string_view>({"ran", "normal", "poisson", "besselj", "bessely", "besseli",
                                       "lgamma", "ishift", "hom_bcs", "set"});
  return std::ranges::find(names, name) != names.end();
}

}  // namespace orbitau::core
