#pragma once

#include "model/system.hpp"

namespace orbitau::core {

/// What was understood of a model, in words and formulas.
struct Description {
  struct Equation {
    std::string state;
    StateKind kind = StateKind::differential;
    std::string right_side;
    std::string linearization;
    std::string history;
  };
  struct DistributedDelay {
    std::string state;
    Window window;
  };

  /// "ode", "dde", "renewal" or "coupled".
  std::string equation_class;
  bool neutral = false;
  bool linear = false;
  /// NaN for an autonomous model.
  double period = not_a_number;
  Vector breaks;
  Vector parameters;
  std::vector<Equation> equations;
  Vector delays;
  std::vector<DistributedDelay> distributed;
};

Description describe(System& system);

}  // namespace orbitau::core
