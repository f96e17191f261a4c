#pragma once

#include <string>

#include "model/system.hpp"

namespace orbitau::core {

/// An expression in the model language, with lets written out. Past `most_characters` it is cut and
/// ends in "...", since a graph can be far smaller than its text.
std::string print_expression(const Model& model, const Graph& graph, NodeId node,
                             std::size_t most_characters = 2000);

/// The right-hand side of one linearized equation, for perturbations called dx, dy and so on.
std::string print_linearization(const System& system, const Linearization& linear, int equation);

}  // namespace orbitau::core
