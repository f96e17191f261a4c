#pragma once

#include "language/syntax.hpp"
#include "model/source.hpp"

namespace orbitau::core {

Syntax read_dde(const Source& source);
Syntax read_xppaut(const Source& source);
/// A text that is one expression.
Expression read_expression(const Source& source);

}  // namespace orbitau::core
