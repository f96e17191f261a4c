#pragma once

#include <string>
#include <string_view>

namespace orbitau::core {

/// Throws BadInput if write_file could not write there. It changes nothing.
void require_writable(const std::string& path);

/// Replaces the file in one step, or throws BadInput and leaves it as it was. A device or a pipe is
/// written directly.
void write_file(const std::string& path, std::string_view content);

}  // namespace orbitau::core
