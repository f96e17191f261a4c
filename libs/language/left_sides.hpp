// Equations as engineers write them, such as m*x'' + c*x' + k*x = F. Each becomes equations of the
// first order for the states x, x', ..., of which the last keeps the left side that was written.
#pragma once

#include "language/syntax.hpp"
#include "model/source.hpp"

namespace orbitau::core {

std::vector<Definition> first_order_equations(std::vector<WrittenEquation> written,
                                              const Source& source);

}  // namespace orbitau::core
