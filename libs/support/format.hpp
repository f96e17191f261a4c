// fmt is used header-only, so that the program loads no library for it. Going through one function
// keeps its formatting code out of every other object file.
#pragma once

// fmt's assertions would call into its library.
#ifndef FMT_ASSERT
#define FMT_ASSERT(condition, message) static_cast<void>(condition)
#endif
#include <fmt/core.h>

#include <string>

namespace orbitau::core {

std::string format_erased(fmt::string_view text, fmt::format_args arguments);

template <class... Args>
std::string formatted(fmt::format_string<Args...> text, Args&&... args) {
#if FMT_VERSION >= 110000
  return format_erased(text.get(), fmt::make_format_args(args...));
#else
  return format_erased(text, fmt::make_format_args(args...));
#endif
}

}  // namespace orbitau::core
