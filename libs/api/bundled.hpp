#pragma once

#include <map>
#include <string_view>

namespace orbitau::detail {

/// The files of models/ by name. CMake writes this function.
std::map<std::string_view, std::string_view> bundled_texts();

}  // namespace orbitau::detail
