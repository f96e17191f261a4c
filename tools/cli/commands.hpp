#pragma once

#include "arguments.hpp"

namespace orbitau::cli {

enum class Status { done = 0, bad_input = 2, fell_short = 3 };

/// Runs a command, and writes its results and what fell short.
Status run_command(const Arguments& arguments);

}  // namespace orbitau::cli
