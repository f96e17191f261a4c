// fmt is used header-only, so that the program loads no library for it. Going through one function
// keeps its formatting code out of every other object file.
#pragma once

#include <fmt/core.h>

#include <string>

namespace orbitau::core {

std::string format_erased(fmt::string_view text, fmt::format_args arguments);

template <class... Args>
std::string formatted(fmt::format_string<Args...> text, Args&&... args) {
  return format_erased(text, fmt::make_format_args(args...));
}

}  // namespace orbitau::core
