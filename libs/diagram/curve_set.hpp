#pragma once

#include "diagram/diagram.hpp"

namespace orbitau::core {

/// Adds the curves through the events of a diagram's branches, each once. The system is at the
/// value of y that those have.
void add_curves(Diagram& diagram, System& system, const DiagramOptions& options);

}  // namespace orbitau::core
