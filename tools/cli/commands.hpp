#pragma once

#include "arguments.hpp"

namespace orbitau::cli {

/// Runs a command and writes its results. Returns what fell short of the request, or "".
std::string run_command(const Arguments& arguments);

}  // namespace orbitau::cli
