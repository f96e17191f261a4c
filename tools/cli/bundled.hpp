#pragma once

#include "io/table.hpp"

namespace orbitau::cli {

/// The file itself if it exists, and else the bundled model of that name. Throws BadInput if
/// neither does.
std::string model_path(const std::string& given);

/// The name, the first comment and the path of each bundled model.
core::Table bundled_models();

}  // namespace orbitau::cli
