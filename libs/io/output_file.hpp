#pragma once

#include <string>
#include <string_view>

namespace orbitau::core {

/// Throws BadInput if write_file could not write there. It changes nothing.
void require_writable(const std::string& path);

/// Replaces the file in one step, or throws BadInput and leaves it as it was. A device, a pipe or
/// an open stream of this process is written where it stands, so that `>> log` appends. If the
/// reader of standard output has gone, as `head` does, the rest is dropped without an error.
void write_file(const std::string& path, std::string_view content);

}  // namespace orbitau::core
