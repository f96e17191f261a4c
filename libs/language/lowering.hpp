// From syntax to the expression graph.
#pragma once

#include "language/syntax.hpp"
#include "model/source.hpp"

namespace orbitau::core {

Model lower(const Syntax& syntax, const std::shared_ptr<const Source>& source);

/// An expression without any names of its own.
NodeId lower_constant(const Expression& expression, const Source& source, Graph& graph);

}  // namespace orbitau::core
