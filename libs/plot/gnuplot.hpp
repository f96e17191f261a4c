// A scene as a gnuplot script with its data inside. All text is quoted, so no name or path is ever
// read as a command.
#pragma once

#include "plot/scene.hpp"

namespace orbitau::report {

/// For "svg", "png" or "pdf". The script writes to the path, or without one to standard output.
std::string gnuplot_script(const Scene& scene, const std::string& format, const std::string& path);

}  // namespace orbitau::report
